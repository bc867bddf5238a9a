#include "lemma/expansion.h"

#include <limits.h>
#include <string.h>

bool qb_expansion_init(qb_expansion *lemma, const qb_problem *problem) {
  *lemma = (qb_expansion){.problem = problem, .most_rows = problem->rows, .aim = QB_NO_AIM};
  qb_arena *arena = &lemma->arena;
  int n = problem->variables;
  lemma->multipliers = QB_TAKE(arena, double, problem->rows);
  lemma->center = QB_TAKE(arena, double, n);
  lemma->blur = QB_TAKE(arena, double, n);
  lemma->slopes = QB_TAKE(arena, qb_interval, n);
  lemma->magnitudes = QB_TAKE(arena, double, n);
  lemma->pulls = QB_TAKE(arena, qb_long_sum, n + problem->rows);
  return !arena->failed;
}

void qb_expansion_free(qb_expansion *lemma) {
  if (lemma->problem) {
    qb_dyadics_clear(lemma->exact.denominator, 1);
    qb_dyadics_clear(lemma->exact.multipliers, lemma->most_rows);
    qb_dyadics_clear(lemma->exact.center, lemma->problem->variables);
    qb_dyadics_clear(lemma->exact.slopes, lemma->problem->variables);
    qb_dyadics_clear(lemma->exact.pulls, lemma->problem->variables + lemma->most_rows);
    qb_dyadics_clear(lemma->exact.work, QB_EXACT_WORK);
  }
  qb_arena_free(&lemma->arena);
}

// The side's factor at the center, if the side stood at `end`.
static qb_long_sum factor_at(const qb_expansion *lemma, int side, double end) {
  const qb_sparse *rows = &lemma->problem->by_row;
  int quantity = qb_quantity_of(side), r = quantity - lemma->problem->variables;
  double sign = qb_side_sign(side);
  qb_long_sum factor = {.high = -sign * end};
  if (r < 0)
    qb_long_add(&factor, sign * lemma->center[quantity]);
  else
    for (size_t k = rows->start[r]; k < rows->start[r + 1]; k++)
      qb_long_add_product(&factor, sign * rows->value[k], lemma->center[rows->index[k]]);
  return factor;
}

static qb_long_sum factor_of(const qb_expansion *lemma, int side) {
  return factor_at(lemma, side, *qb_domain_end(lemma->domain, side));
}

static void pull(qb_expansion *lemma, int quantity, qb_long_sum amount, double factor) {
  qb_long_add_multiple(&lemma->pulls[quantity], amount, factor);
  if (quantity < lemma->problem->variables)
    lemma->magnitudes[quantity] += fabs(amount.high * factor);
}

static void add_objective(qb_expansion *lemma, qb_long_sum *value) {
  const qb_problem *problem = lemma->problem;
  const qb_underestimator *objective = lemma->objective;
  int n = problem->variables;
  qb_long_add(value, problem->constant);
  for (int j = 0; j < n; j++) {
    pull(lemma, j, (qb_long_sum){.high = problem->linear[j]}, 1);
    qb_long_add_product(value, problem->linear[j], lemma->center[j]);
  }
  for (int a = 0; a < objective->variable_count; a++) {
    int i = objective->variables[a];
    qb_long_sum half = {0};
    qb_slice row = qb_symmetric_row(&problem->quadratic, i);
    for (int k = 0; k < row.count; k++) {
      qb_long_add_product(&half, row.value[k], lemma->center[row.index[k]]);
      lemma->magnitudes[i] += fabs(row.value[k] * lemma->center[row.index[k]]);
    }
    pull(lemma, i, half, 2);
    qb_long_add_multiple(value, half, lemma->center[i]);
  }
}

static void subtract_product(qb_expansion *lemma, qb_side_product product, qb_long_sum *value) {
  qb_long_sum first = factor_of(lemma, product.a), second = factor_of(lemma, product.b);
  qb_long_sum scaled = {0};
  pull(lemma, qb_quantity_of(product.a), second, -product.value * qb_side_sign(product.a));
  pull(lemma, qb_quantity_of(product.b), first, -product.value * qb_side_sign(product.b));
  qb_long_add_multiple(&scaled, first, -product.value);
  qb_long_add_long_product(value, scaled, second);
}

// Adds `amount` times the factor that the side would have at `end`.
static void add_factor(qb_expansion *lemma, int side, double end, double amount,
                       qb_long_sum *value) {
  qb_long_add(&lemma->pulls[qb_quantity_of(side)], amount * qb_side_sign(side));
  qb_long_add_multiple(value, factor_at(lemma, side, end), amount);
}

static bool aims_at_row(const qb_expansion *lemma) {
  return lemma->aim != QB_NO_AIM && qb_quantity_of(lemma->aim) >= lemma->problem->variables;
}

void qb_expand(qb_expansion *lemma, const double *multipliers, const double *center) {
  const qb_problem *problem = lemma->problem;
  const qb_domain *domain = lemma->domain;
  const qb_sparse *rows = &problem->by_row;
  int n = problem->variables;
  qb_long_sum value = {0};
  lemma->is_exact = false;
  memset(lemma->pulls, 0, (size_t)domain->count * sizeof *lemma->pulls);
  for (int j = 0; j < n; j++) {
    lemma->center[j] =
        qb_clamp(isfinite(center[j]) ? center[j] : 0, domain->lower[j], domain->upper[j]);
    lemma->blur[j] = lemma->magnitudes[j] = 0;
  }
  if (lemma->objective)
    add_objective(lemma, &value);
  for (size_t p = 0; lemma->objective && p < lemma->objective->product_count; p++)
    subtract_product(lemma, lemma->objective->products[p], &value);
  // With the row itself added, the least of L is the row's bound.
  if (aims_at_row(lemma))
    add_factor(lemma, lemma->aim, 0, 1, &value);
  for (int r = 0; r < problem->rows; r++) {
    int side = qb_row_side(problem, r, multipliers[r] > 0);
    double end = *qb_domain_end(domain, side);
    lemma->multipliers[r] = isfinite(end) && isfinite(multipliers[r]) ? multipliers[r] : 0;
    if (lemma->multipliers[r] != 0)
      add_factor(lemma, side, end, -fabs(multipliers[r]), &value);
    qb_long_sum amount = lemma->pulls[n + r];
    if (amount.high != 0 || amount.low != 0 || amount.lost != 0)
      for (size_t k = rows->start[r]; k < rows->start[r + 1]; k++)
        pull(lemma, rows->index[k], amount, rows->value[k]);
  }
  lemma->value = qb_long_interval(value).lower;
  for (int j = 0; j < n; j++)
    lemma->slopes[j] = qb_long_interval(lemma->pulls[j]);
}

// Lowers `value` by enough to cover the error of a few rounded operations.
static double lowered(double value) {
  return value * (value > 0 ? 1 - 4 * DBL_EPSILON : 1 + 4 * DBL_EPSILON) - DBL_MIN;
}

// The least of slope * d where d is the step from the center to `end`.
static double least_at(const qb_expansion *lemma, int j, qb_interval slope, double end) {
  double step = end - lemma->center[j], steepest = qb_max(-slope.lower, slope.upper);
  double rate = step > 0 ? slope.lower : slope.upper;
  double least = step == 0 || rate == 0 ? 0 : lowered(rate * step);
  if (lemma->blur[j] != 0 && steepest != 0)
    least = lowered(least - 2 * steepest * lemma->blur[j]);
  return isnan(least) ? -INFINITY : least;
}

static double least_linear(const qb_expansion *lemma, int j, qb_interval slope) {
  return qb_min(least_at(lemma, j, slope, lemma->domain->lower[j]),
                least_at(lemma, j, slope, lemma->domain->upper[j]));
}

double qb_expansion_summand(const qb_expansion *lemma, int variable, qb_interval slope) {
  double linear = least_linear(lemma, variable, slope);
  double curvature = lemma->objective ? lemma->objective->curvature[variable] : 0;
  if (curvature > 0) {
    double steepest = qb_max(-slope.lower, slope.upper);
    return qb_max(lowered(-steepest * (steepest / (4 * curvature))), linear);
  }
  if (curvature == 0)
    return linear;
  double center = lemma->center[variable];
  double step = lemma->blur[variable] + qb_max(center - lemma->domain->lower[variable],
                                               lemma->domain->upper[variable] - center);
  return step == 0 ? linear : lowered(linear + lowered(curvature * step * step));
}

// The summand with its infinite bounds replaced by 0. Adds to *leak the rate at which it can fall
// beyond them.
static double leaking_summand(const qb_expansion *lemma, int j, double *leak) {
  qb_interval slope = lemma->slopes[j];
  double lower = lemma->domain->lower[j], upper = lemma->domain->upper[j];
  *leak += qb_max(-slope.lower, slope.upper);
  return qb_min(least_at(lemma, j, slope, isinf(lower) ? 0 : lower),
                least_at(lemma, j, slope, isinf(upper) ? 0 : upper));
}

static double least_without(const qb_expansion *lemma, int left_out, double *leak) {
  qb_long_sum least = {.high = lemma->value};
  for (int j = 0; j < lemma->problem->variables; j++) {
    double summand = j == left_out ? 0 : qb_expansion_summand(lemma, j, lemma->slopes[j]);
    qb_long_add(&least, leak && isinf(summand) ? leaking_summand(lemma, j, leak) : summand);
  }
  return qb_long_interval(least).lower;
}

double qb_expansion_least(const qb_expansion *lemma) {
  return least_without(lemma, -1, NULL);
}

double qb_expansion_forgiven(const qb_expansion *lemma) {
  double forgiven = 0;
  for (int r = 0; r < lemma->problem->rows; r++)
    forgiven += fabs(lemma->multipliers[r]) * lemma->problem->tolerance[r];
  return forgiven;
}

double qb_expansion_implied(const qb_expansion *lemma, int side, double *leak) {
  int j = qb_quantity_of(side);
  double sign = qb_side_sign(side);
  if (j >= lemma->problem->variables)
    return sign * qb_expansion_least(lemma);
  // L <= 0 leaves rate * sign * d[j] >= rest, where the rate is positive.
  qb_interval rate = lemma->slopes[j];
  if (!qb_is_upper(side))
    rate = (qb_interval){-rate.upper, -rate.lower};
  if (!(rate.lower > 0))
    return -sign * INFINITY;
  double rest = least_without(lemma, j, leak);
  if (leak)
    *leak /= rate.lower;
  qb_long_sum bound = {.high = sign * lemma->center[j]};
  if (rest != 0)
    qb_long_add(&bound, lowered(rest / (rest > 0 ? rate.upper : rate.lower)));
  return sign * qb_long_interval(bound).lower;
}

// The bound whose multiplier absorbs the variable's slope, or QB_ONE if its curvature does so.
static int supporting_side(const qb_expansion *lemma, int j) {
  qb_interval slope = lemma->slopes[j];
  if ((slope.lower <= 0 && slope.upper >= 0) || lemma->domain->lower[j] == lemma->domain->upper[j])
    return QB_ONE;
  int side = slope.lower > 0 ? qb_lower_side(j) : qb_upper_side(j);
  double linear = least_linear(lemma, j, slope);
  return isinf(linear) || qb_expansion_summand(lemma, j, slope) > linear ? QB_ONE : side;
}

// Writes the terms of one lemma. Exact ones take two passes: the first finds their common unit.
typedef struct writer {
  const qb_expansion *lemma;
  const qb_proof_log *proof; // NULL in that first pass
  long unit;
  qb_dyadic number;
  qb_integer integer;
  bool failed;
} writer;

// An exact lemma has |exact| * factor in place of the step's value.
static void write_step(writer *to, qb_step step, const qb_dyadic *exact, double factor) {
  if (to->lemma->is_exact) {
    qb_dyadic_set(&to->number, 0);
    qb_dyadic_add_multiple(&to->number, exact, factor * qb_dyadic_sign(exact));
    to->unit = qb_dyadic_last_place(&to->number, to->unit);
    qb_dyadic_to_integer(&to->integer, &to->number, to->unit);
    step.exact = to->integer.value;
  }
  qb_proof_record(to->proof, to->failed ? (qb_step){.kind = QB_STEP_LOST} : step);
}

static void write_factor(writer *to, int side, double value, const qb_dyadic *numbers, int index) {
  qb_step step = {.kind = QB_STEP_PRODUCT, .a = side, .b = QB_ONE, .value = value};
  write_step(to, step, to->lemma->is_exact ? &numbers[index] : NULL, 1);
}

static void write_terms(writer *to) {
  const qb_expansion *lemma = to->lemma;
  const qb_underestimator *objective = lemma->objective;
  const qb_exact_expansion *exact = &lemma->exact;
  double weight = objective ? 1 : 0;
  write_step(to, (qb_step){.kind = QB_STEP_LEMMA, .value = weight}, exact->denominator, weight);
  for (int r = 0; r < lemma->problem->rows; r++)
    if (lemma->multipliers[r] != 0)
      write_factor(to, qb_row_side(lemma->problem, r, lemma->multipliers[r] > 0),
                   fabs(lemma->multipliers[r]), exact->multipliers, r);
  if (!objective || objective->variable_count == 0)
    return;
  for (size_t p = 0; p < objective->product_count; p++) {
    qb_side_product product = objective->products[p];
    qb_step step = {
        .kind = QB_STEP_PRODUCT, .a = product.a, .b = product.b, .value = product.value};
    write_step(to, step, exact->denominator, product.value);
  }
  // The end of the slope that is nearer to zero leaves a residual of the right sign.
  for (int j = 0; j < lemma->problem->variables; j++) {
    int side = supporting_side(lemma, j);
    if (side != QB_ONE)
      write_factor(to, side, qb_max(lemma->slopes[j].lower, -lemma->slopes[j].upper), exact->slopes,
                   j);
  }
}

void qb_expansion_record(const qb_expansion *lemma, double level, const qb_proof_log *proof) {
  if (!proof)
    return;
  writer to = {.lemma = lemma, .unit = LONG_MAX};
  to.number.digits = to.integer = qb_integer_make(&to.failed);
  if (lemma->is_exact)
    write_terms(&to);
  to.proof = proof;
  write_terms(&to);
  qb_integer_free(&to.number.digits);
  qb_integer_free(&to.integer);
  qb_proof_record(proof, (qb_step){.kind = QB_STEP_LEVEL, .value = level});
}
