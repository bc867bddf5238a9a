// Dyadic numbers of any size, on which every verdict rests.
//
// A number is an integer times a power of two. The integer is a machine word while it fits, and
// GMP's after that. {0} is zero. A result may be one of the operands.
#ifndef QB_CHECK_EXACT_H
#define QB_CHECK_EXACT_H

#include "check/heap.h"

#include <gmp.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

__extension__ typedef __int128 qb_wide;
__extension__ typedef unsigned __int128 qb_unsigned_wide;

typedef struct qb_exact {
  qb_wide small; // the integer, or QB_IS_BIG
  mpz_ptr big;   // allocated when first needed
  int64_t exponent;
} qb_exact;

#define QB_IS_BIG ((qb_wide)((qb_unsigned_wide)1 << 127))
// Constants, which own no memory: integer * 2^exponent, and a finite double.
#define QB_DYADIC(integer, power) (&(const qb_exact){.small = (integer), .exponent = (power)})
#define QB_EXACTLY(value) ((const qb_exact[]){qb_exact_of(value)})
// Declares a zero that is freed at the end of its block.
#define QB_LOCAL __attribute__((cleanup(qb_exact_free))) qb_exact

void qb_exact_free(qb_exact *x);
// Frees the work memory of this thread. It must be called before the thread's blocks are freed.
void qb_exact_finish(void);

static inline qb_exact qb_exact_of(double value) {
  uint64_t bits = 0;
  memcpy(&bits, &value, sizeof bits);
  int64_t field = (int64_t)(bits >> 52 & 0x7ff), hidden = (int64_t)1 << 52;
  int64_t mantissa = ((int64_t)bits & (hidden - 1)) | (field > 0 ? hidden : 0);
  int zeros = __builtin_ctzll((uint64_t)(mantissa | hidden));
  mantissa >>= zeros;
  return (qb_exact){.small = bits >> 63 ? -mantissa : mantissa,
                    .exponent = (field > 0 ? field : 1) - 1075 + zeros};
}

static inline int qb_sign(const qb_exact *x) {
  return x->small == QB_IS_BIG && x->big ? mpz_sgn(x->big) : (x->small > 0) - (x->small < 0);
}

// Multiplies *value by 2^places. Fails rather than overflow.
static inline bool qb_shift_small(qb_wide *value, int64_t places) {
  if (places > 126 || (qb_unsigned_wide)((*value >> (126 - places)) + 1) > 1)
    return false;
  *value = (qb_wide)((qb_unsigned_wide)*value << places);
  return true;
}

// Adds term * 2^exponent to a small sum. Fails rather than overflow, and leaves the sum alone then.
static inline bool qb_add_small(qb_exact *sum, qb_wide term, int64_t exponent) {
  qb_wide total = sum->small;
  int64_t places = total == 0 ? 0 : exponent - sum->exponent;
  if (!(places >= 0 ? qb_shift_small(&term, places) : qb_shift_small(&total, -places)) ||
      __builtin_add_overflow(total, term, &total) || total == QB_IS_BIG)
    return false;
  sum->small = total;
  sum->exponent = places > 0 ? sum->exponent : exponent;
  return true;
}

void qb_add_big_product(qb_exact *sum, int sign, const qb_exact *a, const qb_exact *b);

// sum += sign a b, where sign is 1 or -1.
static inline void qb_add_product(qb_exact *sum, int sign, const qb_exact *a, const qb_exact *b) {
  qb_wide term = 0;
  if (a->small == 0 || b->small == 0)
    return;
  if (a->small == QB_IS_BIG || b->small == QB_IS_BIG || sum->small == QB_IS_BIG ||
      __builtin_mul_overflow(a->small, b->small, &term) || term == QB_IS_BIG ||
      !qb_add_small(sum, sign < 0 ? -term : term, a->exponent + b->exponent))
    qb_add_big_product(sum, sign, a, b);
}

static inline void qb_add(qb_exact *sum, int sign, const qb_exact *a) {
  qb_add_product(sum, sign, a, QB_DYADIC(1, 0));
}

static inline void qb_set_zero(qb_exact *x) {
  x->small = 0;
}

// Unlike the others, these two need a result that is not an operand.
static inline void qb_set_product(qb_exact *x, const qb_exact *a, const qb_exact *b) {
  qb_set_zero(x);
  qb_add_product(x, 1, a, b);
}

static inline void qb_set(qb_exact *x, const qb_exact *a) {
  qb_set_product(x, a, QB_DYADIC(1, 0));
}

// Keeps the value, and takes the factors of two out of its integer.
void qb_shorten(qb_exact *x);
// `digits` is an optional minus sign and decimal digits.
void qb_set_digits(qb_exact *x, const char *digits, int64_t exponent);
// The sign of a - b.
int qb_compare(const qb_exact *a, const qb_exact *b);
// x = the greatest common divisor of a and b.
void qb_set_divisor(qb_exact *x, const qb_exact *a, const qb_exact *b);
// Lowers x to a whole multiple of the grid, which is positive.
void qb_floor_to_grid(qb_exact *x, const qb_exact *grid);
// x = a / b, which must be dyadic.
void qb_set_quotient(qb_exact *x, const qb_exact *a, const qb_exact *b);

// The power with 2^(power - 1) <= |x| < 2^power, for x other than 0.
int64_t qb_magnitude(const qb_exact *x);
// Roughly x / 2^power, for hints only. It depends on the value of x, not on how that is held.
double qb_approximate(const qb_exact *x, int64_t power);
// The greatest double that is at most a / b, for b > 0. It may be -INFINITY, but not INFINITY.
double qb_round_down(const qb_exact *a, const qb_exact *b);

#endif
