// Local solves under quadratic rows, by NLopt's SLSQP, which neither prints nor keeps global state.
#ifndef QB_PRIMAL_LOCAL_H
#define QB_PRIMAL_LOCAL_H

#include "primal/walk.h"

// One side of a row as sign * (activity - end) * scale <= 0, or = 0.
typedef struct qb_local_row {
  int row;
  const qb_quadric *quadric; // NULL for a linear row
  double end, factor;        // the factor is sign * scale
} qb_local_row;

typedef struct qb_local {
  qb_walk *walk;
  int count;               // of free variables
  int *variables, *places; // the free ones; and each variable's place among them, or -1
  double *units;           // x = unit * y, for the solver's variables y
  double *y, *lower, *upper;
  qb_local_row *equalities, *inequalities;
  int equality_count, inequality_count;
  double *tolerances, *basis;
  double objective_factor;
  struct nlopt_opt_s *solver; // during a solve
} qb_local;

qb_local qb_local_take(qb_walk *walk, qb_arena *arena);
// Moves the walk from `wanted` toward a local minimum over the variables that the domain leaves
// free, within the model's bounds. Integrality and pairs are ignored. The result may be infeasible.
void qb_local_solve(qb_local *local, const qb_domain *domain, const double *wanted);

#endif
