// A reduction turns a model into one that is easier to search, and maps points both ways.
//
// Most reductions need only `edit`, as the editor (editor.h) does the rest. One that the editor
// cannot express has `apply` and the hooks after it.
//
// To add one, write its qb_reduction in a file of this folder and list it in stack.c.
#ifndef QB_PRESOLVE_REDUCTION_H
#define QB_PRESOLVE_REDUCTION_H

#include "base/memory.h"
#include "base/options.h"
#include "model/model.h"
#include "problem/proof_log.h"

// One application of a reduction.
typedef struct qb_reduced {
  const qb_model *source;    // what it is applied to
  const qb_options *options; // for the gaps and the log
  qb_arena *arena;           // owns all that it allocates; the stack tests it for failure
  // Comes in as a shallow copy of the source. Copy an array before changing it.
  qb_model model;
  void *undo;  // whatever the other functions need
  int changes; // how many variables, rows or bounds it has changed; 0 if it does not apply
  // How far rounding may set the two objectives apart at a mapped point, or the two optima.
  double error;
} qb_reduced;

struct qb_editor;

typedef struct qb_reduction {
  qb_part part;
  bool for_bound; // `quadbound bound` applies it too
  void (*apply)(qb_reduced *reduced);
  // Both work in place, on an array that is long enough for either model. NULL keeps the point.
  void (*map_start)(const qb_reduced *reduced, double *x);
  void (*postsolve)(const qb_reduced *reduced, double *x);
  // For a reduction before the editor's: moves a point of the base model onto what the user's
  // model demands with no tolerance, before the point is verified.
  void (*settle)(const qb_reduced *reduced, double *x);
  // Writes its steps of the certificate.
  void (*record)(const qb_reduced *reduced, const qb_proof_log *proof);
  void (*edit)(struct qb_editor *editor);
} qb_reduction;

// Gives the reduced model its own arrays of variables and rows, with room for `spare_rows` more.
// The rows still share their terms. Returns false if memory runs out.
bool qb_reduced_own_arrays(qb_reduced *reduced, int spare_rows);

#endif
