// One attempt at a linear program by GLPK's simplex method: loading, pivoting, and reading the
// answer. It is for lp.c alone, which catches GLPK's aborts around each call and tries again.
#ifndef QB_SUBSOLVERS_SIMPLEX_H
#define QB_SUBSOLVERS_SIMPLEX_H

#include "subsolvers/lp.h"

#include <glpk.h>

// The attempts at one solve, in order. Each is made if the one before has failed.
typedef enum qb_attempt {
  QB_WARM_AND_TIGHT,
  QB_WARM,
  QB_COLD,
  QB_UNSCALED,
  QB_ATTEMPTS
} qb_attempt;

struct qb_lp {
  const qb_problem *problem;
  glp_prob *glpk;      // NULL until it is needed, and after an abort
  unsigned generation; // of GLPK's environment, when `glpk` was last used
  qb_domain domain, loaded;
  bool moved;   // ranges have changed since the last solve, so the dual method is the better start
  bool rebased; // GLPK's basis is not `basis`
  int *origin;  // for each row, its number in GLPK, or 0 if it is not there yet
  double *column_scale;
  double ceiling;
  int aborts;
  double *point, *multipliers, *ray;
  char *basis;
  int *index;    // GLPK's sparse vectors, which start at 1
  double *value; // likewise
  // The solve under way.
  const double *cost;
  qb_watch *watch;
  qb_attempt attempt;
  bool widened; // the rows hold only within their tolerances, which are now added to their ranges
  qb_lp_status status;
  int most_pivots; // of an estimate
  double estimate;
  qb_arena arena;
};

// Makes the attempt that is under way, and sets the status if it succeeds.
void qb_simplex_solve(qb_lp *lp);
// Sets `estimate`.
void qb_simplex_estimate(qb_lp *lp);
// Frees what GLPK holds of the program.
void qb_simplex_unload(qb_lp *lp);

#endif
