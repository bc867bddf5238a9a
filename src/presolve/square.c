#include "presolve/square.h"

#include "base/numeric.h"

static bool has_assignment_shape(const qb_problem *problem, const qb_domain *domain, int size) {
  int n = problem->variables;
  if (size < 2 || problem->rows != 2 * size || (size_t)n != qb_at(size, 0, size) ||
      problem->pair_count > 0 || problem->quadric_count > 0)
    return false;
  for (int j = 0; j < n; j++)
    if (!problem->integer[j] || domain->lower[j] != 0 ||
        problem->by_column.start[j + 1] != 2 * (size_t)(j + 1))
      return false;
  for (int k = 0; k < 2 * n; k++) {
    int quantity = n + problem->by_column.index[k];
    if (domain->lower[quantity] != problem->by_column.value[k] ||
        domain->upper[quantity] != problem->by_column.value[k])
      return false;
  }
  return true;
}

// The rows that cross row 0 are places, and the others items. Returns whether they are as many.
static bool number_rows(const qb_square *square, const qb_problem *problem) {
  const int *rows_of = problem->by_column.index;
  int places = 0, items = 0;
  for (int k = 0; k < 2 * problem->variables; k += 2)
    if (rows_of[k] == 0 && square->number[rows_of[k + 1]] == 0)
      square->number[rows_of[k + 1]] = square->size + places++;
  for (int r = 0; r < problem->rows; r++)
    if (square->number[r] == 0)
      square->number[r] = items++;
  return places == square->size;
}

// Returns whether every item meets every place in one variable.
static bool fill_cells(const qb_square *square, const qb_problem *problem) {
  for (int j = 0; j < problem->variables; j++)
    square->cell[j] = -1;
  for (int j = 0; j < problem->variables; j++) {
    int item = qb_square_item(square, problem, j), place = qb_square_place(square, problem, j);
    if (item >= square->size || place < 0 || square->cell[qb_at(item, place, square->size)] >= 0)
      return false;
    square->cell[qb_at(item, place, square->size)] = j;
  }
  return true;
}

qb_square qb_square_find(const qb_problem *problem, const qb_domain *domain, qb_arena *arena) {
  qb_square square = {.size = problem->rows / 2};
  if (!has_assignment_shape(problem, domain, square.size))
    return (qb_square){0};
  square.cell = QB_TAKE(arena, int, problem->variables);
  square.number = QB_TAKE(arena, int, problem->rows);
  square.row = QB_TAKE(arena, int, problem->rows);
  if (arena->failed || !number_rows(&square, problem) || !fill_cells(&square, problem))
    return (qb_square){0};
  for (int r = 0; r < problem->rows; r++)
    square.row[square.number[r]] = r;
  return square;
}

int qb_square_item(const qb_square *square, const qb_problem *problem, int variable) {
  const int *rows = problem->by_column.index + problem->by_column.start[variable];
  return (int)qb_min(square->number[rows[0]], square->number[rows[1]]);
}

int qb_square_place(const qb_square *square, const qb_problem *problem, int variable) {
  const int *rows = problem->by_column.index + problem->by_column.start[variable];
  return (int)qb_max(square->number[rows[0]], square->number[rows[1]]) - square->size;
}

int qb_square_choice(const qb_square *square, const qb_domain *domain, int line) {
  for (int k = 0; k < square->size; k++)
    if (domain->lower[qb_square_cell(square, line, k)] > 0)
      return qb_square_cell(square, line, k);
  return -1;
}
