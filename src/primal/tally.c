#include "primal/tally.h"

#include "base/numeric.h"

qb_tally qb_tally_take(qb_walk *walk, qb_arena *arena) {
  const qb_problem *problem = walk->problem;
  const qb_sparse *rows = &problem->by_row;
  int n = problem->variables;
  qb_tally tally = {.walk = walk, .rows = QB_TAKE(arena, qb_tally_row, problem->rows)};
  tally.change = QB_TAKE(arena, double, 2 * n);
  for (int r = 0; r < problem->rows && !arena->failed; r++) {
    double total = 0, tolerance = problem->tolerance[r] / 2;
    for (size_t k = rows->start[r]; k < rows->start[r + 1]; k++)
      total += fabs(rows->value[k]);
    tally.rows[r].lower = walk->domain.lower[n + r] - tolerance;
    tally.rows[r].upper = walk->domain.upper[n + r] + tolerance;
    tally.rows[r].base = total > 0 ? (double)(rows->start[r + 1] - rows->start[r]) / total : 1;
  }
  return tally;
}

// Replaces row r, and its share in the change of each of its variables.
static void replace_row(qb_tally *tally, int r, qb_tally_row next) {
  const qb_problem *problem = tally->walk->problem;
  const qb_sparse *rows = &problem->by_row;
  qb_tally_row last = tally->rows[r];
  double was = qb_tally_violation(&last, 0), is = qb_tally_violation(&next, 0);
  double *down = tally->change, *up = down + problem->variables;
  for (size_t k = rows->start[r]; k < rows->start[r + 1]; k++) {
    double entry = rows->value[k];
    down[rows->index[k]] += next.weight * (qb_tally_violation(&next, -entry) - is) -
                            last.weight * (qb_tally_violation(&last, -entry) - was);
    up[rows->index[k]] += next.weight * (qb_tally_violation(&next, entry) - is) -
                          last.weight * (qb_tally_violation(&last, entry) - was);
  }
  tally->violated += (is > 0) - (last.weight > 0 && was > 0);
  tally->rows[r] = next;
  tally->walk->spent += 2.0 * QB_SCALAR_WORK * (double)(rows->start[r + 1] - rows->start[r] + 1);
}

void qb_tally_start(qb_tally *tally) {
  const qb_problem *problem = tally->walk->problem;
  memset(tally->change, 0, 2 * (size_t)problem->variables * sizeof(double));
  tally->violated = 0;
  for (int r = 0; r < problem->rows; r++) {
    tally->rows[r].weight = 0;
    qb_tally_row next = tally->rows[r];
    next.weight = next.base;
    next.activity = qb_problem_activity(problem, r, tally->walk->here.x);
    if (next.weight > 0)
      replace_row(tally, r, next);
  }
  tally->walk->spent += QB_SCALAR_WORK * (double)problem->by_row.start[problem->rows];
}

void qb_tally_move(qb_tally *tally, int variable, double step) {
  const qb_sparse *columns = &tally->walk->problem->by_column;
  for (size_t k = columns->start[variable]; k < columns->start[variable + 1]; k++) {
    qb_tally_row next = tally->rows[columns->index[k]];
    next.activity += step * columns->value[k];
    if (next.weight > 0)
      replace_row(tally, columns->index[k], next);
  }
}

void qb_tally_stress(qb_tally *tally) {
  int count = tally->walk->problem->rows;
  for (int r = 0; r < count; r++) {
    if (tally->rows[r].weight == 0 || qb_tally_violation(&tally->rows[r], 0) == 0)
      continue;
    qb_tally_row next = tally->rows[r];
    next.weight += next.base;
    replace_row(tally, r, next);
  }
  tally->walk->spent += QB_SCALAR_WORK * count;
}
