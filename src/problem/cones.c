#include "problem/cones.h"

#include "problem/cone_form.h"

#include <string.h>

// A quadratic with more variables takes too much memory to factor, and its forms too many entries.
enum { LARGEST_ORDER = 1001 };
// The search for cones ends after about a second of multiply-adds.
static const double MOST_WORK = 2e9;
// So many rows of a variable are tried as T, and as the proof of a sign.
enum { MOST_ROWS = 12 };
// T or U may seem negative by this share of its terms, which is put down to rounding.
static const double SIGN_NOISE = 1e-12;
// A convex side is tight if its error is within this share of the row's tolerance, and the
// objective if it is within this share of its unit.
static const double TOLERANCE_SHARE = 0.1, OBJECTIVE_SHARE = 1e-9;

typedef struct finder {
  const qb_problem *problem;
  qb_domain domain;
  qb_cone_form form;
  qb_cone cone; // the one being proved
} finder;

// ---- Signs ----

typedef struct sign_proof {
  int side;
  double multiplier, least;
} sign_proof;

static void add_least(const finder *f, qb_long_sum *least, qb_long_sum coefficient, int j,
                      double *size) {
  qb_interval range = qb_long_interval(coefficient);
  double lower = f->domain.lower[j], upper = f->domain.upper[j];
  double value = range.lower >= 0 ? range.lower : range.upper,
         end = range.lower >= 0 ? lower : upper;
  qb_long_add_product(least, value, end);
  // The true coefficient differs from `value` by at most the interval's width.
  qb_long_add_product(least, range.lower - range.upper,
                      range.lower >= 0 || range.upper <= 0 ? 2 * fabs(end)
                                                           : 2 * qb_max(fabs(lower), fabs(upper)));
  *size += value == 0 ? 0 : fabs(value * end);
}

// A lower bound on vector'x - multiplier F(side), if it is at least 0 but for rounding. Otherwise
// -INFINITY. The side is a row's, or QB_ONE for none.
static double least_of(const finder *f, const double *vector, int side, double multiplier) {
  const qb_cone_form *form = &f->form;
  qb_slice row = {0};
  qb_long_sum least = {.high = vector[form->order - 1]};
  double size = fabs(least.high), factor = qb_is_upper(side) ? multiplier : -multiplier;
  if (side != QB_ONE) {
    row = qb_sparse_slice(&f->problem->by_row, qb_quantity_of(side) - f->problem->variables);
    qb_long_add_product(&least, -factor, *qb_domain_end(&f->domain, side));
  }
  for (int i = 0, k = 0; i < form->order - 1 || k < row.count;) {
    bool from_row = i == form->order - 1 || (k < row.count && row.index[k] < form->variables[i]);
    int j = from_row ? row.index[k] : form->variables[i];
    qb_long_sum coefficient = {.high = from_row ? 0 : vector[i++]};
    if (k < row.count && row.index[k] == j)
      qb_long_add_product(&coefficient, factor, row.value[k++]);
    add_least(f, &least, coefficient, j, &size);
  }
  double bound = qb_long_interval(least).lower;
  return bound >= -SIGN_NOISE * (1 + size) ? bound : -INFINITY;
}

// By the variables' ranges, or else with a row that cancels one of the variables.
static sign_proof prove_sign(finder *f, const double *vector) {
  const qb_problem *problem = f->problem;
  sign_proof best = {QB_ONE, 0, least_of(f, vector, QB_ONE, 0)};
  for (int i = 0, tried = 0; i < f->form.order - 1; i++) {
    qb_slice column = qb_sparse_slice(&problem->by_column, f->form.variables[i]);
    for (int k = 0; vector[i] != 0 && k < column.count && best.least < 0; k++) {
      double ratio = vector[i] / column.value[k];
      int side = qb_lower_side(problem->variables + column.index[k]) + (ratio < 0);
      if (isinf(*qb_domain_end(&f->domain, side)) || !isfinite(ratio))
        continue;
      if (tried++ > MOST_ROWS * f->form.order || f->form.work > MOST_WORK)
        return best;
      double least = least_of(f, vector, side, fabs(ratio));
      f->form.work +=
          16.0 * (f->form.order + qb_sparse_slice(&problem->by_row, column.index[k]).count);
      best = least > best.least ? (sign_proof){side, fabs(ratio), least} : best;
    }
  }
  return best;
}

// Sets the margin to what the signs of T and U need.
static bool prove_signs(finder *f) {
  f->cone.margin = 0;
  for (int k = 0; k < 2 && isfinite(f->cone.margin); k++) {
    sign_proof proof = prove_sign(f, k == QB_CONE_T ? f->form.t : f->form.u);
    f->cone.sign_sides[k] = proof.side;
    f->cone.sign_multipliers[k] = proof.multiplier;
    f->cone.margin = qb_max(-proof.least, f->cone.margin);
  }
  return isfinite(f->cone.margin);
}

// ---- Candidates for T ----

// Whether the side is a cone with the form's t, or its negative.
static bool try_factor(finder *f) {
  qb_cone_form *form = &f->form;
  int count = 0;
  double largest = 0;
  for (int i = 0; i < form->order - 1; i++) {
    count += form->t[i] != 0;
    largest = qb_max(largest, fabs(form->t[i]));
  }
  if (count == 0 || form->work > MOST_WORK)
    return false;
  // A single variable gets the coefficient 1 or -1. Other forms are scaled exactly.
  double divisor = count == 1 ? largest : ldexp(1, ilogb(largest));
  for (int i = 0; i < form->order; i++)
    form->t[i] /= divisor;
  if (!qb_cone_form_match(form))
    return false;
  if (!prove_signs(f)) {
    for (int i = 0; i < form->order; i++) {
      form->t[i] = -form->t[i];
      form->u[i] = -form->u[i];
    }
    if (!prove_signs(f))
      return false;
  }
  return qb_cone_form_factor(form, false, 0) && form->square_count > 0;
}

// Sets t to a multiple of the factor of a side, if that is finite and has only the form's
// variables.
static bool take_side(finder *f, int side) {
  qb_cone_form *form = &f->form;
  int quantity = qb_quantity_of(side), row = quantity - f->problem->variables;
  qb_slice entries = row < 0 ? (qb_slice){1, &quantity, &(double){1}, false}
                             : qb_sparse_slice(&f->problem->by_row, row);
  memset(form->t, 0, (size_t)form->order * sizeof(double));
  form->t[form->order - 1] = -*qb_domain_end(&f->domain, side);
  for (int k = 0; k < entries.count; k++) {
    if (form->places[entries.index[k]] < 0)
      return false;
    form->t[form->places[entries.index[k]]] = entries.value[k];
  }
  return isfinite(form->t[form->order - 1]);
}

// Tries the matrix's row of a variable, which is t in x'x <= t^2 and v in x'x <= u v. Then it tries
// the sides of the variable and of its rows.
static bool try_variable(finder *f, int place) {
  qb_cone_form *form = &f->form;
  int j = form->variables[place];
  memcpy(form->t, &form->matrix[qb_at(place, 0, form->order)],
         (size_t)form->order * sizeof(double));
  if (form->t[place] <= 0 && try_factor(f))
    return true;
  qb_slice column = qb_sparse_slice(&f->problem->by_column, j);
  for (int k = -1, tried = 0; k < column.count && tried < MOST_ROWS; k++)
    for (int upper = 0; upper < 2; upper++) {
      int quantity = k < 0 ? j : f->problem->variables + column.index[k];
      if (!take_side(f, qb_lower_side(quantity) + upper))
        continue;
      tried++;
      if (try_factor(f))
        return true;
    }
  return false;
}

// T cannot vanish along a direction of negative curvature, so it has a variable of each. The two
// variables of the most negative minor are tried, or else of the least positive one.
static bool find_cone(finder *f) {
  const qb_cone_form *form = &f->form;
  int n = form->order, first = 0, second = 0;
  double worst = INFINITY;
  for (int i = 0; i < n - 1; i++) {
    double diagonal = form->matrix[qb_at(i, i, n)];
    if (diagonal < 0)
      return try_variable(f, i);
    for (int j = 0; j < i; j++) {
      double entry = form->matrix[qb_at(i, j, n)];
      double ratio =
          entry == 0 ? INFINITY : diagonal / entry * form->matrix[qb_at(j, j, n)] / entry;
      if (ratio < worst) {
        worst = ratio;
        first = i;
        second = j;
      }
    }
  }
  return try_variable(f, first) || try_variable(f, second);
}

// ---- The list ----

static qb_affine_form keep_form(const qb_cone_form *form, const double *vector, qb_arena *arena) {
  qb_affine_form kept = {.constant = vector[form->order - 1]};
  int count = 0;
  for (int i = 0; i < form->order - 1; i++)
    count += vector[i] != 0;
  kept.variables = QB_TAKE(arena, int, count);
  kept.values = QB_TAKE(arena, double, count);
  for (int i = 0; i < form->order - 1 && !arena->failed; i++)
    if (vector[i] != 0) {
      kept.variables[kept.count] = form->variables[i];
      kept.values[kept.count++] = vector[i];
    }
  return kept;
}

// With the terms that the form has left out.
static qb_affine_form keep_u(const qb_cone_form *form, qb_arena *arena) {
  qb_expression sum = form->side.sum;
  qb_affine_form kept = {.constant = form->u[form->order - 1]};
  kept.variables = QB_TAKE(arena, int, form->order + form->outside);
  kept.values = QB_TAKE(arena, double, form->order + form->outside);
  size_t k = 0;
  for (int i = 0; (i < form->order - 1 || k < sum.linear_count) && !arena->failed;) {
    bool is_term =
        k < sum.linear_count && (i == form->order - 1 || sum.terms[k].first < form->variables[i]);
    int j = is_term ? sum.terms[k].first : form->variables[i];
    double value = is_term ? -form->side.sign * sum.terms[k++].coefficient : form->u[i++];
    kept.variables[kept.count] = j;
    kept.values[kept.count] = value;
    kept.count += value != 0 && !(is_term && form->places[j] >= 0);
  }
  return kept;
}

static void keep_forms(const qb_cone_form *form, qb_cone *cone, qb_arena *arena) {
  cone->multiplier = form->multiplier;
  cone->square_count = form->square_count;
  cone->weights =
      qb_arena_copy(arena, form->weights, (size_t)form->square_count, 0, sizeof(double));
  cone->forms = QB_TAKE(arena, qb_affine_form, QB_FIRST_SQUARE + form->square_count);
  cone->scales = keep_form(form, form->scales, arena);
  if (arena->failed)
    return;
  cone->forms[QB_CONE_T] = keep_form(form, form->t, arena);
  cone->forms[QB_CONE_U] = keep_u(form, arena);
  for (int k = 0; k < form->square_count; k++)
    cone->forms[QB_FIRST_SQUARE + k] =
        keep_form(form, &form->squares[qb_at(k, 0, form->order)], arena);
}

// Leaves the cone in the finder and its form.
static bool recognise(finder *f, qb_quadratic_side stated, int side, double tolerance) {
  qb_cone_form *form = &f->form;
  qb_cone *cone = &f->cone;
  *cone = (qb_cone){side, .sign_sides = {QB_ONE, QB_ONE}};
  qb_cone_form_load(form, stated);
  double unit = side == QB_ONE ? f->problem->unit : 0;
  cone->is_convex = qb_cone_form_center(form) && qb_cone_form_factor(form, true, unit) &&
                    form->error <= tolerance;
  if (!cone->is_convex) {
    qb_cone_form_take_convex(form);
    cone->is_convex = qb_cone_form_factor(form, true, unit);
  }
  if (cone->is_convex) {
    form->u[form->order - 1] = qb_sum_up(form->u[form->order - 1], form->error);
    cone->is_tight = form->error <= tolerance;
    return isfinite(form->u[form->order - 1]);
  }
  if (side == QB_ONE || form->outside > 0 || !find_cone(f))
    return false;
  cone->margin = qb_max(cone->margin, form->error > 0 ? nextafter(sqrt(form->error), INFINITY) : 0);
  cone->is_tight = cone->margin <= tolerance;
  return true;
}

static bool is_sum_of_squares(qb_quadratic_side side) {
  for (size_t k = side.sum.linear_count; k < side.sum.count; k++) {
    qb_term term = side.sum.terms[k];
    if (term.first != term.second || side.sign * term.coefficient < 0)
      return false;
  }
  return true;
}

// Number 2 q + 1 is the upper side of quadric q, and the objective follows the quadrics.
static qb_quadratic_side side_at(const qb_problem *problem, int number) {
  if (number / 2 < problem->quadric_count) {
    const qb_quadric *q = &problem->quadrics[number / 2];
    return (qb_quadratic_side){q->sum, number % 2 ? 1 : -1, number % 2 ? q->upper : q->lower};
  }
  return (qb_quadratic_side){problem->model->objective, problem->sign, -problem->model->constant};
}

// The order of the matrix of a sum, or 0 if it is too large. `marks` holds none of its `number`.
static int order_of(qb_expression sum, int *marks, int number) {
  int count = 0;
  for (size_t k = 2 * sum.linear_count; k < 2 * sum.count; k++) {
    int j = k % 2 ? sum.terms[k / 2].second : sum.terms[k / 2].first;
    count += marks[j] != number;
    marks[j] = number;
  }
  return count < LARGEST_ORDER ? count + 1 : 0;
}

qb_cones qb_cones_find(const qb_problem *problem, qb_arena *arena) {
  int sides = 2 * problem->quadric_count + 1, largest = 1;
  qb_cones cones = {QB_TAKE(arena, qb_cone, sides), 0, QB_TAKE(arena, bool, sides)};
  qb_arena scratch = {0};
  int *orders = QB_TAKE(&scratch, int, sides), *marks = QB_TAKE(&scratch, int, problem->variables);
  for (int k = 0; k < sides && !scratch.failed && !arena->failed; k++) {
    qb_quadratic_side stated = side_at(problem, k);
    cones.is_convex[k] = isinf(stated.end) || is_sum_of_squares(stated);
    orders[k] = cones.is_convex[k] ? 0 : order_of(stated.sum, marks, k + 1);
    largest = orders[k] > largest ? orders[k] : largest;
  }
  finder f = {problem, .domain = qb_domain_of_model(problem, &scratch)};
  f.form = qb_cone_form_make(&f.domain, problem->variables, largest, &scratch);
  arena->failed |= scratch.failed;
  for (int k = 0; k < sides && !arena->failed; k++) {
    qb_quadratic_side stated = side_at(problem, k);
    if (orders[k] == 0 || f.form.work > MOST_WORK)
      continue;
    int row = k < sides - 1 ? problem->quadrics[k / 2].row : -1;
    if (!recognise(&f, stated, row < 0 ? QB_ONE : qb_lower_side(problem->variables + row) + k % 2,
                   row < 0 ? OBJECTIVE_SHARE * problem->unit
                           : TOLERANCE_SHARE * problem->tolerance[row]))
      continue;
    cones.is_convex[k] = f.cone.is_tight;
    keep_forms(&f.form, &f.cone, arena);
    cones.list[cones.count++] = f.cone;
  }
  qb_arena_free(&scratch);
  return cones;
}

// ---- The record ----

void qb_record_form(qb_affine_form form, const qb_proof_log *proof) {
  for (int k = 0; k < form.count; k++)
    qb_proof_record(proof, (qb_step){QB_STEP_ADDEND, form.variables[k], .value = form.values[k]});
  qb_proof_record(proof, (qb_step){QB_STEP_ADDEND, QB_ONE, .value = form.constant});
}

void qb_record_cone(const qb_cone *cone, const qb_proof_log *proof) {
  for (int k = 0; k < QB_FIRST_SQUARE + cone->square_count; k++) {
    qb_record_form(cone->forms[k], proof);
    qb_proof_record(
        proof, k < QB_FIRST_SQUARE
                   ? (qb_step){QB_STEP_CONE_FACTOR, cone->sign_sides[k],
                               .value = cone->sign_multipliers[k]}
                   : (qb_step){QB_STEP_CONE_SQUARE, .value = cone->weights[k - QB_FIRST_SQUARE]});
  }
  qb_record_form(cone->scales, proof);
  qb_proof_record(
      proof, (qb_step){QB_STEP_CONE, cone->side, .value = cone->multiplier, .other = cone->margin});
}
