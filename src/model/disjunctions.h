// Restates a model's disjunctions (semi-continuous variables, indicator rows and SOS2 sets) by
// binaries, slacks, linear rows and SOS1 pairs.
//
// The new model keeps all variables, rows and sets at their indices and appends its own. Its points
// are exactly those of the old one, extended by the added variables, though some bounds differ.
// Presolve and the checker share this code, and certificates rely on every detail of its result:
// see docs/certificate-format.md.
#ifndef QB_MODEL_DISJUNCTIONS_H
#define QB_MODEL_DISJUNCTIONS_H

#include "base/memory.h"
#include "model/model.h"

// The statement that a binary variable has this value.
typedef struct qb_literal {
  int variable;
  bool value;
} qb_literal;

// How an added variable follows from the variables before it.
typedef struct qb_definition {
  enum {
    QB_NONZERO,    // 1 if `variable` is not 0, or if `other` (unless it is -1) is not
    QB_COMPLEMENT, // 1 - `variable`
    QB_SLACK       // what row `other` needs of it, or 0 if the binary `variable` is 1
  } kind;
  int variable, other;
} qb_definition;

// The literal implies lower <= variable <= upper, which the user's model demands exactly.
typedef struct qb_switch {
  qb_literal literal;
  int variable;
  double lower, upper;
} qb_switch;

typedef struct qb_restatement {
  qb_model model;             // shares names and terms with the old one, and is not to be freed
  qb_definition *definitions; // one for each added variable
  qb_switch *switches;
  int switch_count;
} qb_restatement;

// The arrays belong to the arena, whose `failed` the caller tests. The new model may pass
// QB_MAX_VARIABLES.
qb_restatement qb_restate_disjunctions(const qb_model *model, qb_arena *arena);

#endif
