#include "heuristics/local.h"

#include "base/numeric.h"
#include "linalg/dense.h"
#include "linalg/vector.h"

#include <nlopt.h>

// Iteration limits for SLSQP and for feasibility restoration. Runs that succeed nearly always need
// fewer.
enum { DESCENT_EVALUATIONS = 150, RESTORING_STEPS = 100 };
// A descent ends on steps that change the scaled objective or point by less than these.
static const double VALUE_STEP = 1e-12, POINT_STEP = 1e-10;
// SLSQP's feasibility tolerance on the scaled rows, and the violation above which it is not
// started.
static const double DESCENT_TOLERANCE = 1e-8, STARTING_TOLERANCE = 1e-4;
// Restoration ends at the violation RESTORED, or after SLOW_STEPS successive steps that each gain
// less than SLOW_GAIN.
static const double RESTORED = 1e-15, SLOW_GAIN = 0.01;
enum { SLOW_STEPS = 8 };
// The damping is a multiple of the violation. The multiple changes by DAMPING_CHANGE with each
// step.
static const double DAMPING_CHANGE = 4, FIRST_DAMPING = 0.1, LEAST_DAMPING = 1e-13;
// The work of an iteration of SLSQP, in variables^2 (variables + inequalities).
static const double ITERATION_WORK = 16;
// A descent gets no more work than about a tenth of a second's, unless that leaves it too few
// steps.
static const double MOST_WORK = 3e8;
enum { LEAST_EVALUATIONS = 3 };

qb_local qb_local_take(qb_walk *walk, qb_arena *arena) {
  qb_local local = {.nlp = qb_nlp_take(walk, arena)};
  local.gradient = QB_TAKE(arena, double, walk->problem->variables);
  local.pull = QB_TAKE(arena, double, walk->problem->variables);
  local.trial = QB_TAKE(arena, double, walk->problem->variables);
  local.tolerances = QB_TAKE(arena, double, 2 * walk->problem->rows);
  for (int k = 0; k < 2 * walk->problem->rows && !arena->failed; k++)
    local.tolerances[k] = DESCENT_TOLERANCE;
  return local;
}

// ---- Feasibility restoration ----

// The norm of the violations r at y. If asked, also sets J'J and the pull -J'r.
static double measure(qb_local *local, const double *y, bool linearise) {
  qb_nlp *nlp = &local->nlp;
  int count = nlp->count;
  double squares = 0, *gradient = linearise ? local->gradient : NULL;
  qb_nlp_move(nlp, y);
  if (linearise) {
    memset(nlp->basis, 0, qb_at(count, 0, count) * sizeof(double));
    memset(local->pull, 0, (size_t)count * sizeof(double));
  }
  for (int k = -nlp->equality_count; k < nlp->inequality_count; k++) {
    qb_nlp_row row = k < 0 ? nlp->equalities[-1 - k] : nlp->inequalities[k];
    double residual = qb_nlp_residual(nlp, row, gradient);
    if (k >= 0 && residual <= 0)
      continue;
    squares += residual * residual;
    for (int i = 0; linearise && i < count; i++)
      if (gradient[i] != 0) {
        local->pull[i] -= residual * gradient[i];
        qb_vector_add(nlp->basis + qb_at(i, i, count), gradient + i, gradient[i], count - i);
      }
  }
  return sqrt(squares);
}

// Sets the trial point. A variable that is pulled against its bound stays there.
static bool find_step(qb_local *local, double damping) {
  qb_nlp *nlp = &local->nlp;
  int count = nlp->count;
  double *matrix = nlp->basis, *step = local->pull;
  for (int i = 0; i < count; i++) {
    bool held = step[i] > 0 ? nlp->y[i] >= nlp->upper[i] : nlp->y[i] <= nlp->lower[i];
    matrix[qb_at(i, i, count)] += held ? 1 / (DBL_EPSILON * DBL_EPSILON) : damping;
  }
  nlp->walk->spent += (double)count * count * (count / 4.0 + QB_SCALAR_WORK);
  if (!qb_cholesky(count, matrix, count))
    return false;
  qb_solve_factor(1, count, matrix, step, count);
  for (int i = count - 1; i >= 0; i--) {
    for (int j = i + 1; j < count; j++)
      step[i] -= matrix[qb_at(i, j, count)] * step[j];
    step[i] /= matrix[qb_at(i, i, count)];
    local->trial[i] = qb_clamp(nlp->y[i] + step[i], nlp->lower[i], nlp->upper[i]);
  }
  return true;
}

// Returns the violation at the point that it reaches.
static double restore(qb_local *local) {
  qb_nlp *nlp = &local->nlp;
  double violation = measure(local, nlp->y, false), share = FIRST_DAMPING;
  for (int steps = 0, slow = 0; steps < RESTORING_STEPS && slow < SLOW_STEPS &&
                                violation > RESTORED && !qb_walk_stopped(nlp->walk);
       steps++) {
    (void)measure(local, nlp->y, true);
    double next = find_step(local, share * qb_max(violation, LEAST_DAMPING))
                      ? measure(local, local->trial, false)
                      : INFINITY;
    slow = next < (1 - SLOW_GAIN) * violation ? 0 : slow + 1;
    share *= next < violation ? 1 / DAMPING_CHANGE : DAMPING_CHANGE * DAMPING_CHANGE;
    if (next < violation) {
      memcpy(nlp->y, local->trial, (size_t)nlp->count * sizeof(double));
      violation = next;
    }
  }
  qb_nlp_move(nlp, nlp->y);
  return violation;
}

// ---- The descent ----

static void evaluate_rows(qb_nlp *nlp, const qb_nlp_row *rows, unsigned count, double *values,
                          const double *y, double *jacobian) {
  qb_nlp_move(nlp, y);
  for (int k = 0; k < (int)count; k++)
    values[k] = qb_nlp_residual(nlp, rows[k], jacobian ? jacobian + qb_at(k, 0, nlp->count) : NULL);
}

static void equalities_at(unsigned count, double *values, unsigned size, const double *y,
                          double *jacobian, void *nlp) {
  (void)size;
  evaluate_rows(nlp, ((qb_nlp *)nlp)->equalities, count, values, y, jacobian);
}

static void inequalities_at(unsigned count, double *values, unsigned size, const double *y,
                            double *jacobian, void *nlp) {
  (void)size;
  evaluate_rows(nlp, ((qb_nlp *)nlp)->inequalities, count, values, y, jacobian);
}

static double iteration_work(const qb_nlp *nlp) {
  return ITERATION_WORK * nlp->count * nlp->count * (nlp->count + nlp->inequality_count);
}

static double objective_at(unsigned size, const double *y, double *gradient, void *context) {
  (void)size;
  qb_local *local = context;
  qb_nlp *nlp = &local->nlp;
  qb_nlp_move(nlp, y);
  if (gradient)
    nlp->walk->spent += iteration_work(nlp);
  if (qb_walk_stopped(nlp->walk))
    nlopt_force_stop(local->solver);
  return qb_nlp_objective(nlp, gradient);
}

// Whatever fails, the point is only a proposal.
static void descend(qb_local *local) {
  qb_nlp *nlp = &local->nlp;
  nlopt_opt solver = local->solver = nlopt_create(NLOPT_LD_SLSQP, (unsigned)nlp->count);
  if (!solver)
    return;
  nlopt_set_lower_bounds(solver, nlp->lower);
  nlopt_set_upper_bounds(solver, nlp->upper);
  nlopt_set_min_objective(solver, objective_at, local);
  nlopt_add_equality_mconstraint(solver, (unsigned)nlp->equality_count, equalities_at, nlp,
                                 local->tolerances);
  nlopt_add_inequality_mconstraint(solver, (unsigned)nlp->inequality_count, inequalities_at, nlp,
                                   local->tolerances);
  nlopt_set_maxeval(solver, (int)qb_clamp(MOST_WORK / iteration_work(nlp), LEAST_EVALUATIONS,
                                          DESCENT_EVALUATIONS));
  nlopt_set_ftol_abs(solver, VALUE_STEP);
  nlopt_set_xtol_abs1(solver, POINT_STEP);
  double value = 0;
  (void)nlopt_optimize(solver, nlp->y, &value);
  nlopt_destroy(solver);
}

static void offer(qb_walk *walk) {
  qb_point_evaluate(walk, &walk->here);
  (void)qb_walk_offer(walk, &walk->here);
}

void qb_local_solve(qb_local *local, const qb_domain *domain, const double *wanted) {
  qb_walk *walk = local->nlp.walk;
  if (qb_nlp_start(&local->nlp, domain, wanted) && restore(local) <= STARTING_TOLERANCE) {
    offer(walk);
    descend(local);
    (void)restore(local);
  }
  offer(walk);
}
