// The step `factored`, which bounds a large lemma by one factorisation in whole numbers. Products
// with a row's factor are never multiplied out exactly, so the matrix takes 8 bytes for each entry.
#include "check/steps.h"

#include "base/numeric.h"
#include "check/whole_factor.h"

// Sizes are kept within 2^-MOST_POWER and 2^MOST_POWER, so that underflow loses less than a unit.
enum { MOST_POWER = 200 };
// An entry is a sum of parts, each of which is within this many units of its exact value.
enum { PART_DOUBT = 2 };

static const double LARGEST = (double)((int64_t)1 << QB_WHOLE_BITS);

// Row i - 1 belongs to coordinate i, and the last to the constant.
typedef struct builder {
  qb_lemma *lemma;
  qb_whole_matrix matrix;
  double *sizes;    // of each row: a guess at its squared length in the factor
  double *products; // two vectors for each, by coordinate
  int product_count;
  bool overflows;
} builder;

static double *take(size_t count) {
  return memset(qb_heap_resize(NULL, count * sizeof(double)), 0, count * sizeof(double));
}

static double *vector_of(const builder *b, int product, int which) {
  return b->products + (2 * (size_t)product + (size_t)which) * (size_t)b->lemma->order;
}

static void take_products(builder *b) {
  size_t next = 0, bytes = 2 * (size_t)b->lemma->order * sizeof(double);
  for (;; b->product_count++) {
    b->products = qb_heap_resize(b->products, ((size_t)b->product_count + 1) * bytes);
    double *u = memset(vector_of(b, b->product_count, 0), 0, bytes);
    if (!qb_lemma_take_product(b->lemma, &next, u, vector_of(b, b->product_count, 1)))
      return;
  }
}

typedef void term_action(builder *b, int i, int j, const qb_exact *coefficient);

static void for_each_term(builder *b, term_action *act) {
  const qb_polynomial *polynomial = &b->lemma->polynomial;
  for (int i = 1; polynomial->square && i < b->lemma->order; i++)
    for (int j = 1; j <= i; j++)
      if (qb_sign(qb_coefficient(polynomial, i, j)) != 0)
        act(b, i, j, qb_coefficient(polynomial, i, j));
  for (size_t k = 0; !polynomial->square && k < polynomial->scattered->count; k++) {
    const qb_monomial *monomial = &polynomial->scattered->list[k];
    act(b, monomial->high, monomial->low, &monomial->value);
  }
}

// ---- Scaling, which is only a guess ----

static void note_size(builder *b, int i, int j, const qb_exact *coefficient) {
  if (i == j)
    b->sizes[i - 1] += fabs(qb_approximate(coefficient, 0));
}

// The squares take about as much off the constant as it lies above the level. A part may be twice
// as large as the entry that it goes into.
static void choose_powers(builder *b, double level) {
  int last = b->matrix.order - 1;
  for_each_term(b, note_size);
  for (int p = 0; p < b->product_count; p++)
    for (int i = 1; i <= last; i++)
      b->sizes[i - 1] += fabs(vector_of(b, p, 0)[i] * vector_of(b, p, 1)[i]);
  b->sizes[last] = qb_approximate(&b->lemma->polynomial.linear[0], 0) -
                   qb_approximate(&b->lemma->weight, 0) * level;
  for (int i = 0; i <= last; i++) {
    double power = floor(log2(0.49 * LARGEST / b->sizes[i]) / 2);
    b->matrix.powers[i] = (int)qb_clamp(power, -MOST_POWER, MOST_POWER);
  }
}

// ---- The matrix ----

static void add_part(builder *b, double *entry, double part) {
  *entry += rint(part);
  b->overflows |= !(fabs(part) <= LARGEST && fabs(*entry) <= LARGEST);
}

// Off the diagonal, an entry is half of its coefficient.
static void add_term(builder *b, int i, int j, const qb_exact *coefficient) {
  int64_t power = (i != j) - b->matrix.powers[i - 1] - b->matrix.powers[j - 1];
  if (qb_sign(coefficient) != 0)
    add_part(b, qb_whole_row_of(&b->matrix, i - 1) + j - 1,
             qb_round_down(coefficient, QB_DYADIC(1, power)));
}

// Each vector is within 2^-52 of its exact self, relatively, and the product is rounded once more.
static void subtract_product(builder *b, double *u, double *v) {
  int last = b->matrix.order - 1;
  for (int i = 1; i <= last; i++) {
    b->overflows |= !(fabs(u[i]) + fabs(v[i]) <= ldexp(1, MOST_POWER));
    u[i] = ldexp(u[i], b->matrix.powers[i - 1] - 1);
    v[i] = ldexp(v[i], b->matrix.powers[i - 1]);
  }
  for (int i = 1; i <= last; i++) {
    double *row = qb_whole_row_of(&b->matrix, i - 1);
    for (int j = 1; j <= i; j++) {
      add_part(b, &row[j - 1], -u[i] * v[j]);
      add_part(b, &row[j - 1], -u[j] * v[i]);
    }
  }
}

// Adds a lower bound on the lemma's polynomial to `bound`, if it finds one.
static bool bound_lemma(qb_lemma *lemma, double level, qb_exact *bound) {
  size_t order = (size_t)lemma->order;
  builder b = {
      lemma, {lemma->order, .entries = take(order * (order + 1) / 2)}, .sizes = take(order)};
  b.matrix.powers = qb_heap_resize(NULL, order * sizeof(int));
  take_products(&b);
  choose_powers(&b, level);
  for_each_term(&b, add_term);
  for (int i = 1; i < lemma->order; i++)
    add_term(&b, lemma->order, i, &lemma->polynomial.linear[i]);
  for (int p = 0; p < b.product_count; p++)
    subtract_product(&b, vector_of(&b, p, 0), vector_of(&b, p, 1));
  qb_add(bound, 1, &lemma->polynomial.linear[0]);
  int64_t doubt = PART_DOUBT * (1 + 2 * (int64_t)b.product_count);
  bool found = !b.overflows && qb_bound_by_factor(&b.matrix, doubt, bound);
  void *const memory[] = {b.matrix.entries, b.matrix.powers, b.sizes, b.products};
  for (size_t k = 0; k < sizeof memory / sizeof *memory; k++)
    qb_heap_free(memory[k]);
  return found;
}

// ---- The step ----

// The addends are a linear function that is set aside, and added to the bound on the rest.
static void set_addends_aside(qb_checker *checker, qb_exact *aside) {
  qb_lemma *lemma = &checker->lemma;
  qb_lemma_place_all(lemma);
  for (int k = 0; k < checker->addend_count; k++) // which gives each a coordinate
    qb_lemma_subtract(lemma, QB_DYADIC(0, 0), qb_factor_of_variable(checker->addends[k].variable),
                      QB_UNIT);
  for (int i = 0; i < lemma->order; i++)
    qb_set(&aside[i], &lemma->polynomial.linear[i]);
  for (int k = 0; k < checker->addend_count; k++)
    qb_lemma_subtract(lemma, QB_EXACTLY(checker->addends[k].value),
                      qb_factor_of_variable(checker->addends[k].variable), QB_UNIT);
  for (int i = 0; i < lemma->order; i++)
    qb_add(&aside[i], -1, &lemma->polynomial.linear[i]);
}

const char *qb_step_factored(qb_checker *checker, const qb_fields *fields) {
  qb_lemma *lemma = &checker->lemma;
  checker->lemma_state = QB_HAS_LEMMA;
  if (checker->region->bound == INFINITY)
    return NULL;
  const char *fault = qb_remove_quotients(checker);
  if (fault)
    return fault;
  qb_exact *affine = checker->bounder.plain.linear;
  set_addends_aside(checker, affine);
  for (int i = 1; i < lemma->order; i++)
    if (lemma->coordinates[i].span >= QB_NONNEGATIVE)
      return "a factored lemma has an unbounded variable";
  lemma->polynomial.curved = true; // so that no later step reads the polynomial
  if (!bound_lemma(lemma, fields->value[0], &affine[0]))
    return "the lemma is not convex enough to be factored";
  qb_minorant_work_take_affine(&checker->bounder);
  return NULL;
}
