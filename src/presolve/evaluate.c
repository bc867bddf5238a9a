// Values and feasibility of points; declared in problem.h.
#include "presolve/problem.h"

#include "base/numeric.h"

// What "feasible" promises to users, relative to max(1, |side|).
static const double PROMISED_TOLERANCE = 1e-6;
// Rounding a point moves a quadric by a few units in the last place of its terms.
enum { POINT_ROUNDINGS = 8 };

// A sum that carries its own rounding errors along, after Ogita, Rump and Oishi. Every point
// that is offered pays for it, so it bounds the rounding of `low` where long_sum.h tracks that too.
typedef struct long_sum {
  double high, low;
  double lost; // the magnitudes of all that went into `low`
} long_sum;

static void add_small(long_sum *sum, double value) {
  sum->low += value;
  sum->lost += fabs(value);
}

static void add_product(long_sum *sum, double a, double b) {
  double product = a * b;
  add_small(sum, qb_sum_error(sum->high, product));
  if (b != 1)
    add_small(sum, fma(a, b, -product));
  sum->high += product;
}

double qb_problem_value(const qb_problem *problem, const double *x, double *allowance) {
  int n = problem->variables;
  long_sum total = {.high = problem->constant};
  for (int i = 0; i < n; i++) {
    if (x[i] == 0)
      continue;
    const double *line = problem->quadratic + qb_at(i, 0, n);
    long_sum slope = {.high = problem->linear[i]};
    add_product(&slope, line[i], x[i]);
    for (int j = 0; j < i; j++)
      if (x[j] != 0 && line[j] != 0)
        add_product(&slope, 2 * line[j], x[j]);
    add_product(&total, slope.high, x[i]);
    total.low += slope.low * x[i];
    total.lost += slope.lost * fabs(x[i]);
  }
  double value = total.high + total.low;
  if (allowance)
    *allowance = total.lost == 0
                     ? 0
                     : qb_rounding_error(total.lost, 5 * n + 2) + qb_rounding_error(fabs(value), 2);
  return value;
}

double qb_problem_activity(const qb_problem *problem, int row, const double *x) {
  const qb_sparse *rows = &problem->by_row;
  long_sum sum = {0};
  for (size_t k = rows->start[row]; k < rows->start[row + 1]; k++)
    if (x[rows->index[k]] != 0)
      add_product(&sum, rows->value[k], x[rows->index[k]]);
  return sum.high + sum.low;
}

double qb_quadric_activity(const qb_quadric *quadric, const double *x, double *size) {
  long_sum sum = {0};
  *size = 0;
  for (size_t k = 0; k < quadric->sum.count; k++) {
    qb_term term = quadric->sum.terms[k];
    double other = term.second == QB_LINEAR ? 1 : x[term.second], product = x[term.first] * other;
    if (product == 0)
      continue;
    add_product(&sum, term.coefficient, product);
    add_small(&sum, term.coefficient * fma(x[term.first], other, -product));
    *size += fabs(term.coefficient * product);
  }
  return sum.high + sum.low;
}

double qb_largest_tolerance(double side) {
  return PROMISED_TOLERANCE / 2 * qb_max(1, fabs(side));
}

static bool quadric_holds(const qb_problem *problem, const qb_quadric *quadric, const double *x) {
  double size = 0, activity = qb_quadric_activity(quadric, x, &size);
  double tolerance = problem->tolerance[quadric->row];
  if (!problem->whole_row[quadric->row])
    tolerance = qb_min(tolerance + qb_rounding_error(size, POINT_ROUNDINGS),
                       qb_largest_tolerance(qb_min(fabs(quadric->lower), fabs(quadric->upper))));
  return quadric->lower - activity <= tolerance && activity - quadric->upper <= tolerance;
}

bool qb_problem_feasible(const qb_problem *problem, const double *x) {
  const qb_model *model = problem->model;
  for (int j = 0; j < problem->variables; j++)
    if (!isfinite(x[j]) || x[j] < model->variables[j].lower || x[j] > model->variables[j].upper ||
        (problem->integer[j] && x[j] != floor(x[j])))
      return false;
  for (int k = 0; k < problem->pair_count; k++)
    if (x[problem->pairs[k].first] != 0 && x[problem->pairs[k].second] != 0)
      return false;
  for (int r = 0; r < problem->rows; r++) {
    if (model->rows[r].sum.count > model->rows[r].sum.linear_count)
      continue;
    double activity = qb_problem_activity(problem, r, x), tolerance = problem->tolerance[r];
    if (!(model->rows[r].lower - activity <= tolerance &&
          activity - model->rows[r].upper <= tolerance))
      return false;
  }
  for (int k = 0; k < problem->quadric_count; k++)
    if (!quadric_holds(problem, &problem->quadrics[k], x))
      return false;
  return true;
}
