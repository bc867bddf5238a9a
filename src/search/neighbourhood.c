#include "search/neighbourhood.h"

#include <math.h>

// A relaxation's value further than this from the centre's disputes it.
static const double AGREEMENT = 1e-3;
// Growth starts afresh after this many rows in succession without a new variable.
enum { MOST_IDLE_ROWS = 20 };

static bool is_discrete(const qb_problem *problem, int j) {
  return problem->integer[j] || problem->paired[j];
}

static bool is_binary(const qb_problem *problem, int j) {
  const qb_variable *variable = &problem->model->variables[j];
  return problem->integer[j] && variable->upper - variable->lower <= 1;
}

// Counts the entry while there is no room for entries, and else stores it.
static void enter(qb_sparse *lists, int list, int entry) {
  if (lists->index)
    lists->index[--lists->start[list]] = entry;
  else
    lists->start[list]++;
}

static void enter_terms(qb_neighbourhood *hood) {
  const qb_model *model = hood->problem->model;
  for (int r = -1; r < model->row_count; r++) {
    const qb_expression *sum = r < 0 ? &model->objective : &model->rows[r].sum;
    for (const qb_term *term = sum->terms; term < sum->terms + sum->count; term++) {
      bool is_product = term->second != QB_LINEAR && term->second != term->first;
      if (r >= 0)
        enter(&hood->rows_of, term->first, r);
      if (r >= 0 && is_product)
        enter(&hood->rows_of, term->second, r);
      if (is_product && !is_binary(hood->problem, term->first) &&
          !is_binary(hood->problem, term->second)) {
        enter(&hood->partners_of, term->first, term->second);
        enter(&hood->partners_of, term->second, term->first);
      }
    }
  }
}

static void make_room(qb_sparse *lists, int count, qb_arena *arena) {
  for (int j = 0; j < count; j++)
    lists->start[j + 1] += lists->start[j];
  lists->index = QB_TAKE(arena, int, lists->start[count]);
}

qb_neighbourhood qb_neighbourhood_make(const qb_problem *problem, uint64_t seed, qb_arena *arena) {
  int n = problem->variables;
  qb_neighbourhood hood = {.problem = problem, .random = {seed}};
  hood.fixed = QB_TAKE(arena, bool, n);
  hood.is_reached = QB_TAKE(arena, bool, n);
  hood.order = QB_TAKE(arena, int, n);
  hood.reached = QB_TAKE(arena, int, n);
  hood.rows_of.start = QB_TAKE(arena, size_t, n + 1);
  hood.partners_of.start = QB_TAKE(arena, size_t, n + 1);
  if (arena->failed)
    return hood;
  for (int j = 0; j < n; j++) {
    hood.order[j] = j;
    hood.discrete_count += is_discrete(problem, j);
  }
  enter_terms(&hood);
  make_room(&hood.rows_of, n, arena);
  make_room(&hood.partners_of, n, arena);
  hood.has_products = hood.partners_of.start[n] > 0;
  if (!arena->failed)
    enter_terms(&hood);
  return hood;
}

static int draw_below(qb_neighbourhood *hood, size_t count) {
  return qb_random_between(&hood->random, 0, (int)count - 1);
}

static void shuffle(qb_neighbourhood *hood) {
  for (int k = hood->problem->variables - 1; k > 0; k--) {
    int other = qb_random_between(&hood->random, 0, k), j = hood->order[k];
    hood->order[k] = hood->order[other];
    hood->order[other] = j;
  }
}

static void reach(qb_neighbourhood *hood, int j) {
  if (j == QB_LINEAR || hood->is_reached[j] || hood->left <= 0)
    return;
  hood->is_reached[j] = true;
  hood->reached[hood->reached_count++] = j;
  hood->left -= hood->fixed[j];
  hood->fixed[j] = false;
}

// Reaches the variables of the shorter of two random rows of j, as a short row binds more tightly.
static void spread_from(qb_neighbourhood *hood, int j) {
  const int *rows = hood->rows_of.index + hood->rows_of.start[j];
  size_t count = hood->rows_of.start[j + 1] - hood->rows_of.start[j];
  if (count == 0)
    return;
  const qb_expression *sum = &hood->problem->model->rows[rows[draw_below(hood, count)]].sum;
  const qb_expression *other = &hood->problem->model->rows[rows[draw_below(hood, count)]].sum;
  sum = other->count < sum->count ? other : sum;
  for (size_t k = 0, first = (size_t)draw_below(hood, sum->count); k < sum->count; k++) {
    reach(hood, sum->terms[(first + k) % sum->count].first);
    reach(hood, sum->terms[(first + k) % sum->count].second);
  }
}

static void spread(qb_neighbourhood *hood) {
  for (int idle = 0; hood->reached_count > 0 && hood->left > 0 && idle < MOST_IDLE_ROWS;) {
    int before = hood->reached_count;
    spread_from(hood, hood->reached[draw_below(hood, (size_t)before)]);
    idle = hood->reached_count > before ? 0 : idle + 1;
  }
}

// Seeds that are not 0 come first, as zeros alone can seldom change.
static void grow(qb_neighbourhood *hood, const double *centre, bool scattered) {
  int n = hood->problem->variables;
  for (int k = 0; k < 2 * n && hood->left > 0; k++) {
    int j = hood->order[k % n];
    if (!hood->fixed[j] || (k < n && centre[j] == 0))
      continue;
    reach(hood, j);
    if (scattered)
      spread_from(hood, j);
    else
      spread(hood);
  }
}

// In random order, each variable that is still free has its partners fixed.
static void cover(qb_neighbourhood *hood) {
  const qb_sparse *partners = &hood->partners_of;
  shuffle(hood);
  for (int k = 0; k < hood->problem->variables; k++) {
    int j = hood->order[k];
    for (size_t at = partners->start[j]; !hood->fixed[j] && at < partners->start[j + 1]; at++)
      hood->fixed[partners->index[at]] = true;
  }
}

void qb_neighbourhood_draw(qb_neighbourhood *hood, qb_neighbourhood_kind kind, int count,
                           const double *centre, const double *relaxed) {
  const qb_problem *problem = hood->problem;
  int n = problem->variables;
  for (int j = 0; j < n; j++) {
    hood->fixed[j] = is_discrete(problem, j);
    hood->is_reached[j] = false;
  }
  hood->reached_count = 0;
  hood->left = count;
  shuffle(hood);
  for (int k = 0; kind == QB_DISPUTED && k < n; k++) {
    int j = hood->order[k];
    if (hood->fixed[j] && fabs(centre[j] - relaxed[j]) > AGREEMENT)
      reach(hood, j);
  }
  spread(hood);
  grow(hood, centre, kind == QB_SCATTERED);
  for (int j = 0; j < n; j++)
    hood->fixed[j] &= problem->integer[j] || centre[j] == 0;
  if (kind == QB_COVERED)
    cover(hood);
}
