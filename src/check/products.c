// The steps on gates, which restate products with a binary, and the test of a point against what
// they have used. Each keeps the infimum.
#include "base/numeric.h"
#include "check/edits.h"
#include "check/gates.h"

static const char OUT_OF_ORDER[] = "this step must come before all others, and 'linearise' last";

// NULL if it is too late.
static qb_gating *open_gating(qb_checker *checker) {
  if (checker->started || checker->rewritten || checker->editing || checker->disjunctive)
    return NULL;
  if (!checker->gating) {
    checker->gating = qb_gating_new(checker->changed ? checker->changed : checker->stated);
    checker->facts.model = checker->changed = checker->gating->model;
  }
  return checker->gating;
}

static const char *order_fault(qb_checker *checker) {
  return open_gating(checker) && !checker->gating->linearised ? NULL : OUT_OF_ORDER;
}

static void add_range(qb_gating *gating, qb_stated_gate gate, bool on, double lower, double upper) {
  qb_term term = {gate.x, QB_LINEAR, 1};
  qb_row row = {gating->model->variables[gate.x].name, lower, upper, {&term, 1, 1}, 0};
  qb_gating_add_indicator(gating, gate.z, gate.value != on, row);
}

// ---- Stating a gate ----

static const char *state_gate(qb_checker *checker, const qb_fields *fields, bool adds_row) {
  if (order_fault(checker))
    return OUT_OF_ORDER;
  qb_gating *gating = checker->gating;
  qb_stated_gate gate = {fields->index[0], fields->index[1], fields->index[2] == 1};
  const qb_variable *z = &gating->model->variables[gate.z];
  if (gating->columns[gate.x].has_gate)
    return "the variable has a gate already";
  if (gate.z == gate.x || z->type != QB_INTEGER || z->lower != 0 || z->upper != 1 ||
      fields->index[2] > 1)
    return "a gate must be a value of another variable, which is binary";
  if (!qb_rows_force_zero(gating, gate, !adds_row) &&
      !(adds_row && qb_is_harmless(gating, gate, gate.x)))
    return adds_row ? "no row forces the variable to 0, and moving it there may do harm"
                    : "no linear row forces the variable to 0";
  gating->columns[gate.x].has_gate = true;
  gating->columns[gate.x].gate = gate;
  if (adds_row)
    add_range(gating, gate, false, 0, 0);
  return NULL;
}

const char *qb_step_link(qb_checker *checker, const qb_fields *fields) {
  return state_gate(checker, fields, false);
}

const char *qb_step_gate(qb_checker *checker, const qb_fields *fields) {
  return state_gate(checker, fields, true);
}

static const char *find_gate(qb_checker *checker, int x, qb_stated_gate *gate) {
  if (order_fault(checker))
    return OUT_OF_ORDER;
  *gate = checker->gating->columns[x].gate;
  return checker->gating->columns[x].has_gate ? NULL : "the variable has no gate";
}

// ---- Rows such as x = z w ----

static const char *find_on_branch(qb_checker *checker, const qb_fields *fields,
                                  qb_stated_gate *gate, qb_row *on) {
  const char *fault = find_gate(checker, fields->index[1], gate);
  if (fault)
    return fault;
  const qb_row *row = &checker->gating->model->rows[fields->index[0]];
  return row->sum.count > row->sum.linear_count && qb_repeats_gate(checker->gating, row, *gate) &&
                 qb_find_branch(checker->gating, row, gate->z, !gate->value, on)
             ? NULL
             : "the row is linear, lacks a branch, or says more than the gate while that is off";
}

static void free_row(qb_gating *gating, int r) {
  gating->model->rows[r] = (qb_row){gating->model->rows[r].name, -INFINITY, INFINITY, {0}, 0};
  gating->freed[r] = true;
}

const char *qb_step_unfold(qb_checker *checker, const qb_fields *fields) {
  qb_stated_gate gate;
  qb_row on;
  const char *fault = find_on_branch(checker, fields, &gate, &on);
  if (fault)
    return fault;
  qb_gating_add_indicator(checker->gating, gate.z, !gate.value, on);
  free_row(checker->gating, fields->index[0]);
  return NULL;
}

// The w of a branch that compares x with it; or -1.
static int compared_with(const qb_model *model, const qb_row *on, int x) {
  const qb_term *terms = on->sum.terms;
  if (on->sum.count != 2 || (terms[0].first != x && terms[1].first != x) ||
      terms[0].coefficient != -terms[1].coefficient || (isfinite(on->lower) && on->lower != 0) ||
      (isfinite(on->upper) && on->upper != 0))
    return -1;
  int w = terms[terms[0].first == x].first;
  return qb_is_semi(model, x) || qb_is_semi(model, w) ? -1 : w;
}

static const char *compare(qb_checker *checker, const qb_fields *fields, bool releases) {
  qb_stated_gate gate;
  qb_row on;
  const char *fault = find_on_branch(checker, fields, &gate, &on);
  if (fault)
    return fault;
  qb_gating *gating = checker->gating;
  int other = compared_with(gating->model, &on, gate.x);
  if (other < 0)
    return "the row does not compare two ordinary variables while it is on";
  qb_variable *x = &gating->model->variables[gate.x], w = gating->model->variables[other];
  if (releases && !(qb_is_only_in_row(gating, other, fields->index[0]) &&
                    (w.type == QB_CONTINUOUS || (x->type == QB_INTEGER && on.lower == on.upper))))
    return "the factor occurs elsewhere, or cannot take each value";
  bool rising = qb_coefficient_of(&on.sum, gate.x) > 0;
  double lower = isfinite(rising ? on.lower : on.upper) ? w.lower : -INFINITY;
  double upper = isfinite(rising ? on.upper : on.lower) ? w.upper : INFINITY;
  if (isfinite(lower) || isfinite(upper))
    add_range(gating, gate, true, lower, upper);
  x->lower = qb_max(x->lower, qb_min(lower, 0));
  x->upper = qb_min(x->upper, qb_max(upper, 0));
  if (releases)
    free_row(gating, fields->index[0]);
  return NULL;
}

const char *qb_step_compare(qb_checker *checker, const qb_fields *fields) {
  return compare(checker, fields, false);
}

const char *qb_step_release(qb_checker *checker, const qb_fields *fields) {
  return compare(checker, fields, true);
}

// ---- Semi-continuous variables ----

const char *qb_step_switch(qb_checker *checker, const qb_fields *fields) {
  qb_stated_gate gate;
  const char *fault = find_gate(checker, fields->index[0], &gate);
  if (fault)
    return fault;
  qb_gating *gating = checker->gating;
  if (!qb_is_semi(gating->model, gate.x))
    return "the variable is not semi-continuous";
  if (!qb_rows_exclude_zero_while_on(gating, gate) && !qb_is_harmless(gating, gate, gate.z))
    return "the variable may be 0 while it is on, and switching it off may do harm";
  qb_variable *x = &gating->model->variables[gate.x];
  add_range(gating, gate, true, x->lower, x->upper);
  x->lower = qb_min(x->lower, 0);
  x->upper = qb_max(x->upper, 0);
  gating->model->disjunctions.semi[gate.x] = false;
  gating->model->disjunctions.semi_count--;
  return NULL;
}

// ---- Products of a variable and its gate ----

// What takes the place of a product of the sum: itself, a linear term, or one that is 0.
static qb_term linearised(const qb_gating *gating, const qb_expression *sum, qb_term product) {
  const int factors[] = {product.first, product.second};
  for (int k = 0; k < 2; k++) {
    const qb_gated_column *column = &gating->columns[factors[k]];
    if (!column->has_gate || column->gate.z != factors[!k])
      continue;
    qb_term term = {factors[k], QB_LINEAR, column->gate.value ? 0 : product.coefficient};
    double total = qb_coefficient_of(sum, term.first);
    return qb_add_if_exact(&total, term.coefficient, QB_MAX_COEFFICIENT) ? term : product;
  }
  return product;
}

const char *qb_step_linearise(qb_checker *checker, const qb_fields *fields) {
  qb_gating *gating = open_gating(checker);
  if (!gating)
    return OUT_OF_ORDER;
  gating->linearised = true;
  int r = fields->index[0];
  qb_expression *sum = r < 0 ? &gating->model->objective : &gating->model->rows[r].sum;
  qb_expression made = {qb_heap_resize(NULL, sum->count * sizeof(qb_term)), sum->count, 0};
  for (size_t k = 0; k < sum->count; k++)
    made.terms[k] = k < sum->linear_count ? sum->terms[k] : linearised(gating, sum, sum->terms[k]);
  (void)qb_add_like_terms(&made); // each sum has been tested
  *sum = made;
  return NULL;
}

// ---- The point ----

// With its gated variables at exactly 0, each sum that is left has the value that it had.
const char *qb_check_products(qb_checker *checker) {
  const qb_gating *gating = checker->gating;
  if (!gating)
    return NULL;
  const qb_model *before = gating->before;
  const double *x = checker->x;
  for (int j = 0; j < before->variable_count; j++) {
    const qb_gated_column *column = &gating->columns[j];
    const qb_variable *variable = &before->variables[j];
    if (column->has_gate && x[column->gate.z] == column->gate.value && x[j] != 0)
      return qb_because(checker, "the point's value of '%s' is not 0, though it is switched off",
                        variable->name);
    if (qb_is_semi(before, j) && x[j] != 0 && (x[j] < variable->lower || x[j] > variable->upper))
      return qb_because(checker, "the point's value of '%s' is neither 0 nor within its bounds",
                        variable->name);
  }
  for (int r = 0; r < before->row_count; r++) {
    const qb_row *row = &before->rows[r];
    if (gating->freed[r] && !qb_sum_meets(checker, row->sum, row, &checker->stated->rows[r],
                                          qb_is_whole_sum(before, row->sum)))
      return qb_because(checker, "the point violates row '%s'", row->name);
  }
  return NULL;
}
