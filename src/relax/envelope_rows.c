// The numbers of the envelope's rows, and the terms that they stand for; declared in envelope.h.
#include "relax/envelope.h"

#include "base/numeric.h"
#include "linalg/dense.h"

// Numbers of a cut keep this many bits, so that the product of two is exact.
enum { CUT_BITS = 26 };
// Weights below this share of the largest, and constants below it, are dropped for the same reason.
static const double SMALLEST_WEIGHT = 1e-9;
// A cut must be violated by this share of max(1, its constant squared): a few times GLPK's
// tolerance.
static const double LEAST_VIOLATION = 3e-9;
// A bound beyond this makes a row that the simplex method cannot resolve, so it counts as infinite.
static const double LARGEST_END = 1e9;

// ---- Products of bounds ----

// The range that the checker's plain bound gives the product, which holds the true one.
static void fit_range(qb_envelope *envelope, int p) {
  qb_domain *domain = &envelope->domain;
  int i = envelope->products[p].first, j = envelope->products[p].second;
  double first = (domain->lower[i] + domain->upper[i]) / 2,
         second = (domain->lower[j] + domain->upper[j]) / 2;
  double largest =
      qb_max(-domain->lower[i], domain->upper[i]) * qb_max(-domain->lower[j], domain->upper[j]);
  double middle = first * second,
         radius = largest - fabs(middle) + qb_rounding_error(largest, 4) + DBL_MIN;
  bool finite = isfinite(radius);
  domain->lower[envelope->problem->variables + p] = finite ? middle - radius : -INFINITY;
  domain->upper[envelope->problem->variables + p] = finite ? middle + radius : INFINITY;
}

// sign (x - a)(y - b) >= 0 reads sign (w - b x - a y) >= -sign a b.
static void fit_row(qb_envelope *envelope, const qb_domain *domain, int row) {
  int place = row - envelope->first_product_row, quantity = envelope->linear.variables + row;
  qb_pair product = envelope->products[place / QB_ROWS_PER_PRODUCT];
  qb_pair sides = qb_product_sides(product, place % QB_ROWS_PER_PRODUCT);
  double a = *qb_domain_end(domain, sides.first), b = *qb_domain_end(domain, sides.second);
  bool used = fabs(a) <= LARGEST_END && fabs(b) <= LARGEST_END && sides.first <= sides.second;
  if (!used)
    a = b = 0;
  double sign = qb_is_upper(sides.first) == qb_is_upper(sides.second) ? 1 : -1;
  double *values = envelope->linear.by_row.value + envelope->linear.by_row.start[row];
  double error = a == 0 || b == 0 || (fma(a, b, -a * b) == 0 && fabs(a * b) > DBL_EPSILON)
                     ? 0
                     : qb_rounding_error(fabs(a * b), 2) + DBL_MIN;
  bool is_square = product.first == product.second;
  values[0] = sign;
  values[1] = -sign * (is_square ? a + b : b);
  if (!is_square)
    values[2] = -sign * a;
  else if (qb_sum_error(a, b) != 0)
    error += qb_rounding_error(qb_max(a * a, b * b), 4);
  bool equality = used && is_square && sign < 0 && error == 0 &&
                  qb_domain_is_two_valued(envelope->problem, domain, product.first);
  envelope->domain.lower[quantity] = used ? -sign * a * b - error : -INFINITY;
  envelope->domain.upper[quantity] = equality ? a * b : INFINITY;
}

void qb_envelope_fit(qb_envelope *envelope, const qb_domain *domain, double cutoff) {
  const qb_problem *problem = envelope->problem;
  int n = problem->variables, first_row = envelope->linear.variables + QB_FIRST_MODEL_ROW;
  for (int q = 0; q < domain->count; q++) {
    if (q >= n && problem->by_row.start[q - n] == problem->by_row.start[q - n + 1])
      continue;
    envelope->domain.lower[q < n ? q : first_row + q - n] = domain->lower[q];
    envelope->domain.upper[q < n ? q : first_row + q - n] = domain->upper[q];
  }
  envelope->domain.upper[envelope->linear.variables + QB_CUTOFF_ROW] =
      nextafter(cutoff - problem->constant, INFINITY);
  for (int p = 0; p < envelope->product_count; p++)
    fit_range(envelope, p);
  for (int row = envelope->first_product_row; row < envelope->first_cut_row; row++)
    fit_row(envelope, domain, row);
}

// ---- Cuts ----

static double shortened(double value) {
  int exponent = 0;
  double mantissa = frexp(value, &exponent);
  return fabs(value) < SMALLEST_WEIGHT
             ? 0
             : ldexp(rint(ldexp(mantissa, CUT_BITS)), exponent - CUT_BITS);
}

// The direction in which the block's covariance is least gives the cut. Returns whether it is
// violated.
static bool find_cut(qb_envelope *envelope, const double *point, qb_envelope_cut *cut) {
  const qb_envelope_block *block = cut->block;
  double *matrix = envelope->matrix, values[QB_ENVELOPE_STRIDE], constant = 0;
  for (int i = 0; i < block->size; i++)
    for (int j = i; j < block->size; j++) {
      int first = block->variables[i], second = block->variables[j];
      matrix[qb_at(i, j, QB_ENVELOPE_STRIDE)] =
          point[qb_envelope_product(envelope, first, second)] - point[first] * point[second];
    }
  if (block->size == 1) {
    values[0] = matrix[0];
    matrix[0] = 1;
  } else if (!qb_eigen_double(block->size, matrix, QB_ENVELOPE_STRIDE, values, envelope->work,
                              envelope->integers)) {
    return false;
  }
  for (int i = 0; i < block->size; i++) {
    cut->weights[i] = shortened(matrix[i]);
    constant -= cut->weights[i] * point[block->variables[i]];
  }
  cut->constant = shortened(constant);
  return fabs(constant) <= LARGEST_END &&
         values[0] < -LEAST_VIOLATION * qb_max(1, constant * constant);
}

static void store_cut(qb_envelope *envelope, int row, const qb_envelope_cut *cut) {
  double *value = envelope->linear.by_row.value + envelope->linear.by_row.start[row];
  for (int i = 0; i < cut->block->size; i++) {
    *value++ = 2 * cut->constant * cut->weights[i];
    for (int j = 0; j <= i; j++)
      *value++ = (i == j ? 1 : 2) * cut->weights[i] * cut->weights[j];
  }
  envelope->domain.lower[envelope->linear.variables + row] = -cut->constant * cut->constant;
  envelope->cuts[row - envelope->first_cut_row] = *cut;
}

bool qb_envelope_separate(qb_envelope *envelope, const double *point, const double *multipliers) {
  bool added = false;
  for (qb_envelope_block *b = envelope->blocks; b < envelope->blocks + envelope->block_count; b++) {
    qb_envelope_cut cut = {.block = b};
    if (!find_cut(envelope, point, &cut))
      continue;
    for (int tries = 1; tries < b->row_count && multipliers[b->first_row + b->next] != 0; tries++)
      b->next = (b->next + 1) % b->row_count;
    store_cut(envelope, b->first_row + b->next, &cut);
    b->next = (b->next + 1) % b->row_count;
    added = true;
  }
  return added;
}

// ---- From rows to terms ----

static void record_square(const qb_envelope *envelope, int row, qb_step term) {
  const qb_envelope_cut *cut = &envelope->cuts[row - envelope->first_cut_row];
  qb_trail_record(envelope->target,
                  (qb_step){.kind = QB_STEP_ADDEND, .a = QB_ONE, .value = cut->constant});
  for (int i = 0; i < cut->block->size; i++)
    qb_trail_record(
        envelope->target,
        (qb_step){.kind = QB_STEP_ADDEND, .a = cut->block->variables[i], .value = cut->weights[i]});
  term.kind = QB_STEP_SQUARE;
  qb_trail_record(envelope->target, term);
}

// The upper side of such a row is that of an equality, and is the product's negative.
static void record_product(const qb_envelope *envelope, int row, qb_step term) {
  int place = row - envelope->first_product_row;
  qb_pair sides = qb_product_sides(envelope->products[place / QB_ROWS_PER_PRODUCT],
                                   place % QB_ROWS_PER_PRODUCT);
  mpz_t negative;
  if (qb_is_upper(term.a))
    term.value = -term.value;
  if (qb_is_upper(term.a) && term.exact)
    term.exact =
        mpz_roinit_n(negative, mpz_limbs_read(term.exact), -(mp_size_t)mpz_size(term.exact));
  term.a = sides.first;
  term.b = sides.second;
  qb_trail_record(envelope->target, term);
}

static void record_row(const qb_envelope *envelope, int row, qb_step term) {
  const qb_problem *problem = envelope->problem;
  const qb_expression *sum = &problem->model->rows[row].sum;
  term.a = qb_lower_side(problem->variables + row) + qb_is_upper(term.a);
  if (sum->count > sum->linear_count)
    term.kind = QB_STEP_QUADRIC;
  qb_trail_record(envelope->target, term);
}

// The cutoff's row is the first, so its multiplier comes in time to be the lemma's weight.
static void translate(void *sink, const qb_step *step) {
  qb_envelope *envelope = sink;
  bool is_term = step->kind == QB_STEP_PRODUCT;
  int row = qb_quantity_of(step->a) - envelope->linear.variables;
  if (envelope->weight_is_open) {
    qb_step start = is_term && row == QB_CUTOFF_ROW ? *step : (qb_step){0};
    start.kind = QB_STEP_LEMMA;
    qb_trail_record(envelope->target, start);
  }
  envelope->weight_is_open = step->kind == QB_STEP_LEMMA && step->value == 0;
  if (envelope->weight_is_open || (is_term && row == QB_CUTOFF_ROW))
    return;
  if (!is_term)
    qb_trail_record(envelope->target,
                    step->kind == QB_STEP_LEVEL ? (qb_step){.kind = QB_STEP_PLAIN} : *step);
  else if (row >= envelope->first_cut_row)
    record_square(envelope, row, *step);
  else if (row >= envelope->first_product_row)
    record_product(envelope, row, *step);
  else
    record_row(envelope, row - QB_FIRST_MODEL_ROW, *step);
}

const qb_trail *qb_envelope_trail(qb_envelope *envelope, const qb_trail *target) {
  envelope->target = target;
  envelope->trail = (qb_trail){translate, envelope};
  return target ? &envelope->trail : NULL;
}
