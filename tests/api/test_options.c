// What the option setters accept and refuse.
#include "quadbound.h"
#include "support/unit.h"

#include <math.h>
#include <string.h>

static int make_options(void **state) {
  return (int)qb_options_new((qb_options **)state, NULL);
}

static int free_options(void **state) {
  qb_options_free(*state);
  return 0;
}

static void valid_texts_are_accepted(void **state) {
  static const char *const VALID[][2] = {
      {"time-limit", "0"}, {"time-limit", "2.5"}, {"time-limit", "inf"},
      {"gap", "1e-4"},     {"abs-gap", "0"},      {"node-limit", "9223372036854775807"},
      {"threads", "64"},   {"seed", "0"},         {"instance", "1"},
      {"format", "lp"},    {"method", "burer"},   {"certificate", "proof.gz"},
  };
  for (size_t k = 0; k < sizeof VALID / sizeof *VALID; k++)
    assert_ok(qb_options_set_text(*state, VALID[k][0], VALID[k][1], NULL));
}

static void refusals_name_the_option(void **state) {
  static const char *const INVALID[][2] = {
      {"time-limit", "-1"},  {"time-limit", "nan"}, {"time-limit", "5s"},
      {"time-limit", " 5"},  {"time-limit", ""},    {"gap", "inf"},
      {"gap", "1e999"},      {"gap", "0,5"},        {"gap", "0x10"},
      {"abs-gap", "-1e-9"},  {"abs-gap", NULL},     {"node-limit", "-1"},
      {"node-limit", "1.5"}, {"threads", "two"},    {"seed", "9223372036854775808"},
      {"seed", "+"},         {"instance", "0"},     {"method", "simplex"},
      {"certificate", ""},   {"time_limit", "1"},
  };
  for (size_t k = 0; k < sizeof INVALID / sizeof *INVALID; k++) {
    qb_error error = {0};
    assert_int_equal(qb_options_set_text(*state, INVALID[k][0], INVALID[k][1], &error),
                     QB_ERROR_ARGUMENT);
    assert_int_equal(error.code, QB_ERROR_ARGUMENT);
    assert_non_null(strstr(error.message, INVALID[k][0]));
  }
}

static void an_integer_is_a_number_but_not_the_reverse(void **state) {
  assert_ok(qb_options_set_integer(*state, "time-limit", 10, NULL));
  assert_int_equal(qb_options_set_number(*state, "seed", 1, NULL), QB_ERROR_ARGUMENT);
  assert_int_equal(qb_options_set_number(*state, "gap", NAN, NULL), QB_ERROR_ARGUMENT);
  assert_int_equal(qb_options_set_number(*state, "format", 1, NULL), QB_ERROR_ARGUMENT);
  assert_int_equal(qb_options_set_integer(*state, "method", 1, NULL), QB_ERROR_ARGUMENT);
}

static void a_start_must_be_finite(void **state) {
  assert_ok(qb_options_set_start(*state, (double[]){1, 2}, 2, NULL));
  assert_int_equal(qb_options_set_start(*state, (double[]){1, NAN}, 2, NULL), QB_ERROR_ARGUMENT);
  assert_int_equal(qb_options_set_start(*state, (double[]){INFINITY}, 1, NULL), QB_ERROR_ARGUMENT);
  assert_int_equal(qb_options_set_start(*state, (double[]){1}, -1, NULL), QB_ERROR_ARGUMENT);
  assert_int_equal(qb_options_set_start(*state, NULL, 1, NULL), QB_ERROR_ARGUMENT);
  assert_ok(qb_options_set_start(*state, NULL, 0, NULL));
}

static void null_arguments_are_refused(void **state) {
  assert_int_equal(qb_options_new(NULL, NULL), QB_ERROR_ARGUMENT);
  assert_int_equal(qb_options_set_number(NULL, "gap", 0, NULL), QB_ERROR_ARGUMENT);
  assert_int_equal(qb_options_set_text(*state, NULL, "0", NULL), QB_ERROR_ARGUMENT);
  assert_int_equal(qb_options_set_start(NULL, NULL, 0, NULL), QB_ERROR_ARGUMENT);
  qb_options_free(NULL);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(valid_texts_are_accepted),
      cmocka_unit_test(refusals_name_the_option),
      cmocka_unit_test(an_integer_is_a_number_but_not_the_reverse),
      cmocka_unit_test(a_start_must_be_finite),
      cmocka_unit_test(null_arguments_are_refused),
  };
  return cmocka_run_group_tests(tests, make_options, free_options);
}
