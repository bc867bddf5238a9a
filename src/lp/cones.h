// Cones in the McCormick LP, in extended form (Vielma, Dunning, Huchette and Lubin).
//
// Each square of a cone has a column for its quotient s = Y^2 / T, which tangents bound from below.
// The cone's budget row keeps the weighted quotients within U. A few cuts in each of these planes
// do the work of exponentially many in the variables. A form of several variables has a column and
// a defining row, so that a tangent has three entries.
#ifndef QB_LP_CONES_H
#define QB_LP_CONES_H

#include "numeric/interval.h"
#include "problem/cones.h"
#include "problem/switches.h"

// A form less its constant is `scale`, a power of two or its negative, times a column.
typedef struct qb_form_column {
  int column; // -1 for a constant, and for U
  double scale;
} qb_form_column;

typedef struct qb_lifted_cone {
  const qb_cone *cone;
  qb_form_column *forms;
  int first_quotient; // its column; the others follow
  // The budget stands in for the row or the objective, whose products then need no columns.
  bool replaces;
} qb_lifted_cone;

typedef struct qb_lifted_cones {
  qb_cones found;
  qb_lifted_cone *list; // as many
  int *replacement;     // for each quadric and then the objective: the cone that replaces it, or -1
  int column_count, row_count; // beyond the LP's others
} qb_lifted_cones;

// The arrays belong to the arena, whose `failed` the caller tests.
qb_lifted_cones qb_lifted_cones_make(const qb_switches *switches, qb_arena *arena);
// Numbers their columns from `first` on.
void qb_lifted_cones_place(qb_lifted_cones *cones, int first);
// The constant of T or U with its margins, rounded up.
double qb_raised_constant(const qb_cone *cone, int which);
// Gives those columns ranges in the LP's domain, from those of the problem's `variables`.
void qb_lifted_cones_fit(const qb_lifted_cones *cones, int variables, qb_domain *domain);

// ---- For the workspace of qb_cone_separator. A cone is stated when a lemma first uses it. ----

void qb_cones_start_lemma(void *workspace);
// Records `multiplier` times the budget of that cone.
void qb_record_budget(void *workspace, int cone, qb_step multiplier, const qb_proof_log *proof);

#endif
