// The step that restates products with a binary, and the test of a point against what it removed.
#include "model/products.h"
#include "check/steps.h"

const char *qb_step_products(qb_checker *checker, const qb_fields *fields) {
  (void)fields;
  if (checker->started || checker->rewritten || checker->editing || checker->disjunctive ||
      checker->linearisation || (checker->changed && checker->changed->has_count))
    return "this step must come before all others";
  qb_linearisation *made = QB_NEW(qb_linearisation, 1);
  *made = qb_restate_products(qb_model_to_change(checker), &checker->arena);
  if (checker->arena.failed)
    qb_heap_exhausted();
  if (made->changes == 0)
    return "the model has no product with a binary to restate";
  checker->linearisation = made;
  checker->changed = QB_NEW(qb_model, 1);
  *checker->changed = made->model;
  qb_facts_find(&checker->facts, checker->changed);
  return NULL;
}

// With its gated variables at exactly 0, each sum that is left has the value that it had.
const char *qb_check_products(qb_checker *checker) {
  const qb_linearisation *made = checker->linearisation;
  const qb_model *stated = checker->stated;
  for (int j = 0; made && j < stated->variable_count; j++) {
    qb_literal off = made->gates[j].off;
    if (off.variable >= 0 && checker->x[off.variable] == off.value && checker->x[j] != 0)
      return qb_because(checker, "the point's value of '%s' is not 0, though it is switched off",
                        stated->variables[j].name);
  }
  for (int k = 0; made && k < made->range_count; k++) {
    const qb_range_while_on *range = &made->ranges[k];
    double value = checker->x[range->variable];
    const qb_row *row = range->row < 0 ? NULL : &stated->rows[range->row];
    if (row && !qb_sum_meets(checker, row->sum, row, row, false))
      return qb_because(checker, "the point violates row '%s'", row->name);
    if (!row && value != 0 && (value < range->lower || value > range->upper))
      return qb_because(checker, "the point's value of '%s' is neither 0 nor within its bounds",
                        stated->variables[range->variable].name);
  }
  return NULL;
}
