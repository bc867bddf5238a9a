// The linear assignment problem, by shortest augmenting paths in O(size^3).
#ifndef QB_PRIMAL_MATCHING_H
#define QB_PRIMAL_MATCHING_H

#include "base/memory.h"

typedef struct qb_matching {
  int size;
  double *cost; // size x size, finite: of an item in a place; the caller fills it
  int *place;   // of each item, after a solve
  // For each place: its item or -1, its dual price, and its state in the search for a path.
  int *owner, *reached_from;
  double *price, *distance;
  bool *settled;
} qb_matching;

// The caller tests the arena.
qb_matching qb_matching_take(int size, qb_arena *arena);
// Finds a permutation of least cost. Returns the number of entries that it looked at.
double qb_matching_solve(qb_matching *matching);

#endif
