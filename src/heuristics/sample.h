// Starting points for local search. Each is written to `x`, within the model's bounds but not yet
// rounded to integers.
#ifndef QB_HEURISTICS_SAMPLE_H
#define QB_HEURISTICS_SAMPLE_H

#include "heuristics/primal.h"
#include "heuristics/walk.h"

// Uniform in the domain; near the finite end, or near 0, where a range is infinite.
void qb_sample_domain(qb_walk *walk, const qb_domain *domain, double *x);
// The same within a random distance of the point nearest to 0, as wide ranges say little of the
// size of a solution.
void qb_sample_small(qb_walk *walk, const qb_domain *domain, double *x);
// From a normal distribution with the relaxation's moments, more or less widened.
void qb_sample_moments(qb_walk *walk, const qb_domain *domain, const qb_moments *moments,
                       double *x);
// An axis of the relaxation's second moments: a deviation, or -1 for the mean.
typedef struct qb_axis {
  double length;
  int deviation;
} qb_axis;
// Not a point but a direction to round along, as in Graham, Hu, Im, Li and Wolkowicz: the sum of
// xi lambda v over the axes, for random xi in (0, 1) that fall with lambda. `axes` has room for
// rank + 1.
void qb_sample_spectrum(qb_walk *walk, const qb_moments *moments, qb_axis *axes, double *x);
// The centre, with a random share of its variables drawn afresh from the domain.
void qb_sample_near(qb_walk *walk, const qb_domain *domain, const double *centre, double *x);
// The centre, with all variables moved a little, as in basin hopping.
void qb_sample_around(qb_walk *walk, const double *centre, double *x);

#endif
