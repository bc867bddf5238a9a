#include "check/gates.h"

#include "check/edits.h"

#include <stdlib.h>

// ---- The model, by columns ----

static void note_use(qb_gating *gating, int variable, int place, int partner) {
  qb_use **first = &gating->columns[variable].uses;
  if (!*first || (*first)->place != place) {
    qb_use *use = qb_heap_resize(NULL, sizeof *use);
    *use = (qb_use){*first, place, QB_NO_PARTNER};
    *first = use;
  }
  if (partner != QB_LINEAR && partner != variable)
    (*first)->partner = (*first)->partner == QB_NO_PARTNER ? partner : QB_MANY_PARTNERS;
}

static void note_uses(qb_gating *gating, const qb_expression *sum, int place) {
  for (size_t k = 0; k < sum->count; k++) {
    note_use(gating, sum->terms[k].first, place, sum->terms[k].second);
    if (k >= sum->linear_count)
      note_use(gating, sum->terms[k].second, place, sum->terms[k].first);
  }
}

static void note_members(qb_gating *gating, const qb_sos1 *sets, int count) {
  for (int s = 0; s < count; s++)
    for (int k = 0; k < sets[s].count; k++)
      gating->columns[sets[s].variables[k]].in_set = true;
}

static void *copy_of(const void *items, size_t count, size_t size) {
  void *copy = qb_heap_resize(NULL, count * size);
  return count > 0 ? memcpy(copy, items, count * size) : copy;
}

void qb_gating_add_indicator(qb_gating *gating, int z, bool value, qb_row row) {
  qb_disjunctions *given = &gating->model->disjunctions;
  int place = gating->model->row_count + given->indicator_count;
  row.sum.terms = copy_of(row.sum.terms, row.sum.count, sizeof(qb_term));
  given->indicators = qb_with_room(given->indicators, (size_t)given->indicator_count,
                                   &given->indicator_capacity, sizeof(qb_indicator));
  given->indicators[given->indicator_count++] = (qb_indicator){row, z, value};
  note_uses(gating, &row.sum, place);
  note_use(gating, z, place, QB_LINEAR);
}

qb_gating *qb_gating_new(const qb_model *model) {
  const qb_disjunctions *given = &model->disjunctions;
  qb_model *own = copy_of(model, 1, sizeof *model);
  own->variables = copy_of(model->variables, (size_t)model->variable_count, sizeof(qb_variable));
  own->rows = copy_of(model->rows, (size_t)model->row_count, sizeof(qb_row));
  own->disjunctions.semi = copy_of(given->semi, (size_t)given->semi_length, sizeof(bool));
  own->disjunctions.indicators = NULL;
  own->disjunctions.indicator_count = 0;
  own->disjunctions.indicator_capacity = 0;
  qb_gating *gating = QB_NEW(qb_gating, 1);
  *gating = (qb_gating){own,
                        model,
                        QB_NEW(qb_gated_column, model->variable_count),
                        QB_NEW(bool, model->row_count),
                        QB_NEW(qb_term, 2 * (size_t)model->variable_count),
                        false};
  note_uses(gating, &model->objective, QB_IN_OBJECTIVE);
  for (int r = 0; r < model->row_count; r++)
    note_uses(gating, &model->rows[r].sum, r);
  for (int k = 0; k < given->indicator_count; k++)
    qb_gating_add_indicator(gating, given->indicators[k].variable, given->indicators[k].value,
                            given->indicators[k].row);
  note_members(gating, model->sets, model->set_count);
  note_members(gating, given->sos2, given->sos2_count);
  return gating;
}

// An ordinary row has its condition on the variable -1. The objective is no constraint.
static bool find_constraint(const qb_gating *gating, const qb_use *use, qb_indicator *constraint) {
  const qb_model *model = gating->model;
  if (use->place >= model->row_count)
    *constraint = model->disjunctions.indicators[use->place - model->row_count];
  else if (use->place != QB_IN_OBJECTIVE && !gating->freed[use->place])
    *constraint = (qb_indicator){model->rows[use->place], -1, false};
  else
    return false;
  return true;
}

bool qb_is_only_in_row(const qb_gating *gating, int variable, int row) {
  qb_indicator constraint;
  for (const qb_use *use = gating->columns[variable].uses; use; use = use->next)
    if (use->place == QB_IN_OBJECTIVE ||
        (use->place != row && find_constraint(gating, use, &constraint)))
      return false;
  return !gating->columns[variable].in_set;
}

// ---- Branches ----

bool qb_add_if_exact(double *total, double addend, double limit) {
  QB_LOCAL exact = qb_exact_of(*total);
  qb_add(&exact, 1, QB_EXACTLY(addend));
  double sum = qb_round_down(&exact, QB_DYADIC(1, 0));
  if (!(fabs(sum) < limit) || qb_compare(&exact, QB_EXACTLY(sum)) != 0)
    return false;
  *total = sum;
  return true;
}

static int in_order(const void *a, const void *b) {
  return qb_term_precedes(*(const qb_term *)b, *(const qb_term *)a) -
         qb_term_precedes(*(const qb_term *)a, *(const qb_term *)b);
}

bool qb_add_like_terms(qb_expression *sum) {
  size_t kept = 0;
  qsort(sum->terms, sum->count, sizeof(qb_term), in_order);
  for (size_t k = 0; k < sum->count; k++) {
    qb_term term = sum->terms[k];
    if (k + 1 < sum->count && in_order(&term, &sum->terms[k + 1]) == 0 &&
        !qb_add_if_exact(&term.coefficient, sum->terms[++k].coefficient, QB_MAX_COEFFICIENT))
      return false;
    if (term.coefficient == 0)
      continue;
    sum->terms[kept++] = term;
    sum->linear_count += term.second == QB_LINEAR;
  }
  sum->count = kept;
  return true;
}

bool qb_find_branch(const qb_gating *gating, const qb_row *row, int z, bool value, qb_row *branch) {
  const qb_expression *sum = &row->sum;
  double constant = qb_coefficient_of(sum, z);
  *branch = *row;
  if (constant == 0 && sum->count == sum->linear_count)
    return true;
  branch->sum = (qb_expression){gating->room, 0, 0};
  for (size_t k = sum->count; k-- > 0;) {
    qb_term term = sum->terms[k];
    bool linear = k < sum->linear_count;
    if (!linear && (term.first == z) == (term.second == z))
      return false;
    if (linear ? term.first != z : value)
      gating->room[branch->sum.count++] =
          (qb_term){term.first == z ? term.second : term.first, QB_LINEAR, term.coefficient};
  }
  double *const sides[] = {&branch->lower, &branch->upper};
  for (int k = 0; k < 2; k++)
    if (value && isfinite(*sides[k]) && !qb_add_if_exact(sides[k], -constant, QB_INFINITE_BOUND))
      return false;
  return qb_add_like_terms(&branch->sum);
}

static bool is_over(const qb_row *branch, int x) {
  return branch->sum.count == 1 && branch->sum.terms[0].first == x;
}

static bool allows_zero(const qb_row *branch) {
  return branch->lower <= 0 && branch->upper >= 0;
}

bool qb_repeats_gate(const qb_gating *gating, const qb_row *row, qb_stated_gate gate) {
  qb_row off;
  return qb_find_branch(gating, row, gate.z, gate.value, &off) && is_over(&off, gate.x) &&
         allows_zero(&off);
}

static bool find_branch_in_force(const qb_gating *gating, const qb_use *use, int z, bool value,
                                 bool only_linear, qb_row *branch) {
  qb_indicator constraint;
  return find_constraint(gating, use, &constraint) &&
         (constraint.variable < 0 || (constraint.variable == z && constraint.value == value)) &&
         (!only_linear || constraint.row.sum.count == constraint.row.sum.linear_count) &&
         qb_find_branch(gating, &constraint.row, z, value, branch);
}

// Whether that side shows that outward times the term of x is at most 0.
static bool shows_sign(const qb_model *model, const qb_row *branch, int outward, int x) {
  if (outward > 0 ? branch->upper > 0 : branch->lower < 0)
    return false;
  for (size_t k = 0; k < branch->sum.count; k++) {
    qb_term term = branch->sum.terms[k];
    const qb_variable *other = &model->variables[term.first];
    if (term.first != x && (outward * term.coefficient > 0 ? other->lower < 0 : other->upper > 0))
      return false;
  }
  return true;
}

bool qb_rows_force_zero(const qb_gating *gating, qb_stated_gate gate, bool only_linear) {
  const qb_variable *x = &gating->model->variables[gate.x];
  bool shown[] = {x->lower >= 0, x->upper <= 0}; // that it is at least 0, and at most 0
  qb_row off;
  for (const qb_use *use = gating->columns[gate.x].uses; use; use = use->next) {
    if (!find_branch_in_force(gating, use, gate.z, gate.value, only_linear, &off))
      continue;
    double slope = qb_coefficient_of(&off.sum, gate.x);
    for (int outward = -1; outward <= 1 && slope != 0; outward += 2)
      shown[outward * slope > 0] |= shows_sign(gating->model, &off, outward, gate.x);
  }
  return shown[0] && shown[1];
}

bool qb_rows_exclude_zero_while_on(const qb_gating *gating, qb_stated_gate gate) {
  qb_row on;
  for (const qb_use *use = gating->columns[gate.x].uses; use; use = use->next)
    if (find_branch_in_force(gating, use, gate.z, !gate.value, false, &on) &&
        is_over(&on, gate.x) && !allows_zero(&on))
      return true;
  return false;
}

// ---- Harmless moves ----

// One variable goes to its target, while the other rests at a value. Both numbers are 0 or 1.
typedef struct move {
  int moved, other;
  bool target, rest;
} move;

static double coefficient_of_product(const qb_expression *sum, int i, int j) {
  qb_term key = {i < j ? i : j, i < j ? j : i, 0};
  const qb_term *term = bsearch(&key, sum->terms, sum->count, sizeof key, in_order);
  return term ? term->coefficient : 0;
}

// Whether the move cannot raise outward * sum, which is not empty.
static bool cannot_raise(const qb_model *model, move m, const qb_use *use, const qb_expression *sum,
                         int outward) {
  const qb_variable *y = &model->variables[m.moved];
  double c = outward * qb_coefficient_of(sum, m.moved);
  double d = m.rest ? outward * coefficient_of_product(sum, m.moved, m.other) : 0;
  double q = outward * coefficient_of_product(sum, m.moved, m.moved);
  return (use->partner == QB_NO_PARTNER || use->partner == m.other) &&
         (m.target ? q <= 0 : q >= 0) && (c <= -d || y->lower >= m.target) &&
         (c >= -d || y->upper <= m.target);
}

static bool spares(const qb_gating *gating, qb_stated_gate gate, move m, const qb_use *use) {
  const qb_model *model = gating->model;
  qb_indicator constraint;
  if (use->place == QB_IN_OBJECTIVE)
    return cannot_raise(model, m, use, &model->objective, model->sense == QB_MINIMIZE ? 1 : -1);
  if (!find_constraint(gating, use, &constraint) ||
      (constraint.variable == gate.z && constraint.value != gate.value))
    return true;
  const qb_row *row = &constraint.row;
  return (constraint.variable != m.moved &&
          (isinf(row->upper) || cannot_raise(model, m, use, &row->sum, 1)) &&
          (isinf(row->lower) || cannot_raise(model, m, use, &row->sum, -1))) ||
         qb_repeats_gate(gating, row, gate);
}

bool qb_is_harmless(const qb_gating *gating, qb_stated_gate gate, int moved) {
  move m = moved == gate.x ? (move){gate.x, gate.z, false, gate.value}
                           : (move){gate.z, gate.x, gate.value, false};
  const qb_variable *y = &gating->model->variables[moved];
  bool harmless =
      !gating->columns[moved].in_set && ((y->lower <= m.target && m.target <= y->upper) ||
                                         (!m.target && qb_is_semi(gating->model, moved)));
  for (const qb_use *use = gating->columns[moved].uses; use && harmless; use = use->next)
    harmless = spares(gating, gate, m, use);
  return harmless;
}
