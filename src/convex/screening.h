// Spares the exact test of convexity where it would fail.
//
// Rounding the data of a singular matrix leaves eigenvalues near -1e-16 of its diagonal. Doubles
// cannot tell those from 0, and exact elimination takes seconds to. Extended precision can.
#ifndef QB_CONVEX_SCREENING_H
#define QB_CONVEX_SCREENING_H

#include "convex/shape.h"

// Whether the group that was assembled last is almost surely indefinite. This is no proof.
bool qb_seems_indefinite(const qb_shape *shape, int group, qb_watch *watch);

#endif
