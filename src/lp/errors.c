#include "lp/errors.h"

// Beside the share of the gap that a row's violation is priced at, it counts for this multiple of
// its share of the largest error that the row could have on the first ranges.
static const double VIOLATION_WEIGHT = 2;
// A smaller error, relative to the product, is rounding. So is a smaller fraction of an integer.
static const double NOISE = 1e-8, NEARLY_WHOLE = 1e-6;

qb_errors qb_errors_make(const qb_lifted *lifted, qb_arena *arena) {
  // The cones have columns beyond the products, whose entries stay 0.
  int n = lifted->problem->variables, count = lifted->columns - n;
  qb_errors errors = {0};
  errors.score = QB_TAKE(arena, double, n);
  errors.widest = QB_TAKE(arena, double, n);
  errors.miss = QB_TAKE(arena, double, count);
  errors.blame = QB_TAKE(arena, double, count);
  return errors;
}

// A square that is too low is left to its tangents.
static void find_misses(qb_errors *errors, const qb_mccormick *mccormick, const double *x) {
  const qb_lifted *lifted = &mccormick->lifted;
  int n = mccormick->problem->variables;
  for (int p = 0; p < lifted->product_count; p++) {
    int i = lifted->products[p].first, j = lifted->products[p].second;
    double miss = x[i] * x[j] - x[n + p];
    bool counts = fabs(miss) > NOISE * fabs(x[n + p]) && (i != j || miss < 0);
    errors->miss[p] = counts ? miss : 0;
    errors->blame[p] = 0;
  }
}

// Shares `weight` among the products whose errors hide an excess of that sign in the LP's row.
static void blame_products(qb_errors *errors, const qb_mccormick *mccormick, int r, double sign,
                           double weight) {
  int n = mccormick->problem->variables;
  qb_slice row = qb_sparse_slice(&mccormick->linear.by_row, r);
  double total = 0;
  for (int k = 0; k < row.count; k++)
    if (row.index[k] >= n)
      total += qb_max(sign * row.value[k] * errors->miss[row.index[k] - n], 0);
  for (int k = 0; k < row.count && total > 0; k++)
    if (row.index[k] >= n)
      errors->blame[row.index[k] - n] +=
          weight * qb_max(sign * row.value[k] * errors->miss[row.index[k] - n], 0) / total;
}

static double largest_error(const qb_errors *errors, const qb_expression *sum) {
  double largest = DBL_MIN;
  for (const qb_term *t = sum->terms + sum->linear_count; t < sum->terms + sum->count; t++)
    largest += fabs(t->coefficient) * errors->widest[t->first] * errors->widest[t->second] / 4;
  return largest;
}

// A convex side, or a cone, is left to its cuts.
static void blame_for_row(qb_errors *errors, const qb_mccormick *mccormick, int number,
                          const double *x, double gap) {
  const qb_quadric *quadric = &mccormick->problem->quadrics[number];
  int r = QB_FIRST_MODEL_ROW + quadric->row;
  double size = 0, activity = qb_quadric_activity(quadric, x, &size);
  double excess = activity - qb_clamp(activity, quadric->lower, quadric->upper);
  if (!(fabs(excess) > mccormick->problem->tolerance[quadric->row]) ||
      mccormick->lifted.cones.found.is_convex[qb_lower_side(number) + (excess > 0)])
    return;
  double priced = fabs(qb_lp_multipliers(mccormick->lp)[r] * excess) / gap;
  double share = qb_min(fabs(excess) / largest_error(errors, &quadric->sum), 1);
  blame_products(errors, mccormick, r, copysign(1, excess),
                 qb_min(priced, 1) + VIOLATION_WEIGHT * share);
}

// Returns the gap.
static double blame_for_objective(qb_errors *errors, const qb_mccormick *mccormick,
                                  const double *x) {
  const qb_problem *linear = &mccormick->linear;
  bool is_convex =
      mccormick->lifted.cones.found.is_convex[qb_lower_side(mccormick->problem->quadric_count)];
  double value = linear->constant, excess = 0, cutoff = mccormick->job.cutoff;
  for (int j = 0, n = mccormick->problem->variables; j < linear->variables; j++) {
    value += linear->linear[j] * x[j];
    excess += j < n || is_convex ? 0 : qb_max(linear->linear[j] * errors->miss[j - n], 0);
  }
  double gap = isfinite(cutoff) ? qb_max(cutoff - value, DBL_MIN)
                                : qb_nominal_gap(mccormick->problem, value);
  if (!is_convex)
    blame_products(errors, mccormick, QB_CUTOFF_ROW, 1, qb_min(excess / gap, 1));
  return gap;
}

// How much of its range a variable has left. An infinite one counts less the farther out it starts.
static double share_left(const qb_errors *errors, const qb_domain *domain, int j) {
  double lower = domain->lower[j], upper = domain->upper[j];
  if (isinf(upper - lower))
    return 1 / log2(2 + fabs(qb_clamp(0, lower, upper)));
  return (upper - lower) / (errors->widest[j] + DBL_MIN);
}

static void look_at_variables(qb_errors *errors, const qb_mccormick *mccormick, const double *x) {
  const qb_domain *domain = mccormick->job.domain;
  errors->is_fractional = errors->misses_products = false;
  for (int j = 0; j < mccormick->problem->variables; j++) {
    double width = domain->upper[j] - domain->lower[j];
    if (mccormick->nodes <= 1)
      errors->widest[j] = 0;
    errors->widest[j] = qb_max(errors->widest[j], isfinite(width) ? width : 0);
    errors->score[j] = 0;
    errors->is_fractional |=
        mccormick->problem->integer[j] && fabs(x[j] - rint(x[j])) > NEARLY_WHOLE;
  }
}

bool qb_errors_find(qb_errors *errors, const qb_mccormick *mccormick, const double *point) {
  const qb_problem *problem = mccormick->problem;
  const qb_lifted *lifted = &mccormick->lifted;
  look_at_variables(errors, mccormick, point);
  find_misses(errors, mccormick, point);
  double gap = blame_for_objective(errors, mccormick, point);
  for (int k = 0; k < problem->quadric_count; k++)
    blame_for_row(errors, mccormick, k, point, gap);
  for (int p = 0; p < lifted->product_count; p++) {
    if (!(errors->blame[p] > 0))
      continue;
    int i = lifted->products[p].first, j = lifted->products[p].second;
    double first = share_left(errors, mccormick->job.domain, i),
           second = share_left(errors, mccormick->job.domain, j);
    errors->score[i] += errors->blame[p] * first;
    errors->score[j] += errors->blame[p] * second;
    errors->misses_products = true;
  }
  return errors->misses_products || errors->is_fractional || problem->pair_count > 0;
}
