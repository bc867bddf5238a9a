#include "presolve/lp.h"

#include "base/numeric.h"

#include <glpk.h>
#include <limits.h>
#include <setjmp.h>
#include <stdlib.h>
#include <string.h>

// GLPK's tolerances are 1e-7, which is too coarse for gaps of 1e-6. They are the fallback.
static const double TIGHT_TOLERANCE = 1e-9;
// Ranges narrower than this, relative to their ends, are points to the simplex method.
static const double POINT_WIDTH = 1e-14;
// An entry below this share of the largest in its line has no say in the scaling.
static const double NEGLIGIBLE_ENTRY = 1e-6;
// Matrix entries times pivots between two looks at the watch: some hundredths of a second.
static const double SLICE_WORK = 2e7;
enum {
  LEAST_SLICE = 50,         // each slice rebuilds GLPK's work arrays, which costs a few pivots
  PIVOTS_PER_QUANTITY = 20, // several times what a sound run needs; beyond it GLPK is cycling
  SPARE_PIVOTS = 500,       // so that tiny programs have room too
  MAX_ABORTS = 50           // each one strands some of GLPK's work memory
};

// How one solve is tried, each when the one before has failed.
typedef enum attempt { WARM_AND_TIGHT, WARM, COLD, UNSCALED, ATTEMPTS } attempt;

struct qb_lp {
  const qb_problem *problem;
  glp_prob *glpk; // NULL until it is needed, and after an abort
  qb_domain domain, loaded;
  bool moved; // ranges have changed since the last solve, so the dual method is the better start
  bool stale; // so have the rows
  int aborts;
  double *point, *multipliers, *ray;
  bool *basic;
  int *index;    // GLPK's sparse vectors, which start at 1
  double *value; // likewise
  // The solve under way.
  const double *cost;
  qb_watch *watch;
  attempt attempt;
  bool widened; // the rows hold only within their tolerances, which are now added to their ranges
  qb_lp_status status;
  qb_arena arena;
};

static int swallow_output(void *unused, const char *text) {
  (void)unused;
  (void)text;
  return 1;
}

static void escape(void *target) {
  longjmp(*(jmp_buf *)target, 1);
}

// Runs `work` silently, and returns false where GLPK would have aborted. GLPK cannot tell which
// hooks were set before, so they are left unset.
static bool guarded(void (*work)(qb_lp *), qb_lp *lp) {
  jmp_buf target;
  volatile bool finished = false;
  volatile int printing = glp_term_out(GLP_OFF);
  glp_term_hook(swallow_output, NULL);
  glp_error_hook(escape, (void *)&target);
  if (setjmp(target) == 0) {
    work(lp);
    finished = true;
  }
  glp_error_hook(NULL, NULL);
  glp_term_hook(NULL, NULL);
  glp_term_out(printing);
  return finished;
}

// glp_free_env would also free the problems of other objects, and the caller's own.
static void unload(qb_lp *lp) {
  glp_prob *glpk = lp->glpk;
  lp->glpk = NULL;
  if (glpk)
    glp_delete_prob(glpk);
}

// GLPK's own scaling may put the size of a row into its columns, whose costs then drop below its
// tolerance. So rows go first here, and one pass of geometric means suffices.
static double geometric_scale(const qb_sparse *lines, int line, const double *across) {
  double least = INFINITY, most = 0;
  for (size_t k = lines->start[line]; k < lines->start[line + 1]; k++) {
    double size = fabs(lines->value[k]) * (across ? across[lines->index[k]] : 1);
    least = size > 0 ? qb_min(least, size) : least;
    most = qb_max(most, size);
  }
  return most > 0 ? exp2(-round((log2(qb_max(least, NEGLIGIBLE_ENTRY * most)) + log2(most)) / 2))
                  : 1;
}

static void scale(qb_lp *lp) {
  const qb_problem *problem = lp->problem;
  for (int r = 0; r < problem->rows; r++) {
    lp->value[r] = geometric_scale(&problem->by_row, r, NULL);
    glp_set_rii(lp->glpk, r + 1, lp->value[r]);
  }
  for (int j = 0; j < problem->variables; j++)
    glp_set_sjj(lp->glpk, j + 1, geometric_scale(&problem->by_column, j, lp->value));
}

static void load_rows(qb_lp *lp) {
  const qb_problem *problem = lp->problem;
  const qb_sparse *rows = &problem->by_row;
  lp->stale = false;
  lp->moved = true;
  for (int r = 0; r < problem->rows; r++) {
    int length = 0;
    for (size_t k = rows->start[r]; k < rows->start[r + 1]; k++) {
      lp->index[++length] = rows->index[k] + 1;
      lp->value[length] = rows->value[k];
    }
    glp_set_mat_row(lp->glpk, r + 1, length, lp->index, lp->value);
  }
}

static void load_matrix(qb_lp *lp) {
  const qb_problem *problem = lp->problem;
  lp->glpk = glp_create_prob();
  if (problem->variables > 0)
    glp_add_cols(lp->glpk, problem->variables);
  if (problem->rows > 0)
    glp_add_rows(lp->glpk, problem->rows);
  load_rows(lp);
  if (lp->attempt != UNSCALED)
    scale(lp);
  for (int q = 0; q < lp->loaded.count; q++)
    lp->loaded.lower[q] = NAN;
}

static int range_type(double lower, double upper) {
  if (isinf(lower))
    return isinf(upper) ? GLP_FR : GLP_UP;
  if (isinf(upper))
    return GLP_LO;
  return upper - lower <= POINT_WIDTH * fabs(lower) ? GLP_FX : GLP_DB;
}

static void load_ranges(qb_lp *lp) {
  int n = lp->problem->variables;
  for (int q = 0; q < lp->domain.count; q++) {
    double slack = lp->widened && q >= n ? lp->problem->tolerance[q - n] : 0;
    double lower = lp->domain.lower[q] - slack, upper = lp->domain.upper[q] + slack;
    if (lower == lp->loaded.lower[q] && upper == lp->loaded.upper[q])
      continue;
    lp->loaded.lower[q] = lower;
    lp->loaded.upper[q] = upper;
    lp->moved = true;
    if (q < n)
      glp_set_col_bnds(lp->glpk, q + 1, range_type(lower, upper), lower, upper);
    else
      glp_set_row_bnds(lp->glpk, q - n + 1, range_type(lower, upper), lower, upper);
  }
}

static void load_cost(qb_lp *lp, const double *cost) {
  for (int j = 0; j < lp->problem->variables; j++)
    glp_set_obj_coef(lp->glpk, j + 1, cost ? cost[j] : 0);
}

// Returns GLPK's status of the solution, which is GLP_UNDEF if it has not finished.
static int pivot(qb_lp *lp, int method) {
  glp_smcp settings;
  glp_init_smcp(&settings);
  settings.msg_lev = GLP_MSG_OFF;
  settings.meth = method;
  if (lp->attempt == WARM_AND_TIGHT)
    settings.tol_bnd = settings.tol_dj = TIGHT_TOLERANCE;
  int left = PIVOTS_PER_QUANTITY * lp->domain.count + SPARE_PIVOTS;
  double size = (double)lp->problem->by_row.start[lp->problem->rows] + lp->domain.count + 1;
  settings.it_lim = (int)qb_clamp(SLICE_WORK / size, LEAST_SLICE, left);
  for (; left > 0 && !qb_watch_stopped(lp->watch); left -= settings.it_lim) {
    double seconds = lp->watch->deadline - lp->watch->start - qb_watch_seconds(lp->watch);
    settings.tm_lim = (int)qb_clamp(1000 * seconds + 2, 1, INT_MAX);
    glp_set_it_cnt(lp->glpk, 0);
    int outcome = glp_simplex(lp->glpk, &settings);
    if (outcome != GLP_EITLIM)
      return outcome == 0 ? glp_get_status(lp->glpk) : GLP_UNDEF;
  }
  return GLP_UNDEF;
}

static void read_solution(qb_lp *lp) {
  int n = lp->problem->variables;
  for (int j = 0; j < n; j++) {
    lp->basic[j] = glp_get_col_stat(lp->glpk, j + 1) == GLP_BS;
    lp->point[j] =
        qb_clamp(glp_get_col_prim(lp->glpk, j + 1), lp->domain.lower[j], lp->domain.upper[j]);
  }
  for (int r = 0; r < lp->problem->rows; r++) {
    lp->basic[n + r] = glp_get_row_stat(lp->glpk, r + 1) == GLP_BS;
    lp->multipliers[r] = glp_get_row_dual(lp->glpk, r + 1);
  }
}

// GLPK numbers the rows first, and from 1.
static int quantity_of(const qb_lp *lp, int number) {
  int rows = lp->problem->rows;
  return number <= rows ? lp->problem->variables + number - 1 : number - rows - 1;
}

static bool has_tableau(qb_lp *lp) {
  return glp_get_num_nz(lp->glpk) > 0 && (glp_bf_exists(lp->glpk) || glp_factorize(lp->glpk) == 0);
}

static bool read_ray(qb_lp *lp) {
  int n = lp->problem->variables, number = glp_get_unbnd_ray(lp->glpk);
  if (number == 0 || lp->basic[quantity_of(lp, number)])
    return false;
  int entering = quantity_of(lp, number);
  double slope =
      entering < n ? glp_get_col_dual(lp->glpk, entering + 1) : lp->multipliers[entering - n];
  double direction = slope < 0 ? 1 : -1;
  memset(lp->ray, 0, (size_t)n * sizeof(double));
  if (entering < n)
    lp->ray[entering] = direction;
  int length = has_tableau(lp) ? glp_eval_tab_col(lp->glpk, number, lp->index, lp->value) : 0;
  for (int k = 1; k <= length; k++)
    if (quantity_of(lp, lp->index[k]) < n)
      lp->ray[quantity_of(lp, lp->index[k])] = direction * lp->value[k];
  return true;
}

// The dual method ends on a line of the tableau that cannot reach its range. Returns whether it
// misses by more than the rows' tolerances explain.
static bool read_farkas(qb_lp *lp) {
  int n = lp->problem->variables, number = glp_get_unbnd_ray(lp->glpk);
  if (number == 0 || !lp->basic[quantity_of(lp, number)] || !has_tableau(lp))
    return false;
  int stuck = quantity_of(lp, number);
  double value =
      stuck < n ? glp_get_col_prim(lp->glpk, stuck + 1) : glp_get_row_prim(lp->glpk, number);
  double sign = value < lp->domain.lower[stuck] ? 1 : -1;
  double miss = qb_max(lp->domain.lower[stuck] - value, value - lp->domain.upper[stuck]);
  int length = glp_eval_tab_row(lp->glpk, number, lp->index, lp->value);
  lp->index[0] = number;
  lp->value[0] = -1;
  memset(lp->multipliers, 0, (size_t)lp->problem->rows * sizeof(double));
  for (int k = 0; k <= length; k++) {
    int row = quantity_of(lp, lp->index[k]) - n;
    if (row >= 0) {
      lp->multipliers[row] = -sign * lp->value[k];
      miss -= fabs(lp->value[k]) * lp->problem->tolerance[row];
    }
  }
  return miss > 0 || lp->widened;
}

static qb_lp_status explain_infeasibility(qb_lp *lp) {
  read_solution(lp);
  if (read_farkas(lp))
    return QB_LP_INFEASIBLE;
  // The primal method leaves no such line. Without a cost, its last basis suits the dual one.
  load_cost(lp, NULL);
  if (pivot(lp, GLP_DUAL) != GLP_NOFEAS)
    return QB_LP_UNKNOWN;
  read_solution(lp);
  if (read_farkas(lp))
    return QB_LP_INFEASIBLE;
  lp->widened = lp->attempt != WARM_AND_TIGHT;
  return QB_LP_UNKNOWN;
}

static void solve(qb_lp *lp) {
  if (lp->attempt >= COLD)
    unload(lp);
  if (!lp->glpk)
    load_matrix(lp);
  else if (lp->stale)
    load_rows(lp);
  load_ranges(lp);
  load_cost(lp, lp->cost);
  int status = lp->moved && lp->attempt != COLD ? pivot(lp, GLP_DUALP) : GLP_UNDEF;
  if (status != GLP_OPT && status != GLP_NOFEAS)
    status = pivot(lp, GLP_PRIMAL);
  lp->moved = false;
  if (status == GLP_NOFEAS) {
    lp->status = explain_infeasibility(lp);
  } else if (status == GLP_OPT || status == GLP_UNBND) {
    read_solution(lp);
    lp->status = status == GLP_OPT ? QB_LP_OPTIMAL : read_ray(lp) ? QB_LP_UNBOUNDED : QB_LP_UNKNOWN;
  }
  // The next solve starts afresh, and scaled again.
  if (lp->attempt == UNSCALED)
    unload(lp);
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
  for (lp->attempt = WARM_AND_TIGHT; lp->attempt < ATTEMPTS; lp->attempt++) {
    if (lp->status != QB_LP_UNKNOWN || lp->aborts >= MAX_ABORTS || qb_watch_stopped(watch))
      break;
    if (!guarded(solve, lp)) {
      lp->aborts++;
      (void)guarded(unload, lp);
    }
  }
  return lp->status;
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
  made->basic = QB_TAKE(arena, bool, count);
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
  qb_domain_copy(&lp->domain, domain);
}

void qb_lp_reload_rows(qb_lp *lp) {
  lp->stale = true;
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

bool qb_lp_is_basic(const qb_lp *lp, int quantity) {
  return lp->basic[quantity];
}

bool qb_lp_is_reentrant(void) {
  return glp_config("TLS") != NULL;
}

bool qb_lp_begin_thread(void) {
  return qb_lp_is_reentrant() && glp_init_env() == 0;
}

// A callback of the caller's may have made programs of its own meanwhile.
void qb_lp_end_thread(void) {
  int blocks = 0;
  glp_mem_usage(&blocks, NULL, NULL, NULL);
  if (blocks == 0)
    (void)glp_free_env();
}
