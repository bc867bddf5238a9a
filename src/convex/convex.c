#include "convex/convex.h"

#include "convex/descent.h"

#include <stdlib.h>

// The costs of linear variables with one infinite bound are perturbed ("tilted") by one of these
// shares, so that their true reduced costs have the sign that the safe bound needs. The first share
// outweighs rounding. The second also outweighs the solvers' tolerances, for ties that exact
// arithmetic breaks the wrong way.
static const double SLIGHT_TILT = 1e-13, STRONG_TILT = 1e-8;
// Exact arithmetic is tried if rounding costs more than this share of the bound, which is a
// twentieth of the default gap, and more than this share of the underestimator's own error.
static const double TOLERATED_LOSS = 5e-8, TOLERATED_SHARE_OF_ERROR = 0.1;
// The loss must also exceed this share of the distance between the bound and the cutoff.
static const double TOLERATED_SHARE_OF_DISTANCE = 1e-4;
// A checker that factors a lemma in floating point loses this many roundings for each variable.
enum { CHECKER_ROUNDINGS = 4 };
// The checker loses less on unbounded variables, on a definite lemma, on one that is exact here
// too, and on up to CHECKER_EXACT_ORDER variables. The margin left for it is then at most the share
// CHECKER_ROOM of the bound.
enum { CHECKER_EXACT_ORDER = 31 };
static const double CHECKER_ROOM = 1e-9;
// Trial bounds for an infinite side lie at distances that grow by TAIL_GROWTH, up to
// TAIL_STEPS times.
static const double TAIL_GROWTH = 8;
enum { TAIL_STEPS = 7 };
// A convex model needs no finite ranges, so each failure to bound a side halves how often it is
// tried, up to this many times.
enum { MAX_BACKOFF = 20 };

// Branching may never make a McCormick underestimator bounded below. After this many nodes where it
// is unbounded, the variable that runs off is reported as an obstacle.
enum { MAX_RUNAWAYS = 1000 };

// The order in which tilts are tried. UPRIGHT is no tilt, for an unbounded optimal face, where any
// tilt makes the problem unbounded. The last resort is the strong tilt, or the slight one again if
// that has given a bound.
typedef enum tilting { SLIGHT, UPRIGHT, LAST_RESORT } tilting;

struct qb_convex {
  const qb_problem *problem;
  qb_shape shape;
  qb_minimizer minimizer;
  qb_expansion lemma;
  double *tilt, *error, *probe, *guess;
  int *failures; // for each side of a variable: failed attempts to make it finite
  unsigned enclosures;
  int runaway, runaway_count; // such a variable in the last node, or -1; and how many nodes had one
  double cutoff;              // of the search, or INFINITY
  double tolerance;           // what the last lemma may lose to rounding
  bool has_point;             // the minimizer has one to start from
  // The root's bound is requested several times, and an exact lemma is expensive to find again.
  qb_domain last;
  bool is_current; // the lemma is a tight one for that domain
  qb_arena arena;
};

qb_code qb_convex_new(const qb_problem *problem, qb_convex **convex, qb_error *error) {
  qb_convex *made = calloc(1, sizeof *made);
  *convex = NULL;
  if (!made)
    return qb_out_of_memory(error, "the convex bound");
  made->problem = problem;
  made->cutoff = INFINITY;
  made->tilt = QB_TAKE(&made->arena, double, problem->variables);
  made->error = QB_TAKE(&made->arena, double, problem->variables);
  made->probe = QB_TAKE(&made->arena, double, problem->variables);
  made->guess = QB_TAKE(&made->arena, double, problem->variables);
  made->last = qb_domain_of_model(problem, &made->arena);
  made->failures = QB_TAKE(&made->arena, int, 2 * problem->variables);
  if (made->arena.failed || !qb_shape_init(&made->shape, problem) ||
      !qb_minimizer_init(&made->minimizer, problem) || !qb_expansion_init(&made->lemma, problem)) {
    qb_convex_free(made);
    return qb_out_of_memory(error, "the convex bound");
  }
  *convex = made;
  return QB_OK;
}

void qb_convex_free(qb_convex *convex) {
  if (!convex)
    return;
  qb_shape_free(&convex->shape);
  qb_minimizer_free(&convex->minimizer);
  qb_expansion_free(&convex->lemma);
  qb_arena_free(&convex->arena);
  free(convex);
}

void qb_convex_aim(qb_convex *convex, double cutoff) {
  convex->is_current &= convex->cutoff == cutoff || isinf(convex->cutoff);
  convex->cutoff = cutoff;
}

bool qb_objective_is_convex(qb_convex *convex, qb_watch *watch) {
  return qb_shape_is_convex(&convex->shape, watch);
}

bool qb_convex_is_exact(qb_convex *convex, qb_watch *watch) {
  return convex->problem->quadric_count == 0 && qb_objective_is_convex(convex, watch);
}

bool qb_is_barely_convex(qb_convex *convex, const qb_domain *domain, qb_watch *watch) {
  for (int j = 0; j < convex->problem->variables; j++)
    if (convex->problem->in_quadric[j] && isinf(domain->upper[j] - domain->lower[j]))
      return false;
  convex->is_current = false;
  return qb_shape_is_convex(&convex->shape, watch) && !qb_shape_fit(&convex->shape, domain, watch);
}

// Scales the tilt by the last lemma's magnitudes, as an estimate of the next one's. Returns whether
// any variable is tilted.
static bool set_tilt(qb_convex *convex, const qb_domain *domain, double share) {
  const qb_problem *problem = convex->problem;
  double largest = 0;
  bool any = false;
  for (int j = 0; j < problem->variables; j++)
    if (convex->shape.sizes[j] == 0)
      largest = qb_max(largest, fabs(problem->linear[j]));
  for (int j = 0; j < problem->variables; j++) {
    double toward = (double)(isinf(domain->upper[j]) != 0) - (double)(isinf(domain->lower[j]) != 0);
    double magnitude = convex->lemma.objective ? convex->lemma.magnitudes[j] : 0;
    bool is_tilted = toward != 0 && convex->shape.sizes[j] == 0;
    convex->tilt[j] = is_tilted ? -toward * share * qb_max(magnitude, largest) : 0;
    any |= is_tilted;
  }
  return any;
}

// Branching scores: divides each product's error at x between its two variables, or gives it all to
// the bounded one if the other is unbounded. Returns the total error.
static double share_errors(qb_convex *convex, const qb_domain *domain, const double *x) {
  const qb_underestimator *under = &convex->shape.under;
  double total = 0;
  for (int j = 0; j < convex->problem->variables; j++)
    convex->error[j] = 0;
  for (size_t p = convex->shape.penalty_count; p < under->product_count; p++) {
    qb_side_product product = under->products[p];
    int i = qb_quantity_of(product.a), j = qb_quantity_of(product.b);
    double error = product.value * fabs(x[i] - *qb_domain_end(domain, product.a)) *
                   fabs(x[j] - *qb_domain_end(domain, product.b));
    bool first_open = isinf(domain->upper[i] - domain->lower[i]);
    bool second_open = isinf(domain->upper[j] - domain->lower[j]);
    double first_share = first_open == second_open ? 0.5 : second_open;
    convex->error[i] += first_share * error;
    convex->error[j] += (1 - first_share) * error;
    total += error;
  }
  return total;
}

// If the underestimator is unbounded below, the errors that matter lie along the ray.
static void share_errors_on_ray(qb_convex *convex, const qb_domain *domain) {
  const double *x = convex->minimizer.point, *ray = convex->minimizer.ray;
  double reach = 1, length = DBL_MIN;
  for (int j = 0; j < convex->problem->variables; j++) {
    reach = qb_max(reach, fabs(x[j]));
    length = qb_max(length, fabs(ray[j]));
  }
  for (int j = 0; j < convex->problem->variables; j++)
    convex->probe[j] = x[j] + reach * (ray[j] / length);
  (void)share_errors(convex, domain, convex->probe);
}

static double tolerated_loss(const qb_convex *convex, double value, double error) {
  double distance = isfinite(convex->cutoff) ? fabs(convex->cutoff - value) : 0;
  return qb_max(TOLERATED_LOSS * qb_max(convex->problem->unit, fabs(value)),
                qb_max(TOLERATED_SHARE_OF_ERROR * error, TOLERATED_SHARE_OF_DISTANCE * distance));
}

// Turns the minimiser's multipliers into a bound, exactly if floating point loses too much.
static double certify(qb_convex *convex, const qb_domain *domain, double needed, qb_watch *watch) {
  qb_expansion *lemma = &convex->lemma;
  qb_shape *shape = &convex->shape;
  const qb_minimizer *minimizer = &convex->minimizer;
  double error = share_errors(convex, domain, minimizer->point);
  lemma->domain = domain;
  lemma->objective = &shape->under;
  lemma->aim = QB_NO_AIM;
  qb_expand(lemma, minimizer->multipliers, minimizer->point);
  double rounded = qb_expansion_least(lemma);
  double tolerance = convex->tolerance = tolerated_loss(convex, lemma->value, error);
  bool is_lossy = !(lemma->value - rounded <= tolerance);
  if (lemma->value <= needed || !(is_lossy || shape->is_singular))
    return rounded;
  if (is_lossy && isfinite(rounded))
    qb_shape_sharpen(shape, watch);
  qb_effort effort = {isinf(rounded) ? QB_PATIENT_WORK : QB_QUICK_WORK, watch};
  (void)qb_repair(lemma, tolerance / convex->problem->variables, effort);
  if (qb_expansion_least(lemma) < rounded) {
    qb_expand(lemma, minimizer->multipliers, minimizer->point);
    if (shape->is_singular)
      (void)qb_repair(lemma, INFINITY, effort);
  }
  return qb_expansion_least(lemma);
}

// The margin for the checker's rounding errors, which grow because it expands about the middle or
// an end of each range.
static double room_for_checker(const qb_convex *convex, const qb_domain *domain, double bound) {
  int order = 0;
  double boxed = 0, open = 0;
  bool is_definite = true;
  for (int j = 0; j < convex->problem->variables; j++) {
    double lower = domain->lower[j], upper = domain->upper[j], size = convex->shape.sizes[j];
    double origin = isfinite(lower) ? lower : isfinite(upper) ? upper : 0;
    double excursion = convex->lemma.center[j] - origin;
    order += lower < upper;
    is_definite &= size == 0 || convex->shape.under.curvature[j] > 0;
    if (isfinite(upper - lower))
      boxed += size * (upper - lower) * (upper - lower) / 2;
    else
      open += size * excursion * excursion;
  }
  double most = CHECKER_ROOM * qb_max(convex->problem->unit, fabs(bound));
  boxed = qb_rounding_error(boxed, CHECKER_ROUNDINGS * (order + 1));
  open = qb_rounding_error(open, CHECKER_ROUNDINGS * (order + 1));
  bool is_beyond_exact = !is_definite && !convex->shape.is_singular && order > CHECKER_EXACT_ORDER;
  double room = qb_min(open, most) + (is_beyond_exact ? boxed : qb_min(boxed, most));
  if (room == 0 && convex->problem->underflow == 0)
    return 0;
  return room + qb_rounding_error(fabs(bound) + CHECKER_ROOM * convex->problem->unit, 1);
}

static qb_convex_result conclude(qb_convex *convex, const qb_domain *domain, qb_lp_status status,
                                 double needed, qb_watch *watch) {
  const qb_minimizer *minimizer = &convex->minimizer;
  qb_convex_result result = {.bound = -INFINITY, .error = convex->error};
  if (status == QB_LP_INFEASIBLE && qb_refute(&convex->lemma, minimizer->lp, domain, watch))
    result.bound = INFINITY;
  if (status == QB_LP_UNBOUNDED) {
    result.point = minimizer->point;
    result.ray = minimizer->ray;
    share_errors_on_ray(convex, domain);
  }
  if (status == QB_LP_OPTIMAL) {
    result.point = minimizer->point;
    result.bound = certify(convex, domain, needed, watch);
    if (isfinite(result.bound))
      result.bound -= room_for_checker(convex, domain, result.bound);
  }
  return result;
}

// Whether another tilt could do better.
static bool falls_short(const qb_convex *convex, qb_convex_result result, double needed) {
  double value = convex->lemma.value;
  return result.ray || (result.point && value > needed && value - result.bound > convex->tolerance);
}

// Leaves the lemma ready to be recorded. A bound of at most `needed` is of no interest.
static qb_convex_result prove(qb_convex *convex, const qb_domain *domain, const double *guess,
                              double needed, qb_watch *watch) {
  qb_minimizer *minimizer = &convex->minimizer;
  convex->is_current = false;
  if (qb_crossing(domain) >= 0 || !qb_shape_fit(&convex->shape, domain, watch)) {
    qb_lp_set_domain(minimizer->lp, domain);
    bool is_empty = qb_lp_minimize(minimizer->lp, NULL, watch) == QB_LP_INFEASIBLE;
    return conclude(convex, domain, is_empty ? QB_LP_INFEASIBLE : QB_LP_UNKNOWN, needed, watch);
  }
  double slight = -INFINITY; // the bound with the slight tilt
  for (tilting how = SLIGHT;; how++) {
    bool is_last = how == LAST_RESORT;
    double share = how == UPRIGHT ? 0 : is_last && isinf(slight) ? STRONG_TILT : SLIGHT_TILT;
    is_last |= !set_tilt(convex, domain, share);
    qb_lp_status status =
        qb_minimize(minimizer, &convex->shape, domain, convex->tilt, guess, watch);
    qb_convex_result result = conclude(convex, domain, status, needed, watch);
    if (is_last || !falls_short(convex, result, needed) ||
        (how == UPRIGHT && (result.ray || result.bound > slight)))
      return result;
    slight = how == SLIGHT ? result.bound : slight;
  }
}

static void record(const qb_convex *convex, double bound, const qb_proof_log *proof) {
  if (isinf(bound)) {
    qb_record_refutation(&convex->lemma, proof);
  } else {
    qb_expansion_record(&convex->lemma, bound, proof);
    qb_proof_record(proof, (qb_step){.kind = QB_STEP_BOUND});
  }
}

// A variable that runs off along the ray, in a product that is not 0 there; or -1.
static int find_runaway(const qb_convex *convex, const double *ray) {
  const qb_underestimator *under = &convex->shape.under;
  for (size_t p = convex->shape.penalty_count; ray && p < under->product_count; p++) {
    int i = qb_quantity_of(under->products[p].a), j = qb_quantity_of(under->products[p].b);
    if ((ray[i] != 0 || ray[j] != 0) && convex->error[i] + convex->error[j] > 0)
      return fabs(ray[i]) > fabs(ray[j]) ? i : j;
  }
  return -1;
}

static bool is_repeated(const qb_convex *convex, const qb_domain *domain) {
  for (int q = 0; q < domain->count && convex->is_current; q++)
    if (domain->lower[q] != convex->last.lower[q] || domain->upper[q] != convex->last.upper[q])
      return false;
  return convex->is_current;
}

static qb_convex_result repeat(qb_convex *convex, const qb_domain *domain) {
  convex->lemma.domain = domain;
  double bound = qb_expansion_least(&convex->lemma);
  return (qb_convex_result){.bound = bound - room_for_checker(convex, domain, bound),
                            .point = convex->minimizer.point,
                            .error = convex->error};
}

qb_convex_result qb_convex_bound(qb_convex *convex, const qb_domain *domain, const double *guess,
                                 double known, const qb_proof_log *proof, qb_watch *watch) {
  // The guess may be the last result's point, which is about to be overwritten.
  if (!guess && convex->has_point)
    guess = convex->minimizer.point;
  for (int j = 0; guess && j < convex->problem->variables; j++)
    convex->guess[j] = guess[j];
  qb_convex_result result = is_repeated(convex, domain)
                                ? repeat(convex, domain)
                                : prove(convex, domain, guess ? convex->guess : NULL, known, watch);
  convex->is_current = isfinite(result.bound) && convex->lemma.value > known &&
                       convex->lemma.value - result.bound <= convex->tolerance;
  qb_domain_copy(&convex->last, domain);
  if (result.bound > known)
    record(convex, result.bound, proof);
  convex->has_point = result.point != NULL;
  convex->runaway = find_runaway(convex, result.ray);
  convex->runaway_count += convex->runaway >= 0 && convex->runaway_count < MAX_RUNAWAYS;
  return result;
}

bool qb_convex_settles(qb_convex *convex, const qb_domain *domain, qb_watch *watch) {
  bool is_plain = convex->problem->pair_count == 0;
  for (int j = 0; j < convex->problem->variables; j++)
    is_plain &= !convex->problem->integer[j];
  return is_plain && qb_convex_is_exact(convex, watch) &&
         qb_convex_bound(convex, domain, NULL, -INFINITY, NULL, watch).bound > -INFINITY;
}

// One attempt to cut off the tails of a domain.
typedef struct enclosure {
  qb_convex *convex;
  qb_domain *domain;
  const double *point;
  double cutoff;
  const qb_proof_log *proof;
  qb_watch *watch;
  double least; // of the bounds of the parts cut off
} enclosure;

// Whether f stays above the cutoff beyond the trial bound number `step`. If so, the side moves to
// that bound, unless this is only a `trial`.
static bool cut_tail(enclosure *job, int side, int step, bool trial) {
  int j = qb_quantity_of(side);
  double outward = -qb_side_sign(side), *inner = qb_domain_end(job->domain, qb_opposite(side));
  double kept = *inner;
  double start = qb_clamp(job->point[j], job->domain->lower[j], job->domain->upper[j]);
  double end = outward * ceil(outward * start + qb_max(1, fabs(start)) * pow(TAIL_GROWTH, step));
  if (!(fabs(end) < 1 / DBL_EPSILON))
    return false;
  *inner = job->convex->problem->integer[j] ? end + outward : end;
  double needed = nextafter(job->cutoff, -INFINITY);
  double bound = prove(job->convex, job->domain, job->point, needed, job->watch).bound;
  if (bound >= job->cutoff && !trial) {
    qb_proof_record(job->proof, (qb_step){.kind = QB_STEP_SUPPOSE, .a = side, .value = end});
    record(job->convex, bound, job->proof);
    *qb_domain_end(job->domain, side) = end;
    job->least = qb_min(job->least, bound);
  }
  *inner = kept;
  return bound >= job->cutoff;
}

// If the nearest distance fails, the farthest tells whether those between are worth trying.
static bool enclose_side(enclosure *job, int side) {
  if (cut_tail(job, side, 0, false))
    return true;
  if (!cut_tail(job, side, TAIL_STEPS, true))
    return false;
  for (int step = 1; step <= TAIL_STEPS; step++)
    if (cut_tail(job, side, step, false))
      return true;
  return false;
}

double qb_convex_enclose(qb_convex *convex, qb_domain *domain, const double *point, double cutoff,
                         const qb_proof_log *proof, qb_watch *watch) {
  enclosure job = {convex, domain, point, cutoff, proof, watch, INFINITY};
  bool is_convex = qb_shape_is_convex(&convex->shape, watch);
  if (isinf(cutoff) || qb_is_barely_convex(convex, domain, watch))
    return INFINITY;
  convex->enclosures++;
  // Each finite range may improve the underestimator of a nonconvex f for the others.
  for (bool again = true; again;) {
    again = false;
    for (int side = 0; side < 2 * convex->problem->variables; side++) {
      int *failures = &convex->failures[side];
      if (isfinite(*qb_domain_end(domain, side)) || convex->enclosures % (1U << *failures) != 0 ||
          qb_watch_stopped(watch))
        continue;
      bool enclosed = enclose_side(&job, side);
      again |= enclosed && !is_convex;
      *failures = enclosed || !is_convex ? 0 : *failures + (*failures < MAX_BACKOFF);
    }
  }
  return job.least;
}

int qb_convex_obstacle(qb_convex *convex, const qb_domain *domain, qb_watch *watch) {
  if (convex->problem->quadric_count > 0 && !qb_is_barely_convex(convex, domain, watch))
    return -1;
  int runaway = convex->runaway_count == MAX_RUNAWAYS ? convex->runaway : -1;
  if (runaway >= 0 && isinf(domain->upper[runaway] - domain->lower[runaway]))
    return runaway;
  convex->is_current = false;
  return qb_shape_fit(&convex->shape, domain, watch) || qb_watch_stopped(watch)
             ? -1
             : convex->shape.obstacle;
}
