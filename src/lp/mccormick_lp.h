// Bounds a node by its McCormick LP, with rounds of cuts.
//
// Unlike the semidefinite relaxation it takes infinite ranges, and its cost follows the number of
// products and not that of the variables.
#ifndef QB_LP_MCCORMICK_LP_H
#define QB_LP_MCCORMICK_LP_H

#include "lp/errors.h"
#include "lp/mccormick.h"

typedef struct qb_mccormick_lp {
  qb_mccormick mccormick;
  qb_errors errors;
  qb_underestimator objective; // linear, so without products
  double *point, *ray, *cost;  // over the LP's columns
  double cut_balance; // the work that the separators which are not essential may still take
  qb_arena arena;
} qb_mccormick_lp;

typedef struct qb_mccormick_lp_result {
  double bound;        // INFINITY if the domain is proved empty, -INFINITY if nothing is proved
  const double *point; // the minimiser, or NULL; it and the rest are valid until the next call
  const double *score; // with a point: each variable's share of the errors in the products
  const double *ray;   // if not NULL, the LP is unbounded along this ray from the point
  bool tightened;      // reduced-cost fixing has tightened the domain
} qb_mccormick_lp_result;

// NULL if memory runs out.
qb_mccormick_lp *qb_mccormick_lp_new(const qb_problem *problem);
void qb_mccormick_lp_free(qb_mccormick_lp *program);

// Goes to a new node, which starts from `basis` unless that is NULL.
void qb_mccormick_lp_visit(qb_mccormick_lp *program, qb_lp_job job, const qb_warm_start *basis);
// Bounds the node on the job's domain. Records a lemma and BOUND if the bound is above `known`.
qb_mccormick_lp_result qb_mccormick_lp_bound(qb_mccormick_lp *program, qb_lp_job job, double known);
// Estimates the bound on a part of the domain of the last solve, or returns NaN.
double qb_mccormick_lp_probe(qb_mccormick_lp *program, qb_domain *part);

// ---- For OBBT ----

// After QB_LP_INFEASIBLE: whether that is proved. If so, the proof is recorded.
bool qb_mccormick_lp_refute(qb_mccormick_lp *program);
// Expands the lemma of the last solve: of weight 0 with an aim, else of weight 1.
void qb_mccormick_lp_expand(qb_mccormick_lp *program, int aim);
// Makes that lemma exact, as qb_repair.
void qb_mccormick_lp_repair(qb_mccormick_lp *program, double tolerance);
// Moves the side to `value`, which the lemma must justify, if the gain is worth it. Records the
// lemma first unless *recorded.
bool qb_mccormick_lp_move_side(qb_mccormick_lp *program, int side, double value, bool *recorded);

#endif
