#include "primal/system.h"

#include "base/numeric.h"
#include "linalg/vector.h"

// A step of a solver is dense and cannot be interrupted. At these sizes it takes tenths of a
// second.
enum { MOST_FREE = 300, MOST_JACOBIAN = 1000000 };
// An equality is left out if no more than this share of its gradient is new.
static const double DEPENDENCE = 1e-8;
// Gradients are compared this share of a unit from the start, where none vanishes by accident.
static const double JITTER = 1e-2;
// A variable's unit is its width, unless that is below the first of these or above the second,
// in multiples of 1 + |x|.
static const double NARROWEST = 1e-4, WIDEST = 16;

qb_system qb_system_take(qb_walk *walk, qb_arena *arena) {
  const qb_problem *problem = walk->problem;
  int most = (int)qb_min(problem->variables, MOST_FREE);
  qb_system made = {.walk = walk};
  made.variables = QB_TAKE(arena, int, problem->variables);
  made.places = QB_TAKE(arena, int, problem->variables);
  made.units = QB_TAKE(arena, double, most);
  made.y = QB_TAKE(arena, double, most);
  made.lower = QB_TAKE(arena, double, most);
  made.upper = QB_TAKE(arena, double, most);
  made.equalities = QB_TAKE(arena, qb_system_row, most);
  made.inequalities = QB_TAKE(arena, qb_system_row, 2 * problem->rows);
  made.basis = QB_TAKE(arena, double, qb_at(most + 1, 0, most));
  return made;
}

void qb_system_move(qb_system *system, const double *y) {
  const qb_domain *bounds = &system->walk->domain;
  for (int i = 0; i < system->count; i++) {
    int j = system->variables[i];
    double x = y[i] <= system->lower[i]   ? bounds->lower[j]
               : y[i] >= system->upper[i] ? bounds->upper[j]
                                          : y[i] * system->units[i];
    system->walk->here.x[j] = isfinite(x) ? x : qb_clamp(0, bounds->lower[j], bounds->upper[j]);
  }
}

static void set_slope(const qb_system *system, int variable, double slope, double *gradient) {
  int i = system->places[variable];
  if (gradient && i >= 0)
    gradient[i] = slope * system->units[i];
}

double qb_system_residual(qb_system *system, qb_system_row row, double *gradient) {
  const qb_sparse *rows = &system->walk->problem->by_row;
  const double *x = system->walk->here.x;
  double activity = 0;
  if (gradient)
    memset(gradient, 0, (size_t)system->count * sizeof *gradient);
  for (size_t k = rows->start[row.row]; k < rows->start[row.row + 1]; k++) {
    activity += rows->value[k] * x[rows->index[k]];
    set_slope(system, rows->index[k], row.factor * rows->value[k], gradient);
  }
  for (int m = 0; row.quadric && m < row.quadric->members.count; m++) {
    const qb_member *member = &row.quadric->members.list[m];
    double slope = qb_member_slope(member, x);
    activity += x[member->variable] * (slope + member->linear) / 2;
    set_slope(system, member->variable, row.factor * slope, gradient);
  }
  system->walk->spent +=
      QB_LOOP_WORK +
      QB_SCALAR_WORK * (double)(row.quadric ? row.quadric->sum.count
                                            : rows->start[row.row + 1] - rows->start[row.row]);
  return row.factor * (activity - row.end);
}

double qb_system_objective(qb_system *system, double *gradient) {
  qb_point *here = &system->walk->here;
  qb_point_evaluate(system->walk, here);
  for (int i = 0; i < system->count; i++)
    set_slope(system, system->variables[i],
              system->objective_factor * here->gradient[system->variables[i]], gradient);
  return system->objective_factor * (here->value - system->walk->problem->constant);
}

// Units are powers of two, so that scaling is exact. Returns false if there is nothing to solve.
static bool choose_variables(qb_system *system, const qb_domain *domain, const double *wanted) {
  qb_walk *walk = system->walk;
  system->count = 0;
  for (int j = 0; j < walk->problem->variables; j++) {
    walk->here.x[j] = qb_clamp(wanted[j], domain->lower[j], domain->upper[j]);
    system->places[j] = domain->lower[j] < domain->upper[j] ? system->count : -1;
    if (system->places[j] >= 0)
      system->variables[system->count++] = j;
  }
  for (int i = 0; i < system->count && i < MOST_FREE; i++) {
    int j = system->variables[i];
    double width = domain->upper[j] - domain->lower[j];
    double size = 1 + fabs(walk->here.x[j]);
    double unit = exp2(round(log2(width < NARROWEST * size ? 1 : qb_min(width, WIDEST * size))));
    system->units[i] = unit;
    system->y[i] = walk->here.x[j] / unit;
    system->lower[i] = walk->domain.lower[j] / unit;
    system->upper[i] = walk->domain.upper[j] / unit;
  }
  return system->count > 0 && system->count <= MOST_FREE;
}

static double inner(const double *a, const double *b, int count) {
  double sum = 0;
  for (int i = 0; i < count; i++)
    sum += a[i] * b[i];
  return sum;
}

// SLSQP fails on dependent equalities. Makes the gradient a unit vector orthogonal to the earlier.
static bool is_independent(qb_system *system, double *gradient, double norm) {
  int count = system->count;
  for (int k = 0; k < system->equality_count; k++) {
    const double *earlier = system->basis + qb_at(k, 0, count);
    qb_vector_add(gradient, earlier, -inner(gradient, earlier, count), count);
  }
  double rest = sqrt(inner(gradient, gradient, count));
  for (int i = 0; i < count; i++)
    gradient[i] /= rest;
  return rest > DEPENDENCE * norm && system->equality_count < count;
}

// Scales the row to a unit gradient, unless it has no free variable.
static void add_row(qb_system *system, qb_system_row row, double lower, double upper) {
  double *gradient = system->basis + qb_at(system->equality_count, 0, system->count);
  (void)qb_system_residual(system, row, gradient);
  double norm = sqrt(inner(gradient, gradient, system->count));
  if (!(norm > 0 && isfinite(norm)))
    return;
  if (lower == upper && is_independent(system, gradient, norm))
    system->equalities[system->equality_count++] =
        (qb_system_row){row.row, row.quadric, upper, 1 / norm};
  if (lower < upper && isfinite(lower))
    system->inequalities[system->inequality_count++] =
        (qb_system_row){row.row, row.quadric, lower, -1 / norm};
  if (lower < upper && isfinite(upper))
    system->inequalities[system->inequality_count++] =
        (qb_system_row){row.row, row.quadric, upper, 1 / norm};
}

static void choose_rows(qb_system *system) {
  qb_walk *walk = system->walk;
  const qb_problem *problem = walk->problem;
  int n = problem->variables;
  system->equality_count = system->inequality_count = 0;
  for (int i = 0; i < system->count; i++)
    walk->here.x[system->variables[i]] +=
        JITTER * system->units[i] * qb_random_normal(&walk->random);
  for (int r = 0; r < problem->rows; r++)
    add_row(system, (qb_system_row){r, NULL, 0, 1}, walk->domain.lower[n + r],
            walk->domain.upper[n + r]);
  for (const qb_quadric *q = problem->quadrics; q < problem->quadrics + problem->quadric_count; q++)
    add_row(system, (qb_system_row){q->row, q, 0, 1}, q->lower, q->upper);
  system->objective_factor = 1;
  (void)qb_system_objective(system, system->basis);
  double squares = inner(system->basis, system->basis, system->count);
  system->objective_factor = 1 / qb_max(sqrt(squares / system->count), DBL_EPSILON);
}

bool qb_system_start(qb_system *system, const qb_domain *domain, const double *wanted) {
  if (!choose_variables(system, domain, wanted))
    return false;
  choose_rows(system);
  qb_system_move(system, system->y);
  return (double)system->count * system->inequality_count <= MOST_JACOBIAN;
}
