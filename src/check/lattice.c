// The steps that enumerate the integer points of an ellipsoid.
//
// The unknowns are the free variables, and then the constant 1. A point is x = B y for whole y. B
// changes only by shears and exchanges of its columns, so every integer point has such a y.
#include "check/point.h"
#include "check/steps.h"

#include "base/numeric.h"

enum {
  MOST = 128,
  // Powers of two. The matrix is scaled to a largest square of about SCALE, and the diagonal is
  // lowered by MARGIN before it is factored. The limits keep every sum within its type.
  SCALE = 72,
  MARGIN = 48,
  FACTOR_LIMIT = 42,
  RADIUS_LIMIT = 90,
  POINT_LIMIT = 12,
  BASIS_LIMIT = 31,
  STEP_LIMIT = 34
};

typedef struct qb_lattice {
  int order;                         // the free variables; `order` itself stands for the constant
  int variable[MOST];                // of each unknown
  qb_exact form[MOST + 1][MOST + 1]; // 2 L, symmetric
  qb_exact changed[MOST + 1][MOST + 1];
  int64_t basis[MOST + 1][MOST + 1]; // by column
  int64_t factor[MOST][MOST + 1], y[MOST + 1], steps;
  double guess[MOST][MOST + 1];
  double target;
  int *place; // of each variable among the unknowns
  double *x;
} lattice;

static bool is_within(double value, int power) {
  return fabs(value) <= (double)((qb_wide)1 << power);
}

// Adds value x_a x_b to L. A variable may be QB_LINEAR, for 1.
static void add_term(const qb_checker *checker, const qb_exact *value, int a, int b) {
  lattice *l = checker->lattice;
  QB_LOCAL part = {0};
  QB_LOCAL whole = {0};
  int i = a < 0 ? l->order : l->place[a], j = b < 0 ? l->order : l->place[b];
  qb_set_product(&part, value, QB_EXACTLY(a >= 0 && i == l->order ? l->x[a] : 1));
  qb_set_product(&whole, &part, QB_EXACTLY(b >= 0 && j == l->order ? l->x[b] : 1));
  qb_add(&l->form[i][j], 1, &whole);
  qb_add(&l->form[j][i], 1, &whole);
}

static const char *find_unknowns(const qb_checker *checker) {
  lattice *l = checker->lattice;
  l->order = 0;
  for (int j = 0; j < checker->facts.variables; j++) {
    if (qb_is_fixed(checker->region, j))
      continue;
    if (!checker->facts.columns[j].integer || l->order == MOST)
      return "a lattice needs at most 128 free variables, all of them integers";
    l->variable[l->order++] = j;
  }
  for (int j = 0; j < checker->facts.variables; j++) {
    l->place[j] = l->order;
    l->x[j] = qb_range(checker->region, j)[0];
  }
  for (int i = 0; i <= l->order; i++) {
    for (int j = 0; j <= l->order; j++) {
      qb_set_zero(&l->form[i][j]);
      l->basis[i][j] = i == j;
    }
    if (i < l->order)
      l->place[l->variable[i]] = i;
  }
  return NULL;
}

const char *qb_step_lattice(qb_checker *checker, const qb_fields *fields) {
  (void)fields;
  const qb_model *model = checker->facts.model;
  if (!checker->lattice) {
    checker->lattice = QB_NEW(lattice, 1);
    checker->lattice->place = QB_NEW(int, checker->facts.variables);
    checker->lattice->x = QB_NEW(double, checker->facts.variables);
  }
  checker->lemma_state = QB_IN_LATTICE;
  const char *fault = checker->region->bound < INFINITY ? find_unknowns(checker) : NULL;
  if (fault || checker->region->bound == INFINITY)
    return fault;
  add_term(checker, QB_EXACTLY(checker->facts.sign * model->constant), QB_LINEAR, QB_LINEAR);
  for (const qb_term *t = model->objective.terms;
       t < model->objective.terms + model->objective.count; t++)
    add_term(checker, QB_EXACTLY(checker->facts.sign * t->coefficient), t->first, t->second);
  return NULL;
}

const char *qb_step_tilt(qb_checker *checker, const qb_fields *fields) {
  int side = fields->index[0], row = side / 2 - checker->facts.variables;
  double end = checker->region->end[side], outward = qb_outward(side) * fields->value[0];
  if (fields->value[0] < 0 || isinf(end) ||
      (row >= 0 &&
       checker->facts.model->rows[row].sum.count != qb_linear_row(&checker->facts, row).count))
    return "a tilt needs a finite linear side, and a multiplier that is not negative";
  qb_term own = {side / 2, QB_LINEAR, 1};
  qb_expression sum = row < 0 ? (qb_expression){&own, 1, 1} : qb_linear_row(&checker->facts, row);
  QB_LOCAL value = {0};
  for (size_t k = 0; k <= sum.count; k++) {
    qb_set_product(&value, QB_EXACTLY(outward),
                   QB_EXACTLY(k < sum.count ? sum.terms[k].coefficient : -end));
    add_term(checker, &value, k < sum.count ? sum.terms[k].first : QB_LINEAR, QB_LINEAR);
  }
  return NULL;
}

const char *qb_step_shear(qb_checker *checker, const qb_fields *fields) {
  lattice *l = checker->lattice;
  int a = fields->index[0] < 0 ? l->order : l->place[fields->index[0]],
      b = l->place[fields->index[1]];
  double multiple = fields->value[0];
  if (a == b || b == l->order || multiple != floor(multiple) || !is_within(multiple, BASIS_LIMIT))
    return "a shear needs another free variable, and a small whole multiple";
  for (int i = 0; i < l->order; i++) {
    l->basis[a][i] += (int64_t)multiple * l->basis[b][i];
    if (!is_within((double)l->basis[a][i], BASIS_LIMIT))
      return "an entry of the basis is too large";
  }
  return NULL;
}

const char *qb_step_exchange(qb_checker *checker, const qb_fields *fields) {
  lattice *l = checker->lattice;
  int a = l->place[fields->index[0]], b = l->place[fields->index[1]];
  if (a == l->order || b == l->order)
    return "an exchange needs free variables";
  for (int i = 0; i < l->order; i++) {
    int64_t kept = l->basis[a][i];
    l->basis[a][i] = l->basis[b][i];
    l->basis[b][i] = kept;
  }
  return NULL;
}

// ---- The ellipsoid ----

// result = (matrix B)'.
static void times_basis(const lattice *l, qb_exact (*matrix)[MOST + 1],
                        qb_exact (*result)[MOST + 1]) {
  for (int i = 0; i <= l->order; i++)
    for (int j = 0; j <= l->order; j++) {
      qb_set_zero(&result[j][i]);
      for (int k = 0; k <= l->order; k++)
        qb_add_product(&result[j][i], 1, &matrix[i][k], QB_DYADIC(l->basis[j][k], 0));
    }
}

// Guesses whole R with 2^power R'R a little below the form.
static bool guess_factor(lattice *l, int64_t power) {
  for (int i = 0; i < l->order; i++)
    for (int j = i; j <= l->order; j++) {
      double entry = qb_approximate(&l->form[i][j], power) - (i == j ? ldexp(1, MARGIN) : 0);
      for (int k = 0; k < i; k++)
        entry -= l->guess[k][i] * l->guess[k][j];
      l->guess[i][j] = i == j ? sqrt(entry) : entry / l->guess[i][i];
      if (!is_within(l->guess[i][j], FACTOR_LIMIT) || !(l->guess[i][i] >= 1))
        return false;
      l->factor[i][j] = llround(l->guess[i][j]);
    }
  return true;
}

// The rest E = form - 2^power R'R must have a dominant diagonal, but for the constant. The form is
// then at least 2^power (|R y|^2 - radius). Returns the radius rounded up, or NaN.
static double find_radius(lattice *l, int64_t power) {
  QB_LOCAL excess = {0};
  QB_LOCAL rest = {0};
  for (int i = 0; i <= l->order; i++) {
    qb_set_zero(&excess);
    for (int j = 0; j <= l->order; j++) {
      qb_wide product = 0;
      for (int k = 0; k <= i && k <= j && k < l->order; k++)
        product += (qb_wide)l->factor[k][i] * l->factor[k][j];
      qb_set(&rest, &l->form[i][j]);
      qb_add(&rest, -1, QB_DYADIC(product, power));
      qb_add(&excess, i == j || qb_sign(&rest) < 0 ? 1 : -1, &rest);
    }
    if (i < l->order && qb_sign(&excess) < 0)
      return NAN;
  }
  return ceil(-qb_round_down(&excess, QB_DYADIC(1, power)));
}

// ---- Its points ----

// Whether the point of y is outside the ranges, violates a row, or reaches the target.
static bool is_harmless(const qb_checker *checker) {
  lattice *l = checker->lattice;
  const qb_model *model = checker->facts.model;
  for (int i = 0; i < l->order; i++) {
    int64_t value = 0;
    for (int k = 0; k <= l->order; k++)
      value += l->basis[k][i] * l->y[k];
    const double *range = qb_range(checker->region, l->variable[i]);
    l->x[l->variable[i]] = (double)value;
    if ((double)value < range[0] || (double)value > range[1])
      return true;
  }
  l->steps += (int64_t)model->objective.count;
  for (const qb_row *row = model->rows; row < model->rows + model->row_count; row++)
    if (qb_sign_at(l->x, row->sum, 1, 0, row->lower) < 0 ||
        qb_sign_at(l->x, row->sum, 1, 0, row->upper) > 0)
      return true;
  return qb_sign_at(l->x, model->objective, checker->facts.sign, model->constant, l->target) >= 0;
}

// Visits each y[0 .. k] for which the squares of those rows of R y add up to less than `room`.
// NOLINTNEXTLINE(misc-no-recursion): there are at most MOST levels
static const char *visit(const qb_checker *checker, int k, qb_wide room) {
  lattice *l = checker->lattice;
  if (k < 0)
    return is_harmless(checker) ? NULL : "a feasible point of the lattice is below the bound";
  int64_t offset = 0, pivot = l->factor[k][k];
  for (int j = k + 1; j <= l->order; j++)
    offset += l->factor[k][j] * l->y[j];
  int64_t below = -offset / pivot - (-offset % pivot < 0); // the last y whose row is not positive
  for (int up = 0; up < 2; up++)
    for (int64_t y = below + up;; y += 2 * up - 1) {
      qb_wide value = (qb_wide)pivot * y + offset;
      if (value * value >= room)
        break;
      if (!is_within((double)y, POINT_LIMIT) || ++l->steps >> STEP_LIMIT != 0)
        return "the ellipsoid is too large";
      l->y[k] = y;
      const char *fault = visit(checker, k - 1, room - value * value);
      if (fault)
        return fault;
    }
  return NULL;
}

const char *qb_step_enumerate(qb_checker *checker, const qb_fields *fields) {
  lattice *l = checker->lattice;
  checker->lemma_state = QB_NO_LEMMA;
  if (checker->region->bound == INFINITY)
    return NULL;
  l->target = fields->value[0];
  add_term(checker, QB_EXACTLY(-l->target), QB_LINEAR, QB_LINEAR);
  times_basis(l, l->form, l->changed);
  times_basis(l, l->changed, l->form);
  int64_t power = -4096;
  for (int i = 0; i < l->order; i++)
    if (qb_sign(&l->form[i][i]) > 0 && qb_magnitude(&l->form[i][i]) - SCALE > power)
      power = qb_magnitude(&l->form[i][i]) - SCALE;
  double radius = guess_factor(l, power) ? find_radius(l, power) : NAN;
  if (!(radius <= 0 || is_within(radius, RADIUS_LIMIT)))
    return "the lattice's form is not clearly convex, or its ellipsoid is too large";
  l->y[l->order] = 1;
  l->steps = 0;
  const char *fault = radius > 0 ? visit(checker, l->order - 1, (qb_wide)radius) : NULL;
  if (!fault)
    checker->region->bound = qb_max(checker->region->bound, l->target);
  return fault;
}
