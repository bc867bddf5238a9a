// The settings of a random instance, read from texts of the form "name=value".
#ifndef QB_GENERATE_SETTINGS_H
#define QB_GENERATE_SETTINGS_H

#include "base/error.h"

#include <stdbool.h>

typedef struct qb_settings {
  int n, rows;
  int min_weight, max_weight;
  double density; // the chance that an entry is drawn, from 0 to 1
  double share;   // of a row's sum that is its capacity, or 0 to draw the capacity
  bool diagonal;  // the family has no products
  uint64_t seed;
} qb_settings;

// Overwrites `settings` with those of the texts. `names` are the ones that the kind
// takes, separated by ", ".
qb_code qb_settings_read(const char *kind, const char *names, const char *const *texts,
                         size_t count, qb_settings *settings, qb_error *error);

#endif
