#include "convex/multipliers.h"

#include "subsolvers/lp.h"

#include <string.h>

// The box reaches this share of max(1, |x|) from the point.
static const double NEARNESS = 1e-3;

static void add_gradient(const qb_expression *sum, double sign, const double *x, double *gradient) {
  for (const qb_term *t = sum->terms; t < sum->terms + sum->count; t++) {
    gradient[t->first] += sign * t->coefficient * (t->second == QB_LINEAR ? 1 : x[t->second]);
    if (t->second != QB_LINEAR)
      gradient[t->second] += sign * t->coefficient * x[t->first];
  }
}

// Moves the gradient's entries on the sum's variables to row r, and leaves zeros.
static void take_row(qb_sparse *rows, int r, const qb_expression *sum, double *gradient) {
  size_t at = rows->start[r];
  for (size_t k = 0; k < 2 * sum->count; k++) {
    int j = k % 2 ? sum->terms[k / 2].second : sum->terms[k / 2].first;
    if (j == QB_LINEAR || gradient[j] == 0)
      continue;
    rows->index[at] = j;
    rows->value[at++] = gradient[j];
    gradient[j] = 0;
  }
  rows->start[r + 1] = at;
}

// The LP's variables are the steps from the point, which its ranges always allow to be 0.
static void linearise(const qb_problem *problem, const qb_domain *domain, const double *x,
                      qb_problem *linear, qb_domain *steps) {
  int n = problem->variables;
  for (int j = 0; j < n; j++) {
    double radius = NEARNESS * qb_max(1, fabs(x[j]));
    steps->lower[j] = qb_clamp(domain->lower[j] - x[j], -radius, 0);
    steps->upper[j] = qb_clamp(domain->upper[j] - x[j], 0, radius);
  }
  for (int r = 0; r < problem->rows; r++) {
    const qb_row *row = &problem->model->rows[r];
    double activity = qb_long_value(qb_expression_at(&row->sum, 0, x, NULL));
    steps->lower[n + r] = qb_min(row->lower - activity, 0);
    steps->upper[n + r] = qb_max(row->upper - activity, 0);
    add_gradient(&row->sum, 1, x, linear->linear);
    take_row(&linear->by_row, r, &row->sum, linear->linear);
  }
  add_gradient(&problem->model->objective, problem->sign, x, linear->linear);
}

const double *qb_multipliers_at(const qb_problem *problem, const qb_domain *domain,
                                const double *point, qb_watch *watch, qb_arena *arena) {
  size_t entries = 0;
  for (int r = 0; r < problem->rows; r++)
    entries += (size_t)qb_min(2 * (double)problem->model->rows[r].sum.count, problem->variables);
  qb_problem linear = *problem;
  linear.linear = QB_TAKE(arena, double, problem->variables);
  linear.by_row = qb_sparse_take(arena, problem->rows, entries);
  qb_domain steps = qb_domain_of_model(problem, arena);
  double *multipliers = QB_TAKE(arena, double, problem->rows);
  qb_lp *lp = NULL;
  if (arena->failed || qb_lp_new(&linear, &lp, NULL) != QB_OK)
    return NULL;
  linearise(problem, domain, point, &linear, &steps);
  qb_lp_set_domain(lp, &steps);
  bool solved = qb_lp_minimize(lp, linear.linear, watch) == QB_LP_OPTIMAL;
  memcpy(multipliers, qb_lp_multipliers(lp), (size_t)problem->rows * sizeof *multipliers);
  qb_lp_free(lp);
  return solved ? multipliers : NULL;
}
