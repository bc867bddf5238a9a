// The safe perspective bound, at any centre and any multipliers of the rows that are no links.
//
// x'Mx is replaced by its tangent at the centre, and the rows move into the objective. What is left
// is g x + d x^2 for each variable. So each switch has a **price**: the least sum over it and its
// variables while it is on, less its value while it is off. The bound takes every negative price.
#ifndef QB_PERSPECTIVE_PRICING_H
#define QB_PERSPECTIVE_PRICING_H

#include "perspective/diagonal.h"
#include "perspective/form.h"
#include "problem/proof_log.h"
#include "problem/switches.h"

// A node, as the parts of the relaxation see it.
typedef struct qb_on_off {
  const qb_problem *problem;
  const qb_convex_form *form;
  const qb_switches *switches;
  const qb_diagonal *diagonal;
  const qb_domain *domain;
  qb_item *items; // of each variable
} qb_on_off;

static inline bool qb_is_free_switch(const qb_on_off *node, int j) {
  return node->switches->on[j] >= 0 && node->domain->lower[j] < node->domain->upper[j];
}

typedef struct qb_pricing {
  // The caller sets these three. The multipliers are signed as in qb_lp_multipliers.
  double *centre, *multipliers;
  double weight;           // of the form: 1 for f, and else its row's multiplier, at least 0
  double *slopes, *errors; // g, and how far it may be off
  double *prices;          // of the free switches, rounded down
  double *doubts; // for each free switch: what rounding may cost on its variables without a square
  double bound, allowance; // the allowance for the sums has been taken off the bound
  double *pulls, *sizes;   // work arrays over the core
} qb_pricing;

// The arrays belong to the arena, whose `failed` the caller tests.
qb_pricing qb_pricing_make(const qb_problem *problem, qb_arena *arena);
// Sets the multipliers of infinite sides to 0, and finds the bound.
void qb_pricing_evaluate(qb_pricing *pricing, const qb_on_off *node);
// At most the least value of g x + d x^2 while the variable is on.
double qb_value_while_on(const qb_pricing *pricing, const qb_on_off *node, qb_item item,
                         int variable);
// Records the lemma. It proves the bound, and the bound plus the size of its price where a switch
// takes the dearer value.
void qb_pricing_record(const qb_pricing *pricing, const qb_on_off *node, const qb_proof_log *proof);

#endif
