// Finds the variables that are 0 while a binary has one of its values. That literal is their
// **gate**. It may follow from a row, or hold at some optimum because 0 does no harm there.
//
// This is the first half of linearisation.h.
#ifndef QB_PRESOLVE_GATES_H
#define QB_PRESOLVE_GATES_H

#include "model/disjunctions.h"

typedef struct qb_gate {
  qb_literal off; // its variable is -1 if there is no gate
  bool is_linked; // linear rows or indicators over the two alone state it already
} qb_gate;

// A row with one binary, at a value of that binary.
typedef struct qb_branches {
  const qb_model *model;
  qb_term *terms; // room for the longest row
  int *place;     // of each variable in a sum that is being built, plus 1
} qb_branches;

// The arrays belong to the arena, whose `failed` the caller tests.
qb_branches qb_branches_make(const qb_model *model, qb_arena *arena);
// Whether the row may be a cone, such as x^2 <= t z. It is then tighter than any restatement.
bool qb_may_be_cone(const qb_model *model, const qb_row *row);
// The row's only binary, if that is a factor of all its products and has no square; or else -1.
int qb_binary_of_row(const qb_model *model, const qb_row *row);
// The linear row that is left where a literal of that binary holds. It lasts until the next call.
// Returns false if one of its numbers is no double.
bool qb_branch_of(const qb_branches *branches, const qb_row *row, qb_literal literal,
                  qb_row *branch);

// Adds a linear term to a sum that has only such, unless that would round. `place` is as above.
bool qb_add_exactly(qb_expression *sum, int *place, int variable, double coefficient);
// Orders the sum, drops its zeros, and clears `place`.
void qb_finish_sum(qb_expression *sum, int *place);

// One for each variable. NULL if the arena fails.
qb_gate *qb_find_gates(const qb_branches *branches, qb_arena *arena);

static inline bool qb_holds_at_zero(const qb_row *row) {
  return row->lower <= 0 && row->upper >= 0;
}

#endif
