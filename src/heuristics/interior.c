#include "heuristics/interior.h"

#include "base/numeric.h"

// Runs that succeed nearly always need fewer iterations, in all and for one barrier and penalty.
enum { MOST_ITERATIONS = 300, STAGE_ITERATIONS = 40, BACKTRACKS = 12 };
// A stage ends at an error of STAGE_ERROR barriers. The barrier then falls by BARRIER_FALL, or to
// its power BARRIER_POWER. These and the line search's constants are Waechter and Biegler's.
static const double STAGE_ERROR = 10, BARRIER_FALL = 0.2, BARRIER_POWER = 1.5;
static const double TO_BOUNDARY = 0.99, ARMIJO = 1e-8, FILTER_MARGIN = 1e-5, SMALL_RESIDUAL = 1e-4;
static const double LARGEST_RESIDUAL = 100, DUAL_SPREAD = 1e10, LARGE_MULTIPLIER = 100;
// The start keeps this many barriers from its bounds, and at most FARTHEST_PUSH.
static const double PUSH = 1, FARTHEST_PUSH = 0.01;
// A row is violated if that costs this many barriers. Rows without an interior cost a few.
static const double VIOLATED = 100;
// The penalty rises by PENALTY_RISE up to MOST_PENALTY. From FIRM_PENALTY on, a rise that leaves
// STUBBORN of the violation shows a local minimum of it, if that costs FIRM_COST and so outweighs
// the objective.
static const double PENALTY_RISE = 10, MOST_PENALTY = 1e7, FIRM_PENALTY = 1e3, STUBBORN = 0.9,
                    FIRM_COST = 10;
// Both blocks of the KKT matrix are regularised by this, as its pivots are not chosen by size.
static const double REGULARISATION = 1e-9;
// A shift of the Hessian starts at FIRST_SHIFT and rises by SHIFT_RISE. The next iteration tries a
// fraction of it, which is smaller if no rise was needed.
static const double FIRST_SHIFT = 1e-4, MOST_SHIFT = 1e12, SHIFT_RISE = 8;
static const double SLOW_DECAY = 0.33, FAST_DECAY = 0.1;
// A variable is held back from a bound that is FAR from its start by DAMPING barriers, or the
// barrier would drive it there.
static const double DAMPING = 0.1, FAR = 1e3;
// Above this barrier, the objective says little of the minimum that the iterate will reach.
static const double TELLING_BARRIER = 1e-3;
// An iterate this far from the start is running along a ray.
static const double DIVERGED = 1e7;
// The work for each entry of the point, in an iteration and in a trial of the line search.
enum { ITERATION_WORK = 160, TRIAL_WORK = 20 };

qb_iterate qb_iterate_take(qb_nlp *nlp, qb_arena *arena) {
  qb_iterate it = {.nlp = nlp, .size = nlp->count + 2 * nlp->rows};
  double **arrays[] = {&it.point,       &it.lower,       &it.upper,    &it.multipliers,
                       &it.lower_duals, &it.upper_duals, &it.gradient, &it.stiffness,
                       &it.step,        &it.trial,       &it.diagonal, &it.solution};
  for (size_t k = 0; k < sizeof arrays / sizeof *arrays; k++)
    *arrays[k] = QB_TAKE(arena, double, it.size);
  return it;
}

// ---- The barrier problem ----

static double slack_cost(const qb_iterate *it, int r) {
  return it->nlp->functions[r].equality ? it->penalty : 0;
}

static double residual_of(const qb_iterate *it, const double *point, int r) {
  const qb_nlp *nlp = it->nlp;
  return nlp->values[r] + point[nlp->count + r] - point[nlp->count + nlp->rows + r];
}

static double damping_of(const qb_iterate *it, int i) {
  double start = it->nlp->x[i];
  return DAMPING * it->barrier * ((it->upper[i] - start > FAR) - (start - it->lower[i] > FAR));
}

static double barrier_slope(const qb_iterate *it, int i) {
  return it->barrier * (1 / (it->upper[i] - it->point[i]) - 1 / (it->point[i] - it->lower[i]));
}

// Leaves the NLP evaluated at the point. The distances are multiplied up, to save logarithms.
static qb_merit merit_at(qb_iterate *it, const double *point) {
  qb_nlp *nlp = it->nlp;
  qb_nlp_evaluate(nlp, point);
  qb_merit merit = {0, nlp->values[nlp->rows]};
  for (int r = 0; r < nlp->rows; r++) {
    merit.residual += fabs(residual_of(it, point, r));
    merit.value +=
        slack_cost(it, r) * point[nlp->count + r] + it->penalty * point[nlp->count + nlp->rows + r];
  }
  double product = 1, logarithm = 0;
  for (int i = 0; i < it->size; i++) {
    product *= isfinite(it->lower[i]) ? point[i] - it->lower[i] : 1;
    product *= isfinite(it->upper[i]) ? it->upper[i] - point[i] : 1;
    merit.value += i < nlp->count ? damping_of(it, i) * point[i] : 0;
    if (product < QB_TINY || product > 1 / QB_TINY || i == it->size - 1) {
      logarithm += log(product);
      product = 1;
    }
  }
  merit.value -= it->barrier * logarithm;
  nlp->walk->spent += TRIAL_WORK * it->size;
  return merit;
}

static void begin_stage(qb_iterate *it) {
  it->merit = merit_at(it, it->point);
  it->filtered = 0;
}

// Sets each row's slack, excess and multipliers to what is best for the present x.
static void restore(qb_iterate *it) {
  qb_nlp *nlp = it->nlp;
  qb_nlp_evaluate(nlp, it->point);
  for (int r = 0; r < nlp->rows; r++) {
    int s = nlp->count + r, e = s + nlp->rows;
    double g = nlp->values[r], least = it->barrier / (it->penalty + slack_cost(it, r));
    double smaller = least + 2 * least * least / (fabs(g) + sqrt(g * g + 4 * least * least));
    it->point[s] = smaller + qb_max(-g, 0);
    it->point[e] = smaller + qb_max(g, 0);
    it->lower_duals[s] = it->barrier / it->point[s];
    it->lower_duals[e] = it->barrier / it->point[e];
    it->multipliers[r] = it->lower_duals[s] - slack_cost(it, r);
  }
  begin_stage(it);
}

static void start(qb_iterate *it, double room) {
  qb_nlp *nlp = it->nlp;
  double violation = 0;
  qb_nlp_evaluate(nlp, nlp->x);
  for (int r = 0; r < nlp->rows; r++)
    violation += qb_max(nlp->values[r], nlp->functions[r].equality ? -nlp->values[r] : 0);
  it->barrier = qb_max(it->barrier, room * it->penalty * violation / (nlp->rows + 1));
  for (int i = 0; i < nlp->count; i++) {
    double lower = it->lower[i] = nlp->lower[i], upper = it->upper[i] = nlp->upper[i];
    double push = qb_min(PUSH * it->barrier, FARTHEST_PUSH) * qb_min(upper - lower, 1);
    it->point[i] = qb_clamp(nlp->x[i], lower + push, upper - push);
    it->lower_duals[i] = it->barrier / (it->point[i] - lower);
    it->upper_duals[i] = it->barrier / (upper - it->point[i]);
  }
  for (int i = nlp->count; i < it->size; i++)
    it->upper[i] = INFINITY;
  restore(it);
}

// Sets the gradient, and returns the error in the barrier problem's optimality conditions.
static double measure(qb_iterate *it) {
  const qb_nlp *nlp = it->nlp;
  double primal = 0, dual = 0, multipliers = 0;
  for (int i = 0; i < nlp->count; i++)
    it->gradient[i] = damping_of(it, i);
  for (int r = 0; r <= nlp->rows; r++) {
    double y = r < nlp->rows ? it->multipliers[r] : 1;
    for (int k = nlp->functions[r].entry; k < nlp->functions[r + 1].entry; k++)
      it->gradient[nlp->column[k]] += y * nlp->slopes[k];
    if (r == nlp->rows)
      break;
    it->gradient[nlp->count + r] = slack_cost(it, r) + y;
    it->gradient[nlp->count + nlp->rows + r] = it->penalty - y;
    primal = qb_max(primal, fabs(residual_of(it, it->point, r)));
    multipliers = qb_max(multipliers, fabs(y));
  }
  for (int i = 0; i < it->size; i++) {
    double below = it->point[i] - it->lower[i], above = it->upper[i] - it->point[i];
    dual = qb_max(dual, fabs(it->gradient[i] - it->lower_duals[i] + it->upper_duals[i]));
    primal = qb_max(isfinite(below) ? below * it->lower_duals[i] - it->barrier : 0, primal);
    primal = qb_max(isfinite(above) ? above * it->upper_duals[i] - it->barrier : 0, primal);
  }
  return qb_max(primal, dual / qb_max(1, multipliers / LARGE_MULTIPLIER));
}

static bool has_converged(qb_iterate *it) {
  return measure(it) <= STAGE_ERROR * it->barrier;
}

// ---- An iteration ----

// Shifts the Hessian until it is convex along the rows.
static bool factor(qb_iterate *it) {
  qb_nlp *nlp = it->nlp;
  it->shift *= it->shift_decay;
  it->shift_decay = FAST_DECAY;
  while (it->shift < MOST_SHIFT && !qb_walk_stopped(nlp->walk)) {
    for (int i = 0; i < nlp->count; i++)
      it->diagonal[i] = it->stiffness[i] + it->shift + REGULARISATION;
    if (qb_nlp_factor(nlp, it->multipliers, it->diagonal))
      return true;
    it->shift = qb_max(SHIFT_RISE * it->shift, qb_min(FIRST_SHIFT, it->barrier));
    it->shift_decay = SLOW_DECAY;
  }
  return false;
}

// The Newton step, with the slacks and the excesses eliminated. The multipliers' step is left in
// the second part of `solution`.
static bool find_step(qb_iterate *it) {
  qb_nlp *nlp = it->nlp;
  double *step = it->step, *stiffness = it->stiffness;
  for (int i = 0; i < it->size; i++) {
    stiffness[i] = it->lower_duals[i] / (it->point[i] - it->lower[i]) +
                   it->upper_duals[i] / (it->upper[i] - it->point[i]);
    it->solution[i] = step[i] = -it->gradient[i] - barrier_slope(it, i);
  }
  for (int r = 0; r < nlp->rows; r++) {
    int s = nlp->count + r, e = s + nlp->rows;
    it->diagonal[s] = -1 / stiffness[s] - 1 / stiffness[e] - REGULARISATION / it->penalty;
    it->solution[s] =
        step[e] / stiffness[e] - step[s] / stiffness[s] - residual_of(it, it->point, r);
  }
  if (!factor(it))
    return false;
  qb_nlp_solve(nlp, it->solution);
  memcpy(step, it->solution, (size_t)nlp->count * sizeof *step);
  for (int s = nlp->count, e = s + nlp->rows; e < it->size; s++, e++) {
    step[s] = (step[s] - it->solution[s]) / stiffness[s];
    step[e] = (step[e] + it->solution[s]) / stiffness[e];
  }
  return true;
}

// The derivative of the merit's value along the step.
static double slope_of_step(const qb_iterate *it) {
  const qb_nlp *nlp = it->nlp;
  double slope = 0;
  for (int k = nlp->functions[nlp->rows].entry; k < nlp->functions[nlp->rows + 1].entry; k++)
    slope += nlp->slopes[k] * it->step[nlp->column[k]];
  for (int i = 0; i < it->size; i++) {
    int r = i - nlp->count;
    double cost = r < 0 ? damping_of(it, i) : r < nlp->rows ? slack_cost(it, r) : it->penalty;
    slope += (cost + barrier_slope(it, i)) * it->step[i];
  }
  return slope;
}

static double longest_step(const qb_iterate *it) {
  double rate = 0;
  for (int i = 0; i < it->size; i++)
    rate =
        qb_max(it->step[i] / ((it->step[i] > 0 ? it->upper : it->lower)[i] - it->point[i]), rate);
  return qb_min(1, TO_BOUNDARY / rate);
}

static bool improves_on(qb_merit trial, qb_merit old) {
  return trial.residual < (1 - FILTER_MARGIN) * old.residual ||
         trial.value < old.value - ARMIJO * old.residual + qb_rounding_error(fabs(old.value), 10);
}

// `fall` is what the step promises to take off the value.
static bool accepts(qb_iterate *it, qb_merit trial, double fall) {
  qb_merit old = it->merit;
  if (!(trial.residual < LARGEST_RESIDUAL && isfinite(trial.value)))
    return false;
  for (int k = 0; k < it->filtered && k < QB_FILTER_SIZE; k++)
    if (!improves_on(trial, it->filter[k]))
      return false;
  if (old.residual < SMALL_RESIDUAL && fall > 0 && fall * fall > old.residual)
    return trial.value <= old.value - ARMIJO * fall + qb_rounding_error(fabs(old.value), 10);
  if (!improves_on(trial, old))
    return false;
  it->filter[it->filtered++ % QB_FILTER_SIZE] = old;
  return true;
}

// Sets the trial point, and leaves the NLP evaluated there.
static bool search_line(qb_iterate *it) {
  double length = longest_step(it), slope = slope_of_step(it);
  for (int tries = 0; tries < BACKTRACKS; tries++) {
    for (int i = 0; i < it->size; i++)
      it->trial[i] = it->point[i] + length * it->step[i];
    qb_merit merit = merit_at(it, it->trial);
    if (accepts(it, merit, -length * slope)) {
      it->merit = merit;
      return true;
    }
    length /= 2;
  }
  return false;
}

// The Newton step of a bound's multiplier, where the distance to the bound changes by `change`.
static double dual_step(const qb_iterate *it, double dual, double distance, double change) {
  return (it->barrier - dual * change) / distance - dual;
}

static double near_centre(const qb_iterate *it, double dual, double distance) {
  double centre = it->barrier / distance;
  return qb_clamp(dual, centre / DUAL_SPREAD, centre * DUAL_SPREAD);
}

// Moves to the trial point. The multipliers take a step length of their own.
static void advance(qb_iterate *it) {
  double *below = it->gradient, *above = it->stiffness, rate = 0;
  for (int i = 0; i < it->size; i++) {
    below[i] = dual_step(it, it->lower_duals[i], it->point[i] - it->lower[i], it->step[i]);
    above[i] = dual_step(it, it->upper_duals[i], it->upper[i] - it->point[i], -it->step[i]);
    rate = below[i] < -rate * it->lower_duals[i] ? -below[i] / it->lower_duals[i] : rate;
    rate = above[i] < -rate * it->upper_duals[i] ? -above[i] / it->upper_duals[i] : rate;
  }
  double length = qb_min(1, TO_BOUNDARY / rate);
  for (int i = 0; i < it->size; i++) {
    double x = it->point[i] = it->trial[i];
    it->lower_duals[i] = near_centre(it, it->lower_duals[i] + length * below[i], x - it->lower[i]);
    it->upper_duals[i] = near_centre(it, it->upper_duals[i] + length * above[i], it->upper[i] - x);
  }
  for (int r = 0; r < it->nlp->rows; r++)
    it->multipliers[r] += length * it->solution[it->nlp->count + r];
}

// ---- The stages ----

static bool has_diverged(const qb_iterate *it) {
  for (int i = 0; i < it->nlp->count; i++)
    if (fabs(it->point[i] - it->nlp->x[i]) > DIVERGED)
      return true;
  return false;
}

// Iterates at one barrier and penalty, and counts down `left`. Returns false if it cannot go on.
static bool run_stage(qb_iterate *it, int *left) {
  bool restored = false;
  for (int k = 0; k < STAGE_ITERATIONS && !has_converged(it); k++) {
    it->nlp->walk->spent += ITERATION_WORK * it->size;
    if (--*left < 0 || has_diverged(it) || !find_step(it))
      return false;
    if (search_line(it)) {
      advance(it);
      restored = false;
    } else {
      restore(it);
      if (restored)
        break;
      restored = true;
    }
  }
  return true;
}

// The sum of the violations that the barrier does not explain.
static double violation_of(const qb_iterate *it) {
  const qb_nlp *nlp = it->nlp;
  double sum = 0;
  for (int r = 0; r < nlp->rows; r++) {
    int s = nlp->count + r;
    double amount = qb_max(it->point[s + nlp->rows], nlp->functions[r].equality ? it->point[s] : 0);
    sum += amount * it->penalty > VIOLATED * it->barrier ? amount : 0;
  }
  return sum;
}

// After a stage that has not converged, the barrier rises too, so that steps get no shorter.
static void raise_penalty(qb_iterate *it) {
  bool converged = has_converged(it);
  it->penalty *= PENALTY_RISE;
  if (!converged) {
    it->barrier *= PENALTY_RISE;
    restore(it);
    return;
  }
  for (int r = 0; r < it->nlp->rows; r++) {
    int s = it->nlp->count + r;
    double rise = it->penalty * (1 - 1 / PENALTY_RISE);
    it->lower_duals[s] += it->nlp->functions[r].equality ? rise : 0;
    it->lower_duals[s + it->nlp->rows] += rise;
  }
}

// After a stage that has not converged, a steep fall would jam the iterate against its bounds.
static void lower_barrier(qb_iterate *it, double least) {
  double steep = has_converged(it) ? pow(it->barrier, BARRIER_POWER) : INFINITY;
  it->barrier = qb_max(qb_min(BARRIER_FALL * it->barrier, steep), least);
}

// At a well-centred point, the objective is within a barrier for each bound of where it will end. A
// higher penalty only raises it.
static bool is_cut_off(qb_iterate *it, double cutoff) {
  return it->barrier < TELLING_BARRIER &&
         it->nlp->values[it->nlp->rows] - it->size * it->barrier > cutoff &&
         measure(it) <= it->barrier;
}

qb_ending qb_interior_descend(qb_iterate *it, qb_course course) {
  it->barrier = course.barrier;
  it->penalty = course.penalty;
  it->shift = 0;
  start(it, course.room);
  double last_violation = INFINITY;
  for (int left = MOST_ITERATIONS;; begin_stage(it)) {
    bool goes_on = run_stage(it, &left);
    double violation = violation_of(it);
    if (has_diverged(it))
      return QB_ENDS_DIVERGED;
    if (is_cut_off(it, course.cutoff))
      return QB_ENDS_CUT_OFF;
    if (violation > 0) {
      if (!goes_on || it->penalty >= MOST_PENALTY ||
          (it->penalty >= FIRM_PENALTY && it->penalty * violation > FIRM_COST &&
           violation > STUBBORN * last_violation))
        return QB_ENDS_INFEASIBLE;
      raise_penalty(it);
    } else if (!goes_on || it->barrier <= course.last_barrier) {
      return QB_ENDS_FEASIBLE;
    } else {
      lower_barrier(it, course.last_barrier);
    }
    last_violation = violation > 0 ? violation : INFINITY;
  }
}
