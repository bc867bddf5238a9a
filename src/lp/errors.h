// Branching scores from the McCormick LP's solution: how much each variable's products are in
// error, where that error helps the objective or hides a violated row.
#ifndef QB_LP_ERRORS_H
#define QB_LP_ERRORS_H

#include "lp/mccormick.h"

typedef struct qb_errors {
  double *score;                       // for each variable
  double *widest;                      // likewise: the largest finite width that it has had
  double *miss;                        // for each product: its true value less its column's
  double *blame;                       // likewise: how much that error matters
  bool is_fractional, misses_products; // what is wrong with the point
} qb_errors;

// The arrays belong to the arena, whose `failed` the caller tests.
qb_errors qb_errors_make(const qb_lifted *lifted, qb_arena *arena);
// Returns whether branching can cut the point off. Otherwise only cuts can, if anything.
bool qb_errors_find(qb_errors *errors, const qb_mccormick *mccormick, const double *point);

#endif
