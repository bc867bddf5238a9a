// Restates on/off structure that is given by products with a binary, or by rows over many
// variables, as indicator rows over one.
//
// The new model has the same variables and the same optimum. Each of its points is one of the old
// model, with the same objective, once qb_complete_point has been applied. It is the model
// that the checker gets from the steps on gates (docs/certificate-format.md), in this order: the
// gates by variable, the ranges, and the sums that have lost a product.
#ifndef QB_PRESOLVE_LINEARISATION_H
#define QB_PRESOLVE_LINEARISATION_H

#include "presolve/gates.h"
#include "problem/proof_log.h"

// What is left of a row such as x = z w, or of a semi-continuous x.
typedef struct qb_range_while_on {
  int row; // which has become free; or -1
  qb_literal on;
  int variable; // x
  int factor;   // w if it has left the model, or else -1
  double lower, upper;
  bool is_compared; // x has got these bounds from w
} qb_range_while_on;

typedef struct qb_linearisation {
  qb_model model; // shares names and terms with the old one, and is not to be freed
  qb_gate *gates; // those that it rests on
  qb_range_while_on *ranges;
  int range_count;
  int *linearised; // the rows that have lost a product, and -1 for the objective
  int linearised_count;
  int changes; // 0 if the model is as it was
} qb_linearisation;

// The arrays belong to the arena, whose `failed` the caller tests.
qb_linearisation qb_restate_products(const qb_model *model, qb_arena *arena);
// Sets what is off to exactly 0, moves what is on into its range, and sets each factor that has
// left the model to its product.
void qb_complete_point(const qb_linearisation *made, double *x);
void qb_record_linearisation(const qb_linearisation *made, const qb_proof_log *proof);

#endif
