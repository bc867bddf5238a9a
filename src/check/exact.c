#include "check/exact.h"

#include "base/numeric.h"

_Static_assert(GMP_NUMB_BITS == 64, "a small integer must be two of GMP's limbs");

// Past the exponents of all doubles, and well within an int.
static const double LARGEST_POWER = 4096;

// Two integers that are kept from call to call, which spares their allocation.
static _Thread_local qb_exact kept[2];

// Lets GMP read a small integer in place.
typedef struct view {
  mp_limb_t limbs[2];
  mpz_t integer;
} view;

void qb_exact_free(qb_exact *x) {
  if (x->big) {
    mpz_clear(x->big);
    qb_heap_free(x->big);
    *x = (qb_exact){0};
  }
}

void qb_exact_finish(void) {
  qb_exact_free(&kept[0]);
  qb_exact_free(&kept[1]);
}

static qb_unsigned_wide size_of(qb_wide integer) {
  return (qb_unsigned_wide)(integer < 0 ? -integer : integer);
}

static mpz_srcptr integer_of(const qb_exact *x, view *room) {
  if (x->small == QB_IS_BIG)
    return x->big;
  qb_unsigned_wide size = size_of(x->small);
  room->limbs[0] = (mp_limb_t)size;
  room->limbs[1] = (mp_limb_t)(size >> 64);
  return mpz_roinit_n(room->integer, room->limbs, x->small < 0 ? -2 : 2);
}

// Hands the integer of x over to GMP.
static mpz_ptr make_big(qb_exact *x) {
  view room;
  if (!x->big) {
    x->big = qb_heap_resize(NULL, sizeof *x->big);
    mpz_init(x->big);
  }
  if (x->small != QB_IS_BIG)
    mpz_set(x->big, integer_of(x, &room));
  x->small = QB_IS_BIG;
  return x->big;
}

static mpz_ptr scratch(int which) {
  return make_big(&kept[which]);
}

void qb_add_big_product(qb_exact *sum, int sign, const qb_exact *a, const qb_exact *b) {
  view room[2];
  int64_t exponent = a->exponent + b->exponent;
  mpz_ptr term = scratch(0);
  mpz_mul(term, integer_of(a, &room[0]), integer_of(b, &room[1]));
  mpz_ptr total = make_big(sum);
  if (mpz_sgn(total) == 0)
    sum->exponent = exponent;
  if (exponent > sum->exponent)
    mpz_mul_2exp(term, term, (mp_bitcnt_t)(exponent - sum->exponent));
  if (exponent < sum->exponent) {
    mpz_mul_2exp(total, total, (mp_bitcnt_t)(sum->exponent - exponent));
    sum->exponent = exponent;
  }
  (sign < 0 ? mpz_sub : mpz_add)(total, total, term);
}

void qb_set_digits(qb_exact *x, const char *digits, int64_t exponent) {
  (void)mpz_set_str(make_big(x), digits, 10);
  x->exponent = exponent;
}

int qb_compare(const qb_exact *a, const qb_exact *b) {
  QB_LOCAL difference = {0};
  qb_set(&difference, a);
  qb_add(&difference, -1, b);
  return qb_sign(&difference);
}

// Applies an operation that commutes with scaling to the integers at a common exponent.
static void combine(qb_exact *x, const qb_exact *a, const qb_exact *b,
                    void (*operation)(mpz_ptr, mpz_srcptr, mpz_srcptr)) {
  view room;
  int64_t exponent = a->exponent < b->exponent ? a->exponent : b->exponent;
  mpz_mul_2exp(scratch(0), integer_of(a, &room), (mp_bitcnt_t)(a->exponent - exponent));
  mpz_mul_2exp(scratch(1), integer_of(b, &room), (mp_bitcnt_t)(b->exponent - exponent));
  operation(make_big(x), scratch(0), scratch(1));
  x->exponent = exponent;
}

void qb_set_divisor(qb_exact *x, const qb_exact *a, const qb_exact *b) {
  combine(x, a, b, mpz_gcd);
}

void qb_floor_to_grid(qb_exact *x, const qb_exact *grid) {
  QB_LOCAL rest = {0};
  combine(&rest, x, grid, mpz_fdiv_r);
  qb_add(x, -1, &rest);
}

// Moves the factors of two from the integer of x, which is not 0, to the returned exponent.
static int64_t odd_part(mpz_ptr odd, const qb_exact *x) {
  view room;
  mpz_srcptr integer = integer_of(x, &room);
  mp_bitcnt_t zeros = mpz_scan1(integer, 0);
  mpz_tdiv_q_2exp(odd, integer, zeros);
  return x->exponent + (int64_t)zeros;
}

void qb_set_quotient(qb_exact *x, const qb_exact *a, const qb_exact *b) {
  if (qb_sign(a) == 0) {
    qb_set_zero(x);
    return;
  }
  x->exponent = odd_part(scratch(0), a) - odd_part(scratch(1), b);
  mpz_divexact(make_big(x), scratch(0), scratch(1));
}

void qb_shorten(qb_exact *x) {
  if (qb_sign(x) == 0) {
    qb_set_zero(x);
  } else if (x->small == QB_IS_BIG) {
    x->exponent = odd_part(x->big, x);
    if (mpz_sizeinbase(x->big, 2) < 127)
      x->small = mpz_sgn(x->big) * (qb_wide)((qb_unsigned_wide)mpz_getlimbn(x->big, 1) << 64 |
                                             mpz_getlimbn(x->big, 0));
  } else {
    int zeros = __builtin_ctzll((uint64_t)x->small | (uint64_t)1 << 63);
    x->small >>= zeros;
    x->exponent += zeros;
  }
}

int64_t qb_magnitude(const qb_exact *x) {
  if (x->small == QB_IS_BIG)
    return x->exponent + (int64_t)mpz_sizeinbase(x->big, 2);
  qb_unsigned_wide size = size_of(x->small);
  return x->exponent + (size >> 64 ? 128 - __builtin_clzll((uint64_t)(size >> 64))
                                   : 64 - __builtin_clzll((uint64_t)size | 1));
}

static double times_power(double value, int64_t power) {
  if (power < DBL_MIN_EXP || power >= DBL_MAX_EXP)
    return ldexp(value, (int)qb_clamp((double)power, -LARGEST_POWER, LARGEST_POWER));
  uint64_t bits = (uint64_t)(power + DBL_MAX_EXP - 1) << (DBL_MANT_DIG - 1);
  double scale = 0;
  memcpy(&scale, &bits, sizeof scale);
  return value * scale;
}

// The leading 63 bits are rounded to a double.
double qb_approximate(const qb_exact *x, int64_t power) {
  if (qb_sign(x) == 0)
    return 0;
  int64_t dropped = qb_magnitude(x) - x->exponent - 63;
  dropped = dropped > 0 ? dropped : 0;
  qb_unsigned_wide leading = 0;
  if (x->small == QB_IS_BIG)
    leading = ((qb_unsigned_wide)mpz_getlimbn(x->big, dropped / 64 + 1) << 64 |
               mpz_getlimbn(x->big, dropped / 64)) >>
              dropped % 64;
  else
    leading = size_of(x->small) >> dropped;
  return times_power(qb_sign(x) * (double)(int64_t)leading, dropped + x->exponent - power);
}

static bool is_at_most(double guess, const qb_exact *a, const qb_exact *b) {
  QB_LOCAL product = {0};
  if (isinf(guess))
    return guess < 0;
  qb_set_product(&product, QB_EXACTLY(guess), b);
  return qb_compare(&product, a) <= 0;
}

double qb_round_down(const qb_exact *a, const qb_exact *b) {
  int64_t above = qb_magnitude(a), below = qb_magnitude(b);
  double guess = times_power(qb_approximate(a, above) / qb_approximate(b, below), above - below);
  while (!is_at_most(guess, a, b))
    guess = nextafter(guess, -INFINITY);
  while (is_at_most(nextafter(guess, INFINITY), a, b))
    guess = nextafter(guess, INFINITY);
  return guess;
}
