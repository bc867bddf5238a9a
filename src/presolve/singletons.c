// Column singletons: variables that are in one row and at most the objective, both linearly.
//
// One without a cost is a slack, whose range goes into the row's sides. One with a cost carries a
// part of the objective, as t does in "minimise t subject to q(x) <= t", and the row takes its
// place there if its bounds cannot bind.
#include "presolve/editor.h"
#include "presolve/reduction.h"

// Bounds for pricing come from rows of up to SHORT_ROW terms. With a larger bound than
// LARGEST_IMPLIED, the rounding of a square would cost too much.
enum { SHORT_ROW = 32 };
static const double LARGEST_IMPLIED = 1e6;

typedef struct singleton {
  int variable, row;
  double pivot; // its coefficient in the row
} singleton;

// Sets the singleton if variable j is one, in a row with other terms that is not yet `taken`.
static bool find_singleton(const qb_editor *editor, const bool *taken, int j, singleton *found) {
  const qb_survey *survey = editor->survey;
  const qb_variable *variable = &editor->source->variables[j];
  if (qb_column_length(survey, j) != 1 || !qb_occurs_linearly(&survey->uses[j]) ||
      !(variable->lower < variable->upper))
    return false;
  size_t k = survey->columns.start[j];
  *found = (singleton){j, survey->columns.index[k], survey->columns.value[k]};
  const qb_row *row = &editor->source->rows[found->row];
  return !taken[found->row] && row->sum.count > 1 && row->lower <= row->upper;
}

// An integer can stand in for a continuous variable if the rest of the row moves in its steps.
static bool takes_any_value(const qb_editor *editor, singleton s) {
  const qb_variable *variable = &editor->source->variables[s.variable];
  const qb_row *row = &editor->source->rows[s.row];
  return variable->type == QB_CONTINUOUS ||
         (editor->survey->kinds[s.row].whole && fabs(s.pivot) == 1 &&
          row->lower == floor(row->lower) && row->upper == floor(row->upper) &&
          variable->lower == floor(variable->lower) && variable->upper == floor(variable->upper));
}

// ---- Slacks ----

// side - pivot * end, rounded outward.
static double side_without(double side, double pivot, double end, bool upper) {
  if (isinf(side) || isinf(end))
    return upper ? INFINITY : -INFINITY;
  qb_long_sum rest = {.high = side};
  qb_long_add_product(&rest, -pivot, end);
  return upper ? qb_long_interval(rest).upper : qb_long_interval(rest).lower;
}

static bool is_usable(double side) {
  return isinf(side) || fabs(side) < QB_INFINITE_BOUND;
}

static void remove_slack(qb_editor *editor, singleton s) {
  const qb_variable *variable = &editor->source->variables[s.variable];
  const qb_row *row = &editor->source->rows[s.row];
  double least = s.pivot > 0 ? variable->lower : variable->upper;
  double most = s.pivot > 0 ? variable->upper : variable->lower;
  qb_row rest = {row->name,
                 side_without(row->lower, s.pivot, most, false),
                 side_without(row->upper, s.pivot, least, true),
                 {QB_TAKE(&editor->scratch, qb_term, row->sum.count), 0, 0},
                 0};
  if (!rest.sum.terms || !is_usable(rest.lower) || !is_usable(rest.upper))
    return;
  for (size_t k = 0; k < row->sum.count; k++)
    if (row->sum.terms[k].first != s.variable)
      rest.sum.terms[rest.sum.count++] = row->sum.terms[k];
  qb_restate(editor, s.row, rest, QB_NO_VARIABLE, QB_NO_VARIABLE);
  qb_remove(editor, s.variable);
}

static void remove_slacks(qb_editor *editor) {
  const qb_model *model = editor->source;
  bool *taken = QB_TAKE(&editor->scratch, bool, model->row_count);
  singleton s;
  for (int j = 0; taken && j < model->variable_count; j++)
    if (editor->survey->uses[j].cost == 0 && find_singleton(editor, taken, j, &s) &&
        takes_any_value(editor, s)) {
      taken[s.row] = true;
      remove_slack(editor, s);
    }
}

const qb_reduction qb_slack_reduction = {
    {"slacks", "moving a slack variable into its row's sides"}, true, .edit = remove_slacks};

// ---- Singletons with a cost ----

// Rounding the coefficient of an unbounded term would change the objective by any amount.
static bool prices_safely(const qb_editor *editor, singleton s) {
  const qb_model *model = editor->source;
  const qb_expression *sum = &model->rows[s.row].sum;
  double cost = qb_linear_coefficient(&model->objective, s.variable), price = cost / s.pivot;
  for (const qb_term *term = sum->terms; term < sum->terms + sum->count; term++) {
    if (term->first == s.variable || isfinite(qb_reach_of(model->variables, *term)))
      continue;
    bool linear = term->second == QB_LINEAR;
    double present = linear ? qb_linear_coefficient(&model->objective, term->first) : 0;
    if (!qb_divides_exactly(cost, s.pivot) || qb_product_error(price, term->coefficient) != 0 ||
        qb_sum_error(present, -price * term->coefficient) != 0 ||
        (!linear && !qb_is_linear(&model->objective)))
      return false;
  }
  return true;
}

// Whether the variable stays within its bounds when the row is at this side, and in an equality is
// small enough for a double to meet the row.
static bool follows_freely(const qb_editor *editor, singleton s, double side, double *work) {
  const qb_variable *variable = &editor->source->variables[s.variable];
  const qb_row *row = &editor->source->rows[s.row];
  qb_interval rest = qb_range_of(editor->source->variables, &row->sum, s.variable, work);
  double from = (side - rest.lower) / s.pivot, to = (side - rest.upper) / s.pivot;
  double size = fabs(side) + qb_max(-rest.lower, rest.upper);
  return qb_min(from, to) >= variable->lower && qb_max(from, to) <= variable->upper &&
         (row->lower < row->upper || qb_rounding_error(size, 2) <= qb_largest_tolerance(side));
}

// Gives the variable the bounds that it lacks, where its short linear rows imply them.
static void bound_by_rows(qb_editor *editor, int j) {
  const qb_model *model = editor->source;
  qb_slice column = qb_sparse_slice(&editor->survey->columns, j);
  for (int k = 0; k < 2 * column.count; k++) {
    int r = column.index[k / 2];
    const qb_row *row = &editor->model.rows[r];
    double sign = k % 2 ? 1 : -1, limit = k % 2 ? row->upper : -row->lower;
    if (!qb_is_linear(&row->sum) || row->sum.count > SHORT_ROW || isinf(limit))
      continue;
    qb_implied bound = qb_implied_bound(
        model->variables, (qb_term){j, QB_LINEAR, column.value[k / 2]}, sign,
        qb_least_of(model->variables, &row->sum, sign), limit, editor->survey->kinds[r].tolerance);
    double other = *qb_limit_of(&editor->model, qb_opposite(bound.side));
    if (isinf(*qb_limit_of(&editor->model, bound.side)) && fabs(bound.value) <= LARGEST_IMPLIED &&
        (qb_is_upper(bound.side) ? bound.value >= other : bound.value <= other))
      qb_limit(editor, bound.side, r, bound.value);
  }
}

// Users seldom bound a variable that a big-M row bounds. The next round can then price the row.
static void bound_products(qb_editor *editor, const qb_expression *sum, bool *tried) {
  for (size_t k = 2 * sum->linear_count; k < 2 * sum->count; k++) {
    int j = k % 2 ? sum->terms[k / 2].second : sum->terms[k / 2].first;
    const qb_variable *variable = &editor->source->variables[j];
    if (!tried[j] && isinf(variable->upper - variable->lower))
      bound_by_rows(editor, j);
    tried[j] = true;
  }
}

static void price_rows(qb_editor *editor) {
  const qb_model *model = editor->source;
  bool *taken = QB_TAKE(&editor->scratch, bool, model->row_count);
  bool *tried = QB_TAKE(&editor->scratch, bool, model->variable_count);
  double *work = QB_TAKE(&editor->scratch, double, model->variable_count);
  singleton s;
  for (int j = 0; !editor->scratch.failed && j < model->variable_count; j++) {
    double cost = editor->survey->uses[j].cost;
    if (cost == 0 || !find_singleton(editor, taken, j, &s) || !takes_any_value(editor, s))
      continue;
    int side = qb_side_of_row(model, s.row, (cost > 0) != (s.pivot > 0));
    double limit = *qb_limit_of(model, side);
    // Each try takes a pass over the row, so a row gets one, and a binary does not use it up.
    if (isinf(limit) || qb_is_binary(&model->variables[j]))
      continue;
    taken[s.row] = true;
    if (!follows_freely(editor, s, limit, work) || !prices_safely(editor, s)) {
      bound_products(editor, &model->rows[s.row].sum, tried);
      continue;
    }
    qb_price(editor, side, j);
    qb_drop_row(editor, s.row);
    qb_remove(editor, j);
  }
}

const qb_reduction qb_pricing_reduction = {{.name = "epigraph"}, true, .edit = price_rows};
