#include "primal/assignment.h"

#include "base/numeric.h"
#include "primal/trade.h"

// The longest tenure of a run is the size times the first, and times up to the second. Uniform data
// want short tenures; sparse flows have wide plateaus, and want long ones.
static const double SHORT_TENURE = 1, TENURE_RANGE = 16;
enum {
  // Half of the runs are kicked after this many moves an item without a record. They suit sparse
  // flows.
  PATIENCE = 1,
  KICK_DIVISOR = 3,    // more exchanges than the size over this leave little of the permutation
  CURVATURE_WORK = 32, // that of one exchange gathers ten numbers from all over the matrix
  SCAN_WORK = 6        // for each variable: one gather, and half of an exchange's sum
};

static bool has_assignment_shape(const qb_walk *walk, int size) {
  const qb_problem *problem = walk->problem;
  const qb_domain *domain = &walk->domain;
  int n = problem->variables;
  if (size < 2 || problem->rows != 2 * size || (size_t)n != qb_at(size, 0, size) ||
      problem->pair_count > 0)
    return false;
  for (int j = 0; j < n; j++)
    if (!problem->integer[j] || domain->lower[j] != 0 || domain->upper[j] < 1 ||
        problem->by_column.start[j + 1] != 2 * (size_t)(j + 1))
      return false;
  for (int q = n; q < domain->count; q++)
    if (domain->lower[q] != 1 || domain->upper[q] != 1)
      return false;
  for (int k = 0; k < 2 * n; k++)
    if (problem->by_column.value[k] != 1)
      return false;
  return true;
}

// The rows that cross row 0 are places, and the others items. `number` counts places from -1 down
// and items from 1 up. Returns whether every item meets every place in one variable.
static bool find_cells(qb_assignment *assignment, int size, int *number) {
  const qb_problem *problem = assignment->walk->problem;
  const int *rows_of = problem->by_column.index;
  int n = problem->variables, places = 0, items = 0;
  for (int k = 0; k < 2 * n; k += 2)
    if (rows_of[k] == 0 && number[rows_of[k + 1]] == 0)
      number[rows_of[k + 1]] = -++places;
  for (int r = 0; r < problem->rows; r++)
    if (number[r] == 0)
      number[r] = ++items;
  for (int j = 0; j < n; j++)
    assignment->cell[j] = -1;
  for (int k = 0; k < 2 * n && places == size; k += 2) {
    int a = number[rows_of[k]], b = number[rows_of[k + 1]];
    if ((a > 0) == (b > 0))
      return false;
    int *cell = assignment->cell + qb_at((a > 0 ? a : b) - 1, -(a > 0 ? b : a) - 1, size);
    if (*cell >= 0)
      return false;
    *cell = k / 2;
  }
  return places == size;
}

qb_assignment qb_assignment_take(qb_walk *walk, qb_arena *arena) {
  int n = walk->problem->variables, size = walk->problem->rows / 2;
  qb_assignment assignment = {.walk = walk};
  if (!has_assignment_shape(walk, size))
    return assignment;
  assignment.cell = QB_TAKE(arena, int, n);
  assignment.matching = qb_matching_take(size, arena);
  assignment.curvature = QB_TAKE(arena, double, n);
  assignment.shift = QB_TAKE(arena, double, n);
  assignment.free_at = QB_TAKE(arena, int64_t, n);
  int *number = QB_TAKE(arena, int, 2 * size);
  if (!arena->failed && find_cells(&assignment, size, number))
    assignment.size = size;
  return assignment;
}

static int cell_of(const qb_assignment *assignment, int item, int place) {
  return assignment->cell[qb_at(item, place, assignment->size)];
}

// Solves the linear program for the permutation matrix that is nearest to `wanted`.
static void round_to_nearest(qb_assignment *assignment, const double *wanted) {
  qb_walk *walk = assignment->walk;
  int size = assignment->size;
  for (int k = 0; k < size * size; k++) {
    assignment->matching.cost[k] = -wanted[assignment->cell[k]];
    assignment->free_at[k] = 0;
    walk->here.x[k] = 0;
  }
  walk->spent += QB_SCALAR_WORK * qb_matching_solve(&assignment->matching);
  for (int item = 0; item < size; item++)
    walk->here.x[cell_of(assignment, item, assignment->matching.place[item])] = 1;
  qb_point_evaluate(walk, &walk->here);
}

static qb_exchange exchange_of(const qb_assignment *assignment, int a, int b) {
  int first = assignment->matching.place[a], second = assignment->matching.place[b];
  return (qb_exchange){{cell_of(assignment, a, first), cell_of(assignment, b, second)},
                       {cell_of(assignment, a, second), cell_of(assignment, b, first)}};
}

// Renews the curvature of the item's exchanges with the first `others` items.
static void renew_curvature(qb_assignment *assignment, int item, int others) {
  for (int other = 0; other < others; other++) {
    qb_exchange move = exchange_of(assignment, item, other);
    size_t at =
        item > other ? qb_at(item, other, assignment->size) : qb_at(other, item, assignment->size);
    assignment->curvature[at] = qb_exchange_curvature(assignment->walk, &move);
  }
  assignment->walk->spent += CURVATURE_WORK * others;
}

static void gather_shifts(qb_assignment *assignment) {
  const double *gradient = assignment->walk->here.gradient;
  const int *place = assignment->matching.place, size = assignment->size;
  for (int a = 0; a < size; a++) {
    const int *cell = assignment->cell + qb_at(a, 0, size);
    double *shift = assignment->shift + qb_at(a, 0, size), held = gradient[cell[place[a]]];
    for (int b = 0; b < size; b++)
      shift[b] = gradient[cell[place[b]]] - held;
  }
}

// An exchange is tabu if it returns both items to recent places, unless it beats the best.
static qb_pair best_exchange(qb_assignment *assignment, int64_t now) {
  qb_walk *walk = assignment->walk;
  const double *shift = assignment->shift;
  int size = assignment->size;
  qb_pair best = {0, 1};
  double least = INFINITY;
  gather_shifts(assignment);
  for (int a = 0; a < size; a++)
    for (int b = 0; b < a; b++) {
      size_t at = qb_at(a, b, size);
      double change = shift[at] + shift[qb_at(b, a, size)] + assignment->curvature[at];
      if (change >= least)
        continue;
      qb_exchange move = exchange_of(assignment, a, b);
      if (assignment->free_at[move.in[0]] <= now || assignment->free_at[move.in[1]] <= now ||
          qb_improves(walk->here.value + change, walk->best.value)) {
        least = change;
        best = (qb_pair){a, b};
      }
    }
  walk->spent += SCAN_WORK * walk->problem->variables;
  return best;
}

static void make_exchange(qb_assignment *assignment, qb_pair items, int64_t now) {
  qb_walk *walk = assignment->walk;
  qb_exchange move = exchange_of(assignment, items.first, items.second);
  int *place = assignment->matching.place, first_place = place[items.first];
  place[items.first] = place[items.second];
  place[items.second] = first_place;
  for (int k = 0; k < 2; k++) {
    qb_point_move(walk, &walk->here, move.out[k], 0);
    qb_point_move(walk, &walk->here, move.in[k], 1);
    assignment->free_at[move.out[k]] =
        now + qb_random_between(&walk->random, 2, assignment->tenure);
  }
  renew_curvature(assignment, items.first, assignment->size);
  renew_curvature(assignment, items.second, assignment->size);
}

// Goes back to the run's best permutation, and makes a few exchanges at random.
static void kick(qb_assignment *assignment, int64_t now) {
  qb_walk *walk = assignment->walk;
  const int *place = assignment->matching.place, size = assignment->size;
  for (int a = 0; a < size; a++)
    for (int b = a + 1; b < size; b++)
      if (walk->best.x[cell_of(assignment, a, place[b])] == 1)
        make_exchange(assignment, (qb_pair){a, b}, now);
  memset(assignment->free_at, 0, qb_at(size, 0, size) * sizeof *assignment->free_at);
  for (int k = qb_random_between(&walk->random, 2, 2 + size / KICK_DIVISOR); k > 0; k--) {
    int a = qb_random_between(&walk->random, 1, size - 1);
    make_exchange(assignment, (qb_pair){a, qb_random_between(&walk->random, 0, a - 1)}, now);
  }
}

void qb_assignment_search(qb_assignment *assignment, const double *wanted, double effort) {
  qb_walk *walk = assignment->walk;
  round_to_nearest(assignment, wanted);
  for (int item = 0; item < assignment->size; item++)
    renew_curvature(assignment, item, item);
  qb_point_copy(walk, &walk->best, &walk->here);
  assignment->tenure =
      (int)(assignment->size * SHORT_TENURE * pow(TENURE_RANGE, qb_random_uniform(&walk->random)));
  double limit = walk->spent + effort;
  bool record = true, kicks = qb_random_bits(&walk->random) & 1;
  int stalled = 0;
  for (int64_t now = 0;
       qb_walk_within(walk, record && now < walk->problem->variables ? INFINITY : limit); now++) {
    if (kicks && stalled > PATIENCE * assignment->size) {
      kick(assignment, now);
      stalled = 0;
    }
    make_exchange(assignment, best_exchange(assignment, now), now);
    record = qb_improves(walk->here.value, walk->best.value);
    stalled = record ? 0 : stalled + 1;
    if (record)
      qb_point_copy(walk, &walk->best, &walk->here);
  }
}
