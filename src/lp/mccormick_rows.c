#include "lp/mccormick_rows.h"

#include <string.h>

static bool reserve_entries(qb_mccormick *mccormick, size_t count) {
  qb_problem *linear = &mccormick->linear;
  size_t *capacity = mccormick->entry_capacity;
  return QB_RESERVE(linear->by_row.index, capacity[0], count + 1) &&
         QB_RESERVE(linear->by_row.value, capacity[1], count + 1) &&
         QB_RESERVE(linear->by_column.index, capacity[2], count + 1) &&
         QB_RESERVE(linear->by_column.value, capacity[3], count + 1);
}

static void end_row(qb_mccormick *mccormick, size_t count, double lower, double upper) {
  qb_problem *linear = &mccormick->linear;
  int q = linear->variables + linear->rows;
  linear->by_row.start[linear->rows + 1] = linear->by_row.start[linear->rows] + count;
  linear->rows++;
  mccormick->domain.lower[q] = lower;
  mccormick->domain.upper[q] = upper;
  mccormick->domain.count = q + 1;
}

static void put_entry(qb_mccormick *mccormick, size_t *count, int column, double value) {
  qb_sparse *rows = &mccormick->linear.by_row;
  size_t at = rows->start[mccormick->linear.rows] + (*count)++;
  rows->index[at] = column;
  rows->value[at] = value;
}

static bool reserve_row(qb_mccormick *mccormick, size_t count) {
  return reserve_entries(mccormick, mccormick->linear.by_row.start[mccormick->linear.rows] + count);
}

static void put_term(qb_mccormick *mccormick, size_t *count, qb_term term, double sign) {
  put_entry(mccormick, count,
            term.second == QB_LINEAR
                ? term.first
                : qb_product_column(&mccormick->lifted, term.first, term.second),
            sign * term.coefficient);
}

static bool put_sum(qb_mccormick *mccormick, qb_expression sum, double sign, qb_interval range) {
  size_t count = 0;
  if (!reserve_row(mccormick, sum.count))
    return false;
  for (size_t k = 0; k < sum.count; k++)
    put_term(mccormick, &count, sum.terms[k], sign);
  end_row(mccormick, count, range.lower, range.upper);
  return true;
}

// Minus the terms of f + U. Each variable of U cancels its linear term.
static void put_rest_of_objective(qb_mccormick *mccormick, size_t *count, qb_affine_form u) {
  qb_expression f = mccormick->problem->model->objective;
  int m = 0;
  for (size_t k = 0; k < f.count; k++)
    if (m < u.count && k < f.linear_count && f.terms[k].first == u.variables[m])
      m++;
    else
      put_term(mccormick, count, f.terms[k], -mccormick->problem->sign);
}

// The weighted quotients less U, turned like the cone's side. If they stand in for f, the row is
// the cutoff's.
static bool put_budget(qb_mccormick *mccormick, int c) {
  const qb_problem *problem = mccormick->problem;
  const qb_lifted_cone *lifted = &mccormick->lifted.cones.list[c];
  const qb_cone *cone = lifted->cone;
  qb_affine_form u = cone->forms[QB_CONE_U];
  bool holds_f = cone->side == QB_ONE && !lifted->replaces;
  double sign = cone->side == QB_ONE || qb_is_upper(cone->side) ? 1 : -1;
  double end = qb_sum_up(qb_raised_constant(cone, QB_CONE_U), holds_f ? problem->constant : 0);
  size_t count = 0;
  if (!reserve_row(mccormick, (holds_f ? problem->model->objective.count : (size_t)u.count) +
                                  (size_t)cone->square_count))
    return false;
  if (holds_f)
    put_rest_of_objective(mccormick, &count, u);
  for (int k = 0; k < u.count && !holds_f; k++)
    put_entry(mccormick, &count, u.variables[k], -sign * u.values[k]);
  for (int k = 0; k < cone->square_count; k++)
    put_entry(mccormick, &count, lifted->first_quotient + k, sign * cone->weights[k]);
  int row = mccormick->linear.rows;
  mccormick->budgets[row] = c + 1;
  if (row == QB_CUTOFF_ROW)
    mccormick->linear.constant = -end;
  if (cone->side != QB_ONE)
    mccormick->linear.tolerance[row] =
        cone->multiplier * problem->tolerance[qb_quantity_of(cone->side) - problem->variables];
  end_row(mccormick, count, sign > 0 ? -INFINITY : -end, sign > 0 ? end : INFINITY);
  return true;
}

// The budgets that stand beside their rows, and the equations that define the columns of forms.
static bool put_cone(qb_mccormick *mccormick, int c) {
  const qb_lifted_cone *lifted = &mccormick->lifted.cones.list[c];
  for (int k = 0; k < QB_FIRST_SQUARE + lifted->cone->square_count; k++) {
    qb_affine_form form = lifted->cone->forms[k];
    size_t count = 0;
    if (lifted->forms[k].column < mccormick->problem->variables)
      continue;
    if (!reserve_row(mccormick, (size_t)form.count + 1))
      return false;
    for (int m = 0; m < form.count; m++)
      put_entry(mccormick, &count, form.variables[m], form.values[m]);
    put_entry(mccormick, &count, lifted->forms[k].column, -1);
    end_row(mccormick, count, 0, 0);
  }
  return lifted->replaces || put_budget(mccormick, c);
}

// The quadric, or after the last one the objective.
static bool put_quadratic(qb_mccormick *mccormick, int k) {
  const qb_problem *problem = mccormick->problem;
  if (mccormick->lifted.cones.replacement[k] >= 0)
    return put_budget(mccormick, mccormick->lifted.cones.replacement[k]);
  if (k == problem->quadric_count)
    return put_sum(mccormick, problem->model->objective, problem->sign,
                   (qb_interval){-INFINITY, INFINITY});
  const qb_quadric *quadric = &problem->quadrics[k];
  return put_sum(mccormick, quadric->sum, 1, (qb_interval){quadric->lower, quadric->upper});
}

bool qb_mccormick_put_model(qb_mccormick *mccormick) {
  const qb_problem *problem = mccormick->problem;
  bool fits = put_quadratic(mccormick, problem->quadric_count);
  for (int r = 0, k = 0; fits && r < problem->rows; r++) {
    qb_expression sum = problem->model->rows[r].sum;
    mccormick->linear.tolerance[QB_FIRST_MODEL_ROW + r] = problem->tolerance[r];
    if (k < problem->quadric_count && problem->quadrics[k].row == r)
      fits = put_quadratic(mccormick, k++);
    else
      fits = put_sum(mccormick, sum.count == sum.linear_count ? sum : (qb_expression){0}, 1,
                     (qb_interval){-INFINITY, INFINITY});
  }
  for (int c = 0; fits && c < mccormick->lifted.cones.found.count; c++)
    fits = put_cone(mccormick, c);
  return fits;
}

void qb_mccormick_keep_cuts(qb_mccormick *mccormick) {
  qb_problem *linear = &mccormick->linear;
  qb_sparse *rows = &linear->by_row;
  int first = mccormick->first_cut_row, count = linear->rows, r = first;
  qb_pool_keep_rows(&mccormick->pool, mccormick->kept + first);
  while (r < count && mccormick->kept[r])
    r++;
  qb_lp_keep_rows(mccormick->lp, mccormick->kept, count);
  linear->rows = r;
  mccormick->domain.count = linear->variables + r;
  for (size_t from = rows->start[r], end = 0; r < count; r++, from = end) {
    end = rows->start[r + 1];
    if (!mccormick->kept[r])
      continue;
    memmove(rows->index + rows->start[linear->rows], rows->index + from,
            (end - from) * sizeof(int));
    memmove(rows->value + rows->start[linear->rows], rows->value + from,
            (end - from) * sizeof(double));
    int q = linear->variables + r;
    end_row(mccormick, end - from, mccormick->domain.lower[q], mccormick->domain.upper[q]);
  }
}

int qb_mccormick_take_new_cuts(qb_mccormick *mccormick) {
  qb_problem *linear = &mccormick->linear;
  qb_lp_pool *pool = &mccormick->pool;
  int before = linear->rows;
  while (linear->rows - mccormick->first_cut_row < pool->row_count) {
    const qb_lp_cut *cut = &pool->rows[linear->rows - mccormick->first_cut_row].held->cut;
    size_t start = linear->by_row.start[linear->rows], count = (size_t)cut->count;
    if (!reserve_entries(mccormick, start + count)) {
      qb_watch_starve(mccormick->job.watch);
      for (int k = 0; k < pool->row_count; k++)
        mccormick->kept[mccormick->first_cut_row + k] = mccormick->first_cut_row + k < linear->rows;
      qb_pool_keep_rows(pool, mccormick->kept + mccormick->first_cut_row);
      break;
    }
    memcpy(linear->by_row.index + start, cut->columns, count * sizeof(int));
    memcpy(linear->by_row.value + start, cut->values, count * sizeof(double));
    end_row(mccormick, count, cut->lower, cut->is_equation ? cut->lower : INFINITY);
  }
  qb_lp_set_domain(mccormick->lp, &mccormick->domain);
  return linear->rows - before;
}
