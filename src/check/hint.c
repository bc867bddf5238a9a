#include "check/hint.h"

#include "base/numeric.h"

// Shifts of the diagonal, relative to the largest entry: from below rounding to above any use.
static const double FIRST_SHIFT = 0x1p-58, SHIFT_GROWTH = 2, LAST_SHIFT = 0x1p13;
// The share of an unbounded coordinate's diagonal that is held back for each entry of its row, to
// outweigh that entry's rounding error.
static const double MARGIN = 0x1p-51;

// Few squares are sought from this order on, and up to this share of it. A vain search then adds
// about 1% to the factorisation.
enum { LOW_RANK_ORDER = 128, RANK_SHARE = 16 };
// A pivot counts as 0 below this, relative to the largest entry.
static const double NEGLIGIBLE_PIVOT = 0x1p-40;

void qb_hint_init(qb_hint *hint, int variables) {
  size_t size = qb_packed_size(variables + 2);
  hint->rows = QB_NEW(qb_vector, variables + 1);
  hint->tangent.integers = QB_NEW(int64_t, variables);
  hint->position = QB_NEW(int, variables + 1);
  hint->coordinate = QB_NEW(int, variables + 2);
  hint->zeros = QB_NEW(int, variables + 2);
  hint->matrix = QB_NEW(double, size);
  hint->factor = QB_NEW(double, size);
  hint->solution = QB_NEW(double, variables + 1);
  hint->integers = QB_NEW(int64_t, size);
}

static double dot(const double *a, const double *b, int count) {
  double sum = 0;
#pragma omp simd reduction(+ : sum)
  for (int k = 0; k < count; k++)
    sum += a[k] * b[k];
  return sum;
}

static void round_to_integers(qb_vector *vector, const double *values, int start, int length,
                              int64_t power) {
  const double limit = (double)((int64_t)1 << QB_HINT_BITS);
  int exponent = 0;
  double norm = sqrt(dot(values + start, values + start, length - start));
  (void)frexp(isfinite(norm) ? norm : 0, &exponent);
  double scale = ldexp(limit, -exponent);
  for (int k = start; k < length; k++) // clamping also takes care of NaN
    vector->integers[k] = (int64_t)qb_clamp(values[k] * scale, -limit, limit);
  vector->start = start;
  vector->length = length;
  vector->exponent = power + exponent - QB_HINT_BITS;
}

static bool is_bounded(const qb_lemma *lemma, int i) {
  return lemma->coordinates[i].span < QB_NONNEGATIVE;
}

// Gives a position to each coordinate that squares can help with, and finds the matrix's scale.
static void choose_rows(qb_hint *hint, const qb_lemma *lemma) {
  const qb_polynomial *polynomial = &lemma->polynomial;
  int64_t largest = INT64_MIN;
  memset(hint->position, 0, (size_t)lemma->order * sizeof(int));
  for (int i = 1; i < lemma->order; i++)
    for (int j = 1; j <= i; j++) {
      const qb_exact *entry = qb_coefficient(polynomial, i, j);
      if (qb_sign(entry) == 0)
        continue;
      hint->position[i] = hint->position[j] = 1;
      if (qb_magnitude(entry) > largest)
        largest = qb_magnitude(entry);
    }
  hint->power = largest / 2;
  hint->count = 0;
  for (int i = 1; i < lemma->order; i++) {
    bool useful = is_bounded(lemma, i) || qb_sign(qb_coefficient(polynomial, i, i)) > 0;
    hint->position[i] = hint->position[i] && useful ? ++hint->count : 0;
    hint->coordinate[hint->position[i]] = i;
  }
  hint->position[0] = hint->count + 1;
  hint->coordinate[hint->count + 1] = 0;
}

// The last entry is how much the squares' constant may take before the level is missed.
static void fill_matrix(qb_hint *hint, const qb_lemma *lemma, const qb_exact *level) {
  const qb_polynomial *polynomial = &lemma->polynomial;
  int last = hint->count + 1;
  for (int p = 1; p <= last; p++) {
    double *row = hint->matrix + qb_packed(p, 1);
    for (int q = 1; q <= p; q++) {
      const qb_exact *entry = qb_coefficient(polynomial, hint->coordinate[p], hint->coordinate[q]);
      row[q - 1] = entry->small == 0 ? 0 : qb_approximate(entry, 2 * hint->power + (p != q));
    }
  }
  QB_LOCAL room = {0};
  qb_set(&room, &polynomial->linear[0]);
  qb_add(&room, -1, level);
  for (int i = 1; i < lemma->order; i++)
    if (hint->position[i] == 0 && is_bounded(lemma, i))
      qb_add(&room, qb_sign(&polynomial->linear[i]) > 0 ? -1 : 1, &polynomial->linear[i]);
  hint->matrix[qb_packed(last, last)] = qb_approximate(&room, 2 * hint->power);
}

static void skip_zeros(qb_hint *hint) {
  for (int p = 1; p <= hint->count + 1; p++) {
    int q = 1;
    for (; q < p && hint->matrix[qb_packed(p, q)] == 0; q++)
      hint->factor[qb_packed(p, q)] = 0;
    hint->zeros[p] = q - 1;
  }
}

// Factors the shifted matrix. Returns what the bound then falls below the constant, or INFINITY.
static double factor(qb_hint *hint, const qb_lemma *lemma, double shift) {
  double cost = 0;
  for (int p = 1;; p++) {
    const double *entries = hint->matrix + qb_packed(p, 1);
    double *row = hint->factor + qb_packed(p, 1);
    int start = hint->zeros[p];
    for (int k = start; k < p - 1; k++) {
      const double *other = hint->factor + qb_packed(k + 1, 1);
      int from = start > hint->zeros[k + 1] ? start : hint->zeros[k + 1];
      row[k] = (entries[k] - dot(row + from, other + from, k - from)) / other[k];
    }
    double taken = dot(row + start, row + start, p - 1 - start);
    if (p > hint->count)
      return qb_min(cost + taken, INFINITY);
    bool bounded = is_bounded(lemma, hint->coordinate[p]);
    double pivot =
        entries[p - 1] + (bounded ? shift : -MARGIN * lemma->order * entries[p - 1]) - taken;
    if (!(pivot > 0))
      return INFINITY;
    row[p - 1] = sqrt(pivot);
    cost += bounded ? shift : 0;
  }
}

// The cost is convex in the shift, so the search ends once it is low enough or rises again.
static bool factor_best(qb_hint *hint, const qb_lemma *lemma) {
  double room = hint->matrix[qb_packed(hint->count + 1, hint->count + 1)];
  double shift = 0, cost = factor(hint, lemma, 0);
  if (isinf(cost) && isinf(factor(hint, lemma, LAST_SHIFT)))
    return false;
  while (!(isfinite(cost) && cost <= room) && shift < LAST_SHIFT) {
    double next_shift = qb_max(FIRST_SHIFT, shift * SHIFT_GROWTH);
    double next_cost = factor(hint, lemma, next_shift);
    if (next_cost > cost + qb_rounding_error(cost, hint->count))
      return isfinite(factor(hint, lemma, shift));
    shift = next_shift;
    cost = next_cost;
  }
  return isfinite(cost);
}

// Cholesky's method with the largest pivot first, until none is left. The factor has `most` entries
// for each position. Returns how many of them are used, or 0 if they are not enough.
static int factor_low_rank(qb_hint *hint, int most) {
  double *diagonal = hint->solution;
  for (int p = 1; p <= hint->count; p++)
    diagonal[p] = hint->matrix[qb_packed(p, p)];
  for (int rank = 0; rank < most; rank++) {
    int best = 1;
    for (int p = 2; p <= hint->count; p++)
      best = diagonal[p] > diagonal[best] ? p : best;
    if (!(diagonal[best] > NEGLIGIBLE_PIVOT))
      return rank;
    double root = sqrt(diagonal[best]);
    const double *other = hint->factor + qb_at(best, 0, most);
    for (int p = 1; p <= hint->count + 1; p++) {
      double *row = hint->factor + qb_at(p, 0, most);
      double entry = hint->matrix[p > best ? qb_packed(p, best) : qb_packed(best, p)];
      row[rank] = (entry - dot(row, other, rank)) / root;
      if (p <= hint->count)
        diagonal[p] -= row[rank] * row[rank];
    }
  }
  return 0;
}

static bool find_few_squares(qb_hint *hint, int order) {
  int most = hint->count / RANK_SHARE;
  int rank = hint->count >= LOW_RANK_ORDER ? factor_low_rank(hint, most) : 0;
  for (int i = 0; i < order && rank > 0; i++) {
    size_t start = qb_at(hint->position[i], 0, most);
    hint->rows[i].integers = hint->integers + start;
    round_to_integers(&hint->rows[i], hint->factor + start, 0, hint->position[i] > 0 ? rank : 0,
                      hint->power);
  }
  return rank > 0;
}

bool qb_hint_squares(qb_hint *hint, const qb_lemma *lemma, const qb_exact *level) {
  choose_rows(hint, lemma);
  hint->low_rank &= hint->count > 0;
  if (hint->count == 0)
    return false;
  fill_matrix(hint, lemma, level);
  hint->low_rank = hint->low_rank && find_few_squares(hint, lemma->order);
  if (hint->low_rank)
    return true;
  skip_zeros(hint);
  if (!factor_best(hint, lemma))
    return false;
  for (int i = 0; i < lemma->order; i++) {
    int p = hint->position[i];
    size_t start = p > 0 ? qb_packed(p, 1) : 0;
    hint->rows[i].integers = hint->integers + start;
    round_to_integers(&hint->rows[i], hint->factor + start, hint->zeros[p], i > 0 ? p : hint->count,
                      hint->power);
  }
  return true;
}

const double *qb_hint_centre(qb_hint *hint, int order) {
  double *z = hint->solution;
  memset(z, 0, (size_t)order * sizeof *z);
  for (int p = hint->count; p > 0; p--) {
    double sum = hint->factor[qb_packed(hint->count + 1, p)];
    for (int q = p + 1; q <= hint->count; q++)
      sum += hint->factor[qb_packed(q, p)] * z[hint->coordinate[q]];
    z[hint->coordinate[p]] = qb_clamp(-sum / hint->factor[qb_packed(p, p)], -DBL_MAX, DBL_MAX);
  }
  return z;
}

// With u = factor^-1 e, u' (the sum of z[i] rows[i]) is z[coordinate] less its best value.
bool qb_hint_tangent(qb_hint *hint, int coordinate, double lower, double upper) {
  int first = hint->position[coordinate] - 1, count = hint->count;
  double *u = hint->solution;
  if (first < 0)
    return false;
  memset(u, 0, (size_t)first * sizeof *u);
  for (int k = first; k < count; k++) {
    const double *row = hint->factor + qb_packed(k + 1, 1);
    int from = first > hint->zeros[k + 1] ? first : hint->zeros[k + 1];
    u[k] = ((k == first) - dot(row + from, u + from, k - from)) / row[k];
  }
  double best = -dot(u, hint->factor + qb_packed(count + 1, 1), count);
  double length = (qb_clamp(best, lower, upper) - best) / dot(u, u, count);
  for (int k = first; k < count; k++)
    u[k] *= length;
  round_to_integers(&hint->tangent, u, first, count, hint->power);
  return length != 0;
}
