// Compares the checker's dyadic numbers with GMP's rationals, around the limits of machine words.
#include "base/random.h"
#include "check/exact.h"
#include "support/unit.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

enum { ROUNDS = 100000, REGISTERS = 4, MOST_BITS = 400 };

static void to_rational(mpq_t value, const qb_exact *x) {
  mpq_set_ui(value, 0, 1);
  if (x->small == QB_IS_BIG) {
    mpq_set_z(value, x->big);
  } else {
    mpz_set_si(mpq_numref(value), (long)(x->small >> 64));
    mpz_mul_2exp(mpq_numref(value), mpq_numref(value), 64);
    mpz_add_ui(mpq_numref(value), mpq_numref(value), (unsigned long)x->small);
  }
  (x->exponent < 0 ? mpq_div_2exp : mpq_mul_2exp)(value, value, (mp_bitcnt_t)llabs(x->exponent));
}

static void assert_equals(const qb_exact *x, const mpq_t expected) {
  mpq_t value;
  mpq_init(value);
  to_rational(value, x);
  assert_true(mpq_equal(value, expected));
  assert_int_equal(qb_sign(x), mpq_sgn(expected));
  mpq_clear(value);
}

// Powers of two and their neighbours are where words overflow.
static void draw(qb_random *random, qb_exact *x) {
  static const int BITS[] = {0, 1, 24, 62, 63, 64, 125, 126};
  qb_wide power = (qb_wide)1 << BITS[qb_random_between(random, 0, 7)];
  x->small = power + qb_random_between(random, -1, 1);
  if (qb_random_between(random, 0, 2) == 0)
    x->small += (qb_wide)qb_random_bits(random) % power;
  x->small *= qb_random_between(random, 0, 1) ? 1 : -1;
  x->exponent = qb_random_between(random, -1, 1);
  x->exponent *= BITS[qb_random_between(random, 0, 7)];
}

static void sums_of_products_are_exact(void **state) {
  (void)state;
  qb_random random = {1};
  qb_exact x[REGISTERS] = {0};
  mpq_t sum, a, b;
  mpq_inits(sum, a, b, NULL);
  for (int round = 0; round < ROUNDS; round++) {
    qb_exact *picked[3]; // which may be the same
    for (int k = 0; k < 3; k++) {
      picked[k] = &x[qb_random_between(&random, 0, REGISTERS - 1)];
      if (qb_random_between(&random, 0, 1) || llabs(picked[k]->exponent) > MOST_BITS ||
          qb_magnitude(picked[k]) > MOST_BITS)
        draw(&random, picked[k]);
    }
    to_rational(sum, picked[0]);
    to_rational(a, picked[1]);
    to_rational(b, picked[2]);
    assert_int_equal(qb_compare(picked[1], picked[2]), (mpq_cmp(a, b) > 0) - (mpq_cmp(a, b) < 0));
    mpq_mul(a, a, b);
    (round % 2 ? mpq_add : mpq_sub)(sum, sum, a);
    qb_add_product(picked[0], round % 2 ? 1 : -1, picked[1], picked[2]);
    assert_equals(picked[0], sum);
  }
  mpq_clears(sum, a, b, NULL);
  for (int k = 0; k < REGISTERS; k++)
    qb_exact_free(&x[k]);
}

// Hints must not depend on what a thread has computed before.
static void shortening_keeps_the_value_and_its_approximation(void **state) {
  (void)state;
  qb_random random = {4};
  mpq_t expected;
  mpq_init(expected);
  for (int round = 0; round < ROUNDS / 10; round++) {
    QB_LOCAL a = {0};
    QB_LOCAL x = {0};
    QB_LOCAL passing = {0};
    draw(&random, &a);
    draw(&random, &passing);
    qb_set_product(&x, &a, round % 2 ? &a : QB_DYADIC(1, 0));
    to_rational(expected, &x);
    double approximation = qb_approximate(&x, 0);
    assert_true(fabs(approximation - mpq_get_d(expected)) <= DBL_EPSILON * fabs(approximation));
    qb_add(&x, 1, &passing);
    qb_add(&x, -1, &passing);
    assert_true(qb_approximate(&x, 0) == approximation);
    qb_shorten(&x);
    assert_equals(&x, expected);
    assert_true(qb_approximate(&x, 0) == approximation);
    assert_true(round % 2 || x.small != QB_IS_BIG || qb_magnitude(&a) - a.exponent > 126);
  }
  mpq_clear(expected);
}

static void doubles_convert_exactly(void **state) {
  (void)state;
  qb_random random = {2};
  const double edges[] = {0, -0.0, 1, DBL_MAX, -DBL_MAX, DBL_MIN, DBL_TRUE_MIN, -3 * DBL_TRUE_MIN};
  mpq_t expected;
  mpq_init(expected);
  for (int round = 0; round < ROUNDS / 10; round++) {
    double value = qb_random_uniform(&random) - 0.5;
    value = round < 8 ? edges[round] : ldexp(value, qb_random_between(&random, -1080, 1023));
    mpq_set_d(expected, value);
    assert_equals(QB_EXACTLY(value), expected);
    assert_true(qb_round_down(QB_EXACTLY(value), QB_DYADIC(1, 0)) == value);
  }
  mpq_clear(expected);
}

static void quotients_round_down(void **state) {
  (void)state;
  qb_random random = {3};
  mpq_t ratio, other;
  mpq_inits(ratio, other, NULL);
  for (int round = 0; round < ROUNDS / 10; round++) {
    QB_LOCAL a = {0};
    QB_LOCAL b = {0};
    draw(&random, &a);
    draw(&random, &b);
    if (qb_sign(&b) <= 0)
      continue;
    to_rational(ratio, &a);
    to_rational(other, &b);
    mpq_div(ratio, ratio, other);
    double below = qb_round_down(&a, &b);
    mpq_set_d(other, below);
    assert_true(mpq_cmp(other, ratio) <= 0);
    mpq_set_d(other, nextafter(below, INFINITY));
    assert_true(mpq_cmp(other, ratio) > 0);
    mpz_fdiv_q(mpq_numref(ratio), mpq_numref(ratio), mpq_denref(ratio));
    mpz_set_ui(mpq_denref(ratio), 1);
    qb_floor_to_grid(&a, &b);
    qb_set_quotient(&a, &a, &b);
    assert_equals(&a, ratio);
  }
  mpq_clears(ratio, other, NULL);
  assert_true(qb_round_down(QB_DYADIC(1, 9000), QB_DYADIC(3, 0)) == DBL_MAX);
  assert_true(qb_round_down(QB_DYADIC(-1, 9000), QB_DYADIC(3, 0)) == -INFINITY);
  assert_true(qb_round_down(QB_DYADIC(1, 0), QB_DYADIC(3, 9000)) == 0);
  assert_true(qb_round_down(QB_DYADIC(-1, 0), QB_DYADIC(3, 9000)) == -DBL_TRUE_MIN);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(sums_of_products_are_exact),
      cmocka_unit_test(shortening_keeps_the_value_and_its_approximation),
      cmocka_unit_test(doubles_convert_exactly),
      cmocka_unit_test(quotients_round_down),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
