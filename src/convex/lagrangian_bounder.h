// What the Lagrangian at the incumbent's multipliers gives a problem with quadratic rows: finite
// ranges, and a proof of optimality if the problem is convex.
#ifndef QB_CONVEX_LAGRANGIAN_BOUNDER_H
#define QB_CONVEX_LAGRANGIAN_BOUNDER_H

#include "tree/bounder.h"

// Closes the node if that Lagrangian is convex and reaches the cutoff. Returns whether it has.
bool qb_close_by_lagrangian(qb_visit *visit);

#endif
