// Sparse LDL' factors of a symmetric matrix, by SuiteSparse's AMD and LDL.
//
// The pivots are chosen from the pattern alone. That suits a regularised KKT matrix, whose inertia
// the signs of the pivots then give.
#ifndef QB_SUBSOLVERS_LDL_H
#define QB_SUBSOLVERS_LDL_H

#include "base/memory.h"

// An entry and its mirror image. The values of repeated places add up.
typedef struct qb_place {
  int row, column;
} qb_place;

typedef struct qb_ldl {
  int order;
  double size, work; // the factor's entries, and the multiply-adds that compute them
  double *value;     // entry k of the pattern is added to value[slot[k]]
  int *slot;
  // The rest is for ldl.c: the permuted upper triangle by columns, the factor, and work memory.
  int *permutation, *start, *index, *merged;
  int *factor_start, *factor_index, *parent, *lengths, *flags, *pattern;
  double *factor, *pivots, *solution, *residual;
} qb_ldl;

// Orders the pivots. Returns false if the factor would take more than `most_work`, or if memory
// runs out, which fails the arena.
bool qb_ldl_analyse(qb_ldl *ldl, int order, const qb_place *places, int count, double most_work,
                    qb_arena *arena);
// Sets all values to 0.
void qb_ldl_clear(qb_ldl *ldl);
// Returns the number of negative pivots, or -1 if one is zero or not finite.
int qb_ldl_factor(qb_ldl *ldl);
// Overwrites the right-hand side with the solution, after one step of iterative refinement.
void qb_ldl_solve(qb_ldl *ldl, double *vector);

#endif
