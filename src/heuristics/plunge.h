// A dive that is guided by local solves of the relaxed problem, which see the quadratic rows.
//
// Between two solves it makes several choices. If the second solve fails, it goes back and makes
// only the first of them, and then the opposite one.
#ifndef QB_HEURISTICS_PLUNGE_H
#define QB_HEURISTICS_PLUNGE_H

#include "heuristics/dive.h"

// The last domain whose relaxation was solved, and that solution.
typedef struct qb_plunge {
  qb_domain domain;
  double *x;
} qb_plunge;

qb_plunge qb_plunge_take(const qb_problem *problem, qb_arena *arena);
// As qb_dive_run. It also fails if the incumbent cannot be beaten.
bool qb_plunge_run(qb_plunge *plunge, qb_dive *dive, const double *wanted, double threshold);

#endif
