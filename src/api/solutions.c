#include "api/solutions.h"

#include "base/numeric.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

// From here on, a double cannot hold an integer's neighbours.
static const double LARGEST_INTEGER = 0x1p53;

// The values of one variable: those within the bounds, and 0 if `or_zero`.
typedef struct range {
  double lower, upper;
  bool or_zero;
} range;

// A region and its best point. Values and bounds are those of the minimised f.
typedef struct entry {
  double value, bound;
  bool is_split; // the rest of the region has been handed on to other regions
  double *x;     // one block with the ranges
  range *ranges;
} entry;

typedef struct ranking {
  qb_sequel *sequel;
  int variables, wanted;
  double sign;
  entry *entries; // best first, and at most `wanted`
  int count;
  size_t capacity;
  double outside; // a bound on all regions that have no entry
  bool is_loose;  // some point may not be the best one for its discrete values
  // The region that is being split, its point, and the model of one of its parts.
  range *ranges;
  double *center, *start;
  qb_model part;
} ranking;

// ---- Ranges ----

static bool is_discrete(const qb_model *model, int j) {
  const qb_variable *variable = &model->variables[j];
  return variable->type == QB_INTEGER ||
         (qb_is_semi(model, j) && (variable->lower > 0 || variable->upper < 0));
}

// Sets `others` to ranges that hold all the discrete choices but that of `value`, and returns how
// many there are. `whole` keeps only that choice.
static int split_range(range *whole, bool is_integer, double value, range others[2]) {
  static const range OFF = {0, 0, false};
  range was = *whole, on = {was.lower, was.upper, false};
  if (!is_integer) {
    if (!was.or_zero)
      return 0;
    *whole = value == 0 ? OFF : on;
    others[0] = value == 0 ? on : OFF;
    return 1;
  }
  *whole = (range){value, value, false};
  const range sides[] = {{was.lower, qb_min(was.upper, value - 1), was.or_zero && value > 0},
                         {qb_max(was.lower, value + 1), was.upper, was.or_zero && value < 0}};
  int count = 0;
  for (int k = 0; k < 2; k++)
    // Presolve decides on a bound that misses an integer only by rounding.
    if (sides[k].lower < sides[k].upper + 0.5)
      others[count++] = sides[k];
    else if (sides[k].or_zero)
      others[count++] = OFF;
  return count;
}

// ---- The list ----

// What a point must beat to be listed.
static double last_value(const ranking *r) {
  return r->entries && r->count == r->wanted ? r->entries[r->count - 1].value : INFINITY;
}

static bool is_settled(const ranking *r, double bound) {
  return bound == INFINITY || qb_is_within_gap(r->sequel->options, last_value(r), bound);
}

static void drop_last(ranking *r) {
  entry *last = &r->entries[--r->count];
  r->outside = qb_min(r->outside, last->is_split ? last->value : last->bound);
  free(last->x);
}

// For the region in `ranges`. Returns whether its point has been listed.
static bool offer(ranking *r, const double *x, double value, double bound) {
  if (!x || value >= last_value(r))
    return false;
  size_t n = (size_t)r->variables;
  double *block = malloc((n + 1) * (sizeof(double) + sizeof(range)));
  if (!block || !QB_RESERVE(r->entries, r->capacity, (size_t)r->count + 1)) {
    free(block);
    qb_sequel_stop(r->sequel, QB_STATUS_MEMORY_LIMIT);
    return false;
  }
  if (r->count == r->wanted)
    drop_last(r);
  int place = r->count++;
  for (; place > 0 && r->entries[place - 1].value > value; place--)
    r->entries[place] = r->entries[place - 1];
  r->entries[place] = (entry){value, bound, false, block, (range *)(block + n)};
  memcpy(block, x, n * sizeof *x);
  memcpy(r->entries[place].ranges, r->ranges, n * sizeof(range));
  return true;
}

// ---- Splitting ----

static void load_part(ranking *r) {
  qb_disjunctions *given = &r->part.disjunctions;
  given->semi_count = 0;
  for (int j = 0; j < r->variables; j++) {
    range at = r->ranges[j];
    r->part.variables[j].lower = at.lower;
    r->part.variables[j].upper = at.upper;
    given->semi_count += given->semi[j] = at.or_zero;
    r->start[j] = at.or_zero && r->center[j] == 0 ? 0 : qb_clamp(r->center[j], at.lower, at.upper);
  }
}

// Searches the region in `ranges`, for which `bound` is known.
static void search_part(ranking *r, double bound) {
  double ceiling = last_value(r);
  qb_result *found = NULL;
  if (!is_settled(r, bound) && !r->sequel->stopped) {
    load_part(r);
    found = qb_sequel_search(
        r->sequel, (qb_variant){&r->part, r->start, isinf(ceiling) ? NULL : &ceiling, INT64_MAX});
  }
  if (found)
    bound = qb_max(bound, qb_min(r->sign * found->bound, ceiling));
  if (found && offer(r, qb_result_x(found), r->sign * found->objective, bound))
    r->is_loose |= !qb_is_within_gap(r->sequel->options, r->sign * found->objective, bound);
  else
    r->outside = qb_min(r->outside, bound);
  qb_result_free(found);
}

// Searches the parts that differ from the center in variable j, and then fixes that.
static void split_on(ranking *r, int j, double bound) {
  bool is_integer = r->part.variables[j].type == QB_INTEGER;
  if (is_integer && fabs(r->center[j]) >= LARGEST_INTEGER) {
    r->outside = qb_min(r->outside, bound);
    return;
  }
  range kept = r->ranges[j], others[2];
  int count = split_range(&kept, is_integer, r->center[j], others);
  for (int k = 0; k < count; k++) {
    r->ranges[j] = others[k];
    search_part(r, bound);
  }
  r->ranges[j] = kept;
}

// The nonzeros come first. Under an assignment or a knapsack row, fixing them leaves so little that
// presolve settles the remaining parts.
static void split(ranking *r, entry *region) {
  double bound = region->bound;
  region->is_split = true;
  memcpy(r->center, region->x, (size_t)r->variables * sizeof(double));
  memcpy(r->ranges, region->ranges, (size_t)r->variables * sizeof(range));
  for (int zeros = 0; zeros < 2; zeros++)
    for (int j = 0; j < r->variables; j++)
      if (is_discrete(r->sequel->model, j) && (r->center[j] == 0) == zeros)
        split_on(r, j, bound);
}

static entry *next_open(const ranking *r) {
  for (int k = 0; k < r->count; k++)
    if (!r->entries[k].is_split && !is_settled(r, r->entries[k].bound))
      return &r->entries[k];
  return NULL;
}

// ---- The whole ----

static bool open_ranking(ranking *r, qb_arena *arena) {
  const qb_model *model = r->sequel->model;
  int n = r->variables;
  r->ranges = QB_TAKE(arena, range, n);
  r->center = QB_TAKE(arena, double, n);
  r->start = QB_TAKE(arena, double, n);
  r->part = *model;
  r->part.variables = qb_arena_copy(arena, model->variables, (size_t)n, 0, sizeof(qb_variable));
  r->part.disjunctions.semi = QB_TAKE(arena, bool, n);
  r->part.disjunctions.semi_length = n;
  for (int j = 0; j < n && !arena->failed; j++)
    r->ranges[j] =
        (range){model->variables[j].lower, model->variables[j].upper, qb_is_semi(model, j)};
  return !arena->failed;
}

// Within the gap, a later point may have beaten the first.
static bool hand_over(const ranking *r, qb_result *result) {
  size_t n = (size_t)r->variables;
  qb_listed_point *points = QB_TAKE(&result->arena, qb_listed_point, r->count - 1);
  double *values = QB_TAKE(&result->arena, double, n *(size_t)(r->count - 1));
  if (result->arena.failed)
    return false;
  for (int k = 1; k < r->count; k++, values += n)
    points[k - 1] = (qb_listed_point){r->sign * r->entries[k].value + 0.0,
                                      memcpy(values, r->entries[k].x, n * sizeof(double))};
  result->runners_up = points;
  result->runner_up_count = r->count - 1;
  memcpy(result->x, r->entries[0].x, n * sizeof(double));
  result->objective = r->sign * r->entries[0].value + 0.0;
  result->bound = r->sign * qb_min(r->sign * result->bound, r->entries[0].value) + 0.0;
  return true;
}

static void log_outcome(const qb_sequel *sequel) {
  const qb_options *options = sequel->options;
  int count = qb_result_solution_count(sequel->result);
  if (!qb_result_solutions_proved(sequel->result))
    qb_log_line(&options->log, QB_LOG_WARNING,
                "the list of solutions is not proved: better points may be missing from it");
  else if (count < options->solutions)
    qb_log_line(&options->log, QB_LOG_INFO,
                "the list ends at %d: no other feasible point differs in a discrete variable",
                count);
  if (options->certificate)
    qb_log_line(&options->log, QB_LOG_WARNING,
                "the certificate covers only the best point, and not the rest of the list");
}

static void rank(qb_sequel *sequel) {
  qb_result *result = sequel->result;
  int64_t wanted = sequel->options->solutions;
  ranking r = {sequel, sequel->model->variable_count, wanted < INT_MAX ? (int)wanted : INT_MAX,
               sequel->model->sense == QB_MAXIMIZE ? -1 : 1, .outside = INFINITY};
  qb_arena arena = {0};
  bool has_room = open_ranking(&r, &arena) &&
                  offer(&r, result->x, r.sign * result->objective, r.sign * result->bound);
  for (entry *region; !sequel->stopped && (region = next_open(&r));)
    split(&r, region);
  if (!has_room || !hand_over(&r, result))
    result->status = QB_STATUS_MEMORY_LIMIT;
  else if (r.is_loose || next_open(&r) || !is_settled(&r, r.outside))
    result->status = sequel->stopped ? sequel->reason : QB_STATUS_STALLED;
  while (r.count > 0)
    drop_last(&r);
  free(r.entries);
  qb_arena_free(&arena);
}

void qb_list_solutions(qb_sequel *sequel) {
  if (sequel->result->status == QB_STATUS_OPTIMAL) {
    qb_log_line(&sequel->options->log, QB_LOG_INFO,
                "the best point is proved; searching for the next ones");
    rank(sequel);
  }
  log_outcome(sequel);
}
