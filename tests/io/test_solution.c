// Solution files.
#include "io/files.h"

#include <math.h>
#include <stdlib.h>

#define SAMPLE QB_SOURCE_ROOT "/tests/io/samples/version-1.sol"

static const double POINT[] = {0.1, 0, -2.5e-7};

static qb_model *named(const char *first, const char *second, const char *third) {
  qb_model *model = NULL;
  assert_ok(qb_model_new(&model, NULL));
  const char *const names[] = {first, second, third};
  for (size_t k = 0; k < QB_COUNT(names); k++)
    assert_ok(qb_model_add_variable(model, names[k], QB_CONTINUOUS, -1, 1, NULL));
  return model;
}

static void assert_point(const qb_model *model, const char *path) {
  double x[] = {9, 9, 9};
  assert_ok(qb_solution_read(model, path, x, NULL));
  assert_memory_equal(x, POINT, sizeof x);
}

static void version_1_is_read_and_written(void **state) {
  (void)state;
  qb_model *model = named("x", "y", "z");
  assert_point(model, SAMPLE);
  assert_ok(qb_solution_write(model, "f", POINT, NULL));
  char *written = qb_get_text("f"), *sample = qb_get_text(SAMPLE);
  assert_string_equal(written, sample);
  assert_int_equal(qb_solution_write(model, "f", (double[]){0, NAN, 0}, NULL), QB_ERROR_ARGUMENT);
  free(written);
  free(sample);
  qb_model_free(model);
}

static void odd_names_round_trip(void **state) {
  (void)state;
  qb_model *model = named("1", "#two words", "=obj=");
  assert_ok(qb_solution_write(model, "f.gz", POINT, NULL));
  assert_point(model, "f.gz");
  qb_model_free(model);
}

static void files_of_other_programs_are_read(void **state) {
  (void)state;
  static const char *const texts[] = {
      "0.1 0\n-2.5e-7\n",
      "# Objective value = 3\nz -2.5e-07\ny 0\nx 0.1\n",
      "solution status: optimal\nobjective value:  3\nx  0.1 \t(obj:1)\nz  -2.5e-07 \t(obj:0)\n",
      "=obj= 3\nx 0.1\nz -2.5e-07\n",
  };
  qb_model *model = named("x", "y", "z");
  for (size_t k = 0; k < QB_COUNT(texts); k++) {
    qb_put_text("f", texts[k]);
    assert_point(model, "f");
  }
  qb_model_free(model);
}

static void faults_name_their_line_and_leave_the_point(void **state) {
  (void)state;
  static const char *const faults[][2] = {
      {"1 2\n", "f:1: the file ends after 2 values, but the model has 3 variables"},
      {"1 2 3\n4", "f:2: unexpected '4'"},
      {"x 1\nw 2\n", "f:2: the model has no variable 'w'"},
      {"x 1\nx 2\n", "f:2: 'x' has a value already"},
      {"x 1\ny\n", "f:2: expected a name and a value, found 'y'"},
      {"x 1\ny nan\n", "f:2: expected a value, found 'nan'"},
      {"x 1\ny 2\n", "f:2: the file ends without a value for 'z'"},
      {"", "f:1: the file ends without a value for 'x'"},
      {"# quadbound solution version 2\n", "f:1: the file has version 2"},
  };
  qb_model *model = named("x", "y", "z");
  for (size_t k = 0; k < QB_COUNT(faults); k++) {
    qb_put_text("f", faults[k][0]);
    double x[] = {9, 9, 9};
    qb_error error;
    assert_int_not_equal(qb_solution_read(model, "f", x, &error), QB_OK);
    qb_assert_holds(error.message, faults[k][1]);
    assert_true(x[0] == 9);
  }
  qb_model_free(model);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(version_1_is_read_and_written),
      cmocka_unit_test(odd_names_round_trip),
      cmocka_unit_test(files_of_other_programs_are_read),
      cmocka_unit_test(faults_name_their_line_and_leave_the_point),
  };
  return QB_RUN_IN_SCRATCH(tests);
}
