#include "lp/errors.h"

// The weight of the violated rows relative to that of the multipliers.
static const double VIOLATION_SHARE = 0.3;
// A smaller error, relative to the product, is rounding. So is a smaller fraction of an integer.
static const double NOISE = 1e-8, NEARLY_WHOLE = 1e-6;

qb_errors qb_errors_make(const qb_lifted *lifted, qb_arena *arena) {
  int n = lifted->problem->variables, count = lifted->product_count;
  qb_errors errors = {0};
  errors.score = QB_TAKE(arena, double, n);
  errors.widest = QB_TAKE(arena, double, n);
  errors.miss = QB_TAKE(arena, double, count);
  errors.priced = QB_TAKE(arena, double, count);
  errors.violated = QB_TAKE(arena, double, count);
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
    errors->priced[p] = qb_max(mccormick->linear.linear[n + p] * errors->miss[p], 0);
    errors->violated[p] = 0;
  }
}

static void weigh_by_row(qb_errors *errors, const qb_mccormick *mccormick,
                         const qb_quadric *quadric, const double *x) {
  int n = mccormick->problem->variables, r = QB_FIRST_MODEL_ROW + quadric->row;
  double size = 0, activity = qb_quadric_activity(quadric, x, &size);
  double nearest = qb_clamp(activity, quadric->lower, quadric->upper);
  double weight = fabs(activity - nearest) > mccormick->problem->tolerance[quadric->row]
                      ? copysign(1 / (size + fabs(nearest) + DBL_EPSILON), activity - nearest)
                      : 0;
  double price = -qb_lp_multipliers(mccormick->lp)[r];
  qb_slice row = qb_sparse_slice(&mccormick->linear.by_row, r);
  for (int k = (int)quadric->sum.linear_count; k < row.count; k++) {
    int p = row.index[k] - n;
    errors->priced[p] += qb_max(price * row.value[k] * errors->miss[p], 0);
    errors->violated[p] += qb_max(weight * row.value[k] * errors->miss[p], 0);
  }
}

// How much of its range a variable has left. An infinite one counts less the farther out it starts.
static double share_left(qb_errors *errors, const qb_domain *domain, int j) {
  double lower = domain->lower[j], upper = domain->upper[j];
  if (isinf(upper - lower))
    return 1 / log2(2 + fabs(qb_clamp(0, lower, upper)));
  errors->widest[j] = qb_max(errors->widest[j], upper - lower);
  return (upper - lower) / (errors->widest[j] + DBL_MIN);
}

bool qb_errors_find(qb_errors *errors, const qb_mccormick *mccormick, const double *point) {
  const qb_problem *problem = mccormick->problem;
  const qb_lifted *lifted = &mccormick->lifted;
  find_misses(errors, mccormick, point);
  for (int k = 0; k < problem->quadric_count; k++)
    weigh_by_row(errors, mccormick, &problem->quadrics[k], point);
  double priced = 0, violated = 0;
  for (int p = 0; p < lifted->product_count; p++) {
    priced += errors->priced[p];
    violated += errors->violated[p];
  }
  bool can_branch = priced + violated > 0 || problem->pair_count > 0;
  for (int j = 0; j < problem->variables; j++) {
    errors->score[j] = 0;
    can_branch |= problem->integer[j] && fabs(point[j] - rint(point[j])) > NEARLY_WHOLE;
  }
  for (int p = 0; p < lifted->product_count; p++) {
    int i = lifted->products[p].first, j = lifted->products[p].second;
    double error = errors->priced[p] / (priced + DBL_MIN) +
                   VIOLATION_SHARE * errors->violated[p] / (violated + DBL_MIN);
    double first = share_left(errors, mccormick->job.domain, i),
           second = share_left(errors, mccormick->job.domain, j);
    errors->score[i] += error * first / (first + second + DBL_MIN);
    errors->score[j] += error * second / (first + second + DBL_MIN);
  }
  return can_branch;
}
