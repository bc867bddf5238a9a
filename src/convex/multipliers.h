// The multipliers of a local minimum, found from the point alone.
#ifndef QB_CONVEX_MULTIPLIERS_H
#define QB_CONVEX_MULTIPLIERS_H

#include "base/watch.h"
#include "problem/domain.h"

// Solves the LP of the problem's linearisation at the point, over a small box around it. Its
// multipliers, one for each row and signed as in qb_lp_multipliers, meet the stationarity
// conditions as nearly as any. They belong to the arena, and are NULL if the LP or the arena fails.
const double *qb_multipliers_at(const qb_problem *problem, const qb_domain *domain,
                                const double *point, qb_watch *watch, qb_arena *arena);

#endif
