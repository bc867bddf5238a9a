#include "lp/mccormick.h"

#include "lp/mccormick_rows.h"

#include <stdlib.h>
#include <string.h>

// There is room for this many cuts for each product and variable, plus SPARE_CUTS.
enum { CUTS_PER_PRODUCT = 8, CUTS_PER_VARIABLE = 4, SPARE_CUTS = 500 };
// A cut is dropped once it has been idle in this many solves in a row.
enum { OLDEST = 6 };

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
  if (!qb_mccormick_put_model(mccormick))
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
  return qb_mccormick_take_new_cuts(mccormick);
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
  return qb_mccormick_take_new_cuts(mccormick);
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
  return qb_mccormick_take_new_cuts(mccormick);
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
  qb_mccormick_keep_cuts(mccormick);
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
  qb_mccormick_keep_cuts(mccormick);
}

static void take_basis(qb_mccormick *mccormick, const saved_basis *saved) {
  qb_lp_pool *pool = &mccormick->pool;
  for (int k = 0; k < saved->count; k++)
    if (qb_cut_holds_on(&saved->cuts[k]->cut, mccormick->job.domain))
      (void)qb_pool_append(pool, saved->cuts[k]);
  (void)qb_mccormick_take_new_cuts(mccormick);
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
