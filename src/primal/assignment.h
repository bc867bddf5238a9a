// Searches over permutations, for a model whose rows are exactly those of a square assignment.
#ifndef QB_PRIMAL_ASSIGNMENT_H
#define QB_PRIMAL_ASSIGNMENT_H

#include "presolve/matching.h"
#include "primal/tabu.h"

typedef struct qb_assignment {
  qb_walk *walk;
  qb_square square; // of size 0 if the model is no assignment
  qb_matching matching;
  qb_tabu tabu;
} qb_assignment;

qb_assignment qb_assignment_take(qb_walk *walk, qb_arena *arena);
// Searches from the permutation nearest to `wanted` for about `effort`, and leaves the walk's best.
void qb_assignment_search(qb_assignment *assignment, const double *wanted, double effort);

#endif
