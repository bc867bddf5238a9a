#include "subsolvers/simplex.h"

#include "base/numeric.h"

#include <limits.h>
#include <string.h>

// GLPK's tolerances are 1e-7, which is too coarse for gaps of 1e-6. They are the fallback.
static const double TIGHT_TOLERANCE = 1e-9;
// A range narrower than this, relative to its ends, is passed to GLPK as fixed.
static const double POINT_WIDTH = 1e-14;
// Scaling ignores entries below this share of the largest in their row or column.
static const double NEGLIGIBLE_ENTRY = 1e-6;
// A row or column with no entry above this is not scaled, as that would blow up its range or
// its cost.
static const double LEAST_SCALED = 1e-30;
// Matrix entries times pivots between two looks at the watch: some hundredths of a second.
static const double SLICE_WORK = 2e7;
// The counted work of one call of GLPK and, for each entry and range, of its set-up and of a pivot.
static const double CALL_WORK = 2e4, SETUP_WORK = 150, PIVOT_WORK = 10;
enum {
  LEAST_SLICE = 50,         // each slice rebuilds GLPK's work arrays, which costs a few pivots
  PIVOTS_PER_QUANTITY = 20, // several times what a sound run needs; beyond it GLPK is cycling
  SPARE_PIVOTS = 500        // so that tiny programs have room too
};

// A status beside GLPK's: the value has passed the ceiling.
enum { ABOVE = -1 };

void qb_simplex_unload(qb_lp *lp) {
  glp_prob *glpk = lp->glpk;
  lp->glpk = NULL;
  if (glpk)
    glp_delete_prob(glpk);
}

static double scale_between(double least, double most) {
  if (most < LEAST_SCALED)
    return 1;
  return ldexp(1, -ilogb(2 * qb_max(least, NEGLIGIBLE_ENTRY * most) * most) / 2);
}

static double row_scale(qb_slice row, const double *column_scale) {
  double least = INFINITY, most = 0;
  for (int k = 0; k < row.count; k++) {
    double size = fabs(row.value[k]) * (column_scale ? column_scale[row.index[k]] : 1);
    least = size > 0 ? qb_min(least, size) : least;
    most = qb_max(most, size);
  }
  return scale_between(least, most);
}

// GLPK's own scaling may put the size of a row into its columns, whose costs then drop below its
// tolerance. So rows go first here, and one pass of geometric means suffices.
static void scale(qb_lp *lp) {
  const qb_problem *problem = lp->problem;
  double *least = lp->value, *most = lp->column_scale;
  for (int j = 0; j < problem->variables; j++) {
    least[j] = INFINITY;
    most[j] = 0;
  }
  for (int r = 0; r < problem->rows; r++) {
    qb_slice row = qb_sparse_slice(&problem->by_row, r);
    double factor = row_scale(row, NULL);
    glp_set_rii(lp->glpk, r + 1, factor);
    for (int k = 0; k < row.count; k++) {
      double size = factor * fabs(row.value[k]);
      least[row.index[k]] = qb_min(least[row.index[k]], size > 0 ? size : INFINITY);
      most[row.index[k]] = qb_max(most[row.index[k]], size);
    }
  }
  for (int j = 0; j < problem->variables; j++) {
    lp->column_scale[j] = scale_between(least[j], most[j]);
    glp_set_sjj(lp->glpk, j + 1, lp->column_scale[j]);
  }
}

static void delete_dropped_rows(qb_lp *lp) {
  int count = 0, r = 0, held = glp_get_num_rows(lp->glpk);
  for (int number = 1; number <= held; number++)
    if (r < lp->problem->rows && lp->origin[r] == number) {
      lp->origin[r] = r + 1;
      r++;
    } else {
      lp->index[++count] = number;
    }
  if (count > 0)
    glp_del_rows(lp->glpk, count, lp->index);
}

static void add_new_rows(qb_lp *lp, bool scaled) {
  const qb_problem *problem = lp->problem;
  int held = glp_get_num_rows(lp->glpk);
  if (held == problem->rows)
    return;
  glp_add_rows(lp->glpk, problem->rows - held);
  for (int r = held; r < problem->rows; r++) {
    qb_slice row = qb_sparse_slice(&problem->by_row, r);
    for (int k = 0; k < row.count; k++) {
      lp->index[k + 1] = row.index[k] + 1;
      lp->value[k + 1] = row.value[k];
    }
    glp_set_mat_row(lp->glpk, r + 1, row.count, lp->index, lp->value);
    if (scaled)
      glp_set_rii(lp->glpk, r + 1, row_scale(row, lp->column_scale));
    lp->origin[r] = r + 1;
  }
}

static void load_matrix(qb_lp *lp) {
  lp->glpk = glp_create_prob();
  if (lp->problem->variables > 0)
    glp_add_cols(lp->glpk, lp->problem->variables);
  add_new_rows(lp, false);
  if (lp->attempt != QB_UNSCALED)
    scale(lp);
  for (int q = 0; q < lp->domain.count; q++)
    lp->loaded.lower[q] = NAN;
  lp->rebased &= lp->attempt < QB_COLD;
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

static void load_basis(qb_lp *lp) {
  static const int STATUS[] = {[QB_BASIC] = GLP_BS, [QB_AT_LOWER] = GLP_NL, [QB_AT_UPPER] = GLP_NU};
  int n = lp->problem->variables;
  for (int j = 0; j < n; j++)
    glp_set_col_stat(lp->glpk, j + 1, STATUS[(int)lp->basis[j]]);
  for (int r = 0; r < lp->problem->rows; r++)
    glp_set_row_stat(lp->glpk, r + 1, STATUS[(int)lp->basis[n + r]]);
  lp->rebased = false;
  lp->moved = true;
}

static void load(qb_lp *lp) {
  if (lp->glpk) {
    delete_dropped_rows(lp);
    add_new_rows(lp, true);
  } else {
    load_matrix(lp);
  }
  load_ranges(lp);
  load_cost(lp, lp->cost);
  if (lp->rebased)
    load_basis(lp);
}

static double size_of(const qb_lp *lp) {
  return (double)lp->problem->by_row.start[lp->problem->rows] + lp->domain.count + 1;
}

// One call of GLPK, whose code it returns. The ceiling holds only for the LP's own cost.
static int call(qb_lp *lp, int method, int pivots, double ceiling) {
  glp_smcp settings;
  glp_init_smcp(&settings);
  settings.msg_lev = GLP_MSG_OFF;
  settings.meth = method;
  settings.it_lim = pivots;
  settings.obj_ul = qb_clamp(ceiling, -DBL_MAX, DBL_MAX);
  if (lp->attempt == QB_WARM_AND_TIGHT)
    settings.tol_bnd = settings.tol_dj = TIGHT_TOLERANCE;
  double seconds = lp->watch->deadline - lp->watch->start - qb_watch_seconds(lp->watch);
  settings.tm_lim = (int)qb_clamp(1000 * seconds + 2, 1, INT_MAX);
  glp_set_it_cnt(lp->glpk, 0);
  int outcome = glp_simplex(lp->glpk, &settings);
  if (outcome == GLP_EBADB || outcome == GLP_ESING || outcome == GLP_ECOND) {
    glp_std_basis(lp->glpk);
    outcome = glp_simplex(lp->glpk, &settings);
  }
  qb_watch_work(lp->watch,
                CALL_WORK + (SETUP_WORK + PIVOT_WORK * glp_get_it_cnt(lp->glpk)) * size_of(lp));
  return outcome;
}

// Returns GLPK's status of the solution, which is GLP_UNDEF if it has not finished, or ABOVE.
static int pivot(qb_lp *lp, int method, double ceiling) {
  int left = PIVOTS_PER_QUANTITY * lp->domain.count + SPARE_PIVOTS;
  int slice = (int)qb_clamp(SLICE_WORK / size_of(lp), LEAST_SLICE, left);
  for (; left > 0 && !qb_glpk_stopped(lp->watch); left -= slice) {
    int outcome = call(lp, method, slice, ceiling);
    if (outcome != GLP_EITLIM)
      return outcome == 0 ? glp_get_status(lp->glpk) : outcome == GLP_EOBJUL ? ABOVE : GLP_UNDEF;
  }
  return GLP_UNDEF;
}

static char basis_status(int status) {
  return (char)(status == GLP_BS ? QB_BASIC : status == GLP_NU ? QB_AT_UPPER : QB_AT_LOWER);
}

static void read_solution(qb_lp *lp) {
  int n = lp->problem->variables;
  for (int j = 0; j < n; j++) {
    lp->basis[j] = basis_status(glp_get_col_stat(lp->glpk, j + 1));
    lp->point[j] =
        qb_clamp(glp_get_col_prim(lp->glpk, j + 1), lp->domain.lower[j], lp->domain.upper[j]);
  }
  for (int r = 0; r < lp->problem->rows; r++) {
    lp->basis[n + r] = basis_status(glp_get_row_stat(lp->glpk, r + 1));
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
  if (number == 0 || lp->basis[quantity_of(lp, number)] == QB_BASIC)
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

// The dual simplex method ends on a tableau row whose basic variable cannot reach its range,
// which gives the Farkas multipliers. Returns whether it misses by more than the rows'
// tolerances explain.
static bool read_farkas(qb_lp *lp) {
  int n = lp->problem->variables, number = glp_get_unbnd_ray(lp->glpk);
  if (number == 0 || lp->basis[quantity_of(lp, number)] != QB_BASIC || !has_tableau(lp))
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
  // The primal method leaves no such row. With a zero cost its last basis is dual feasible, so the
  // dual method can go on from it.
  load_cost(lp, NULL);
  if (pivot(lp, GLP_DUAL, INFINITY) != GLP_NOFEAS)
    return QB_LP_UNKNOWN;
  read_solution(lp);
  if (read_farkas(lp))
    return QB_LP_INFEASIBLE;
  lp->widened = lp->attempt != QB_WARM_AND_TIGHT;
  return QB_LP_UNKNOWN;
}

void qb_simplex_solve(qb_lp *lp) {
  if (lp->attempt >= QB_COLD)
    qb_simplex_unload(lp);
  load(lp);
  int status = lp->moved && lp->attempt != QB_COLD ? pivot(lp, GLP_DUALP, lp->ceiling) : GLP_UNDEF;
  if (status != GLP_OPT && status != GLP_NOFEAS && status != ABOVE)
    status = pivot(lp, GLP_PRIMAL, INFINITY);
  lp->moved = false;
  if (status == GLP_NOFEAS) {
    lp->status = explain_infeasibility(lp);
  } else if (status == ABOVE) {
    read_solution(lp);
    lp->status = QB_LP_ABOVE;
  } else if (status == GLP_OPT || status == GLP_UNBND) {
    read_solution(lp);
    lp->status = status == GLP_OPT ? QB_LP_OPTIMAL : read_ray(lp) ? QB_LP_UNBOUNDED : QB_LP_UNKNOWN;
  }
  // The next solve starts afresh, and scaled again.
  if (lp->attempt == QB_UNSCALED)
    qb_simplex_unload(lp);
}

void qb_simplex_estimate(qb_lp *lp) {
  load(lp);
  int outcome = call(lp, GLP_DUAL, lp->most_pivots, lp->ceiling);
  lp->rebased = true;
  if (outcome == 0 && glp_get_status(lp->glpk) == GLP_NOFEAS)
    lp->estimate = INFINITY;
  else if (glp_get_dual_stat(lp->glpk) == GLP_FEAS)
    lp->estimate = glp_get_obj_val(lp->glpk);
}
