// Local solves over the variables that a domain leaves free, for sparse models of any size.
//
// The interior-point method ends a little off the bounds and the rows. Newton steps then put the
// point on those that are active, to rounding.
#ifndef QB_HEURISTICS_LOCAL_H
#define QB_HEURISTICS_LOCAL_H

#include "heuristics/interior.h"

// A course that stays near a start that is nearly a solution.
qb_course qb_near_course(void);
// One with a random first barrier and penalty, as different ones lead to different minima.
qb_course qb_random_course(qb_walk *walk);
// One that first meets the rows by least squares, and gives up if that fails.
qb_course qb_feasible_course(void);

// Moves the walk from `wanted` toward a local minimum, and offers that to the incumbent. The
// course's cutoff is a value of f here. If memory runs out, both stop the watch.
qb_ending qb_local_solve(qb_walk *walk, const qb_domain *domain, const double *wanted,
                         qb_course course);
// The same for a relaxation, whose minimum is found only roughly, and is not offered.
qb_ending qb_local_relax(qb_walk *walk, const qb_domain *domain, const double *wanted,
                         qb_course course);

#endif
