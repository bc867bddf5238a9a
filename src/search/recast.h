// The model that is searched in place of the user's: a knapsack with its count, or a sparse binary
// model without the variables that its neighbours decide. Any other is searched as it is.
#ifndef QB_SEARCH_RECAST_H
#define QB_SEARCH_RECAST_H

#include "presolve/spins.h"
#include "tree/request.h"

typedef struct qb_recast {
  const qb_model *original;
  qb_model model;
  qb_options options; // with a start for that model
  qb_spins spins;
  qb_arena arena;
} qb_recast;

// The model as it is. It must outlive the object.
qb_recast qb_recast_of(const qb_model *original, const qb_options *options);
// Changes the model where that suits it. With a certificate, no variable is removed.
qb_code qb_recast_find(qb_recast *recast, qb_error *error);
void qb_recast_free(qb_recast *recast);
// Makes the outcome of a search and its point speak of the original, for which `x` has room.
qb_code qb_recast_restore(const qb_recast *recast, double *x, qb_outcome *outcome, qb_error *error);

#endif
