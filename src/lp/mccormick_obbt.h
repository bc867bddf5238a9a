// OBBT over the McCormick LP: minimises and maximises the variables of products, with the objective
// held below the cutoff.
#ifndef QB_LP_MCCORMICK_OBBT_H
#define QB_LP_MCCORMICK_OBBT_H

#include "lp/mccormick_lp.h"
#include "propagate/fbbt_quadratic.h"

typedef struct qb_mccormick_obbt {
  qb_mccormick_lp *program;
  bool *bends;     // for each variable: it is in a product
  bool *open;      // for each side: it is still worth an LP in this pass
  double *promise; // likewise: a running mean of the share of its range that its LPs have taken
} qb_mccormick_obbt;

// The arrays belong to the arena, whose `failed` the caller tests.
qb_mccormick_obbt qb_mccormick_obbt_make(qb_mccormick_lp *program, qb_arena *arena);
// One pass, which ends after about so much work. It overwrites the LP's basis, but not its point
// and scores. QB_EMPTIED means that f is at least the cutoff throughout.
qb_narrowing qb_mccormick_obbt_pass(qb_mccormick_obbt *obbt, qb_lp_job job, double work);

#endif
