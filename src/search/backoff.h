// Spaces out the tries of a method that does not pay.
#ifndef QB_SEARCH_BACKOFF_H
#define QB_SEARCH_BACKOFF_H

#include "base/numeric.h"

#include <stdbool.h>

// A method that keeps failing is still tried once in this many nodes.
enum { QB_LONGEST_PAUSE = 32 };

// It starts as {0}.
typedef struct qb_backoff {
  int pause, left;
} qb_backoff;

static inline bool qb_backoff_is_due(qb_backoff *backoff) {
  return backoff->left == 0 || backoff->left-- == 0;
}

static inline void qb_backoff_note(qb_backoff *backoff, bool paid) {
  backoff->pause =
      paid ? 0 : (int)qb_min(backoff->pause + 1 + backoff->pause / 2.0, QB_LONGEST_PAUSE);
  backoff->left = backoff->pause / 2;
}

#endif
