#include "convex/screening.h"

#include "convex/groups.h"

#include <stdlib.h>

// Below the first order the exact test is quick. Beyond the second, the shift for the rounding of
// this one hides what it looks for.
enum { LEAST_ORDER = 12, LARGEST_ORDER = 1000 };

static void add_penalty(const qb_shape *shape, qb_side_product penalty, int leader, int order,
                        long double *matrix) {
  const qb_problem *problem = shape->problem;
  qb_slice row = qb_sparse_slice(&problem->by_row, qb_quantity_of(penalty.a) - problem->variables);
  for (int k = 0; k < row.count; k++)
    for (int l = k; shape->group_of[row.index[k]] == leader && l < row.count; l++)
      if (shape->group_of[row.index[l]] == leader)
        matrix[qb_at(shape->place[row.index[k]], shape->place[row.index[l]], order)] +=
            (long double)penalty.value * row.value[k] * row.value[l];
}

static bool meets_negative_pivot(long double *matrix, int order, qb_watch *watch) {
  for (int k = 0; k < order && !qb_watch_stopped(watch); k++) {
    const long double *pivots = matrix + qb_at(k, 0, order);
    if (pivots[k] < 0)
      return true;
    for (int i = k + 1; i < order && pivots[k] > 0; i++) {
      long double factor = pivots[i] / pivots[k], *row = matrix + qb_at(i, 0, order);
      for (int j = i; factor != 0 && j < order; j++)
        row[j] -= factor * pivots[j];
    }
  }
  return false;
}

bool qb_seems_indefinite(const qb_shape *shape, int group, qb_watch *watch) {
  const int *members = shape->members + shape->starts[group];
  int order = shape->block.order;
  if (order < LEAST_ORDER || order > LARGEST_ORDER ||
      shape->under.product_count > shape->penalty_count)
    return false;
  long double *matrix = malloc(qb_at(order, 0, order) * sizeof *matrix);
  if (!matrix) {
    qb_watch_starve(watch);
    return false;
  }
  for (int a = 0; a < order; a++) {
    for (int b = a; b < order; b++)
      matrix[qb_at(a, b, order)] = qb_shape_entry(shape, members[a], members[b]);
    matrix[qb_at(a, a, order)] +=
        (order + shape->block.terms) * LDBL_EPSILON * shape->block.rows[a].size;
  }
  for (size_t p = 0; p < shape->penalty_count; p++)
    add_penalty(shape, shape->under.products[p], shape->group_of[members[0]], order, matrix);
  bool indefinite = meets_negative_pivot(matrix, order, watch);
  free(matrix);
  return indefinite;
}
