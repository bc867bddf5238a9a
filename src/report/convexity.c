#include "report/convexity.h"

#include "linalg/blas_threads.h"
#include "linalg/dense.h"
#include "problem/cones.h"

// A stopped search waits for the answer, and a factor of this order takes tens of milliseconds.
enum { LARGEST_ORDER = 1500 };
// Shares of the diagonal. The first covers a factor's rounding, and the second data of 4 digits.
static const double ROUNDING_SHIFT = 1e-10, DATA_SHIFT = 1e-3;

// The objective's quadratic terms, over the variables that are in any.
typedef struct form {
  const qb_term *terms;
  size_t count;
  int order;
  int *place;               // of each variable, from 1; 0 if it is in none
  double *diagonal, *spill; // by place from 0; the second sums the other entries' magnitudes
} form;

static form form_of(const qb_model *model, qb_arena *arena) {
  const qb_expression *sum = &model->objective;
  int n = model->variable_count;
  form f = {
      sum->terms + sum->linear_count, sum->count - sum->linear_count, 0,
      QB_TAKE(arena, int, n),         QB_TAKE(arena, double, n),      QB_TAKE(arena, double, n)};
  for (size_t k = 0; k < 2 * f.count && !arena->failed; k++) {
    qb_term term = f.terms[k / 2];
    int j = k % 2 ? term.second : term.first;
    if (f.place[j] == 0)
      f.place[j] = ++f.order;
    if (term.first == term.second)
      f.diagonal[f.place[j] - 1] = term.coefficient;
    else
      f.spill[f.place[j] - 1] += fabs(term.coefficient) / 2;
  }
  return f;
}

// The entry of a product, once the diagonal is scaled to 1.
static double correlation(const form *f, qb_term term) {
  return term.coefficient / 2 / sqrt(fabs(f->diagonal[f->place[term.first] - 1])) /
         sqrt(fabs(f->diagonal[f->place[term.second] - 1]));
}

static bool is_definite(const form *f, double sign, double shift, double *matrix) {
  for (size_t k = 0; k < qb_at(f->order, 0, f->order); k++)
    matrix[k] = k % ((size_t)f->order + 1) == 0 ? 1 + shift : 0;
  for (size_t k = 0; k < f->count; k++) {
    int i = f->place[f->terms[k].first] - 1, j = f->place[f->terms[k].second] - 1;
    if (i != j)
      matrix[qb_at(i < j ? i : j, i < j ? j : i, f->order)] = sign * correlation(f, f->terms[k]);
  }
  return qb_cholesky(f->order, matrix, f->order);
}

static qb_curvature factor(const form *f, double sign, qb_watch *watch, qb_arena *arena) {
  size_t size = qb_at(f->order, 0, f->order);
  if (f->order > LARGEST_ORDER || !qb_watch_affords(watch, (double)(size * sizeof(double))))
    return QB_CURVATURE_UNKNOWN;
  double *matrix = QB_TAKE(arena, double, size);
  qb_curvature curvature = QB_CURVATURE_UNKNOWN;
  qb_team team;
  qb_team_open(&team, 1);
  if (matrix && qb_blas_enter(&team)) {
    qb_team *before = qb_team_join(&team);
    curvature = is_definite(f, sign, ROUNDING_SHIFT, matrix) ? QB_CURVATURE_CONVEX
                : is_definite(f, sign, DATA_SHIFT, matrix)   ? QB_CURVATURE_NEARLY_CONVEX
                                                             : QB_CURVATURE_INDEFINITE;
    qb_blas_leave(&team);
    (void)qb_team_join(before);
  }
  qb_team_close(&team);
  return curvature;
}

// Of sign times the form. Whatever is clearly not convex counts as indefinite.
static qb_curvature test_convex(const form *f, double sign, qb_watch *watch, qb_arena *arena) {
  bool is_dominant = true;
  for (int i = 0; i < f->order; i++) {
    if (sign * f->diagonal[i] <= 0)
      return QB_CURVATURE_INDEFINITE;
    is_dominant &= f->spill[i] <= (1 + ROUNDING_SHIFT) * fabs(f->diagonal[i]);
  }
  for (size_t k = 0; k < f->count; k++)
    if (fabs(correlation(f, f->terms[k])) > 1 + DATA_SHIFT)
      return QB_CURVATURE_INDEFINITE;
  return is_dominant ? QB_CURVATURE_CONVEX : factor(f, sign, watch, arena);
}

static qb_curvature curvature_of(const qb_model *model, qb_watch *watch, qb_arena *arena) {
  if (model->objective.count == model->objective.linear_count)
    return model->matrices ? QB_CURVATURE_UNKNOWN : QB_CURVATURE_LINEAR;
  form f = form_of(model, arena);
  if (arena->failed)
    return QB_CURVATURE_UNKNOWN;
  double sign = model->sense == QB_MAXIMIZE ? -1 : 1;
  if (sign * f.diagonal[0] > 0)
    return test_convex(&f, sign, watch, arena);
  qb_curvature negated = test_convex(&f, -sign, watch, arena);
  if (negated == QB_CURVATURE_UNKNOWN)
    return QB_CURVATURE_NOT_CONVEX;
  return negated == QB_CURVATURE_CONVEX ? QB_CURVATURE_CONCAVE : QB_CURVATURE_INDEFINITE;
}

static void mark_products(const qb_expression *sum, bool *marks) {
  for (size_t k = sum->linear_count; k < sum->count; k++)
    marks[sum->terms[k].first] = marks[sum->terms[k].second] = true;
}

static bool has_quadratic_row(const qb_model *model) {
  for (int r = 0; r < model->row_count; r++)
    if (model->rows[r].sum.count > model->rows[r].sum.linear_count)
      return true;
  return false;
}

static void test_rows(const qb_model *model, qb_convexity *found, qb_watch *watch,
                      qb_arena *arena) {
  qb_model rows = *model;
  rows.objective = (qb_expression){0};
  qb_problem problem;
  if (!qb_watch_affords(watch, qb_problem_bytes(&rows)) ||
      qb_problem_build(&rows, &problem, NULL) != QB_OK) {
    arena->failed = true;
    return;
  }
  qb_cones cones = qb_cones_find(&problem, arena);
  for (int q = 0; q < problem.quadric_count && !arena->failed; q++) {
    const qb_quadric *quadric = &problem.quadrics[q];
    if (cones.is_convex[qb_lower_side(q)] && cones.is_convex[qb_upper_side(q)])
      continue;
    found->nonconvex_rows++;
    if (quadric->lower == quadric->upper && found->equalities++ == 0)
      found->first_equality = quadric->row;
    mark_products(&quadric->sum, found->is_nonconvex);
  }
  qb_problem_free(&problem);
}

qb_convexity qb_convexity_of(const qb_model *model, qb_watch *watch, qb_arena *arena) {
  qb_convexity found = {curvature_of(model, watch, arena),
                        .is_nonconvex = QB_TAKE(arena, bool, model->variable_count)};
  if (arena->failed)
    return found;
  if (found.objective != QB_CURVATURE_CONVEX && found.objective != QB_CURVATURE_UNKNOWN)
    mark_products(&model->objective, found.is_nonconvex);
  if (has_quadratic_row(model))
    test_rows(model, &found, watch, arena);
  return found;
}
