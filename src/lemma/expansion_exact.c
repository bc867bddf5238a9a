#include "lemma/expansion_exact.h"

#include <stdlib.h>

// The work numbers.
enum { VALUE, FIRST, SECOND, SPARE };

bool qb_reserve_exact(qb_expansion *lemma) {
  qb_exact_expansion *exact = &lemma->exact;
  if (!exact->denominator && !lemma->arena.failed) {
    exact->denominator = qb_dyadics_take(&lemma->arena, 1);
    exact->multipliers = qb_dyadics_take(&lemma->arena, lemma->most_rows);
    exact->center = qb_dyadics_take(&lemma->arena, lemma->problem->variables);
    exact->slopes = qb_dyadics_take(&lemma->arena, lemma->problem->variables);
    exact->pulls = qb_dyadics_take(&lemma->arena, lemma->problem->variables + lemma->most_rows);
    exact->work = qb_dyadics_take(&lemma->arena, QB_EXACT_WORK);
  }
  return !lemma->arena.failed;
}

static void add_row_multiple(qb_equations *equations, const qb_problem *problem, int row,
                             const int *unknown_of, double a, double b) {
  const qb_sparse *rows = &problem->by_row;
  for (size_t k = rows->start[row]; k < rows->start[row + 1]; k++)
    if (unknown_of[rows->index[k]] >= 0)
      qb_equations_add(equations, unknown_of[rows->index[k]], a, b, rows->value[k]);
}

void qb_add_hessian_row(qb_equations *equations, const qb_problem *problem,
                        const qb_underestimator *objective, int i, const int *unknown_of) {
  const qb_sparse *columns = &problem->by_column;
  int n = problem->variables;
  qb_slice row =
      objective->variable_count > 0 ? qb_symmetric_row(&problem->quadratic, i) : (qb_slice){0};
  for (int k = 0; k < row.count; k++)
    if (unknown_of[row.index[k]] >= 0 && row.value[k] != 0)
      qb_equations_add(equations, unknown_of[row.index[k]], 2, row.value[k], 1);
  for (size_t p = 0; p < objective->product_count; p++) {
    qb_side_product product = objective->products[p];
    int a = qb_quantity_of(product.a), b = qb_quantity_of(product.b);
    double value = -product.value * qb_side_sign(product.a) * qb_side_sign(product.b);
    if (a == i && unknown_of[b] >= 0)
      qb_equations_add(equations, unknown_of[b], value, 1, 1);
    if (b == i && unknown_of[a] >= 0)
      qb_equations_add(equations, unknown_of[a], value, 1, 1);
    for (size_t k = columns->start[i]; a >= n && k < columns->start[i + 1]; k++)
      if (columns->index[k] == a - n)
        add_row_multiple(equations, problem, a - n, unknown_of, 2 * value, columns->value[k]);
  }
}

bool qb_is_exactly_convex(const qb_problem *problem, const qb_underestimator *objective,
                          const int *variables, int count, qb_effort effort) {
  qb_equations *equations = qb_equations_new(count, count, effort);
  int *unknown_of = malloc((size_t)problem->variables * sizeof(int));
  bool convex = equations && unknown_of;
  if (!unknown_of)
    qb_watch_starve(effort.watch);
  for (int j = 0; convex && j < problem->variables; j++)
    unknown_of[j] = -1;
  for (int k = 0; convex && k < count; k++)
    unknown_of[variables[k]] = k;
  for (int k = 0; convex && k < count; k++) {
    qb_add_hessian_row(equations, problem, objective, variables[k], unknown_of);
    qb_equations_close(equations, NULL, true);
    convex = !qb_watch_stopped(effort.watch);
  }
  convex = convex && qb_equations_are_semidefinite(equations);
  qb_equations_free(equations);
  free(unknown_of);
  return convex;
}

// ---- The exact expansion. Values carry the denominator twice, and all else once. ----

static void evaluate_factor(const qb_expansion *lemma, int side, qb_dyadic *factor) {
  const qb_sparse *rows = &lemma->problem->by_row;
  const qb_exact_expansion *exact = &lemma->exact;
  int quantity = qb_quantity_of(side), r = quantity - lemma->problem->variables;
  double sign = qb_side_sign(side);
  qb_dyadic_set(factor, 0);
  qb_dyadic_add_multiple(factor, exact->denominator, -sign * *qb_domain_end(lemma->domain, side));
  if (r < 0)
    qb_dyadic_add_multiple(factor, &exact->center[quantity], sign);
  else
    for (size_t k = rows->start[r]; k < rows->start[r + 1]; k++)
      qb_dyadic_add_multiple(factor, &exact->center[rows->index[k]], sign * rows->value[k]);
}

static void add_objective(qb_expansion *lemma) {
  const qb_problem *problem = lemma->problem;
  const qb_underestimator *objective = lemma->objective;
  const qb_exact_expansion *exact = &lemma->exact;
  qb_dyadic *work = lemma->exact.work;
  int n = problem->variables;
  qb_dyadic_set(&work[FIRST], 0);
  qb_dyadic_add_multiple(&work[FIRST], exact->denominator, problem->constant);
  for (int j = 0; j < n; j++) {
    qb_dyadic_add_multiple(&lemma->exact.pulls[j], exact->denominator, problem->linear[j]);
    qb_dyadic_add_multiple(&work[FIRST], &exact->center[j], problem->linear[j]);
  }
  qb_dyadic_add_product(&work[VALUE], &work[FIRST], exact->denominator);
  for (int a = 0; a < objective->variable_count; a++) {
    int i = objective->variables[a];
    qb_dyadic_set(&work[FIRST], 0);
    qb_slice row = qb_symmetric_row(&problem->quadratic, i);
    for (int k = 0; k < row.count; k++)
      qb_dyadic_add_multiple(&work[FIRST], &exact->center[row.index[k]], row.value[k]);
    qb_dyadic_add_multiple(&lemma->exact.pulls[i], &work[FIRST], 2);
    qb_dyadic_add_product(&work[VALUE], &work[FIRST], &exact->center[i]);
  }
}

static void subtract_product(qb_expansion *lemma, qb_side_product product) {
  qb_dyadic *work = lemma->exact.work;
  evaluate_factor(lemma, product.a, &work[FIRST]);
  evaluate_factor(lemma, product.b, &work[SECOND]);
  qb_dyadic_add_multiple(&lemma->exact.pulls[qb_quantity_of(product.a)], &work[SECOND],
                         -product.value * qb_side_sign(product.a));
  qb_dyadic_add_multiple(&lemma->exact.pulls[qb_quantity_of(product.b)], &work[FIRST],
                         -product.value * qb_side_sign(product.b));
  qb_dyadic_set(&work[SPARE], 0);
  qb_dyadic_add_multiple(&work[SPARE], &work[FIRST], -product.value);
  qb_dyadic_add_product(&work[VALUE], &work[SPARE], &work[SECOND]);
}

static void subtract_row(qb_expansion *lemma, int r) {
  const qb_sparse *rows = &lemma->problem->by_row;
  const qb_dyadic *multiplier = &lemma->exact.multipliers[r];
  qb_dyadic *work = lemma->exact.work, *pull = &lemma->exact.pulls[lemma->problem->variables + r];
  int sign = qb_dyadic_sign(multiplier);
  qb_interval rounded = qb_dyadic_ratio(multiplier, lemma->exact.denominator);
  lemma->multipliers[r] = sign > 0 ? rounded.upper : rounded.lower;
  if (sign != 0) {
    evaluate_factor(lemma, qb_row_side(lemma->problem, r, sign > 0), &work[FIRST]);
    if (sign > 0)
      qb_integer_negate(&work[FIRST].digits);
    qb_dyadic_add_product(&work[VALUE], &work[FIRST], multiplier);
    qb_dyadic_add_multiple(pull, multiplier, -1);
  }
  for (size_t k = rows->start[r]; k < rows->start[r + 1]; k++)
    qb_dyadic_add_multiple(&lemma->exact.pulls[rows->index[k]], pull, rows->value[k]);
}

void qb_expand_exactly(qb_expansion *lemma) {
  qb_exact_expansion *exact = &lemma->exact;
  qb_dyadic *work = lemma->exact.work;
  qb_dyadic_set(&work[VALUE], 0);
  for (int q = 0; q < lemma->domain->count; q++)
    qb_dyadic_set(&lemma->exact.pulls[q], 0);
  if (lemma->objective)
    add_objective(lemma);
  for (size_t p = 0; lemma->objective && p < lemma->objective->product_count; p++)
    subtract_product(lemma, lemma->objective->products[p]);
  for (int r = 0; r < lemma->problem->rows; r++)
    subtract_row(lemma, r);
  for (int j = 0; j < lemma->problem->variables; j++) {
    qb_dyadic spent = exact->slopes[j];
    exact->slopes[j] = exact->pulls[j];
    exact->pulls[j] = spent;
    lemma->slopes[j] = qb_dyadic_ratio(&exact->slopes[j], exact->denominator);
  }
  qb_dyadic_set(&work[SPARE], 0);
  qb_dyadic_add_product(&work[SPARE], exact->denominator, exact->denominator);
  lemma->value = qb_dyadic_ratio(&work[VALUE], &work[SPARE]).lower;
  lemma->is_exact = true;
}
