// Removes variables from a sparse binary model without constraints, and keeps its optimum.
//
// With spins s = 2 x - 1, and one more spin that is 1, f is a constant plus a weighted sum of s_i
// s_j over the edges of a graph. Two kinds of vertex have a best spin that is simple enough to
// leave f of that form:
// - one with at most three edges, which become a triangle among its neighbours;
// - one with an edge that outweighs all its others, along which it is merged into the neighbour.
#ifndef QB_PRESOLVE_SPINS_H
#define QB_PRESOLVE_SPINS_H

#include "base/memory.h"
#include "model/model.h"

// The vertex's spin is the opposite of the sign of the weighted sum of these neighbours' spins.
typedef struct qb_removal {
  int vertex, neighbours[3];
  double weights[3]; // 0 for a neighbour that it does not have
} qb_removal;

typedef struct qb_spins {
  int variables; // of the original model; it is also the number of the spin that is 1
  int removed;
  qb_removal *removals;
  int *kept; // for each variable of the smaller model, which one it was
  // By how much rounding may set the smaller objective apart from the original one at the restored
  // point, or the two optima from each other. It is 0 for whole coefficients of moderate size.
  double error;
} qb_spins;

// Whether the model has no constraints, few products, and variables that need only be 0 or 1.
bool qb_spins_suit(const qb_model *model);
// Writes the smaller model, unless `removed` is 0. It borrows the names. The arrays belong to the
// arena, whose `failed` the caller tests.
qb_spins qb_spins_remove(const qb_model *model, qb_model *smaller, qb_arena *arena);
// Turns a point of the smaller model into one of the original, for which `x` has room.
void qb_spins_restore(const qb_spins *spins, double *x);

#endif
