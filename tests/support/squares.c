#include "support/squares.h"

#include "support/parts.h"
#include "support/unit.h"

#include <math.h>
#include <string.h>

typedef double matrix[QB_MOST_ITEMS][QB_MOST_ITEMS];

static void shuffle(qb_random *random, int *order, int count) {
  for (int k = 0; k < count; k++) {
    int other = qb_draw(random, 0, k);
    order[k] = k;
    order[k] = order[other];
    order[other] = k;
  }
}

// The matrix is the same after permuting its rows by `left` and its columns by `right`.
static void fill(qb_random *random, matrix entries, int size, const int *left, const int *right) {
  qb_texture texture = qb_draw_texture(random);
  for (int i = 0; i < size; i++)
    for (int k = 0; k < size; k++) {
      double value = qb_draw_coefficient(random, texture);
      int a = i, b = k;
      do {
        entries[a][b] = value;
        a = left[a];
        b = right[b];
      } while (a != i || b != k);
    }
}

// It may be symmetric, and may have a diagonal.
static void fill_square(qb_random *random, matrix entries, int size, const int *symmetry) {
  fill(random, entries, size, symmetry, symmetry);
  bool symmetric = qb_one_in(random, 2), hollow = qb_one_in(random, 2);
  for (int i = 0; i < size; i++) {
    entries[i][i] = hollow ? 0 : entries[i][i];
    for (int k = 0; k < i && symmetric; k++)
      entries[i][k] = entries[k][i] = entries[i][k] + entries[k][i];
  }
}

// Returns whether it moves anything.
static bool draw_symmetry(qb_random *random, int *image, int size, bool wanted) {
  bool moves = false;
  shuffle(random, image, size);
  for (int k = 0; k < size; k++) {
    image[k] = wanted ? image[k] : k;
    moves |= image[k] != k;
  }
  return moves;
}

static void fill_objective(qb_random *random, qb_puzzle *puzzle, bool symmetric) {
  int size = puzzle->size, cells = size * size, *items = puzzle->items, *places = puzzle->places;
  puzzle->planted = draw_symmetry(random, items, size, symmetric && !qb_one_in(random, 3));
  puzzle->planted |= draw_symmetry(random, places, size, symmetric && !qb_one_in(random, 3));
  matrix flow = {{0}}, distance = {{0}}, cost = {{0}}, ban = {{0}};
  if (qb_one_in(random, 2))
    fill(random, cost, size, items, places);
  if (qb_one_in(random, 4))
    fill(random, ban, size, items, places);
  for (int v = 0; v < cells; v++) {
    puzzle->linear[v] = cost[v / size][v % size];
    puzzle->forbidden[v] = ban[v / size][v % size] > 0;
  }
  puzzle->factored = !qb_one_in(random, 4);
  for (int term = puzzle->factored ? 1 : 2; term > 0; term--) {
    fill_square(random, flow, size, items);
    fill_square(random, distance, size, places);
    for (int v = 0; v < cells; v++)
      for (int w = 0; w < cells; w++)
        puzzle->product[v][w] += flow[v / size][w / size] * distance[v % size][w % size];
  }
}

static void state_rows(qb_random *random, const qb_puzzle *puzzle) {
  static const double SCALES[] = {1, 1, 1, -1, 3, -0.1};
  int size = puzzle->size, order[2 * QB_MOST_ITEMS];
  double scale = SCALES[qb_draw(random, 0, sizeof SCALES / sizeof *SCALES - 1)];
  shuffle(random, order, 2 * size);
  for (int r = 0; r < 2 * size; r++) {
    qb_term terms[QB_MOST_ITEMS];
    int line = order[r] % size;
    for (int k = 0; k < size; k++)
      terms[k] = (qb_term){puzzle->variable[order[r] < size ? line * size + k : k * size + line],
                           QB_LINEAR, scale};
    assert_ok(qb_model_add_row(puzzle->model, NULL, scale, scale, terms, (size_t)size, NULL));
  }
}

// A budget, a cardinality row, or a row that looks like an item's. Most hold at some permutation.
static void draw_side_row(qb_random *random, qb_puzzle *puzzle, qb_puzzle_row *row) {
  int size = puzzle->size, kind = qb_draw(random, 0, 3), order[QB_MOST_ITEMS];
  bool symmetric = kind < 3 && qb_one_in(random, 2);
  matrix entries = {{0}};
  (void)draw_symmetry(random, order, size, kind == 3);
  if (kind < 3)
    fill(random, entries, size, symmetric ? puzzle->items : order,
         symmetric ? puzzle->places : order);
  for (int v = 0; v < size * size; v++) {
    double entry = round(entries[v / size][v % size]);
    row->entry[v] = kind == 3 ? order[v / size] == v % size : kind == 2 ? entry > 0 : entry;
  }
  puzzle->planted &= symmetric;
  shuffle(random, order, size);
  double activity = qb_one_in(random, 10) ? -1 : 0;
  for (int item = 0; item < size; item++)
    activity += row->entry[item * size + order[item]];
  row->lower = kind == 0 ? -INFINITY : kind == 3 ? 1 : activity;
  row->upper = kind == 1 ? INFINITY : kind == 3 ? 1 : activity;
}

static void state_side_rows(const qb_puzzle *puzzle, int first, int end) {
  for (const qb_puzzle_row *row = puzzle->side_row + first; row < puzzle->side_row + end; row++) {
    qb_term terms[QB_MOST_CELLS];
    size_t cells = (size_t)puzzle->size * (size_t)puzzle->size;
    for (size_t v = 0; v < cells; v++)
      terms[v] = (qb_term){puzzle->variable[v], QB_LINEAR, row->entry[v]};
    assert_ok(qb_model_add_row(puzzle->model, NULL, row->lower, row->upper, terms, cells, NULL));
  }
}

static void state(qb_random *random, qb_puzzle *puzzle) {
  static qb_term terms[QB_MOST_CELLS * (QB_MOST_CELLS + 1)];
  int cells = puzzle->size * puzzle->size, cell_of[QB_MOST_CELLS];
  size_t count = 0;
  assert_ok(qb_model_new(&puzzle->model, NULL));
  shuffle(random, cell_of, cells);
  for (int j = 0; j < cells; j++) {
    int v = cell_of[j];
    puzzle->variable[v] = j;
    assert_ok(
        qb_model_add_variable(puzzle->model, NULL, QB_INTEGER, 0, !puzzle->forbidden[v], NULL));
    terms[count++] = (qb_term){j, QB_LINEAR, puzzle->linear[v]};
    for (int i = 0; i < cells; i++)
      terms[count++] = (qb_term){j, i, puzzle->product[v][cell_of[i]]};
  }
  assert_ok(qb_model_set_objective(puzzle->model, puzzle->sense, 0, terms, count, NULL));
  state_side_rows(puzzle, 0, puzzle->side_rows / 2);
  state_rows(random, puzzle);
  state_side_rows(puzzle, puzzle->side_rows / 2, puzzle->side_rows);
}

static void make(qb_puzzle *puzzle, int seed, int side_rows) {
  qb_random random = {(uint64_t)seed};
  memset(puzzle, 0, sizeof *puzzle);
  puzzle->size = qb_draw(&random, 2, QB_MOST_ITEMS);
  puzzle->sense = qb_one_in(&random, 3) ? QB_MAXIMIZE : QB_MINIMIZE;
  fill_objective(&random, puzzle, seed % 2);
  puzzle->side_rows = side_rows;
  for (int r = 0; r < side_rows; r++)
    draw_side_row(&random, puzzle, &puzzle->side_row[r]);
  state(&random, puzzle);
}

void qb_make_puzzle(qb_puzzle *puzzle, int seed) {
  make(puzzle, seed, 0);
}

void qb_make_puzzle_with_side_rows(qb_puzzle *puzzle, int seed) {
  make(puzzle, seed, 1 + seed % QB_MOST_SIDE_ROWS);
}

static bool meets_side_rows(const qb_puzzle *puzzle, const int *cells) {
  bool meets = true;
  for (const qb_puzzle_row *row = puzzle->side_row; row < puzzle->side_row + puzzle->side_rows;
       row++) {
    double activity = 0;
    for (int item = 0; item < puzzle->size; item++)
      activity += row->entry[cells[item]];
    meets &= activity >= row->lower && activity <= row->upper;
  }
  return meets;
}

// The least of sign times what the items from `item` on add to the cells before them.
static double complete(const qb_puzzle *puzzle, double sign, int *cells, int item, unsigned taken) {
  double least = item == puzzle->size && meets_side_rows(puzzle, cells) ? 0 : INFINITY;
  for (int place = 0; place < puzzle->size && item < puzzle->size; place++) {
    int v = cells[item] = item * puzzle->size + place;
    if (taken >> place & 1 || puzzle->forbidden[v])
      continue;
    double added = puzzle->linear[v] + puzzle->product[v][v];
    for (int k = 0; k < item; k++)
      added += puzzle->product[v][cells[k]] + puzzle->product[cells[k]][v];
    least =
        fmin(least, sign * added + complete(puzzle, sign, cells, item + 1, taken | 1U << place));
  }
  return least;
}

double qb_puzzle_optimum(const qb_puzzle *puzzle) {
  int cells[QB_MOST_ITEMS];
  double sign = puzzle->sense == QB_MAXIMIZE ? -1 : 1;
  return sign * complete(puzzle, sign, cells, 0, 0);
}
