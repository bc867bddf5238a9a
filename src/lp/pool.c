#include "lp/pool.h"

#include <stdlib.h>
#include <string.h>

// A cut must be violated by this share of its largest term: a few times GLPK's tolerance.
static const double LEAST_VIOLATION = 3e-9;
// One that is not essential must also cut off this distance, and make at least this angle (as a
// cosine) with the others of its round.
static const double LEAST_DEPTH = 1e-4, MOST_PARALLEL = 0.98;
// The simplex method cannot resolve a row with a larger coefficient or side.
static const double LARGEST_ENTRY = 1e18;
// The reserve holds this many cuts, each until it has been passed over OLDEST times in a row.
enum { MOST_RESERVED = 1000, OLDEST = 200 };
// The work of looking at one entry of a cut.
static const double ENTRY_WORK = 4;

const qb_separator *const qb_separators[] = {QB_SEPARATORS(QB_ADDRESS)};

// ---- Cuts ----

qb_held_cut *qb_cut_hold(qb_held_cut *held) {
  held->holders++;
  return held;
}

void qb_cut_release(qb_held_cut *held) {
  if (--held->holders == 0)
    free(held);
}

bool qb_cut_holds_on(const qb_lp_cut *cut, const qb_domain *domain) {
  for (const qb_premise *p = cut->premises; p < cut->premises + cut->premise_count; p++) {
    double end = *qb_domain_end(domain, p->side);
    if (qb_is_upper(p->side) ? end > p->end : end < p->end)
      return false;
  }
  return true;
}

static uint64_t mixed(uint64_t hash, int index, double value) {
  uint64_t bits = 0;
  memcpy(&bits, &value, sizeof bits);
  hash = (hash + bits + (uint64_t)index * 0xD6E8FEB86659FD93U) * 0x9E3779B97F4A7C15U;
  return hash ^ hash >> 29;
}

static uint64_t hash_of(const qb_lp_cut *cut) {
  uint64_t hash = mixed(0, cut->is_equation, cut->lower + 0.0);
  for (int k = 0; k < cut->count; k++)
    hash = mixed(hash, cut->columns[k], cut->values[k]);
  return hash;
}

static size_t aligned(size_t size) {
  return (size + sizeof(double) - 1) / sizeof(double) * sizeof(double);
}

static const void *append(char **at, const void *items, size_t size) {
  const void *copy = size > 0 ? memcpy(*at, items, size) : *at;
  *at += aligned(size);
  return copy;
}

// NULL if memory runs out.
static qb_held_cut *copy_of(const qb_lp_cut *cut, int separator, uint64_t hash) {
  size_t values = (size_t)cut->count * sizeof(double), columns = (size_t)cut->count * sizeof(int);
  size_t premises = (size_t)cut->premise_count * sizeof(qb_premise);
  qb_held_cut *held =
      malloc(sizeof *held + values + premises + aligned(cut->reason_size) + columns);
  if (!held)
    return NULL;
  *held = (qb_held_cut){*cut, separator, hash, 1};
  char *at = (char *)(held + 1);
  held->cut.values = append(&at, cut->values, values);
  held->cut.premises = append(&at, cut->premises, premises);
  held->cut.reason = append(&at, cut->reason, cut->reason_size);
  held->cut.columns = append(&at, cut->columns, columns);
  return held;
}

// ---- Rows ----

qb_lp_pool qb_pool_make(int columns, int most_rows, qb_arena *arena) {
  size_t size = 2;
  while (size < 2 * (size_t)most_rows)
    size *= 2;
  qb_lp_pool pool = {.most_rows = most_rows, .mask = size - 1};
  pool.rows = QB_TAKE(arena, qb_pool_entry, most_rows);
  pool.reserve = QB_TAKE(arena, qb_pool_entry, MOST_RESERVED);
  pool.places = QB_TAKE(arena, int, size);
  pool.dense = QB_TAKE(arena, double, columns);
  return pool;
}

void qb_pool_empty(qb_lp_pool *pool) {
  while (pool->row_count > 0)
    qb_cut_release(pool->rows[--pool->row_count].held);
  while (pool->reserve_count > 0)
    qb_cut_release(pool->reserve[--pool->reserve_count].held);
}

// Cuts with one hash count as the same. If they are not, only a cut is lost.
static int *slot_of(const qb_lp_pool *pool, uint64_t hash) {
  size_t at = hash & pool->mask;
  while (pool->places[at] > 0 && pool->rows[pool->places[at] - 1].held->hash != hash)
    at = (at + 1) & pool->mask;
  return &pool->places[at];
}

int qb_pool_find(const qb_lp_pool *pool, const qb_held_cut *held) {
  return *slot_of(pool, held->hash) - 1;
}

bool qb_pool_append(qb_lp_pool *pool, qb_held_cut *held) {
  int *slot = slot_of(pool, held->hash);
  if (*slot > 0 || pool->row_count == pool->most_rows)
    return false;
  pool->rows[pool->row_count++] = (qb_pool_entry){qb_cut_hold(held), 0};
  *slot = pool->row_count;
  return true;
}

// The table is emptied from the last row back, so that no chain is cut before it is followed.
void qb_pool_keep_rows(qb_lp_pool *pool, const bool *kept) {
  int count = pool->row_count;
  for (int k = count - 1; k >= 0; k--)
    *slot_of(pool, pool->rows[k].held->hash) = 0;
  pool->row_count = 0;
  for (int k = 0; k < count; k++) {
    qb_pool_entry entry = pool->rows[k];
    if (!kept[k]) {
      qb_cut_release(entry.held);
      continue;
    }
    pool->rows[pool->row_count++] = entry;
    *slot_of(pool, entry.held->hash) = pool->row_count;
  }
}

// ---- Choosing cuts ----

static double norm_of(const qb_lp_cut *cut) {
  double squares = 0;
  for (int k = 0; k < cut->count; k++)
    squares += cut->values[k] * cut->values[k];
  return sqrt(squares);
}

static bool is_violated(const qb_lp_cut *cut, const double *point, bool is_essential) {
  double slack = -cut->lower, largest = qb_max(1, fabs(cut->lower));
  for (int k = 0; k < cut->count; k++) {
    double term = cut->values[k] * point[cut->columns[k]];
    slack += term;
    largest = qb_max(largest, fabs(term));
  }
  double violation = cut->is_equation ? fabs(slack) : -slack;
  return violation > LEAST_VIOLATION * largest &&
         (is_essential || violation > LEAST_DEPTH * norm_of(cut));
}

static bool is_parallel(const qb_lp_separation *separation, const qb_lp_cut *cut) {
  const qb_lp_pool *pool = separation->pool;
  double limit = MOST_PARALLEL * norm_of(cut);
  bool parallel = false;
  for (int k = 0; k < cut->count; k++)
    pool->dense[cut->columns[k]] = cut->values[k];
  for (int r = pool->round_start; r < pool->row_count && !parallel; r++) {
    const qb_lp_cut *other = &pool->rows[r].held->cut;
    double product = 0;
    for (int k = 0; k < other->count; k++)
      product += other->values[k] * pool->dense[other->columns[k]];
    parallel = product > 0 && product > limit * norm_of(other);
    qb_watch_work(separation->watch, ENTRY_WORK * other->count);
  }
  for (int k = 0; k < cut->count; k++)
    pool->dense[cut->columns[k]] = 0;
  return parallel;
}

static bool is_in_range(const qb_lp_cut *cut) {
  bool fits = cut->count > 0 && fabs(cut->lower) <= LARGEST_ENTRY;
  for (int k = 0; k < cut->count; k++)
    fits &= fabs(cut->values[k]) <= LARGEST_ENTRY;
  return fits;
}

bool qb_add_lp_cut(qb_lp_separation *separation, const qb_lp_cut *cut) {
  qb_lp_pool *pool = separation->pool;
  uint64_t hash = hash_of(cut);
  if (*slot_of(pool, hash) > 0 || pool->row_count == pool->most_rows || !is_in_range(cut))
    return false;
  qb_held_cut *held = copy_of(cut, pool->separator, hash);
  if (!held) {
    qb_watch_starve(separation->watch);
    return false;
  }
  (void)qb_pool_append(pool, held);
  if (!qb_separators[pool->separator]->is_essential && pool->reserve_count < MOST_RESERVED)
    pool->reserve[pool->reserve_count++] = (qb_pool_entry){held, 0};
  else
    qb_cut_release(held);
  return true;
}

bool qb_offer_cut(qb_lp_separation *separation, const qb_lp_cut *cut) {
  bool is_essential = qb_separators[separation->pool->separator]->is_essential;
  return is_violated(cut, separation->point, is_essential) &&
         qb_cut_holds_on(cut, separation->domain) &&
         (is_essential || !is_parallel(separation, cut)) && qb_add_lp_cut(separation, cut);
}

void qb_pool_recall(qb_lp_separation *separation) {
  qb_lp_pool *pool = separation->pool;
  int count = pool->reserve_count;
  pool->reserve_count = 0;
  pool->round_start = pool->row_count;
  for (int k = 0; k < count; k++) {
    qb_pool_entry entry = pool->reserve[k];
    const qb_lp_cut *cut = &entry.held->cut;
    bool is_row = qb_pool_find(pool, entry.held) >= 0;
    if (!is_row && qb_cut_holds_on(cut, separation->domain)) {
      qb_watch_work(separation->watch, ENTRY_WORK * cut->count);
      is_row = is_violated(cut, separation->point, false) && !is_parallel(separation, cut) &&
               qb_pool_append(pool, entry.held);
    }
    entry.age = is_row ? 0 : entry.age + 1;
    if (entry.age < OLDEST)
      pool->reserve[pool->reserve_count++] = entry;
    else
      qb_cut_release(entry.held);
  }
}
