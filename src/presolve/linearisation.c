#include "presolve/linearisation.h"

#include "base/numeric.h"
#include "presolve/own_switches.h"

#include <string.h>

typedef struct builder {
  qb_linearisation made;
  const qb_model *old;
  qb_branches branches;
  bool *needed; // of each variable: a product has been replaced by means of its gate
  int *uses;    // of each variable: in how many sums and sets it is
  qb_arena *arena;
} builder;

// ---- Products of a variable and its own gate ----

// The gated factor of such a product, or -1.
static int gated_in(const qb_gate *gates, qb_term term) {
  return gates[term.first].off.variable == term.second   ? term.first
         : gates[term.second].off.variable == term.first ? term.second
                                                         : -1;
}

// x z is x if z = 0 switches x off, and 0 if z = 1 does.
static qb_expression without_gated_products(builder *b, qb_expression sum) {
  size_t first = sum.linear_count, kept = 0;
  while (first < sum.count && gated_in(b->made.gates, sum.terms[first]) < 0)
    first++;
  qb_expression made = {first < sum.count ? QB_TAKE(b->arena, qb_term, 2 * sum.count) : NULL, 0, 0};
  if (!made.terms)
    return sum;
  qb_term *products = made.terms + sum.count;
  for (size_t k = 0; k < sum.linear_count; k++)
    (void)qb_add_exactly(&made, b->branches.place, sum.terms[k].first, sum.terms[k].coefficient);
  for (size_t k = sum.linear_count; k < sum.count; k++) {
    int j = gated_in(b->made.gates, sum.terms[k]);
    if (j >= 0 && (b->made.gates[j].off.value ||
                   qb_add_exactly(&made, b->branches.place, j, sum.terms[k].coefficient)))
      b->needed[j] = true;
    else
      products[kept++] = sum.terms[k];
  }
  qb_finish_sum(&made, b->branches.place);
  memmove(made.terms + made.count, products, kept * sizeof *products);
  made.count += kept;
  return made;
}

// ---- Indicator rows ----

// Copies the row's terms.
static void add_indicator(builder *b, qb_literal literal, qb_row row) {
  qb_disjunctions *given = &b->made.model.disjunctions;
  row.sum.terms = qb_arena_copy(b->arena, row.sum.terms, row.sum.count, 0, sizeof(qb_term));
  given->indicators[given->indicator_count++] =
      (qb_indicator){row, literal.variable, literal.value};
  b->made.changes++;
}

static void add_range(builder *b, qb_literal literal, int j, double lower, double upper) {
  qb_term term = {j, QB_LINEAR, 1};
  add_indicator(b, literal, (qb_row){b->old->variables[j].name, lower, upper, {&term, 1, 1}, 0});
}

static void count_uses_in(builder *b, const qb_expression *sum) {
  for (size_t k = 0; k < sum->count; k++) {
    b->uses[sum->terms[k].first]++;
    if (k >= sum->linear_count)
      b->uses[sum->terms[k].second]++;
  }
}

static void count_uses_in_sets(builder *b, const qb_sos1 *sets, int count) {
  for (int s = 0; s < count; s++)
    for (int k = 0; k < sets[s].count; k++)
      b->uses[sets[s].variables[k]]++;
}

static void count_uses(builder *b) {
  const qb_model *model = b->old;
  count_uses_in(b, &model->objective);
  for (int r = 0; r < model->row_count; r++)
    count_uses_in(b, &model->rows[r].sum);
  for (int k = 0; k < model->disjunctions.indicator_count; k++)
    count_uses_in(b, &model->disjunctions.indicators[k].row.sum);
  count_uses_in_sets(b, model->sets, model->set_count);
  count_uses_in_sets(b, model->disjunctions.sos2, model->disjunctions.sos2_count);
}

// Whether w is in no other place than this row, and can take any value that x has there.
static bool may_leave(const builder *b, const qb_row *row, int w, int x) {
  const qb_variable *variables = b->old->variables;
  int uses = 0;
  for (size_t k = 0; k < row->sum.count; k++)
    uses += row->sum.terms[k].first == w || row->sum.terms[k].second == w;
  return uses == b->uses[w] && (variables[w].type == QB_CONTINUOUS ||
                                (variables[x].type == QB_INTEGER && row->lower == row->upper));
}

// If the branch compares x with one variable w, notes the range of w.
static void take_range(builder *b, const qb_row *branch, qb_range_while_on *made) {
  const qb_term *terms = branch->sum.terms;
  int own = terms[0].first != made->variable;
  if (branch->sum.count != 2 || terms[own].first != made->variable ||
      terms[0].coefficient != -terms[1].coefficient || qb_is_semi(b->old, terms[!own].first) ||
      qb_is_semi(b->old, made->variable) || (branch->lower != 0 && isfinite(branch->lower)) ||
      (branch->upper != 0 && isfinite(branch->upper)))
    return;
  const qb_variable *w = &b->made.model.variables[terms[!own].first];
  bool rising = terms[own].coefficient > 0;
  made->is_compared = true;
  made->lower = isfinite(rising ? branch->lower : branch->upper) ? w->lower : -INFINITY;
  made->upper = isfinite(rising ? branch->upper : branch->lower) ? w->upper : INFINITY;
  if (may_leave(b, &b->old->rows[made->row], terms[!own].first, made->variable))
    made->factor = terms[!own].first;
}

// The variable that the row holds alone where `off` is its gate, and that 0 suits; or -1.
static int switched_by(const builder *b, const qb_row *row, qb_literal off) {
  qb_row branch;
  if (!qb_branch_of(&b->branches, row, off, &branch) || branch.sum.count != 1 ||
      !qb_holds_at_zero(&branch))
    return -1;
  qb_literal gate = b->made.gates[branch.sum.terms[0].first].off;
  return gate.variable == off.variable && gate.value == off.value ? branch.sum.terms[0].first : -1;
}

// One branch of a row such as x = z w only repeats the gate of x. The other becomes an indicator.
// Returns false if it leaves the row as it is.
static bool restate_product_row(builder *b, int r, bool needs_factor) {
  const qb_row *row = &b->old->rows[r];
  int binary = qb_binary_of_row(b->old, row);
  for (int value = 0; binary >= 0 && value < 2; value++) {
    qb_range_while_on made = {
        r,    {binary, !value}, switched_by(b, row, (qb_literal){binary, value}),
        -1,   -INFINITY,        INFINITY,
        false};
    qb_row branch;
    if (made.variable < 0 || !qb_branch_of(&b->branches, row, made.on, &branch) ||
        branch.sum.count == 0)
      continue;
    take_range(b, &branch, &made);
    if (needs_factor && made.factor < 0)
      return false;
    qb_variable *x = &b->made.model.variables[made.variable];
    x->lower = qb_max(x->lower, qb_min(made.lower, 0));
    x->upper = qb_min(x->upper, qb_max(made.upper, 0));
    if (isfinite(made.lower) || isfinite(made.upper))
      add_range(b, made.on, made.variable, made.lower, made.upper);
    if (made.factor < 0)
      add_indicator(b, made.on, branch);
    else
      b->made.gates[made.factor].off.variable = -1;
    b->needed[made.variable] = true;
    b->made.ranges[b->made.range_count++] = made;
    b->made.model.rows[r] = (qb_row){row->name, -INFINITY, INFINITY, {0}, 0};
    return true;
  }
  return false;
}

// It is better for the factor of x = z w to leave the model than to be switched off too.
static void restate_row(builder *b, int r) {
  qb_expression *sum = &b->made.model.rows[r].sum;
  if (sum->count == sum->linear_count || qb_may_be_cone(b->old, &b->old->rows[r]) ||
      restate_product_row(b, r, true))
    return;
  *sum = without_gated_products(b, *sum);
  if (sum->count > sum->linear_count)
    (void)restate_product_row(b, r, false);
}

// The variable's own binary takes over the choice between 0 and its range.
static void restate_semis(builder *b) {
  qb_disjunctions *given = &b->made.model.disjunctions;
  qb_model gated = *b->old;
  gated.disjunctions = *given;
  qb_branches present = {&gated, b->branches.terms, b->branches.place};
  const bool *owns = qb_find_own_switches(&present, b->made.gates, b->arena);
  given->semi = qb_arena_copy(b->arena, given->semi, (size_t)given->semi_length, 0, sizeof(bool));
  for (int j = 0; j < given->semi_length && !b->arena->failed; j++) {
    if (!owns[j])
      continue;
    qb_variable *variable = &b->made.model.variables[j];
    qb_literal on = {b->made.gates[j].off.variable, !b->made.gates[j].off.value};
    b->made.ranges[b->made.range_count++] =
        (qb_range_while_on){-1, on, j, -1, variable->lower, variable->upper, false};
    add_range(b, on, j, variable->lower, variable->upper);
    variable->lower = qb_min(variable->lower, 0);
    variable->upper = qb_max(variable->upper, 0);
    given->semi[j] = false;
    given->semi_count--;
    b->needed[j] = true;
  }
}

// ---- The model ----

static bool has_gates(const qb_model *model, const qb_gate *gates) {
  for (int j = 0; j < model->variable_count; j++)
    if (gates[j].off.variable >= 0)
      return true;
  return false;
}

static void take_arrays(builder *b) {
  const qb_model *old = b->old;
  qb_model *model = &b->made.model;
  size_t n = (size_t)old->variable_count, rows = (size_t)old->row_count;
  size_t indicators = (size_t)old->disjunctions.indicator_count;
  model->variables = qb_arena_copy(b->arena, old->variables, n, 0, sizeof(qb_variable));
  model->rows = qb_arena_copy(b->arena, old->rows, rows, 0, sizeof(qb_row));
  model->disjunctions.indicators = qb_arena_copy(b->arena, old->disjunctions.indicators, indicators,
                                                 2 * (n + rows), sizeof(qb_indicator));
  b->made.ranges = QB_TAKE(b->arena, qb_range_while_on, n + rows);
  b->made.linearised = QB_TAKE(b->arena, int, rows + 1);
  b->needed = QB_TAKE(b->arena, bool, n);
  b->uses = QB_TAKE(b->arena, int, n);
}

// These indicator rows go ahead of those of the product rows, which rest on them.
static void state_gates(builder *b) {
  qb_disjunctions *given = &b->made.model.disjunctions;
  int first = b->old->disjunctions.indicator_count, count = given->indicator_count - first;
  const qb_indicator *later =
      qb_arena_copy(b->arena, given->indicators + first, (size_t)count, 0, sizeof *later);
  given->indicator_count = first;
  for (int j = 0; j < b->old->variable_count; j++)
    if (b->made.gates[j].off.variable >= 0 && !b->made.gates[j].is_linked)
      add_range(b, b->made.gates[j].off, j, 0, 0);
  for (int k = 0; later && k < count; k++)
    given->indicators[given->indicator_count++] = later[k];
}

static void drop_needless_links(builder *b) {
  for (int j = 0; j < b->old->variable_count; j++) {
    b->made.changes += b->needed[j];
    if (b->made.gates[j].is_linked && !b->needed[j])
      b->made.gates[j].off.variable = -1;
  }
}

static void list_linearised(builder *b) {
  const qb_model *model = &b->made.model;
  if (model->objective.terms != b->old->objective.terms)
    b->made.linearised[b->made.linearised_count++] = -1;
  for (int r = 0; r < model->row_count; r++)
    if (model->rows[r].sum.terms && model->rows[r].sum.terms != b->old->rows[r].sum.terms)
      b->made.linearised[b->made.linearised_count++] = r;
}

qb_linearisation qb_restate_products(const qb_model *model, qb_arena *arena) {
  builder b = {.made.model = *model,
               .old = model,
               .branches = qb_branches_make(model, arena),
               .arena = arena};
  b.made.gates = qb_find_gates(&b.branches, arena);
  if (arena->failed || !has_gates(model, b.made.gates))
    return b.made;
  take_arrays(&b);
  if (arena->failed)
    return b.made;
  count_uses(&b);
  b.made.model.objective = without_gated_products(&b, model->objective);
  for (int r = 0; r < model->row_count; r++)
    restate_row(&b, r);
  state_gates(&b);
  if (model->disjunctions.semi_count > 0 && !arena->failed)
    restate_semis(&b);
  drop_needless_links(&b);
  list_linearised(&b);
  return b.made;
}

void qb_complete_point(const qb_linearisation *made, double *x) {
  const qb_model *model = &made->model;
  for (int j = 0; j < model->variable_count; j++) {
    qb_literal off = made->gates[j].off;
    if (off.variable >= 0 && x[off.variable] == off.value)
      x[j] = 0;
  }
  for (int k = 0; k < made->range_count; k++) {
    const qb_range_while_on *range = &made->ranges[k];
    double *value = &x[range->variable];
    if (range->row < 0 && *value == 0)
      x[range->on.variable] = !range->on.value;
    if (x[range->on.variable] != range->on.value)
      continue;
    *value = qb_clamp(*value, range->lower, range->upper);
    if (range->factor >= 0)
      x[range->factor] = qb_clamp(*value, model->variables[range->factor].lower,
                                  model->variables[range->factor].upper);
  }
}

static void record_range(const qb_range_while_on *range, const qb_proof_log *proof) {
  if (range->row < 0) {
    qb_proof_record(proof, (qb_step){.kind = QB_STEP_SWITCH, .a = range->variable});
    return;
  }
  qb_step step = {.kind = QB_STEP_COMPARE, .a = range->row, .b = range->variable};
  if (range->is_compared && range->factor < 0)
    qb_proof_record(proof, step);
  step.kind = range->factor < 0 ? QB_STEP_UNFOLD : QB_STEP_RELEASE;
  qb_proof_record(proof, step);
}

void qb_record_linearisation(const qb_linearisation *made, const qb_proof_log *proof) {
  for (int j = 0; j < made->model.variable_count; j++) {
    qb_gate gate = made->gates[j];
    if (gate.off.variable >= 0)
      qb_proof_record(proof, (qb_step){.kind = gate.is_linked ? QB_STEP_LINK : QB_STEP_GATE,
                                       .a = j,
                                       .b = gate.off.variable,
                                       .c = gate.off.value});
  }
  for (int k = 0; k < made->range_count; k++)
    record_range(&made->ranges[k], proof);
  for (int k = 0; k < made->linearised_count; k++)
    qb_proof_record(proof, (qb_step){.kind = QB_STEP_LINEARISE, .a = made->linearised[k]});
}
