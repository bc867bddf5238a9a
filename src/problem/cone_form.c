#include "problem/cone_form.h"

#include <stdlib.h>
#include <string.h>

// Relative to the terms that made it, an entry below NOISE is rounding. A remainder above
// INDEFINITE is not worth the attempt at a proof.
static const double NOISE = 1e-13, INDEFINITE = 1e-9;
// The multiplier loses this share, to make a singular matrix definite by far more than its
// rounding.
static const double INFLATION = 1e-10;
// A multiplier is rounded to so many bits, which restores it if the data have few.
enum { MULTIPLIER_BITS = 44 };
// A pivot of an unbounded variable counts as so many times larger.
static const double UNBOUNDED_MERIT = 16;
// Covers the rounding of the error's own sum, here and in the checker.
static const double ERROR_ROOM = 1.01;

qb_cone_form qb_cone_form_make(const qb_domain *domain, int variables, int largest_order,
                               qb_arena *arena) {
  size_t area = qb_at(largest_order, 0, largest_order);
  qb_cone_form form = {domain, .places = QB_TAKE(arena, int, variables)};
  double **vectors[] = {&form.t, &form.u, &form.weights, &form.scales, &form.sizes};
  for (size_t k = 0; k < sizeof vectors / sizeof *vectors; k++)
    *vectors[k] = QB_TAKE(arena, double, largest_order);
  form.variables = QB_TAKE(arena, int, largest_order);
  form.degrees = QB_TAKE(arena, int, largest_order);
  form.support = QB_TAKE(arena, int, largest_order);
  form.is_done = QB_TAKE(arena, bool, largest_order);
  form.matrix = QB_TAKE(arena, double, area);
  form.squares = QB_TAKE(arena, double, area);
  form.remainder = QB_TAKE(arena, double, area);
  form.residual = QB_TAKE(arena, qb_long_sum, area);
  for (int j = 0; !arena->failed && j < variables; j++)
    form.places[j] = -1;
  return form;
}

static int compare_integers(const void *a, const void *b) {
  return *(const int *)a - *(const int *)b;
}

static void list_variables(qb_cone_form *form, qb_expression sum) {
  for (int i = 0; i < form->order - 1; i++)
    form->places[form->variables[i]] = -1;
  int count = 0;
  for (size_t k = 2 * sum.linear_count; k < 2 * sum.count; k++) {
    int j = k % 2 ? sum.terms[k / 2].second : sum.terms[k / 2].first;
    if (form->places[j] < 0) {
      form->places[j] = count;
      form->variables[count++] = j;
    }
  }
  qsort(form->variables, (size_t)count, sizeof(int), compare_integers);
  for (int i = 0; i < count; i++)
    form->places[form->variables[i]] = i;
  form->variables[count] = QB_ONE;
  form->order = count + 1;
}

static int place_of(const qb_cone_form *form, int variable) {
  return variable == QB_LINEAR ? form->order - 1 : form->places[variable];
}

void qb_cone_form_load(qb_cone_form *form, qb_quadratic_side side) {
  list_variables(form, side.sum);
  int n = form->order;
  form->side = side;
  form->outside = 0;
  memset(form->matrix, 0, qb_at(n, 0, n) * sizeof(double));
  memset(form->degrees, 0, (size_t)n * sizeof(int));
  for (const qb_term *term = side.sum.terms; term < side.sum.terms + side.sum.count; term++) {
    int i = place_of(form, term->first), j = place_of(form, term->second);
    form->outside += i < 0;
    if (i < 0)
      continue;
    form->matrix[qb_at(i, j, n)] += side.sign * term->coefficient / 2;
    form->matrix[qb_at(j, i, n)] += side.sign * term->coefficient / 2;
    form->degrees[i]++;
    form->degrees[j]++;
  }
  form->matrix[qb_at(n - 1, n - 1, n)] = -side.sign * side.end;
  form->work += (double)n * n;
}

void qb_cone_form_take_convex(qb_cone_form *form) {
  int last = form->order - 1;
  for (int i = 0; i <= last; i++) {
    form->t[i] = i == last;
    form->u[i] = (i == last ? -1 : -2) * form->matrix[qb_at(last, i, form->order)];
  }
  form->multiplier = 1;
}

// ---- Completing squares ----

static double reach_of(const qb_cone_form *form, int i) {
  int j = form->variables[i];
  return j == QB_ONE ? 1 : qb_max(fabs(form->domain->lower[j]), fabs(form->domain->upper[j]));
}

// A large pivot is stable, and one with few products fills in little. Unbounded variables come
// early, so that bounded ones are left to pay for a singular matrix. The constant comes last.
static int choose_pivot(const qb_cone_form *form, int kept) {
  int n = form->order, pivot = -1;
  double best = 0;
  for (int i = 0; i < n && (i < n - 1 || pivot < 0); i++) {
    double entry = form->remainder[qb_at(i, i, n)];
    if (form->is_done[i] || i == kept || !(entry > NOISE * form->sizes[i]))
      continue;
    double merit = entry / form->sizes[i] / (1 + form->degrees[i]);
    merit *= isinf(reach_of(form, i)) ? UNBOUNDED_MERIT : 1;
    pivot = merit > best ? i : pivot;
    best = qb_max(merit, best);
  }
  return pivot;
}

static void take_square(qb_cone_form *form, int pivot) {
  int n = form->order, count = 0;
  double *square = &form->squares[qb_at(form->square_count, 0, n)];
  double entry = form->remainder[qb_at(pivot, pivot, n)];
  double scale = ldexp(1, (ilogb(entry) - ilogb(form->unit)) / 2);
  double weight = form->weights[form->square_count++] = entry / scale / scale;
  for (int i = 0; i < n; i++) {
    square[i] = form->is_done[i] ? 0 : form->remainder[qb_at(pivot, i, n)] / entry * scale;
    if (square[i] != 0)
      form->support[count++] = i;
  }
  form->is_done[pivot] = true;
  for (int a = 0; a < count; a++) {
    int i = form->support[a];
    for (int b = 0; b < count; b++)
      form->remainder[qb_at(i, form->support[b], n)] -=
          weight * (square[i] * square[form->support[b]]);
    // Where a diagonal entry was 0 at first, this is what its rounding is relative to.
    form->sizes[i] = qb_max(form->sizes[i], weight * square[i] * square[i]);
  }
  form->work += (double)count * count + 4 * n;
}

// Takes squares out of the remainder. Returns whether next to nothing is left of it, outside the
// row and the column `kept`.
static bool complete_squares(qb_cone_form *form, int kept) {
  int n = form->order;
  form->square_count = 0;
  memset(form->is_done, 0, (size_t)n * sizeof(bool));
  for (int pivot = choose_pivot(form, kept); pivot >= 0; pivot = choose_pivot(form, kept))
    take_square(form, pivot);
  for (int i = 0; i < n; i++)
    for (int j = 0; j <= i && !form->is_done[i] && i != kept; j++)
      if (!form->is_done[j] && j != kept &&
          !(fabs(form->remainder[qb_at(i, j, n)]) <=
            INDEFINITE * sqrt(form->sizes[i] * form->sizes[j])))
        return false;
  return true;
}

// ---- Finding u ----

bool qb_cone_form_center(qb_cone_form *form) {
  int n = form->order, last = n - 1;
  memcpy(form->remainder, form->matrix, qb_at(n, 0, n) * sizeof(double));
  for (int i = 0; i < n; i++) {
    form->sizes[i] = fabs(form->matrix[qb_at(i, i, n)]);
    form->t[i] = i == last;
    form->u[i] = 0;
  }
  form->multiplier = form->unit = 1;
  if (!complete_squares(form, last))
    return false;
  form->u[last] = -form->remainder[qb_at(last, last, n)];
  return fabs(form->u[last]) < fabs(form->side.end);
}

// The remainder becomes the matrix in coordinates of which t is the one at `pivot`.
static void change_coordinates(qb_cone_form *form, int pivot) {
  int n = form->order;
  const double *row = &form->matrix[qb_at(pivot, 0, n)];
  double *change = form->u; // x[pivot] in the new coordinates
  for (int i = 0; i < n; i++)
    change[i] = (i == pivot ? 1 : -form->t[i]) / form->t[pivot];
  for (int i = 0; i < n; i++)
    for (int j = 0; j < n; j++) {
      double own = i == pivot || j == pivot ? 0 : form->matrix[qb_at(i, j, n)];
      double first = i == pivot ? 0 : row[i] * change[j];
      double second = j == pivot ? 0 : row[j] * change[i];
      double both = row[pivot] * (change[i] * change[j]);
      double entry = own + (first + second) + both;
      double size = fabs(own) + fabs(first) + fabs(second) + fabs(both);
      form->remainder[qb_at(i, j, n)] = fabs(entry) > NOISE * size ? entry : 0;
      form->sizes[i] = i == j ? size : form->sizes[i];
    }
  form->work += 4.0 * n * n;
}

// If u is a multiple of t, the two are made equal. One proof then shows the sign of both.
static void snap_to_t(qb_cone_form *form, int pivot) {
  double ratio = form->t[pivot] / form->u[pivot];
  int count = 0;
  for (int i = 0; i < form->order; i++) {
    count += form->t[i] != 0;
    if (!(fabs(ratio * form->u[i] - form->t[i]) <= INDEFINITE * fabs(form->t[i])))
      return;
  }
  if (count == 1 || ratio <= 0)
    return;
  form->multiplier = qb_round_to_bits(ratio, MULTIPLIER_BITS);
  memcpy(form->u, form->t, (size_t)form->order * sizeof(double));
}

// The side is a cone with this t only if its matrix is semidefinite where t = 0.
bool qb_cone_form_match(qb_cone_form *form) {
  int n = form->order, pivot = 0;
  for (int i = 1; i < n - 1; i++)
    pivot = fabs(form->t[i]) > fabs(form->t[pivot]) ? i : pivot;
  change_coordinates(form, pivot);
  form->unit = 1;
  if (!complete_squares(form, pivot))
    return false;
  const double *row = &form->remainder[qb_at(pivot, 0, n)];
  for (int i = 0; i < n; i++) {
    bool is_left = !form->is_done[i] && i != pivot &&
                   fabs(row[i]) > NOISE * sqrt(form->sizes[i] * form->sizes[pivot]);
    form->u[i] = (is_left ? -2 * row[i] : 0) - row[pivot] * form->t[i];
  }
  form->multiplier = 1;
  snap_to_t(form, pivot);
  return true;
}

// ---- The proof ----

static qb_long_sum *residual_at(const qb_cone_form *form, int i, int j) {
  return &form->residual[i < j ? qb_at(i, j, form->order) : qb_at(j, i, form->order)];
}

// residual += weight (first'x) (second'x)
static void add_product(qb_cone_form *form, double weight, const double *first,
                        const double *second) {
  for (int i = 0; i < form->order; i++) {
    if (first[i] == 0)
      continue;
    qb_long_sum scaled = {0};
    qb_long_add_product(&scaled, weight, first[i]);
    for (int j = first == second ? i : 0; j < form->order; j++)
      if (second[j] != 0)
        qb_long_add_multiple(residual_at(form, i, j), scaled,
                             (first == second && j > i ? 2 : 1) * second[j]);
    form->work += 4.0 * form->order;
  }
}

static void form_residual(qb_cone_form *form) {
  int n = form->order;
  qb_quadratic_side side = form->side;
  memset(form->residual, 0, qb_at(n, 0, n) * sizeof(qb_long_sum));
  for (const qb_term *term = side.sum.terms; term < side.sum.terms + side.sum.count; term++)
    if (place_of(form, term->first) >= 0)
      qb_long_add_product(
          residual_at(form, place_of(form, term->first), place_of(form, term->second)),
          side.sign * form->multiplier, term->coefficient);
  qb_long_add_product(residual_at(form, n - 1, n - 1), -side.sign * form->multiplier, side.end);
  add_product(form, 1, form->t, form->u);
  for (int k = 0; k < form->square_count; k++)
    add_product(form, -form->weights[k], &form->squares[qb_at(k, 0, n)],
                &form->squares[qb_at(k, 0, n)]);
}

// How far below 0 the residual can be, by Gershgorin's theorem on its scaled matrix.
static double residual_error(qb_cone_form *form) {
  int n = form->order;
  double error = 0;
  form_residual(form);
  for (int i = 0; i < n; i++)
    form->scales[i] = form->sizes[i] > 0 ? ldexp(1, -ilogb(form->sizes[i]) / 2) : 1;
  for (int i = 0; i < n; i++) {
    double lack = 0;
    for (int j = 0; j < n; j++) {
      qb_interval entry = qb_long_interval(*residual_at(form, i, j));
      double worst = i == j ? -entry.lower : qb_max(-entry.lower, entry.upper);
      lack = qb_sum_up(lack, qb_product_up(worst, (i == j ? 1 : 0.5) * form->scales[j]));
    }
    double reach = reach_of(form, i);
    if (!(lack <= 0))
      error += qb_product_up(qb_product_up(lack, 1 / form->scales[i]), qb_product_up(reach, reach));
  }
  return isfinite(error) ? qb_product_up(ERROR_ROOM, error) : INFINITY;
}

// `lowered` takes enough off the diagonal to dominate the rounding of a definite matrix. Returns
// false if the matrix is plainly indefinite.
static bool try_factor(qb_cone_form *form, bool lowered) {
  int n = form->order;
  for (int i = 0; i < n; i++) {
    for (int j = 0; j < n; j++) {
      double own = form->multiplier * form->matrix[qb_at(i, j, n)];
      double entry = own + (form->t[i] * form->u[j] + form->u[i] * form->t[j]) / 2;
      form->remainder[qb_at(i, j, n)] = fabs(entry) > NOISE * fabs(own) ? entry : 0;
    }
    form->sizes[i] =
        fabs(form->multiplier * form->matrix[qb_at(i, i, n)]) + fabs(form->t[i] * form->u[i]);
    form->remainder[qb_at(i, i, n)] -= lowered ? qb_rounding_error(form->sizes[i], 8 * n) : 0;
  }
  form->work += 8.0 * n * n;
  bool is_semidefinite = complete_squares(form, -1);
  form->error = is_semidefinite ? residual_error(form) : INFINITY;
  return is_semidefinite;
}

// The geometric mean of the least and the largest coefficient in U, or else its constant.
static double size_of_u(const qb_cone_form *form) {
  double least = INFINITY, largest = 0;
  qb_expression sum = form->side.sum;
  for (size_t k = 0; k < sum.linear_count + (size_t)form->order - 1; k++) {
    double size = k >= sum.linear_count                  ? fabs(form->u[k - sum.linear_count])
                  : form->places[sum.terms[k].first] < 0 ? fabs(sum.terms[k].coefficient)
                                                         : 0;
    least = size > 0 ? qb_min(least, size) : least;
    largest = qb_max(largest, size);
  }
  return largest > 0 ? sqrt(least) * sqrt(largest) : fabs(form->u[form->order - 1]);
}

bool qb_cone_form_factor(qb_cone_form *form, bool is_convex, double unit) {
  form->unit = unit > 0 ? unit : size_of_u(form) > 0 ? size_of_u(form) : 1;
  if (!try_factor(form, false) || form->error == 0)
    return form->error == 0;
  double plain = form->error;
  (void)try_factor(form, true);
  if (form->error > plain)
    (void)try_factor(form, false);
  if (isinf(form->error) && !is_convex) {
    form->multiplier *= 1 - INFLATION;
    (void)try_factor(form, true);
  }
  return isfinite(form->error);
}
