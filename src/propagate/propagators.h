// The bounders that need no relaxation, and what other bounders borrow from them.
#ifndef QB_PROPAGATE_PROPAGATORS_H
#define QB_PROPAGATE_PROPAGATORS_H

#include "propagate/fbbt_quadratic.h"
#include "tree/bounder.h"

extern const qb_bounder qb_fbbt_bounder, qb_interval_bounder;

// Runs FBBT, unless it is turned off, after a bounder has tightened ranges that it will use again.
// Returns whether the node is still open.
bool qb_repropagate(qb_visit *visit);
// The same after a tightening that may have used `cutoff`. It accounts for the region that was cut
// off.
bool qb_follow_up(qb_visit *visit, qb_narrowing outcome, double cutoff);
// FBBT on f < cutoff. The problem must have quadratic rows. Returns whether the node is still open.
bool qb_propagate_cutoff(qb_visit *visit);
// FBBT on a domain of a dive or a probe, which nothing is proved of. Returns false if it is empty.
bool qb_propagate_trial(qb_visit *visit, qb_domain *domain);
// Needs a bounded domain. The bound is exact at a point.
void qb_bound_by_intervals(qb_visit *visit);

#endif
