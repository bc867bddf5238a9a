// Gives finite ranges to the variables that a convex quadric bounds, alone or with the linear rows.
//
// Each side of a quadric becomes the objective of a problem of its own. The convex bound then cuts
// off the tails on which that objective exceeds the side.
#ifndef QB_BOUND_ELLIPSOID_H
#define QB_BOUND_ELLIPSOID_H

#include "base/watch.h"
#include "presolve/domain.h"
#include "presolve/trail.h"

// Does less for want of memory. Returns false if the domain is proved empty.
bool qb_enclose_by_quadrics(const qb_problem *problem, qb_domain *domain, const qb_trail *trail,
                            qb_watch *watch);

#endif
