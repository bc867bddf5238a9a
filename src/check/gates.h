// What the steps on gates share: the model as they have left it, and the tests that they make on
// it.
#ifndef QB_CHECK_GATES_H
#define QB_CHECK_GATES_H

#include "check/steps.h"

// x is 0 at every point where the binary z has the value.
typedef struct qb_stated_gate {
  int x, z;
  bool value;
} qb_stated_gate;

enum { QB_IN_OBJECTIVE = -1, QB_NO_PARTNER = -1, QB_MANY_PARTNERS = -2 };

// A sum that holds a variable, or an indicator row that has its condition on it.
typedef struct qb_use {
  struct qb_use *next;
  int place;   // QB_IN_OBJECTIVE, a row, or the number of rows plus an indicator row
  int partner; // the other variable that it is multiplied with there
} qb_use;

typedef struct qb_gated_column {
  qb_use *uses; // they include rows that have since become free
  bool in_set, has_gate;
  qb_stated_gate gate;
} qb_gated_column;

typedef struct qb_gating {
  qb_model *model;
  const qb_model *before; // the first of the steps
  qb_gated_column *columns;
  bool *freed;     // by row
  qb_term *room;   // for one branch
  bool linearised; // so the uses are out of date
} qb_gating;

// Takes a copy of the model to change.
qb_gating *qb_gating_new(const qb_model *model);
// Copies the row's terms.
void qb_gating_add_indicator(qb_gating *gating, int z, bool value, qb_row row);
// *total += addend. Returns false, and leaves it, unless that is a double of size below the limit.
bool qb_add_if_exact(double *total, double addend, double limit);
// Orders a list that has each monomial at most twice, and drops its zeros. `linear_count` comes in
// as 0. Returns false if a sum is no coefficient.
bool qb_add_like_terms(qb_expression *sum);

// Returns false if the row has no such branch. It lasts until the next call of any function here.
bool qb_find_branch(const qb_gating *gating, const qb_row *row, int z, bool value, qb_row *branch);
// Whether the row's off branch is over x and allows 0.
bool qb_repeats_gate(const qb_gating *gating, const qb_row *row, qb_stated_gate gate);
bool qb_rows_force_zero(const qb_gating *gating, qb_stated_gate gate, bool only_linear);
bool qb_rows_exclude_zero_while_on(const qb_gating *gating, qb_stated_gate gate);
// The move of x to 0 while it is off, or of z to the gate's value while x is 0.
bool qb_is_harmless(const qb_gating *gating, qb_stated_gate gate, int moved);
bool qb_is_only_in_row(const qb_gating *gating, int variable, int row);

#endif
