#include "primal/assignment.h"

#include "base/numeric.h"
#include "primal/trade.h"

enum { EXCHANGE_WORK = 24 }; // rating one exchange gathers a dozen numbers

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
  assignment.place = QB_TAKE(arena, int, size);
  assignment.free_at = QB_TAKE(arena, int64_t, n);
  int *number = QB_TAKE(arena, int, 2 * size);
  if (!arena->failed && find_cells(&assignment, size, number))
    assignment.size = size;
  return assignment;
}

static int cell_of(const qb_assignment *assignment, int item, int place) {
  return assignment->cell[qb_at(item, place, assignment->size)];
}

// Takes the largest wanted entry that still fits, again and again. Meanwhile `free_at` marks the
// variables that no longer do.
static void round_greedily(qb_assignment *assignment, const double *wanted) {
  qb_walk *walk = assignment->walk;
  int size = assignment->size, n = size * size;
  const int *cell = assignment->cell;
  memset(walk->here.x, 0, (size_t)n * sizeof(double));
  memset(assignment->free_at, 0, (size_t)n * sizeof(int64_t));
  for (int placed = 0; placed < size; placed++) {
    int best = -1;
    for (int k = 0; k < n; k++)
      if (!assignment->free_at[cell[k]] && (best < 0 || wanted[cell[k]] > wanted[cell[best]]))
        best = k;
    assignment->place[best / size] = best % size;
    walk->here.x[cell[best]] = 1;
    for (int k = 0; k < size; k++)
      assignment->free_at[cell_of(assignment, best / size, k)] =
          assignment->free_at[cell_of(assignment, k, best % size)] = -1;
  }
  walk->spent += (double)QB_SCALAR_WORK * n * size;
  qb_point_evaluate(walk, &walk->here);
}

typedef struct exchange {
  int items[2];
  qb_exchange cells;
} exchange;

static exchange exchange_of(const qb_assignment *assignment, int a, int b) {
  int first = assignment->place[a], second = assignment->place[b];
  return (exchange){{a, b},
                    {{cell_of(assignment, a, first), cell_of(assignment, b, second)},
                     {cell_of(assignment, a, second), cell_of(assignment, b, first)}}};
}

// An exchange is tabu if it returns both items to recent places, unless it beats the best.
static exchange best_exchange(const qb_assignment *assignment, int64_t now) {
  qb_walk *walk = assignment->walk;
  exchange best = exchange_of(assignment, 0, 1);
  double least = INFINITY;
  for (int a = 0; a < assignment->size; a++)
    for (int b = 0; b < a; b++) {
      exchange move = exchange_of(assignment, a, b);
      double change = qb_exchange_change(walk, &move.cells);
      if (change < least && (assignment->free_at[move.cells.in[0]] <= now ||
                             assignment->free_at[move.cells.in[1]] <= now ||
                             qb_improves(walk->here.value + change, walk->best.value))) {
        least = change;
        best = move;
      }
    }
  walk->spent += EXCHANGE_WORK / 2.0 * walk->problem->variables;
  return best;
}

void qb_assignment_search(qb_assignment *assignment, const double *wanted, double effort) {
  qb_walk *walk = assignment->walk;
  round_greedily(assignment, wanted);
  qb_point_copy(walk, &walk->best, &walk->here);
  double limit = walk->spent + effort;
  bool record = true;
  for (int64_t now = 0;
       qb_walk_within(walk, record && now < walk->problem->variables ? INFINITY : limit); now++) {
    exchange move = best_exchange(assignment, now);
    int first_place = assignment->place[move.items[0]];
    assignment->place[move.items[0]] = assignment->place[move.items[1]];
    assignment->place[move.items[1]] = first_place;
    for (int k = 0; k < 2; k++) {
      qb_point_move(walk, &walk->here, move.cells.out[k], 0);
      qb_point_move(walk, &walk->here, move.cells.in[k], 1);
      // Taillard found a tenure of about the size best.
      assignment->free_at[move.cells.out[k]] =
          now + qb_random_between(&walk->random, 2, 2 * assignment->size);
    }
    record = qb_improves(walk->here.value, walk->best.value);
    if (record)
      qb_point_copy(walk, &walk->best, &walk->here);
  }
}
