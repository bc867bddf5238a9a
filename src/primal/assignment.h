// Tabu search over permutations, for a model whose rows are exactly those of a square assignment.
#ifndef QB_PRIMAL_ASSIGNMENT_H
#define QB_PRIMAL_ASSIGNMENT_H

#include "primal/walk.h"

typedef struct qb_assignment {
  qb_walk *walk;
  int size;         // 0 if the model is no assignment
  int *cell;        // size x size: the variable that puts an item in a place
  int *place;       // of each item
  int64_t *free_at; // for each variable, the first iteration at which it may be chosen again
} qb_assignment;

qb_assignment qb_assignment_take(qb_walk *walk, qb_arena *arena);
// Searches from a permutation near `wanted` for about `effort`, and leaves the walk's best.
void qb_assignment_search(qb_assignment *assignment, const double *wanted, double effort);

#endif
