// Tabu search over permutations, for a model whose rows are exactly those of a square assignment.
#ifndef QB_PRIMAL_ASSIGNMENT_H
#define QB_PRIMAL_ASSIGNMENT_H

#include "primal/matching.h"
#include "primal/walk.h"

typedef struct qb_assignment {
  qb_walk *walk;
  int size;             // 0 if the model is no assignment
  int tenure;           // the longest of this run
  int *cell;            // size x size: the variable that puts an item in a place
  qb_matching matching; // holds the current permutation
  int64_t *free_at;     // for each variable, the first iteration at which it may be chosen again
  // size x size, for items a > b: the part of their exchange's change that the gradient leaves out.
  // It depends on their two places alone.
  double *curvature;
  double *shift; // size x size: by the gradient, the change if item a took the place of item b
} qb_assignment;

qb_assignment qb_assignment_take(qb_walk *walk, qb_arena *arena);
// Searches from the permutation nearest to `wanted` for about `effort`, and leaves the walk's best.
void qb_assignment_search(qb_assignment *assignment, const double *wanted, double effort);

#endif
