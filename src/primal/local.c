#include "primal/local.h"

#include "base/numeric.h"
#include "linalg/vector.h"

#include <nlopt.h>

// An iteration is dense and cannot be interrupted. At these sizes it takes some tenths of a second.
enum { MOST_FREE = 300, MOST_JACOBIAN = 1000000 };
// Evaluations for a descent, which nearly always needs fewer, and for Newton's steps onto the rows.
enum { DESCENT_EVALUATIONS = 150, RESTORING_EVALUATIONS = 12 };
// A descent ends on steps that change the scaled objective or point by less than these.
static const double VALUE_STEP = 1e-12, POINT_STEP = 1e-10;
// It takes scaled rows to hold within this, and leaves the rest to Newton's steps.
static const double DESCENT_TOLERANCE = 1e-8, RESTORING_TOLERANCE = 1e-14;
// An equality is left out if no more than this share of its gradient is new.
static const double DEPENDENCE = 1e-8;
// Gradients are compared this share of a unit from the start, where none vanishes by accident.
static const double JITTER = 1e-2;
// Outside these widths a range says nothing of its variable's scale.
static const double NARROWEST = 1e-4, WIDEST = 1e6;
// The work of an iteration, in variables^2 (variables + rows).
static const double ITERATION_WORK = 4;

qb_local qb_local_take(qb_walk *walk, qb_arena *arena) {
  const qb_problem *problem = walk->problem;
  int most = (int)qb_min(problem->variables, MOST_FREE);
  qb_local local = {.walk = walk};
  local.variables = QB_TAKE(arena, int, problem->variables);
  local.places = QB_TAKE(arena, int, problem->variables);
  local.units = QB_TAKE(arena, double, most);
  local.y = QB_TAKE(arena, double, most);
  local.lower = QB_TAKE(arena, double, most);
  local.upper = QB_TAKE(arena, double, most);
  local.equalities = QB_TAKE(arena, qb_local_row, most);
  local.inequalities = QB_TAKE(arena, qb_local_row, 2 * problem->rows);
  local.tolerances = QB_TAKE(arena, double, 2 * problem->rows);
  local.basis = QB_TAKE(arena, double, qb_at(most + 1, 0, most));
  return local;
}

// ---- What the solver calls ----

static void move_to(qb_local *local, const double *y) {
  const qb_domain *bounds = &local->walk->domain;
  for (int i = 0; i < local->count; i++) {
    int j = local->variables[i];
    double x = y[i] <= local->lower[i]   ? bounds->lower[j]
               : y[i] >= local->upper[i] ? bounds->upper[j]
                                         : y[i] * local->units[i];
    local->walk->here.x[j] = isfinite(x) ? x : qb_clamp(0, bounds->lower[j], bounds->upper[j]);
  }
}

static void set_slope(const qb_local *local, int variable, double slope, double *gradient) {
  int i = local->places[variable];
  if (gradient && i >= 0)
    gradient[i] = slope * local->units[i];
}

// At the walk's point. `gradient` may be NULL.
static double evaluate_row(qb_local *local, qb_local_row row, double *gradient) {
  const qb_sparse *rows = &local->walk->problem->by_row;
  const double *x = local->walk->here.x;
  double activity = 0;
  if (gradient)
    memset(gradient, 0, (size_t)local->count * sizeof *gradient);
  for (size_t k = rows->start[row.row]; k < rows->start[row.row + 1]; k++) {
    activity += rows->value[k] * x[rows->index[k]];
    set_slope(local, rows->index[k], row.factor * rows->value[k], gradient);
  }
  for (int m = 0; row.quadric && m < row.quadric->members.count; m++) {
    const qb_member *member = &row.quadric->members.list[m];
    double slope = qb_member_slope(member, x);
    activity += x[member->variable] * (slope + member->linear) / 2;
    set_slope(local, member->variable, row.factor * slope, gradient);
  }
  local->walk->spent +=
      QB_LOOP_WORK +
      QB_SCALAR_WORK * (double)(row.quadric ? row.quadric->sum.count
                                            : rows->start[row.row + 1] - rows->start[row.row]);
  return row.factor * (activity - row.end);
}

static void evaluate_rows(qb_local *local, const qb_local_row *rows, unsigned count, double *values,
                          const double *y, double *jacobian) {
  move_to(local, y);
  for (int k = 0; k < (int)count; k++)
    values[k] =
        evaluate_row(local, rows[k], jacobian ? jacobian + qb_at(k, 0, local->count) : NULL);
}

static void equalities_at(unsigned count, double *values, unsigned size, const double *y,
                          double *jacobian, void *context) {
  (void)size;
  evaluate_rows(context, ((qb_local *)context)->equalities, count, values, y, jacobian);
}

static void inequalities_at(unsigned count, double *values, unsigned size, const double *y,
                            double *jacobian, void *context) {
  (void)size;
  evaluate_rows(context, ((qb_local *)context)->inequalities, count, values, y, jacobian);
}

static double objective_at(unsigned size, const double *y, double *gradient, void *context) {
  qb_local *local = context;
  qb_walk *walk = local->walk;
  move_to(local, y);
  qb_point_evaluate(walk, &walk->here);
  for (int i = 0; i < local->count; i++)
    set_slope(local, local->variables[i],
              local->objective_factor * walk->here.gradient[local->variables[i]], gradient);
  if (gradient)
    walk->spent += ITERATION_WORK * size * size * (size + local->inequality_count);
  if (qb_walk_stopped(walk))
    nlopt_force_stop(local->solver);
  return local->objective_factor * (walk->here.value - walk->problem->constant);
}

// ---- Setting up ----

// Units are powers of two, so that scaling is exact. Returns false if there is nothing to solve.
static bool choose_variables(qb_local *local, const qb_domain *domain, const double *wanted) {
  qb_walk *walk = local->walk;
  local->count = 0;
  for (int j = 0; j < walk->problem->variables; j++) {
    walk->here.x[j] = qb_clamp(wanted[j], domain->lower[j], domain->upper[j]);
    local->places[j] = domain->lower[j] < domain->upper[j] ? local->count : -1;
    if (local->places[j] >= 0)
      local->variables[local->count++] = j;
  }
  for (int i = 0; i < local->count && i < MOST_FREE; i++) {
    int j = local->variables[i];
    double width = domain->upper[j] - domain->lower[j];
    double unit =
        exp2(round(log2(width > NARROWEST && width < WIDEST ? width : 1 + fabs(walk->here.x[j]))));
    local->units[i] = unit;
    local->y[i] = walk->here.x[j] / unit;
    local->lower[i] = walk->domain.lower[j] / unit;
    local->upper[i] = walk->domain.upper[j] / unit;
  }
  return local->count > 0 && local->count <= MOST_FREE;
}

static double inner(const double *a, const double *b, int count) {
  double sum = 0;
  for (int i = 0; i < count; i++)
    sum += a[i] * b[i];
  return sum;
}

// SLSQP fails on dependent equalities. Makes the gradient a unit vector orthogonal to the earlier.
static bool is_independent(qb_local *local, double *gradient, double norm) {
  int count = local->count;
  for (int k = 0; k < local->equality_count; k++) {
    const double *earlier = local->basis + qb_at(k, 0, count);
    qb_vector_add(gradient, earlier, -inner(gradient, earlier, count), count);
  }
  double rest = sqrt(inner(gradient, gradient, count));
  for (int i = 0; i < count; i++)
    gradient[i] /= rest;
  return rest > DEPENDENCE * norm && local->equality_count < count;
}

// Scales the row to a unit gradient, unless it has no free variable.
static void add_row(qb_local *local, qb_local_row row, double lower, double upper) {
  double *gradient = local->basis + qb_at(local->equality_count, 0, local->count);
  (void)evaluate_row(local, row, gradient);
  double norm = sqrt(inner(gradient, gradient, local->count));
  if (!(norm > 0 && isfinite(norm)))
    return;
  if (lower == upper && is_independent(local, gradient, norm))
    local->equalities[local->equality_count++] =
        (qb_local_row){row.row, row.quadric, upper, 1 / norm};
  if (lower < upper && isfinite(lower))
    local->inequalities[local->inequality_count++] =
        (qb_local_row){row.row, row.quadric, lower, -1 / norm};
  if (lower < upper && isfinite(upper))
    local->inequalities[local->inequality_count++] =
        (qb_local_row){row.row, row.quadric, upper, 1 / norm};
}

static void choose_rows(qb_local *local) {
  qb_walk *walk = local->walk;
  const qb_problem *problem = walk->problem;
  int n = problem->variables;
  local->equality_count = local->inequality_count = 0;
  for (int i = 0; i < local->count; i++)
    walk->here.x[local->variables[i]] += JITTER * local->units[i] * qb_random_normal(&walk->random);
  for (int r = 0; r < problem->rows; r++)
    add_row(local, (qb_local_row){r, NULL, 0, 1}, walk->domain.lower[n + r],
            walk->domain.upper[n + r]);
  for (const qb_quadric *q = problem->quadrics; q < problem->quadrics + problem->quadric_count; q++)
    add_row(local, (qb_local_row){q->row, q, 0, 1}, q->lower, q->upper);
  double *gradient = local->basis;
  qb_point_evaluate(walk, &walk->here);
  for (int i = 0; i < local->count; i++)
    set_slope(local, local->variables[i], walk->here.gradient[local->variables[i]], gradient);
  local->objective_factor =
      1 / qb_max(sqrt(inner(gradient, gradient, local->count) / local->count), DBL_EPSILON);
}

// Whatever fails, the point is only a proposal.
static void run(qb_local *local, int evaluations, double tolerance) {
  nlopt_opt solver = local->solver = nlopt_create(NLOPT_LD_SLSQP, (unsigned)local->count);
  if (!solver)
    return;
  for (int k = 0; k < local->equality_count || k < local->inequality_count; k++)
    local->tolerances[k] = tolerance;
  nlopt_set_lower_bounds(solver, local->lower);
  nlopt_set_upper_bounds(solver, local->upper);
  nlopt_set_min_objective(solver, objective_at, local);
  nlopt_add_equality_mconstraint(solver, (unsigned)local->equality_count, equalities_at, local,
                                 local->tolerances);
  nlopt_add_inequality_mconstraint(solver, (unsigned)local->inequality_count, inequalities_at,
                                   local, local->tolerances);
  nlopt_set_maxeval(solver, evaluations);
  nlopt_set_ftol_abs(solver, VALUE_STEP);
  nlopt_set_xtol_abs1(solver, POINT_STEP * tolerance / DESCENT_TOLERANCE);
  double value = 0;
  (void)nlopt_optimize(solver, local->y, &value);
  nlopt_destroy(solver);
  move_to(local, local->y);
}

void qb_local_solve(qb_local *local, const qb_domain *domain, const double *wanted) {
  qb_walk *walk = local->walk;
  if (choose_variables(local, domain, wanted)) {
    choose_rows(local);
    move_to(local, local->y);
    if ((double)local->count * local->inequality_count <= MOST_JACOBIAN) {
      run(local, DESCENT_EVALUATIONS, DESCENT_TOLERANCE);
      // Without an objective, each step is the shortest one onto the linearised rows.
      local->objective_factor = 0;
      if (!qb_problem_feasible(walk->problem, walk->here.x))
        run(local, RESTORING_EVALUATIONS, RESTORING_TOLERANCE);
    }
  }
  qb_point_evaluate(walk, &walk->here);
}
