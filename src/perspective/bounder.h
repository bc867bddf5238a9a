// The bounder for convex objectives with on/off variables: the perspective relaxation (Frangioni
// and Gentile), with fixing, branching scores and points.
#ifndef QB_PERSPECTIVE_BOUNDER_H
#define QB_PERSPECTIVE_BOUNDER_H

#include "tree/bounder.h"

extern const qb_bounder qb_perspective_bounder;

// Whether this thread has searched for points by the relaxation, and has one.
bool qb_perspective_has_dived(qb_visit *visit);

#endif
