// The editor, on which most reductions are written. Such a reduction only decides. The editor makes
// each edit, logs it, and derives from the log the certificate's steps, the maps of points both
// ways, and the record from which a checkpoint repeats the presolve.
//
// The checker verifies that no edit cuts off every optimum: see docs/certificate-format.md. An edit
// may relax the model, but the reduction must see to it that points of the new model map back.
//
// Variables and rows keep their numbers until the reduction returns. Sides are numbered as in
// problem/domain.h. The editor tests its own allocations.
#ifndef QB_PRESOLVE_EDITOR_H
#define QB_PRESOLVE_EDITOR_H

#include "base/watch.h"
#include "presolve/survey.h"
#include "problem/proof_log.h"

enum { QB_NO_ROW = -1, QB_NO_VARIABLE = -1 };

typedef struct qb_editor {
  qb_model model;          // with the edits so far
  const qb_survey *survey; // of the model before them
  qb_watch *watch;
  qb_arena scratch; // for the reduction's work arrays
  // The rest is the editor's own.
  const qb_model *source;
  qb_step *steps;
  size_t count, capacity;
  size_t draft; // the first of the TERM steps that the log ends with
  int assumed;  // the side of an open assumption, or -1
  double assumed_value;
} qb_editor;

// ---- Edits that take effect at once ----

// Moves a side of a variable or row to `value`. That must relax it, or follow from the bounds and a
// multiple of the row `reason`, after rounding if the quantity lies on a grid.
void qb_limit(qb_editor *editor, int side, int reason, double value);
void qb_drop_row(qb_editor *editor, int row);
// Replaces a row with one that follows from it and the bounds. The old row is scaled to agree with
// the new one on the variable `pivot`. The argument may differ for the two values of `binary`.
// Either may be QB_NO_VARIABLE.
void qb_restate(qb_editor *editor, int row, qb_row restated, int pivot, int binary);
// Fixes a variable at a finite side. Moving there must hurt neither the objective nor any row.
void qb_fix_dominated(qb_editor *editor, int side);
// Makes a variable an integer, as an equality row forces it to be whole.
void qb_make_integer(qb_editor *editor, int variable, int row);
// Any one step from "Edits of the model" in problem/proof_log.h. Returns false, and does nothing,
// if the step does not fit the model.
bool qb_edit(qb_editor *editor, qb_step step);

// ---- Edits that take effect when the reduction returns ----
//
// A substitution is dropped if it would round a row's coefficient or an equality's side, or round
// the objective's coefficient of an unbounded variable.

// Puts origin + scale * variable in the variable's place. The new bounds must be exact.
void qb_shift(qb_editor *editor, int variable, double origin, double scale);
// Substitutes a variable from a linear equality, whose other variables must stay as they are. The
// row then states the variable's bounds. Its quotients by that coefficient must be exact.
void qb_solve_for(qb_editor *editor, int variable, int row);
// Moves a row, as it was before all edits, into the objective, with the multiplier that cancels the
// variable's cost. That must push the row against the side.
void qb_price(qb_editor *editor, int side, int variable);
// Removes a variable that is fixed, or that is left in no row and has no cost. Postsolve gives the
// latter its best value in the rows that it was in, and these may hold no second such variable.
void qb_remove(qb_editor *editor, int variable);

// ---- For the stack ----

qb_editor qb_editor_open(const qb_model *model, const qb_survey *survey, qb_watch *watch);
void qb_editor_free(qb_editor *editor);

static inline int qb_side_of_row(const qb_model *model, int row, bool upper) {
  return qb_lower_side(model->variable_count + row) + upper;
}

static inline int qb_row_of_side(const qb_model *model, int side) {
  return qb_quantity_of(side) - model->variable_count;
}

#endif
