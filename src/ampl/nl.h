// AMPL's files: a model comes as .nl, and its answer goes back as .sol.
//
// This is for the programs, and no part of the library. The AMPL solver library that parses the
// model keeps global state, exits on errors and trusts its input, so it runs in a child process.
#ifndef QB_AMPL_NL_H
#define QB_AMPL_NL_H

#include "quadbound.h"

enum { QB_NL_MAX_OPTIONS = 9 };

// What a .nl file holds besides the model.
typedef struct qb_nl_extras {
  // From its first line. The .sol file repeats them.
  int option_count;
  long options[QB_NL_MAX_OPTIONS];
  double tolerance;
} qb_nl_extras;

// Reads a .nl file in text or binary form, gzipped or not; "-" is standard input. Names come from
// the .col and .row files beside it, if there are any. Unless `start` is NULL, it gets the initial
// values, with NaN for a variable without one, or NULL if none has any. The caller frees them.
qb_code qb_nl_read(const char *path, const qb_options *options, qb_model **model,
                   qb_nl_extras *extras, double **start, qb_error *error);
// Like qb_model_read, but it takes .nl files too.
qb_code qb_read_any_format(const char *path, const qb_options *options, qb_model **model,
                           qb_error *error);

// `message` is one line for the modeller.
qb_code qb_sol_write(const char *path, const qb_model *model, const qb_nl_extras *extras,
                     const qb_result *result, const char *message, qb_error *error);

#endif
