// Linear programs over a problem's rows, on GLPK, which neither prints nor aborts from here.
//
// One object keeps its basis from solve to solve. Its answers are approximate: a caller that prunes
// must derive a safe bound from the multipliers. GLPK keeps its memory by thread, so an object must
// be used and freed on one thread. One that is never solved holds nothing of GLPK's.
#ifndef QB_SUBSOLVERS_LP_H
#define QB_SUBSOLVERS_LP_H

#include "base/watch.h"
#include "problem/domain.h"
#include "subsolvers/glpk_guard.h"

typedef struct qb_lp qb_lp;

typedef enum qb_lp_status {
  QB_LP_OPTIMAL,
  QB_LP_INFEASIBLE, // by more than the rows' tolerances, as far as floating point can tell
  QB_LP_UNBOUNDED,
  QB_LP_ABOVE,  // the ceiling. The multipliers show it, and the point need not be feasible.
  QB_LP_UNKNOWN // stopped by the watch, or GLPK failed; the object can still be used
} qb_lp_status;

qb_code qb_lp_new(const qb_problem *problem, qb_lp **lp, qb_error *error);
void qb_lp_free(qb_lp *lp);

// Takes the ranges of all variables and rows. Integrality and pairs are left out. Until it is
// called, the ranges are the model's.
void qb_lp_set_domain(qb_lp *lp, const qb_domain *domain);
// A NULL cost is zero. If memory runs out, it stops the watch.
qb_lp_status qb_lp_minimize(qb_lp *lp, const double *cost, qb_watch *watch);
// After QB_LP_OPTIMAL: a vertex, and one multiplier for each row, positive on its lower side and
// negative on its upper one, so that cost - A'y are the reduced costs.
// After QB_LP_INFEASIBLE: Farkas multipliers, signed likewise for a zero cost; all 0 if a range
// crosses. After QB_LP_UNBOUNDED: a feasible vertex and a ray. Points lie within their ranges.
const double *qb_lp_point(const qb_lp *lp);
const double *qb_lp_multipliers(const qb_lp *lp);
const double *qb_lp_ray(const qb_lp *lp);

// ---- For a search with cuts ----
//
// The problem may gain rows at its end, up to as many as it had when the object was made. Each
// change of the rows must be followed by qb_lp_set_domain.

// Tells which of the first `count` rows the problem has kept, in their order.
void qb_lp_keep_rows(qb_lp *lp, const bool *kept, int count);
// From now on, a solve may end with QB_LP_ABOVE once its value has passed the ceiling.
void qb_lp_set_ceiling(qb_lp *lp, double ceiling);

enum { QB_BASIC, QB_AT_LOWER, QB_AT_UPPER };
// One of those for each quantity, as of the last solve. New rows are basic.
const char *qb_lp_basis(const qb_lp *lp);
// The next solve starts from this basis or, if it is singular, from that of the slacks.
void qb_lp_set_basis(qb_lp *lp, const char *basis);
// Strong branching: the value after at most `pivots` of the dual method. It is INFINITY if the LP
// looks infeasible, and NaN if GLPK fails. The basis and the last solution stay as they were.
double qb_lp_estimate(qb_lp *lp, const double *cost, int pivots, qb_watch *watch);

#endif
