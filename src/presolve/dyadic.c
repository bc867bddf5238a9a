#include "presolve/dyadic.h"

qb_dyadic *qb_dyadics_take(qb_arena *arena, int count) {
  qb_dyadic *numbers = QB_TAKE(arena, qb_dyadic, count);
  for (int k = 0; numbers && k < count; k++)
    mpz_init(numbers[k].digits);
  return numbers;
}

void qb_dyadics_clear(qb_dyadic *numbers, int count) {
  for (int k = 0; numbers && k < count; k++)
    mpz_clear(numbers[k].digits);
}

void qb_dyadic_set(qb_dyadic *number, double value) {
  int exponent = 0;
  mpz_set_d(number->digits, ldexp(frexp(value, &exponent), DBL_MANT_DIG));
  mp_bitcnt_t zeros = value == 0 ? 0 : mpz_scan1(number->digits, 0);
  mpz_tdiv_q_2exp(number->digits, number->digits, zeros);
  number->exponent = (long)zeros + exponent - DBL_MANT_DIG;
}

// Adds term * factor, and spoils the factor.
static void add_spoiling(qb_dyadic *sum, const qb_dyadic *term, qb_dyadic *factor) {
  long exponent = term->exponent + factor->exponent;
  if (qb_dyadic_sign(sum) == 0) {
    sum->exponent = exponent;
  } else if (exponent < sum->exponent) {
    mpz_mul_2exp(sum->digits, sum->digits, (mp_bitcnt_t)(sum->exponent - exponent));
    sum->exponent = exponent;
  } else {
    mpz_mul_2exp(factor->digits, factor->digits, (mp_bitcnt_t)(exponent - sum->exponent));
  }
  mpz_addmul(sum->digits, term->digits, factor->digits);
}

void qb_dyadic_add_product(qb_dyadic *sum, const qb_dyadic *a, const qb_dyadic *b) {
  if (qb_dyadic_sign(a) == 0 || qb_dyadic_sign(b) == 0)
    return;
  qb_dyadic factor = {.exponent = b->exponent};
  mpz_init_set(factor.digits, b->digits);
  add_spoiling(sum, a, &factor);
  mpz_clear(factor.digits);
}

void qb_dyadic_add_multiple(qb_dyadic *sum, const qb_dyadic *term, double factor) {
  if (factor == 0 || qb_dyadic_sign(term) == 0)
    return;
  qb_dyadic exact;
  mpz_init(exact.digits);
  qb_dyadic_set(&exact, factor);
  add_spoiling(sum, term, &exact);
  mpz_clear(exact.digits);
}

long qb_dyadic_last_place(const qb_dyadic *number, long exponent) {
  if (qb_dyadic_sign(number) == 0)
    return exponent;
  long place = number->exponent + (long)mpz_scan1(number->digits, 0);
  return place < exponent ? place : exponent;
}

void qb_dyadic_to_integer(mpz_t integer, const qb_dyadic *number, long exponent) {
  if (qb_dyadic_sign(number) == 0)
    mpz_set_ui(integer, 0);
  else if (number->exponent >= exponent)
    mpz_mul_2exp(integer, number->digits, (mp_bitcnt_t)(number->exponent - exponent));
  else
    mpz_tdiv_q_2exp(integer, number->digits, (mp_bitcnt_t)(exponent - number->exponent));
}

qb_bracket qb_dyadic_ratio(const qb_dyadic *a, const qb_dyadic *b) {
  if (qb_dyadic_sign(a) == 0)
    return (qb_bracket){0, 0};
  long above = 0, below = 0;
  double ratio = fabs(mpz_get_d_2exp(&above, a->digits)) / mpz_get_d_2exp(&below, b->digits);
  ratio = scalbln(ratio, above - below + a->exponent - b->exponent);
  double least = ratio < DBL_MIN ? 0 : qb_min(ratio, DBL_MAX) * (1 - 4 * DBL_EPSILON);
  double most = qb_max(ratio, DBL_MIN) * (1 + 4 * DBL_EPSILON);
  return qb_dyadic_sign(a) > 0 ? (qb_bracket){least, most} : (qb_bracket){-most, -least};
}
