// Finishes a binary node by a depth-first enumeration of its ellipsoid (levels.h), where that is
// cheaper than branching.
#ifndef QB_SDP_ENUMERATE_H
#define QB_SDP_ENUMERATE_H

#include "sdp/levels.h"
#include "tree/tree.h"

typedef struct qb_enumeration {
  qb_tree *tree;
  qb_ellipsoid ellipsoid;
  double *states; // one for each level, or for each walker of the size estimate
  double *x;
  double least; // the least lower bound on f at the feasible leaves
} qb_enumeration;

// The arrays belong to the arena, whose `failed` the caller tests.
qb_enumeration qb_enumeration_make(qb_tree *tree, const qb_lifting *lifting, qb_arena *arena);
// Searches the node that the dual bounds, if that is expected to take at most `budget` steps, and
// offers its points as incumbents. Returns the node's bound, or -INFINITY if it has not searched
// all of it.
double qb_enumerate(qb_enumeration *enumeration, qb_dual *dual, double budget);

#endif
