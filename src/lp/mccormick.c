#include "lp/mccormick.h"

#include <stdlib.h>
#include <string.h>

// There is room for this many cuts for each product and variable, plus SPARE_CUTS.
enum { CUTS_PER_PRODUCT = 8, CUTS_PER_VARIABLE = 4, SPARE_CUTS = 500 };
// A cut is dropped once it has been idle in this many solves in a row.
enum { OLDEST = 6 };

// ---- Rows ----

static bool reserve_entries(qb_mccormick *mccormick, size_t count) {
  qb_problem *linear = &mccormick->linear;
  size_t *capacity = mccormick->entry_capacity;
  return QB_RESERVE(linear->by_row.index, capacity[0], count + 1) &&
         QB_RESERVE(linear->by_row.value, capacity[1], count + 1) &&
         QB_RESERVE(linear->by_column.index, capacity[2], count + 1) &&
         QB_RESERVE(linear->by_column.value, capacity[3], count + 1);
}

static void end_row(qb_mccormick *mccormick, size_t count, double lower, double upper) {
  qb_problem *linear = &mccormick->linear;
  int q = linear->variables + linear->rows;
  linear->by_row.start[linear->rows + 1] = linear->by_row.start[linear->rows] + count;
  linear->rows++;
  mccormick->domain.lower[q] = lower;
  mccormick->domain.upper[q] = upper;
  mccormick->domain.count = q + 1;
}

static void put_entry(qb_mccormick *mccormick, size_t *count, int column, double value) {
  qb_sparse *rows = &mccormick->linear.by_row;
  size_t at = rows->start[mccormick->linear.rows] + (*count)++;
  rows->index[at] = column;
  rows->value[at] = value;
}

static bool reserve_row(qb_mccormick *mccormick, size_t count) {
  return reserve_entries(mccormick, mccormick->linear.by_row.start[mccormick->linear.rows] + count);
}

static void put_term(qb_mccormick *mccormick, size_t *count, qb_term term, double sign) {
  put_entry(mccormick, count,
            term.second == QB_LINEAR
                ? term.first
                : qb_product_column(&mccormick->lifted, term.first, term.second),
            sign * term.coefficient);
}

static bool put_sum(qb_mccormick *mccormick, qb_expression sum, double sign, qb_interval range) {
  size_t count = 0;
  if (!reserve_row(mccormick, sum.count))
    return false;
  for (size_t k = 0; k < sum.count; k++)
    put_term(mccormick, &count, sum.terms[k], sign);
  end_row(mccormick, count, range.lower, range.upper);
  return true;
}

// Minus the terms of f + U. Each variable of U cancels its linear term.
static void put_rest_of_objective(qb_mccormick *mccormick, size_t *count, qb_affine_form u) {
  qb_expression f = mccormick->problem->model->objective;
  int m = 0;
  for (size_t k = 0; k < f.count; k++)
    if (m < u.count && k < f.linear_count && f.terms[k].first == u.variables[m])
      m++;
    else
      put_term(mccormick, count, f.terms[k], -mccormick->problem->sign);
}

// The weighted quotients less U, turned like the cone's side. If they stand in for f, the row is
// the cutoff's.
static bool put_budget(qb_mccormick *mccormick, int c) {
  const qb_problem *problem = mccormick->problem;
  const qb_lifted_cone *lifted = &mccormick->lifted.cones.list[c];
  const qb_cone *cone = lifted->cone;
  qb_affine_form u = cone->forms[QB_CONE_U];
  bool holds_f = cone->side == QB_ONE && !lifted->replaces;
  double sign = cone->side == QB_ONE || qb_is_upper(cone->side) ? 1 : -1;
  double end = qb_sum_up(qb_raised_constant(cone, QB_CONE_U), holds_f ? problem->constant : 0);
  size_t count = 0;
  if (!reserve_row(mccormick, (holds_f ? problem->model->objective.count : (size_t)u.count) +
                                  (size_t)cone->square_count))
    return false;
  if (holds_f)
    put_rest_of_objective(mccormick, &count, u);
  for (int k = 0; k < u.count && !holds_f; k++)
    put_entry(mccormick, &count, u.variables[k], -sign * u.values[k]);
  for (int k = 0; k < cone->square_count; k++)
    put_entry(mccormick, &count, lifted->first_quotient + k, sign * cone->weights[k]);
  int row = mccormick->linear.rows;
  mccormick->budgets[row] = c + 1;
  if (row == QB_CUTOFF_ROW)
    mccormick->linear.constant = -end;
  if (cone->side != QB_ONE)
    mccormick->linear.tolerance[row] =
        cone->multiplier * problem->tolerance[qb_quantity_of(cone->side) - problem->variables];
  end_row(mccormick, count, sign > 0 ? -INFINITY : -end, sign > 0 ? end : INFINITY);
  return true;
}

// The budgets that stand beside their rows, and the equations that define the columns of forms.
static bool put_cone(qb_mccormick *mccormick, int c) {
  const qb_lifted_cone *lifted = &mccormick->lifted.cones.list[c];
  for (int k = 0; k < QB_FIRST_SQUARE + lifted->cone->square_count; k++) {
    qb_affine_form form = lifted->cone->forms[k];
    size_t count = 0;
    if (lifted->forms[k].column < mccormick->problem->variables)
      continue;
    if (!reserve_row(mccormick, (size_t)form.count + 1))
      return false;
    for (int m = 0; m < form.count; m++)
      put_entry(mccormick, &count, form.variables[m], form.values[m]);
    put_entry(mccormick, &count, lifted->forms[k].column, -1);
    end_row(mccormick, count, 0, 0);
  }
  return lifted->replaces || put_budget(mccormick, c);
}

// The quadric, or after the last one the objective.
static bool put_quadratic(qb_mccormick *mccormick, int k) {
  const qb_problem *problem = mccormick->problem;
  if (mccormick->lifted.cones.replacement[k] >= 0)
    return put_budget(mccormick, mccormick->lifted.cones.replacement[k]);
  if (k == problem->quadric_count)
    return put_sum(mccormick, problem->model->objective, problem->sign,
                   (qb_interval){-INFINITY, INFINITY});
  const qb_quadric *quadric = &problem->quadrics[k];
  return put_sum(mccormick, quadric->sum, 1, (qb_interval){quadric->lower, quadric->upper});
}

static bool put_model(qb_mccormick *mccormick) {
  const qb_problem *problem = mccormick->problem;
  bool fits = put_quadratic(mccormick, problem->quadric_count);
  for (int r = 0, k = 0; fits && r < problem->rows; r++) {
    qb_expression sum = problem->model->rows[r].sum;
    mccormick->linear.tolerance[QB_FIRST_MODEL_ROW + r] = problem->tolerance[r];
    if (k < problem->quadric_count && problem->quadrics[k].row == r)
      fits = put_quadratic(mccormick, k++);
    else
      fits = put_sum(mccormick, sum.count == sum.linear_count ? sum : (qb_expression){0}, 1,
                     (qb_interval){-INFINITY, INFINITY});
  }
  for (int c = 0; fits && c < mccormick->lifted.cones.found.count; c++)
    fits = put_cone(mccormick, c);
  return fits;
}

static void keep_cuts(qb_mccormick *mccormick) {
  qb_problem *linear = &mccormick->linear;
  qb_sparse *rows = &linear->by_row;
  int first = mccormick->first_cut_row, count = linear->rows, r = first;
  qb_pool_keep_rows(&mccormick->pool, mccormick->kept + first);
  while (r < count && mccormick->kept[r])
    r++;
  qb_lp_keep_rows(mccormick->lp, mccormick->kept, count);
  linear->rows = r;
  mccormick->domain.count = linear->variables + r;
  for (size_t from = rows->start[r], end = from; r < count; r++, from = end) {
    end = rows->start[r + 1];
    if (!mccormick->kept[r])
      continue;
    memmove(rows->index + rows->start[linear->rows], rows->index + from,
            (end - from) * sizeof(int));
    memmove(rows->value + rows->start[linear->rows], rows->value + from,
            (end - from) * sizeof(double));
    int q = linear->variables + r;
    end_row(mccormick, end - from, mccormick->domain.lower[q], mccormick->domain.upper[q]);
  }
}

// Makes rows of the pool's new cuts, and returns how many there were.
static int take_new_cuts(qb_mccormick *mccormick) {
  qb_problem *linear = &mccormick->linear;
  qb_lp_pool *pool = &mccormick->pool;
  int before = linear->rows;
  while (linear->rows - mccormick->first_cut_row < pool->row_count) {
    const qb_lp_cut *cut = &pool->rows[linear->rows - mccormick->first_cut_row].held->cut;
    size_t start = linear->by_row.start[linear->rows], count = (size_t)cut->count;
    if (!reserve_entries(mccormick, start + count)) {
      qb_watch_starve(mccormick->job.watch);
      for (int k = 0; k < pool->row_count; k++)
        mccormick->kept[mccormick->first_cut_row + k] = mccormick->first_cut_row + k < linear->rows;
      qb_pool_keep_rows(pool, mccormick->kept + mccormick->first_cut_row);
      break;
    }
    memcpy(linear->by_row.index + start, cut->columns, count * sizeof(int));
    memcpy(linear->by_row.value + start, cut->values, count * sizeof(double));
    end_row(mccormick, count, cut->lower, cut->is_equation ? cut->lower : INFINITY);
  }
  qb_lp_set_domain(mccormick->lp, &mccormick->domain);
  return linear->rows - before;
}

// ---- The object ----

// The LP and its lemma are made for the most rows that there can be.
static bool allocate(qb_mccormick *mccormick, int most_rows) {
  qb_problem *linear = &mccormick->linear;
  qb_arena *arena = &mccormick->arena;
  int columns = mccormick->lifted.columns;
  mccormick->shell.variables = QB_TAKE(arena, qb_variable, columns);
  mccormick->shell.rows = QB_TAKE(arena, qb_row, most_rows);
  *linear = (qb_problem){.model = &mccormick->shell,
                         .variables = columns,
                         .rows = most_rows,
                         .constant = mccormick->problem->constant};
  linear->linear = QB_TAKE(arena, double, columns);
  linear->integer = QB_TAKE(arena, bool, columns);
  linear->tolerance = QB_TAKE(arena, double, most_rows);
  linear->by_row.start = QB_TAKE(arena, size_t, most_rows + 1);
  linear->by_column.start = QB_TAKE(arena, size_t, columns + 1);
  mccormick->budgets = QB_TAKE(arena, int, mccormick->first_cut_row);
  mccormick->kept = QB_TAKE(arena, bool, most_rows);
  mccormick->basis = QB_TAKE(arena, char, columns + most_rows);
  mccormick->pool = qb_pool_make(columns, most_rows - mccormick->first_cut_row, arena);
  mccormick->outer = qb_domain_of_model(mccormick->problem, arena);
  mccormick->domain = qb_domain_of_model(linear, arena);
  return !arena->failed && qb_expansion_init(&mccormick->lemma, linear) &&
         qb_lp_new(linear, &mccormick->lp, NULL) == QB_OK;
}

bool qb_mccormick_init(qb_mccormick *mccormick, const qb_problem *problem) {
  *mccormick = (qb_mccormick){.problem = problem};
  const qb_lifted *lifted = &mccormick->lifted;
  qb_problem *linear = &mccormick->linear;
  mccormick->lifted = qb_lifted_make(problem, &mccormick->arena);
  mccormick->first_cut_row = QB_FIRST_MODEL_ROW + problem->rows + lifted->cones.row_count;
  int most_cuts = CUTS_PER_PRODUCT * (lifted->columns - problem->variables) +
                  CUTS_PER_VARIABLE * problem->variables + SPARE_CUTS;
  if (mccormick->arena.failed || !allocate(mccormick, mccormick->first_cut_row + most_cuts))
    return false;
  qb_lp_keep_rows(mccormick->lp, mccormick->kept, linear->rows);
  linear->rows = 0;
  if (!put_model(mccormick))
    return false;
  memset(mccormick->kept, true, (size_t)mccormick->first_cut_row);
  for (size_t k = 0; k < linear->by_row.start[QB_CUTOFF_ROW + 1]; k++)
    linear->linear[linear->by_row.index[k]] = linear->by_row.value[k];
  for (int s = 0; s < QB_SEPARATOR_COUNT; s++)
    mccormick->separators[s] = qb_separators[s]->create(problem, lifted, &mccormick->arena);
  return !mccormick->arena.failed;
}

void qb_mccormick_free(qb_mccormick *mccormick) {
  qb_problem *linear = &mccormick->linear;
  qb_lp_free(mccormick->lp);
  qb_expansion_free(&mccormick->lemma);
  qb_pool_empty(&mccormick->pool);
  free(linear->by_row.index);
  free(linear->by_row.value);
  free(linear->by_column.index);
  free(linear->by_column.value);
  qb_arena_free(&mccormick->arena);
}

// ---- Ranges ----

// Gives the product's column the range that the checker derives for a PLAIN step, which contains
// the true one.
static void fit_product(qb_mccormick *mccormick, int p) {
  qb_domain *domain = &mccormick->domain;
  int i = mccormick->lifted.products[p].first, j = mccormick->lifted.products[p].second;
  double first = (domain->lower[i] + domain->upper[i]) / 2,
         second = (domain->lower[j] + domain->upper[j]) / 2;
  double largest =
      qb_max(-domain->lower[i], domain->upper[i]) * qb_max(-domain->lower[j], domain->upper[j]);
  double middle = first * second,
         radius = largest - fabs(middle) + qb_rounding_error(largest, 4) + DBL_MIN;
  bool finite = isfinite(radius);
  domain->lower[mccormick->problem->variables + p] = finite ? middle - radius : -INFINITY;
  domain->upper[mccormick->problem->variables + p] = finite ? middle + radius : INFINITY;
}

void qb_mccormick_fit(qb_mccormick *mccormick, bool cuts_off) {
  const qb_problem *problem = mccormick->problem;
  const qb_domain *domain = mccormick->job.domain;
  int n = problem->variables, first_row = mccormick->linear.variables + QB_FIRST_MODEL_ROW;
  for (int q = 0; q < domain->count; q++) {
    if (q >= n && problem->by_row.start[q - n] == problem->by_row.start[q - n + 1])
      continue;
    mccormick->domain.lower[q < n ? q : first_row + q - n] = domain->lower[q];
    mccormick->domain.upper[q < n ? q : first_row + q - n] = domain->upper[q];
  }
  mccormick->domain.upper[mccormick->linear.variables + QB_CUTOFF_ROW] =
      cuts_off ? nextafter(mccormick->job.cutoff - mccormick->linear.constant, INFINITY) : INFINITY;
  for (int p = 0; p < mccormick->lifted.product_count; p++)
    fit_product(mccormick, p);
  qb_lifted_cones_fit(&mccormick->lifted.cones, n, &mccormick->domain);
  qb_lp_set_domain(mccormick->lp, &mccormick->domain);
}

// ---- Cuts ----

static const char *status_of_cuts(const qb_mccormick *mccormick) {
  return qb_lp_basis(mccormick->lp) + mccormick->linear.variables + mccormick->first_cut_row;
}

static qb_lp_separation separation_at(qb_mccormick *mccormick, const double *point) {
  return (qb_lp_separation){.problem = mccormick->problem,
                            .domain = mccormick->job.domain,
                            .outer = &mccormick->outer,
                            .point = point,
                            .multipliers = qb_lp_multipliers(mccormick->lp) + QB_FIRST_MODEL_ROW,
                            .lifted = &mccormick->lifted,
                            .pool = &mccormick->pool,
                            .is_first = mccormick->nodes <= 1,
                            .watch = mccormick->job.watch};
}

// Whether the separator is to run. If so, the pool's next cuts are its.
static bool turn_to(qb_mccormick *mccormick, int s) {
  mccormick->pool.separator = s;
  return mccormick->separators[s] && qb_watch_allows(mccormick->job.watch, &qb_separators[s]->part);
}

int qb_mccormick_seed(qb_mccormick *mccormick) {
  qb_lp_separation separation = separation_at(mccormick, NULL);
  for (int s = 0; s < QB_SEPARATOR_COUNT; s++)
    if (qb_separators[s]->seed && turn_to(mccormick, s))
      qb_separators[s]->seed(mccormick->separators[s], &separation);
  return take_new_cuts(mccormick);
}

int qb_mccormick_renew(qb_mccormick *mccormick) {
  qb_lp_separation separation = separation_at(mccormick, NULL);
  const char *status = status_of_cuts(mccormick);
  for (int k = 0, count = mccormick->pool.row_count; k < count; k++) {
    const qb_held_cut *held = mccormick->pool.rows[k].held;
    int s = mccormick->pool.separator = held->separator;
    if (status[k] != QB_BASIC && qb_separators[s]->renew)
      qb_separators[s]->renew(mccormick->separators[s], &held->cut, &separation);
  }
  return take_new_cuts(mccormick);
}

int qb_mccormick_separate(qb_mccormick *mccormick, const double *point, bool essential) {
  qb_lp_separation separation = separation_at(mccormick, point);
  qb_watch *watch = mccormick->job.watch;
  if (!essential)
    qb_pool_recall(&separation);
  for (int s = 0; s < QB_SEPARATOR_COUNT; s++) {
    if (qb_separators[s]->is_essential != essential || !turn_to(mccormick, s))
      continue;
    int caller = qb_watch_reenter(watch, &qb_separators[s]->part),
        before = mccormick->pool.row_count;
    qb_separators[s]->separate(mccormick->separators[s], &separation);
    qb_watch_count(watch, QB_CUTS, mccormick->pool.row_count - before);
    qb_watch_leave(watch, caller);
  }
  return take_new_cuts(mccormick);
}

void qb_mccormick_age(qb_mccormick *mccormick) {
  const char *status = status_of_cuts(mccormick);
  for (int k = 0; k < mccormick->pool.row_count; k++)
    mccormick->pool.rows[k].age = status[k] == QB_BASIC ? mccormick->pool.rows[k].age + 1 : 0;
}

void qb_mccormick_purge(qb_mccormick *mccormick, int count) {
  const char *status = status_of_cuts(mccormick);
  for (int k = 0; k < mccormick->pool.row_count; k++)
    mccormick->kept[mccormick->first_cut_row + k] =
        k < count && (status[k] != QB_BASIC || mccormick->pool.rows[k].age < OLDEST);
  keep_cuts(mccormick);
}

// ---- Bases ----

// The statuses of the columns and the fixed rows follow the cuts.
typedef struct saved_basis {
  int count;
  qb_held_cut *cuts[]; // those that are not basic
} saved_basis;

static size_t fixed_quantities(const qb_mccormick *mccormick) {
  return (size_t)mccormick->linear.variables + (size_t)mccormick->first_cut_row;
}

static void release_cuts(void *data) {
  saved_basis *saved = data;
  for (int k = 0; k < saved->count; k++)
    qb_cut_release(saved->cuts[k]);
}

qb_warm_start *qb_mccormick_save(const qb_mccormick *mccormick) {
  const char *status = status_of_cuts(mccormick);
  size_t active = 0;
  for (int k = 0; k < mccormick->pool.row_count; k++)
    active += status[k] != QB_BASIC;
  qb_warm_start *basis = qb_warm_start_new(sizeof(saved_basis) + active * sizeof(qb_held_cut *) +
                                           fixed_quantities(mccormick));
  if (!basis)
    return NULL;
  saved_basis *saved = (saved_basis *)basis->data;
  saved->count = 0;
  for (int k = 0; k < mccormick->pool.row_count; k++)
    if (status[k] != QB_BASIC)
      saved->cuts[saved->count++] = qb_cut_hold(mccormick->pool.rows[k].held);
  memcpy(saved->cuts + active, qb_lp_basis(mccormick->lp), fixed_quantities(mccormick));
  basis->empty = release_cuts;
  return basis;
}

// Keeps the cuts that hold on the job's domain, and are young or in the basis. Those of the basis
// come first if room is short.
static void sift_cuts(qb_mccormick *mccormick, const saved_basis *saved) {
  qb_lp_pool *pool = &mccormick->pool;
  bool *kept = mccormick->kept + mccormick->first_cut_row;
  bool has_room = pool->row_count + (saved ? saved->count : 0) <= pool->most_rows;
  for (int k = 0; k < pool->row_count; k++)
    kept[k] = has_room && (saved ? pool->rows[k].age++ : pool->rows[k].age) < OLDEST;
  for (int k = 0; saved && k < saved->count; k++) {
    int place = qb_pool_find(pool, saved->cuts[k]);
    if (place >= 0)
      kept[place] = true;
  }
  for (int k = 0; k < pool->row_count; k++)
    kept[k] = kept[k] && qb_cut_holds_on(&pool->rows[k].held->cut, mccormick->job.domain);
  keep_cuts(mccormick);
}

static void take_basis(qb_mccormick *mccormick, const saved_basis *saved) {
  qb_lp_pool *pool = &mccormick->pool;
  for (int k = 0; k < saved->count; k++)
    if (qb_cut_holds_on(&saved->cuts[k]->cut, mccormick->job.domain))
      (void)qb_pool_append(pool, saved->cuts[k]);
  (void)take_new_cuts(mccormick);
  char *status = mccormick->basis + fixed_quantities(mccormick);
  memcpy(mccormick->basis, saved->cuts + saved->count, fixed_quantities(mccormick));
  memset(status, QB_BASIC, (size_t)pool->row_count);
  for (int k = 0; k < saved->count; k++) {
    int place = qb_pool_find(pool, saved->cuts[k]);
    if (place >= 0)
      status[place] = QB_AT_LOWER;
  }
  qb_lp_set_basis(mccormick->lp, mccormick->basis);
}

// The first node need not be the root, so a later one may lie outside it.
static void widen_outer(qb_mccormick *mccormick) {
  const qb_domain *domain = mccormick->job.domain;
  for (int q = 0; q < domain->count; q++) {
    mccormick->outer.lower[q] = qb_min(mccormick->outer.lower[q], domain->lower[q]);
    mccormick->outer.upper[q] = qb_max(mccormick->outer.upper[q], domain->upper[q]);
  }
}

void qb_mccormick_move_to(qb_mccormick *mccormick, qb_lp_job job, const qb_warm_start *basis) {
  const saved_basis *saved = basis ? (const saved_basis *)basis->data : NULL;
  mccormick->job = job;
  widen_outer(mccormick);
  sift_cuts(mccormick, saved);
  qb_mccormick_fit(mccormick, false);
  if (saved)
    take_basis(mccormick, saved);
  (void)qb_mccormick_renew(mccormick);
}

// ---- From rows to terms ----

// A cut has an upper side only if it is an equation. That side stands for minus the cut.
static void record_cut(const qb_mccormick *mccormick, const qb_held_cut *held, qb_step term) {
  mpz_t negative;
  if (qb_is_upper(term.a))
    term.value = -term.value;
  if (qb_is_upper(term.a) && term.exact)
    term.exact =
        mpz_roinit_n(negative, mpz_limbs_read(term.exact), -(mp_size_t)mpz_size(term.exact));
  qb_separators[held->separator]->record(mccormick->separators[held->separator], &held->cut,
                                         mccormick->job.domain, term, mccormick->job.proof);
}

static void record_budget(const qb_mccormick *mccormick, int row, qb_step term) {
  qb_record_budget(mccormick->separators[qb_cone_separator_number], mccormick->budgets[row] - 1,
                   term, mccormick->job.proof);
}

static void start_lemma(const qb_mccormick *mccormick, qb_step weight) {
  weight.kind = QB_STEP_LEMMA;
  qb_proof_record(mccormick->job.proof, weight);
  if (mccormick->separators[qb_cone_separator_number])
    qb_cones_start_lemma(mccormick->separators[qb_cone_separator_number]);
  if (mccormick->budgets[QB_CUTOFF_ROW] > 0 && (weight.value != 0 || weight.exact))
    record_budget(mccormick, QB_CUTOFF_ROW, weight);
}

// The equation that defines the column of a form is no term at all in the problem's variables.
static void record_row(const qb_mccormick *mccormick, int row, qb_step term) {
  const qb_problem *problem = mccormick->problem;
  if (row >= problem->rows)
    return;
  const qb_expression *sum = &problem->model->rows[row].sum;
  term.a = qb_lower_side(problem->variables + row) + qb_is_upper(term.a);
  if (sum->count > sum->linear_count)
    term.kind = QB_STEP_QUADRIC;
  qb_proof_record(mccormick->job.proof, term);
}

// The cutoff's row is the first, so its multiplier comes in time to be the lemma's weight.
static void translate(void *context, const qb_step *step) {
  qb_mccormick *mccormick = context;
  const qb_proof_log *target = mccormick->job.proof;
  bool is_term = step->kind == QB_STEP_PRODUCT;
  int row = qb_quantity_of(step->a) - mccormick->linear.variables;
  if (mccormick->weight_is_open)
    start_lemma(mccormick, is_term && row == QB_CUTOFF_ROW ? *step : (qb_step){0});
  mccormick->weight_is_open = step->kind == QB_STEP_LEMMA && step->value == 0;
  if (mccormick->weight_is_open || (is_term && row == QB_CUTOFF_ROW))
    return;
  if (step->kind == QB_STEP_LEMMA)
    start_lemma(mccormick, *step);
  else if (!is_term)
    qb_proof_record(target, step->kind == QB_STEP_LEVEL ? (qb_step){.kind = QB_STEP_PLAIN} : *step);
  else if (row >= mccormick->first_cut_row)
    record_cut(mccormick, mccormick->pool.rows[row - mccormick->first_cut_row].held, *step);
  else if (mccormick->budgets[row] > 0)
    record_budget(mccormick, row, *step);
  else
    record_row(mccormick, row - QB_FIRST_MODEL_ROW, *step);
}

const qb_proof_log *qb_mccormick_proof_log(qb_mccormick *mccormick) {
  mccormick->proof = (qb_proof_log){translate, mccormick};
  return mccormick->job.proof ? &mccormick->proof : NULL;
}
