#include "perspective/pricing.h"

#include "base/numeric.h"
#include "lemma/expansion.h"

#include <string.h>

// The checker finds the lemma's least value from a factor in floating point. This many times the
// rounding error of the bound's own sums leaves room for that.
static const double CHECKER_ROOM = 64;
// A doubt costs at most its size in the lemma, and half as much in the curvature that it takes.
static const double DOUBT_ROOM = 4;

qb_pricing qb_pricing_make(const qb_problem *problem, qb_arena *arena) {
  qb_pricing l = {.multipliers = QB_TAKE(arena, double, problem->rows)};
  double **arrays[] = {&l.centre, &l.slopes, &l.errors, &l.prices, &l.doubts, &l.pulls, &l.sizes};
  for (size_t k = 0; k < sizeof arrays / sizeof *arrays; k++)
    *arrays[k] = QB_TAKE(arena, double, problem->variables);
  return l;
}

// A sum, with the magnitudes of its terms.
typedef struct tally {
  double value, magnitude;
} tally;

// ---- The slopes ----

QB_VECTORISED static void add_row(const double *row, double factor, int order,
                                  double *restrict pulls, double *restrict sizes) {
  for (int i = 0; i < order; i++) {
    pulls[i] += factor * row[i];
    sizes[i] += fabs(factor * row[i]);
  }
}

// x'Mx >= 2 c'Mx - c'Mc at the centre c, which is mostly 0. `errors` gets magnitudes.
static void add_tangent(qb_pricing *l, const qb_diagonal *split, tally *total) {
  int order = split->order;
  memset(l->pulls, 0, (size_t)order * sizeof *l->pulls);
  memset(l->sizes, 0, (size_t)order * sizeof *l->sizes);
  for (int i = 0; i < order; i++)
    if (l->centre[split->variables[i]] != 0)
      add_row(split->matrix + qb_at(i, 0, order), l->centre[split->variables[i]], order, l->pulls,
              l->sizes);
  for (int i = 0; i < order; i++) {
    int j = split->variables[i];
    double pull = l->pulls[i] - split->d[j] * l->centre[j];
    l->slopes[j] += 2 * l->weight * pull;
    l->errors[j] += 4 * l->weight * l->sizes[i];
    total->value -= l->weight * pull * l->centre[j];
    total->magnitude += 2 * l->weight * l->sizes[i] * fabs(l->centre[j]);
  }
}

static void add_rows(qb_pricing *l, const qb_on_off *node, tally *total) {
  for (int r = 0; r < node->problem->rows; r++) {
    double multiplier = l->multipliers[r];
    double end = *qb_domain_end(node->domain, qb_row_side(node->problem, r, multiplier >= 0));
    if (!isnormal(multiplier) || isinf(end)) {
      l->multipliers[r] = 0;
      continue;
    }
    total->value += multiplier * end;
    total->magnitude += fabs(multiplier * end);
    qb_slice row = qb_sparse_slice(&node->problem->by_row, r);
    for (int k = 0; k < row.count; k++) {
      l->slopes[row.index[k]] -= multiplier * row.value[k];
      l->errors[row.index[k]] += fabs(multiplier * row.value[k]);
    }
  }
}

// ---- The bound ----

static double minimiser(double slope, double d, qb_item item) {
  if (d > 0)
    return qb_clamp(-slope / (2 * d), item.ends[0], item.ends[1]);
  return slope == 0 ? qb_clamp(0, item.ends[0], item.ends[1]) : item.ends[slope < 0];
}

// The rounding of a vertex changes the value only to second order.
static double least_value(double slope, double d, qb_item item) {
  double x = minimiser(slope, d, item);
  return x * (slope + d * x) - qb_rounding_error(fabs(x) * (fabs(slope) + d * fabs(x)), 5);
}

// The least value is concave in the slope.
double qb_value_while_on(const qb_pricing *pricing, const qb_on_off *node, qb_item item,
                         int variable) {
  double slope = pricing->slopes[variable], error = pricing->errors[variable];
  double d = pricing->weight * node->diagonal->d[variable];
  double below = least_value(slope - error, d, item), above = least_value(slope + error, d, item);
  return isnan(below + above) ? -INFINITY : qb_min(below, above);
}

static void add_variables(qb_pricing *l, const qb_on_off *node, tally *total) {
  int n = node->problem->variables;
  memset(l->prices, 0, (size_t)n * sizeof *l->prices);
  for (int j = 0; j < n; j++) {
    double value = 0;
    if (qb_is_free_switch(node, j)) {
      bool on = node->switches->on[j];
      l->prices[j] += (on ? l->slopes[j] : -l->slopes[j]) - 2 * l->errors[j];
      total->value += (on ? 0 : l->slopes[j]) - l->errors[j];
      value = l->slopes[j];
    } else {
      value = qb_value_while_on(l, node, node->items[j], j);
      *(node->items[j].binary == QB_NO_SWITCH ? &total->value
                                              : &l->prices[node->items[j].binary]) += value;
    }
    total->magnitude += fabs(value);
  }
  for (int j = 0; j < n; j++)
    total->value += qb_min(0, l->prices[j]);
}

// The lemma has the true slopes where the bound has rounded ones. That costs this much even where
// the bound's own terms are all 0.
static double loss_by_slopes(const qb_pricing *l, const qb_on_off *node) {
  double loss = 0;
  for (int j = 0; j < node->problem->variables; j++) {
    const qb_item *item = &node->items[j];
    double d = l->weight * node->diagonal->d[j], error = l->errors[j];
    if (d > 0)
      loss += error * qb_min(error / d, qb_max(item->ends[1], -item->ends[0]));
  }
  return loss;
}

// A variable without a square has no curvature to absorb that rounding, which then acts on its
// whole range while its switch is free. Returns the sum of the doubts.
static double find_doubts(qb_pricing *l, const qb_on_off *node) {
  double total = 0;
  memset(l->doubts, 0, (size_t)node->problem->variables * sizeof *l->doubts);
  for (int j = 0; j < node->problem->variables; j++) {
    int binary = node->items[j].binary;
    if (binary == QB_NO_SWITCH || l->weight * node->diagonal->d[j] > 0 || l->errors[j] == 0)
      continue;
    double doubt = l->errors[j] * qb_max(node->domain->upper[j], -node->domain->lower[j]);
    l->doubts[binary] += doubt;
    total += doubt;
  }
  return total;
}

void qb_pricing_evaluate(qb_pricing *pricing, const qb_on_off *node) {
  qb_pricing *l = pricing;
  const qb_problem *problem = node->problem;
  int n = problem->variables, order = node->diagonal->order;
  l->weight = l->weight > QB_TINY ? l->weight : 0;
  tally total = {-l->weight * node->form->limit, l->weight * fabs(node->form->limit)};
  for (int j = 0; j < n; j++) {
    l->slopes[j] = problem->linear[j] + l->weight * node->form->linear[j];
    l->errors[j] = fabs(problem->linear[j]) + l->weight * fabs(node->form->linear[j]);
  }
  add_tangent(l, node->diagonal, &total);
  add_rows(l, node, &total);
  for (int j = 0; j < n; j++)
    l->errors[j] =
        qb_rounding_error(l->errors[j], order + qb_sparse_slice(&problem->by_column, j).count + 6);
  add_variables(l, node, &total);
  l->allowance = CHECKER_ROOM * qb_rounding_error(total.magnitude, 3 * n + problem->rows + 4) +
                 CHECKER_ROOM * loss_by_slopes(l, node) + DOUBT_ROOM * find_doubts(l, node) +
                 qb_rounding_error(fabs(problem->constant), 2);
  l->bound = problem->constant + (total.value - l->allowance);
  l->bound = isfinite(l->bound) ? l->bound : -INFINITY;
}

// ---- The lemma ----

// With y = 1 while the switch is on, the minimiser t, and the slope s there,
//   g x + d x^2 = d (x - t y)^2 + (g t + d t^2) y + s (x - t) y + g x (1 - y) + d t^2 y (1 - y).
// The last three are the terms.
static void record_variable(const qb_pricing *pricing, const qb_on_off *node, int j,
                            const qb_proof_log *proof) {
  qb_item item = node->items[j];
  double g = pricing->slopes[j], d = pricing->weight * node->diagonal->d[j],
         t = minimiser(g, d, item);
  double s = g + 2 * d * t;
  int side = item.sides[s < 0], binary = item.binary;
  double held = t == item.ends[s < 0] ? qb_max(0, fabs(s) - pricing->errors[j]) : 0;
  if (binary == QB_NO_SWITCH) {
    qb_proof_product(proof, side, QB_ONE,
                     held / fabs(qb_factor_coefficient(node->problem, side, j)));
    return;
  }
  int on = node->switches->on[binary];
  qb_record_gated(node->problem, side, j, held, qb_lower_side(binary) + !on, proof);
  qb_record_off(node->switches, item, j, g, proof);
  qb_record_chord(binary, d * t * t, proof);
}

// A switch's last term turns price times y into a square. The price of a fractional switch is 0, so
// it gets a little more curvature, or rounding would leave the lemma indefinite.
void qb_pricing_record(const qb_pricing *pricing, const qb_on_off *node,
                       const qb_proof_log *proof) {
  if (!proof)
    return;
  double spare = pricing->allowance / (2 * node->problem->variables);
  qb_proof_record(proof, (qb_step){.kind = QB_STEP_LEMMA, .value = 1});
  if (node->form->side != QB_ONE)
    qb_proof_record(proof, (qb_step){QB_STEP_QUADRIC, node->form->side, .value = pricing->weight});
  for (int r = 0; r < node->problem->rows; r++)
    qb_proof_product(proof, qb_row_side(node->problem, r, pricing->multipliers[r] >= 0), QB_ONE,
                     fabs(pricing->multipliers[r]));
  for (int j = 0; j < node->problem->variables; j++)
    if (qb_is_free_switch(node, j))
      qb_record_chord(j, fabs(pricing->prices[j]) + 2 * pricing->doubts[j] + spare, proof);
    else if (node->domain->lower[j] < node->domain->upper[j])
      record_variable(pricing, node, j, proof);
  qb_proof_record(
      proof, (qb_step){.kind = QB_STEP_LEVEL, .value = pricing->bound + pricing->allowance / 2});
}
