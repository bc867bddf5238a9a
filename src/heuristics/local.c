#include "heuristics/local.h"

#include "base/numeric.h"
#include "heuristics/least_squares.h"

// The first barrier, penalty and room: near a solution, and the ranges that random ones are drawn
// from.
static const double NEAR_BARRIER = 1e-4, NEAR_PENALTY = 10, NEAR_ROOM = 0.03;
static const double LEAST_BARRIER = 1e-4, MOST_BARRIER = 1e-1, LEAST_PENALTY = 1,
                    MOST_PENALTY = 100;
static const double LEAST_ROOM = 0.003, MOST_ROOM = 0.5;
// The last barrier of a solve, and of a relaxation.
static const double FINE_BARRIER = 1e-10, ROUGH_BARRIER = 2e-6;
// The violation down to which least squares go before a descent.
static const double NEARLY_MET = 1e-6;
// Newton's method converges in two or three steps, unless the active rows are singular.
enum { PROJECTION_STEPS = 12 };
// It ends at the violation PROJECTED, or when a step leaves more than SLOW of it.
static const double PROJECTED = 1e-16, SLOW = 0.7;
// In its KKT matrix, this lets the active rows be dependent.
static const double GIVE = 1e-12;

qb_course qb_near_course(void) {
  return (qb_course){NEAR_BARRIER, FINE_BARRIER, NEAR_PENALTY, INFINITY, NEAR_ROOM, false};
}

static double draw_between(qb_walk *walk, double least, double most) {
  return least * pow(most / least, qb_random_uniform(&walk->random));
}

qb_course qb_random_course(qb_walk *walk) {
  qb_course course = qb_near_course();
  course.barrier = draw_between(walk, LEAST_BARRIER, MOST_BARRIER);
  course.penalty = draw_between(walk, LEAST_PENALTY, MOST_PENALTY);
  course.room = draw_between(walk, LEAST_ROOM, MOST_ROOM);
  return course;
}

qb_course qb_feasible_course(void) {
  qb_course course = qb_near_course();
  course.penalty = MOST_PENALTY;
  course.meets_rows_first = true;
  return course;
}

// ---- Onto the active rows ----

// A bound is active if it is nearer than its multiplier is large.
static void snap_to_bounds(qb_iterate *it, double *x) {
  for (int i = 0; i < it->nlp->count; i++)
    if (x[i] - it->lower[i] < it->lower_duals[i] && it->lower_duals[i] > it->upper_duals[i])
      x[i] = it->lower[i];
    else if (it->upper[i] - x[i] < it->upper_duals[i])
      x[i] = it->upper[i];
}

// States the least change that meets the linearised rows, where a variable or an inactive row moves
// less the less room it has. Returns the largest violation.
static double state_projection(qb_iterate *it, const double *x, bool snaps) {
  qb_nlp *nlp = it->nlp;
  double violation = 0;
  qb_nlp_evaluate(nlp, x);
  for (int i = 0; i < nlp->count; i++) {
    double room = qb_min(qb_min(x[i] - it->lower[i], it->upper[i] - x[i]), 1);
    it->diagonal[i] = qb_min(1 / room, QB_NLP_HELD);
    it->solution[i] = 0;
  }
  for (int r = 0, s = nlp->count; r < nlp->rows; r++, s++) {
    double g = nlp->values[r];
    bool active =
        nlp->functions[r].equality || g > 0 || (snaps && it->point[s] < it->lower_duals[s]);
    it->diagonal[s] = active ? -GIVE : g - GIVE;
    it->solution[s] = active ? -g : 0;
    violation = qb_max(violation, fabs(it->solution[s]));
  }
  return violation;
}

// Moves the walk to the iterate's projection. Returns whether that is feasible.
static bool project(qb_iterate *it, bool snaps) {
  qb_nlp *nlp = it->nlp;
  double *x = it->trial, last = INFINITY;
  memcpy(x, it->point, (size_t)nlp->count * sizeof *x);
  if (snaps)
    snap_to_bounds(it, x);
  for (int step = 0; step < PROJECTION_STEPS; step++) {
    double violation = state_projection(it, x, snaps);
    if (violation <= PROJECTED || violation > SLOW * last)
      break;
    last = violation;
    (void)qb_nlp_factor(nlp, NULL, it->diagonal);
    qb_nlp_solve(nlp, it->solution);
    for (int i = 0; i < nlp->count; i++)
      if (it->diagonal[i] < QB_NLP_HELD && isfinite(it->solution[i]))
        x[i] = qb_clamp(x[i] + it->solution[i], it->lower[i], it->upper[i]);
  }
  qb_nlp_report(nlp, x);
  return qb_problem_feasible(nlp->walk->problem, nlp->walk->here.x);
}

// The same from the NLP's x by least squares, which can also move a variable off its bound.
static bool meet_rows(qb_nlp *nlp, qb_arena *arena) {
  (void)qb_least_squares(nlp, PROJECTED, arena);
  qb_nlp_report(nlp, nlp->x);
  return qb_problem_feasible(nlp->walk->problem, nlp->walk->here.x);
}

// ---- The solves ----

// If the objective leads off to infinity, any feasible point will do.
static qb_ending descend(qb_iterate *it, qb_course course, bool finishes, qb_arena *arena) {
  qb_nlp *nlp = it->nlp;
  if (course.meets_rows_first && !qb_least_squares(nlp, NEARLY_MET, arena))
    return QB_ENDS_INFEASIBLE;
  course.cutoff *= fabs(nlp->functions[nlp->rows].factor);
  qb_ending ending = qb_interior_descend(it, course);
  if (ending == QB_ENDS_DIVERGED) {
    qb_nlp_drop_objective(nlp);
    course.cutoff = INFINITY;
    ending = qb_interior_descend(it, course);
  }
  if (ending == QB_ENDS_INFEASIBLE && course.meets_rows_first) // the descent has lost the rows
    return meet_rows(nlp, arena) ? QB_ENDS_FEASIBLE : ending;
  if (ending != QB_ENDS_FEASIBLE || !finishes) {
    qb_nlp_report(nlp, it->point);
    return ending;
  }
  if (project(it, true) || project(it, false))
    return QB_ENDS_FEASIBLE;
  memcpy(nlp->x, it->point, (size_t)nlp->count * sizeof(double));
  return meet_rows(nlp, arena) ? QB_ENDS_FEASIBLE : QB_ENDS_INFEASIBLE;
}

static qb_ending solve(qb_walk *walk, const qb_domain *domain, const double *wanted,
                       qb_course course, bool finishes) {
  qb_arena arena = {0};
  qb_nlp nlp;
  qb_iterate iterate = {0};
  qb_ending ending = QB_ENDS_INFEASIBLE;
  if (qb_nlp_build(&nlp, walk, domain, wanted, &arena))
    iterate = qb_iterate_take(&nlp, &arena);
  if (iterate.nlp && !arena.failed) {
    ending = descend(&iterate, course, finishes, &arena);
  } else {
    qb_point_evaluate(walk, &walk->here);
    ending = qb_problem_feasible(walk->problem, walk->here.x) ? QB_ENDS_FEASIBLE : ending;
  }
  if (arena.failed)
    qb_watch_starve(walk->watch);
  qb_arena_free(&arena);
  return ending;
}

qb_ending qb_local_solve(qb_walk *walk, const qb_domain *domain, const double *wanted,
                         qb_course course) {
  qb_ending ending = solve(walk, domain, wanted, course, true);
  if (ending == QB_ENDS_FEASIBLE)
    (void)qb_walk_offer(walk, &walk->here);
  return ending;
}

qb_ending qb_local_relax(qb_walk *walk, const qb_domain *domain, const double *wanted,
                         qb_course course) {
  course.last_barrier = ROUGH_BARRIER;
  return solve(walk, domain, wanted, course, false);
}
