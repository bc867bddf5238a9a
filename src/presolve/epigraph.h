// Turns "minimise t subject to q(x) <= t" back into "minimise q(x)".
//
// A free continuous variable is solved for if only the objective's linear part and that of one
// quadratic row hold it, and if the new objective is exact in doubles. The new model keeps all
// numbers: the variable is fixed at 0 there, and the row is empty and free.
#ifndef QB_PRESOLVE_EPIGRAPH_H
#define QB_PRESOLVE_EPIGRAPH_H

#include "base/error.h"
#include "base/memory.h"
#include "model/model.h"
#include "presolve/trail.h"

typedef struct qb_substitution {
  int variable, row;
  double coefficient; // of the variable in the row
  bool upper;         // the side that the objective pushes it against
} qb_substitution;

typedef struct qb_epigraph {
  const qb_model *original;
  qb_model model; // shares its names and most of its terms with the original
  qb_substitution *substitutions;
  int count;
  qb_arena arena;
} qb_epigraph;

// The model must outlive the result, which must be freed even after a failure.
qb_code qb_epigraph_find(const qb_model *model, qb_epigraph *epigraph, qb_error *error);
void qb_epigraph_free(qb_epigraph *epigraph);
void qb_epigraph_record(const qb_epigraph *epigraph, const qb_trail *trail);

// A copy of a point of the original as one of the new model. NULL for want of memory.
double *qb_epigraph_reduce(qb_epigraph *epigraph, const double *x);
// Completes a point of the new model to one of the original.
void qb_epigraph_restore(const qb_epigraph *epigraph, double *x);

#endif
