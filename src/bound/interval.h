// The range of the objective over a box, term by term about its middle. Crude, but it takes one
// pass, and it is exact at a point.
#ifndef QB_BOUND_INTERVAL_H
#define QB_BOUND_INTERVAL_H

#include "presolve/domain.h"
#include "presolve/trail.h"

typedef struct qb_interval {
  double lowest, highest;
} qb_interval;

// Needs a bounded domain, and two doubles of work memory for each variable.
qb_interval qb_objective_interval(const qb_problem *problem, const qb_domain *domain, double *work);
// Records that `lowest` bounds the node.
void qb_record_interval(qb_interval interval, const qb_trail *trail);

// The rounding error of the objective that no branching within the domain can get rid of.
double qb_objective_noise(const qb_problem *problem, const qb_domain *domain, double *work);

#endif
