#include "subsolvers/lp.h"

#include "subsolvers/simplex.h"

#include <stdlib.h>
#include <string.h>

enum { MAX_ABORTS = 50 }; // each one may strand some of GLPK's memory

// A problem that an error has broken, or has freed with the environment, is loaded anew.
static qb_glpk_outcome guarded(void (*work)(void *lp), qb_lp *lp) {
  if (lp->generation != qb_glpk_generation())
    lp->glpk = NULL;
  lp->generation = qb_glpk_generation();
  qb_glpk_outcome outcome = qb_glpk_run(work, lp);
  if (outcome != QB_GLPK_DONE) {
    lp->glpk = NULL;
    lp->status = QB_LP_UNKNOWN;
  }
  return outcome;
}

static void attempt(void (*work)(void *lp), qb_lp *lp) {
  qb_glpk_outcome outcome = guarded(work, lp);
  lp->aborts += outcome == QB_GLPK_FAILED;
  if (outcome == QB_GLPK_NO_MEMORY)
    qb_watch_starve(lp->watch);
}

static void solve(void *lp) {
  qb_simplex_solve(lp);
}

static void estimate(void *lp) {
  qb_simplex_estimate(lp);
}

static void unload(void *lp) {
  qb_simplex_unload(lp);
}

// A crossing range, or an empty row that excludes 0. GLPK gives no multipliers for these.
static bool is_plainly_infeasible(qb_lp *lp) {
  const qb_problem *problem = lp->problem;
  const double *lower = lp->domain.lower, *upper = lp->domain.upper;
  memset(lp->multipliers, 0, (size_t)problem->rows * sizeof(double));
  for (int q = 0; q < lp->domain.count; q++) {
    int r = q - problem->variables;
    if (lower[q] > upper[q])
      return true;
    if (r >= 0 && problem->by_row.start[r] == problem->by_row.start[r + 1] &&
        (lower[q] > 0 || upper[q] < 0)) {
      lp->multipliers[r] = lower[q] > 0 ? 1 : -1;
      return true;
    }
  }
  return false;
}

qb_lp_status qb_lp_minimize(qb_lp *lp, const double *cost, qb_watch *watch) {
  if (is_plainly_infeasible(lp))
    return QB_LP_INFEASIBLE;
  lp->cost = cost;
  lp->watch = watch;
  lp->widened = false;
  lp->status = QB_LP_UNKNOWN;
  for (lp->attempt = QB_WARM_AND_TIGHT; lp->attempt < QB_ATTEMPTS; lp->attempt++) {
    if (lp->status != QB_LP_UNKNOWN || lp->aborts >= MAX_ABORTS || qb_watch_stopped(watch))
      break;
    attempt(solve, lp);
  }
  return lp->status;
}

double qb_lp_estimate(qb_lp *lp, const double *cost, int pivots, qb_watch *watch) {
  lp->cost = cost;
  lp->watch = watch;
  lp->widened = false;
  lp->attempt = QB_WARM;
  lp->most_pivots = pivots;
  lp->estimate = NAN;
  if (qb_domain_crosses(&lp->domain))
    return INFINITY;
  if (lp->aborts < MAX_ABORTS)
    attempt(estimate, lp);
  return lp->estimate;
}

qb_code qb_lp_new(const qb_problem *problem, qb_lp **lp, qb_error *error) {
  qb_lp *made = calloc(1, sizeof *made);
  *lp = NULL;
  if (!made)
    return qb_out_of_memory(error, "a linear program");
  qb_arena *arena = &made->arena;
  int count = problem->variables + problem->rows;
  made->problem = problem;
  made->domain = qb_domain_of_model(problem, arena);
  made->loaded = qb_domain_of_model(problem, arena);
  made->point = QB_TAKE(arena, double, problem->variables);
  made->ray = QB_TAKE(arena, double, problem->variables);
  made->multipliers = QB_TAKE(arena, double, problem->rows);
  made->basis = QB_TAKE(arena, char, count);
  made->origin = QB_TAKE(arena, int, problem->rows);
  made->column_scale = QB_TAKE(arena, double, problem->variables);
  made->ceiling = INFINITY;
  made->index = QB_TAKE(arena, int, count + 1);
  made->value = QB_TAKE(arena, double, count + 1);
  if (arena->failed) {
    qb_lp_free(made);
    return qb_out_of_memory(error, "a linear program");
  }
  *lp = made;
  return QB_OK;
}

void qb_lp_free(qb_lp *lp) {
  if (!lp)
    return;
  if (lp->glpk)
    (void)guarded(unload, lp);
  qb_arena_free(&lp->arena);
  free(lp);
}

void qb_lp_set_domain(qb_lp *lp, const qb_domain *domain) {
  for (int q = lp->domain.count; q < domain->count; q++) {
    lp->basis[q] = QB_BASIC;
    lp->origin[q - lp->problem->variables] = 0;
    lp->multipliers[q - lp->problem->variables] = 0;
    lp->loaded.lower[q] = NAN;
  }
  lp->domain.count = domain->count;
  qb_domain_copy(&lp->domain, domain);
}

void qb_lp_keep_rows(qb_lp *lp, const bool *kept, int count) {
  int n = lp->problem->variables, to = 0;
  for (int r = 0; r < count && n + r < lp->domain.count; r++) {
    if (!kept[r])
      continue;
    lp->origin[to] = lp->origin[r];
    lp->multipliers[to] = lp->multipliers[r];
    lp->basis[n + to] = lp->basis[n + r];
    lp->loaded.lower[n + to] = lp->loaded.lower[n + r];
    lp->loaded.upper[n + to++] = lp->loaded.upper[n + r];
  }
  lp->domain.count = n + to;
}

void qb_lp_set_ceiling(qb_lp *lp, double ceiling) {
  lp->ceiling = ceiling;
}

const char *qb_lp_basis(const qb_lp *lp) {
  return lp->basis;
}

void qb_lp_set_basis(qb_lp *lp, const char *basis) {
  memcpy(lp->basis, basis, (size_t)lp->domain.count);
  lp->rebased = true;
}

const double *qb_lp_point(const qb_lp *lp) {
  return lp->point;
}

const double *qb_lp_multipliers(const qb_lp *lp) {
  return lp->multipliers;
}

const double *qb_lp_ray(const qb_lp *lp) {
  return lp->ray;
}
