// Small numerical helpers that the compiler can inline and vectorise.
#ifndef QB_BASE_NUMERIC_H
#define QB_BASE_NUMERIC_H

#include <float.h>
#include <math.h>
#include <stdbool.h>
#include <stddef.h>

// Compiles a function for each vector unit; the loader picks one for the machine. Contraction is
// off in the build, so all versions of an element-wise loop give the same bits.
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) &&                            \
    !defined(__SANITIZE_THREAD__)
#define QB_VECTORISED __attribute__((target_clones("avx512f", "avx2", "default")))
// Likewise for scalar code in a file that allows contraction: the AVX2 version would lack FMA.
#define QB_FUSED __attribute__((target_clones("avx512f", "fma", "default")))
#else
#define QB_VECTORISED
#define QB_FUSED
#endif

// Unlike fmin and fmax these are single instructions. If either argument is NaN they return `b`.
static inline double qb_min(double a, double b) {
  return a < b ? a : b;
}

static inline double qb_max(double a, double b) {
  return a > b ? a : b;
}

static inline double qb_clamp(double value, double lowest, double highest) {
  return qb_min(qb_max(value, lowest), highest);
}

// The most that `steps` rounded operations in a row can lose, where the magnitudes of all terms add
// up to `magnitude`. It is twice the textbook figure, which covers its own rounding, and allows for
// subnormal results. If the magnitude itself may have underflowed, see qb_problem's `underflow`.
static inline double qb_rounding_error(double magnitude, int steps) {
  return magnitude * steps * DBL_EPSILON + (magnitude > 0 ? DBL_MIN : 0);
}

// A bound on the error of the rounded product a b. It is 0 only if the product is exact.
static inline double qb_product_error(double a, double b) {
  double product = a * b;
  bool may_underflow = fabs(product) < DBL_MIN / DBL_EPSILON && a != 0 && b != 0;
  return may_underflow ? DBL_MIN : fabs(fma(a, b, -product));
}

// The exact error of the rounded sum a + b (Knuth's two-sum).
static inline double qb_sum_error(double a, double b) {
  double sum = a + b, taken = sum - a;
  return (a - (sum - taken)) + (b - taken);
}

// Neither is below the exact result, and both equal it if it is a double.
static inline double qb_sum_up(double a, double b) {
  return qb_sum_error(a, b) > 0 ? nextafter(a + b, INFINITY) : a + b;
}

static inline double qb_product_up(double a, double b) {
  return qb_product_error(a, b) > 0 ? nextafter(a * b, INFINITY) : a * b;
}

// Or the negative of one.
static inline bool qb_is_power_of_two(double value) {
  int exponent = 0;
  return fabs(frexp(value, &exponent)) == 0.5;
}

// The nearest number of so many significant bits.
static inline double qb_round_to_bits(double value, int bits) {
  int exponent = 0;
  double mantissa = frexp(value, &exponent);
  return ldexp(rint(ldexp(mantissa, bits)), exponent - bits);
}

// The product of two such numbers is exact, unless it underflows.
static inline double qb_shortened(double value) {
  return qb_round_to_bits(value, DBL_MANT_DIG / 2);
}

// The position of an entry in a row-major matrix whose rows are `stride` apart.
static inline size_t qb_at(int row, int column, int stride) {
  return (size_t)row * (size_t)stride + (size_t)column;
}

#endif
