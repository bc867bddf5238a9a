// Forms a lemma's polynomial L = weight f - the terms, exactly.
//
// L is written in coordinates z. Coordinate 0 is the constant 1. A variable that is not fixed gets
// one when it is first met, so that a short lemma costs little in a large model.
//
// In a large or sparse model, the quadratic terms are collected in a hash table. They become a
// matrix only if the finished lemma has at most QB_MOST_DENSE coordinates.
#ifndef QB_CHECK_LEMMA_H
#define QB_CHECK_LEMMA_H

#include "check/gradient.h"
#include "check/monomials.h"

typedef enum qb_span {
  QB_BOXED,       // -1 <= z <= 1
  QB_TWO_VALUED,  // z = -1 or 1
  QB_NONNEGATIVE, // z >= 0
  QB_FREE
} qb_span;

// variable = origin + scale z. The scale of an infinite range is 1 or -1.
typedef struct qb_coordinate {
  int variable;
  qb_span span;
  qb_exact origin, scale;
} qb_coordinate;

typedef struct qb_polynomial {
  qb_exact *linear;        // of z[i], and so the constant at 0
  qb_exact *square;        // of z[i] z[j] with 0 < j <= i, at qb_packed(i, j)
  qb_monomials *scattered; // stands in for `square` while that is NULL
  bool curved;             // false only if all quadratic terms are zero
} qb_polynomial;

// An affine function of one quantity q. Those of its two sides come first, in their order.
typedef enum qb_factor_kind {
  QB_ABOVE_LOWER,  // q - lower
  QB_BELOW_UPPER,  // upper - q
  QB_ABOVE_MIDDLE, // q - (lower + upper) / 2
  QB_ITSELF,       // q
  QB_COORDINATE,   // the z of a variable, or 0 if it is fixed
  QB_FACTOR_KINDS
} qb_factor_kind;

// The factor 1, where a side or a factor is expected.
enum { QB_UNIT = -1 };
// The most sides in a hypermetric term.
enum { QB_MEMBERS = 7 };

typedef struct qb_lemma {
  const qb_region *region; // which the lemma speaks of; it may only shrink while the lemma is used
  qb_exact weight;
  qb_polynomial polynomial;
  int order; // the number of coordinates
  qb_coordinate *coordinates;
  int *place; // of each variable among the coordinates, or 0

  // Work memory
  qb_gradient gradient;
  int64_t serial;             // of this lemma; dates the forms
  struct qb_form *forms;      // by factor + 1
  struct qb_entry *entries;   // of the forms
  struct qb_waiting *waiting; // products with a row's factor
  size_t entry_count, entry_capacity, waiting_count, waiting_capacity;
  qb_exact *partner;           // by coordinate, and zero between uses
  int *touched, touched_count; // the coordinates at which `partner` has been added to
  bool *is_touched;
  qb_exact *packed; // in a large model: room for `square`, and zero between uses
  int packed_order;
} qb_lemma;

static inline size_t qb_packed(int i, int j) {
  return (size_t)i * (size_t)(i - 1) / 2 + (size_t)j - 1;
}

// The number of entries in `square`.
static inline size_t qb_packed_size(int order) {
  return qb_packed(order, 1);
}

// The coefficient of z[i] z[j], in either order.
static inline qb_exact *qb_coefficient(const qb_polynomial *polynomial, int i, int j) {
  int high = i > j ? i : j, low = i > j ? j : i;
  if (low == 0)
    return &polynomial->linear[high];
  return polynomial->square ? &polynomial->square[qb_packed(high, low)]
                            : qb_monomial_at(polynomial->scattered, high, low);
}

static inline int qb_factor(int quantity, qb_factor_kind kind) {
  return quantity * QB_FACTOR_KINDS + (int)kind;
}

static inline int qb_factor_of_side(int side) {
  return side == QB_UNIT ? QB_UNIT : qb_factor(side / 2, (qb_factor_kind)(side % 2));
}

// For how many variables to make a matrix that must have this order. It is a power of two or the
// limit, so that all outgrown matrices together take little more than the last.
static inline int qb_room_for(int order) {
  int room = 1;
  while (room < order - 1)
    room *= 2;
  return room < QB_MOST_DENSE ? room : QB_MOST_DENSE;
}

qb_polynomial qb_polynomial_new(int variables);
void qb_lemma_init(qb_lemma *lemma, const qb_facts *facts);

// Sets L = weight f, on a region that is not known to be empty.
void qb_lemma_start(qb_lemma *lemma, const qb_region *region, const qb_exact *weight);
// Subtracts value * the two factors, whose ends must be finite.
void qb_lemma_subtract(qb_lemma *lemma, const qb_exact *value, int first, int second);
// Subtracts value * (sum + constant).
void qb_lemma_subtract_sum(qb_lemma *lemma, const qb_exact *value, const qb_expression *sum,
                           double constant);
// Subtracts value * (the product of the three sides' factors + that of their opposites).
void qb_lemma_subtract_triangle(qb_lemma *lemma, const qb_exact *value, const int sides[3]);
// Subtracts value * ((k^2 + count - 1) / 2 + k times the sum of the z + the sum of their products).
// The z of a side is its variable's coordinate, turned so that it is -1 at that side.
void qb_lemma_subtract_hypermetric(qb_lemma *lemma, const qb_exact *value, int k, const int *sides,
                                   int count);
// Completes the polynomial.
void qb_lemma_finish(qb_lemma *lemma);
// Gives each variable of the terms so far its coordinate.
void qb_lemma_place_all(qb_lemma *lemma);
// In place of finishing, after that: takes the next product with a row's factor, if there is one,
// and subtracts all of it but (u'z) (v'z). The entries of u and v come in as 0, and are rounded
// down. `next` starts as 0.
bool qb_lemma_take_product(qb_lemma *lemma, size_t *next, double *u, double *v);

#endif
