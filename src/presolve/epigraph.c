#include "presolve/epigraph.h"

#include "base/numeric.h"
#include "presolve/domain.h"

#include <string.h>

// Below this, the error of a product may underflow and go unseen.
static const double SMALLEST_PRODUCT = 1e-200;
// Each substitution takes a pass over the objective, here and in the checker.
enum { MOST_MERGED_TERMS = 20000000 };
// The solved value is within so many doubles of one that satisfies its row.
enum { MOST_NUDGES = 4 };

// *sum -= a b. Returns whether that is exact, and fit to be a coefficient.
static bool subtract_product(double *sum, double a, double b) {
  double product = a * b;
  bool exact = fma(a, b, -product) == 0 && qb_sum_error(*sum, -product) == 0 &&
               (b == 0 || fabs(product) > SMALLEST_PRODUCT);
  *sum -= product;
  return exact && fabs(*sum) < QB_MAX_COEFFICIENT;
}

static bool precedes(qb_term a, qb_term b) {
  if ((a.second == QB_LINEAR) != (b.second == QB_LINEAR))
    return a.second == QB_LINEAR;
  return a.first != b.first ? a.first < b.first : a.second < b.second;
}

// Writes sum - ratio * row to `merged`, which has room for it. Returns whether that is exact.
static bool merge(qb_expression sum, double ratio, qb_expression row, qb_expression *merged) {
  merged->count = merged->linear_count = 0;
  for (size_t k = 0, l = 0; k < sum.count || l < row.count;) {
    bool own = l == row.count || (k < sum.count && !precedes(row.terms[l], sum.terms[k]));
    qb_term term = own ? sum.terms[k++] : (qb_term){row.terms[l].first, row.terms[l].second, 0};
    if (l < row.count && !precedes(term, row.terms[l]) &&
        !subtract_product(&term.coefficient, ratio, row.terms[l++].coefficient))
      return false;
    merged->terms[merged->count] = term;
    merged->count += term.coefficient != 0;
    merged->linear_count += term.coefficient != 0 && term.second == QB_LINEAR;
  }
  return true;
}

static void count_uses(const qb_expression *sum, size_t first, int *uses) {
  for (size_t k = first; k < sum->count; k++) {
    uses[sum->terms[k].first]++;
    if (k >= sum->linear_count)
      uses[sum->terms[k].second]++;
  }
}

// Sets the cost of each variable that may be solved for. Returns whether there is one.
static bool find_costs(const qb_model *model, int *uses, double *costs) {
  count_uses(&model->objective, model->objective.linear_count, uses);
  for (int r = 0; r < model->row_count; r++)
    count_uses(&model->rows[r].sum, 0, uses);
  for (int s = 0; s < model->set_count; s++)
    for (int i = 0; i < model->sets[s].count; i++)
      uses[model->sets[s].variables[i]]++;
  bool any = false;
  for (size_t k = 0; k < model->objective.linear_count; k++) {
    qb_term term = model->objective.terms[k];
    const qb_variable *variable = &model->variables[term.first];
    if (uses[term.first] == 1 && variable->type == QB_CONTINUOUS && isinf(variable->lower) &&
        isinf(variable->upper)) {
      costs[term.first] = term.coefficient;
      any = true;
    }
  }
  return any;
}

// `spare` has room for the new objective.
static bool substitute(qb_epigraph *epigraph, int r, qb_term term, double cost,
                       qb_expression *spare) {
  qb_model *model = &epigraph->model;
  qb_row *row = &model->rows[r];
  double ratio = cost / term.coefficient, constant = model->constant;
  bool upper = (ratio < 0) == (model->sense == QB_MINIMIZE);
  double end = upper ? row->upper : row->lower;
  if (isinf(end) || row->lower > row->upper || !subtract_product(&cost, ratio, term.coefficient) ||
      cost != 0 || !subtract_product(&constant, -ratio, end) ||
      !merge(model->objective, ratio, row->sum, spare))
    return false;
  model->constant = constant;
  model->objective = *spare;
  model->variables[term.first].lower = model->variables[term.first].upper = 0;
  *row = (qb_row){row->name, -INFINITY, INFINITY, {0}};
  epigraph->substitutions[epigraph->count++] =
      (qb_substitution){term.first, r, term.coefficient, upper};
  return true;
}

static void *copy_of(const void *items, int count, size_t size, qb_arena *arena) {
  void *copy = qb_arena_take(arena, (size_t)count, size);
  return copy ? memcpy(copy, items, (size_t)count * size) : NULL;
}

static void substitute_all(qb_epigraph *epigraph, const double *costs, size_t terms) {
  qb_model *model = &epigraph->model;
  qb_arena *arena = &epigraph->arena;
  model->variables = copy_of(model->variables, model->variable_count, sizeof(qb_variable), arena);
  model->rows = copy_of(model->rows, model->row_count, sizeof(qb_row), arena);
  epigraph->substitutions = QB_TAKE(arena, qb_substitution, model->variable_count);
  qb_expression spares[2] = {{.terms = QB_TAKE(arena, qb_term, terms)},
                             {.terms = QB_TAKE(arena, qb_term, terms)}};
  size_t merged = 0;
  for (int r = 0; r < model->row_count && !arena->failed && merged < MOST_MERGED_TERMS; r++) {
    qb_expression sum = model->rows[r].sum;
    for (size_t k = 0; k < sum.linear_count && sum.count > sum.linear_count; k++) {
      double cost = costs[sum.terms[k].first];
      merged += cost != 0 ? model->objective.count : 0;
      if (cost != 0 && substitute(epigraph, r, sum.terms[k], cost, &spares[epigraph->count % 2]))
        break;
    }
  }
}

qb_code qb_epigraph_find(const qb_model *model, qb_epigraph *epigraph, qb_error *error) {
  *epigraph = (qb_epigraph){.original = model, .model = *model};
  size_t terms = 0;
  for (int r = 0; r < model->row_count; r++)
    if (model->rows[r].sum.count > model->rows[r].sum.linear_count)
      terms += model->rows[r].sum.count;
  if (terms == 0)
    return QB_OK;
  int *uses = QB_TAKE(&epigraph->arena, int, model->variable_count);
  double *costs = QB_TAKE(&epigraph->arena, double, model->variable_count);
  if (!epigraph->arena.failed && find_costs(model, uses, costs))
    substitute_all(epigraph, costs, terms + model->objective.count);
  return epigraph->arena.failed ? qb_out_of_memory(error, "presolve") : QB_OK;
}

void qb_epigraph_free(qb_epigraph *epigraph) {
  qb_arena_free(&epigraph->arena);
}

void qb_epigraph_record(const qb_epigraph *epigraph, const qb_trail *trail) {
  for (int k = 0; k < epigraph->count; k++) {
    qb_substitution made = epigraph->substitutions[k];
    int side = qb_lower_side(epigraph->model.variable_count + made.row) + made.upper;
    qb_trail_record(trail, (qb_step){.kind = QB_STEP_SUBSTITUTE, .a = made.variable, .b = side});
  }
}

double *qb_epigraph_reduce(qb_epigraph *epigraph, const double *x) {
  double *copy = copy_of(x, epigraph->model.variable_count, sizeof *x, &epigraph->arena);
  for (int k = 0; copy && k < epigraph->count; k++)
    copy[epigraph->substitutions[k].variable] = 0;
  return copy;
}

void qb_epigraph_restore(const qb_epigraph *epigraph, double *x) {
  for (int k = 0; k < epigraph->count; k++) {
    qb_substitution made = epigraph->substitutions[k];
    const qb_row *row = &epigraph->original->rows[made.row];
    qb_quadric quadric = {.sum = row->sum};
    double end = made.upper ? row->upper : row->lower, outward = made.upper ? 1 : -1, size = 0;
    double *value = &x[made.variable];
    *value = (end - qb_quadric_activity(&quadric, x, &size)) / made.coefficient + 0.0;
    for (int nudges = 0;
         nudges < MOST_NUDGES && row->lower < row->upper &&
         outward * (qb_quadric_activity(&quadric, x, &size) - end) > qb_largest_tolerance(end);
         nudges++)
      *value = nextafter(*value, -outward * made.coefficient * INFINITY);
  }
}
