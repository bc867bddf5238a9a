// Linear programs over a problem's rows, on GLPK, which neither prints nor aborts from here.
//
// One object keeps its basis from solve to solve. Its answers are approximate: whatever prunes
// makes them safe from the multipliers.
#ifndef QB_PRESOLVE_LP_H
#define QB_PRESOLVE_LP_H

#include "base/watch.h"
#include "presolve/domain.h"

typedef struct qb_lp qb_lp;

typedef enum qb_lp_status {
  QB_LP_OPTIMAL,
  QB_LP_INFEASIBLE,
  QB_LP_UNBOUNDED,
  QB_LP_UNKNOWN // stopped by the watch, or GLPK failed; the object can still be used
} qb_lp_status;

qb_code qb_lp_new(const qb_problem *problem, qb_lp **lp, qb_error *error);
void qb_lp_free(qb_lp *lp);

// Takes the ranges of all variables and rows. Integrality and pairs are left out.
void qb_lp_set_domain(qb_lp *lp, const qb_domain *domain);
qb_lp_status qb_lp_minimize(qb_lp *lp, const double *cost, qb_watch *watch);
// After QB_LP_OPTIMAL: a vertex, and one multiplier for each row, positive on its lower side and
// negative on its upper one, so that cost - A'y are the reduced costs.
const double *qb_lp_point(const qb_lp *lp);
const double *qb_lp_multipliers(const qb_lp *lp);

#endif
