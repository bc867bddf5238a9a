// What quadbound.h promises about solving: results, failures, limits and callbacks.
#include "quadbound.h"
#include "support/unit.h"

#include <math.h>
#include <stdbool.h>
#include <string.h>

// No search closes a dense cut on this many vertices while a test waits.
enum { HARD = 120, EASY = 30 };

typedef struct fixture {
  qb_model *model;
  qb_options *options;
  qb_result *result, *other;
} fixture;

static int set_up(void **state) {
  fixture *test = *state = test_calloc(1, sizeof(fixture));
  assert_ok(qb_model_new(&test->model, NULL));
  assert_ok(qb_options_new(&test->options, NULL));
  return 0;
}

static int tear_down(void **state) {
  fixture *test = *state;
  qb_result_free(test->result);
  qb_result_free(test->other);
  qb_options_free(test->options);
  qb_model_free(test->model);
  test_free(test);
  return 0;
}

static qb_status solve(fixture *test) {
  assert_ok(qb_solve(test->model, test->options, &test->result, NULL));
  return qb_result_status(test->result);
}

// Maximises a cut of the complete graph, with scrambled weights from -5 to 5.
static void state_cut(qb_model *model, int vertices) {
  qb_term *terms = test_malloc(sizeof *terms * 2 * (size_t)vertices * (size_t)vertices);
  size_t count = 0;
  uint32_t bits = 1;
  for (int i = 0; i < vertices; i++) {
    assert_ok(qb_model_add_variable(model, NULL, QB_INTEGER, 0, 1, NULL));
    for (int j = 0; j < i; j++) {
      bits = bits * 1664525U + 1013904223U;
      double weight = (int)((bits >> 16) % 11) - 5;
      terms[count++] = (qb_term){i, QB_LINEAR, weight};
      terms[count++] = (qb_term){j, QB_LINEAR, weight};
      terms[count++] = (qb_term){i, j, -2 * weight};
    }
  }
  assert_ok(qb_model_set_objective(model, QB_MAXIMIZE, 0, terms, count, NULL));
  test_free(terms);
}

// 10 + x - x^2 + xy - y on [0, 1] x [-2, 3] is greatest at (0, -2), and least at (0, 3).
static void state_saddle(qb_model *model, qb_sense sense) {
  const qb_term terms[] = {{0, QB_LINEAR, 1}, {0, 0, -1}, {1, 0, 1}, {1, QB_LINEAR, -1}};
  assert_ok(qb_model_add_variable(model, "x", QB_CONTINUOUS, 0, 1, NULL));
  assert_ok(qb_model_add_variable(model, "y", QB_CONTINUOUS, -2, 3, NULL));
  assert_ok(qb_model_set_objective(model, sense, 10, terms, 4, NULL));
}

static void a_result_is_in_the_models_sense_and_outlives_it(void **state) {
  fixture *test = *state;
  state_saddle(test->model, QB_MAXIMIZE);
  assert_ok(qb_solve(test->model, NULL, &test->result, NULL));
  qb_model_free(test->model);
  test->model = NULL;
  const qb_result *result = test->result;
  double objective = qb_result_objective(result), bound = qb_result_bound(result);
  assert_int_equal(qb_result_status(result), QB_STATUS_OPTIMAL);
  assert_true(fabs(objective - 12) <= 12e-6 && bound >= 12 && bound - objective <= 12e-6);
  assert_true(fabs(qb_result_x(result)[0]) < 1e-4 && fabs(qb_result_x(result)[1] + 2) < 1e-4);
  assert_true(qb_result_gap(result) == (bound - objective) / objective);
  assert_true(qb_result_nodes(result) >= 1 && qb_result_seconds(result) >= 0);
}

static void a_model_can_grow_between_solves(void **state) {
  fixture *test = *state;
  state_saddle(test->model, QB_MINIMIZE);
  assert_ok(qb_solve(test->model, test->options, &test->other, NULL));
  assert_ok(
      qb_model_add_row(test->model, NULL, -INFINITY, 2, &(qb_term){1, QB_LINEAR, 1}, 1, NULL));
  assert_int_equal(solve(test), QB_STATUS_OPTIMAL);
  assert_true(fabs(qb_result_objective(test->other) - 7) < 1e-5);
  assert_true(fabs(qb_result_objective(test->result) - 8) < 1e-5);
}

static void a_model_without_variables_is_its_constant(void **state) {
  fixture *test = *state;
  assert_ok(qb_model_set_objective(test->model, QB_MAXIMIZE, 4, NULL, 0, NULL));
  assert_int_equal(solve(test), QB_STATUS_OPTIMAL);
  assert_true(qb_result_objective(test->result) == 4);
  assert_non_null(qb_result_x(test->result));
}

static void an_infeasible_model_has_no_point(void **state) {
  fixture *test = *state;
  assert_ok(qb_model_add_variable(test->model, NULL, QB_INTEGER, 0.25, 0.75, NULL));
  assert_int_equal(solve(test), QB_STATUS_INFEASIBLE);
  assert_null(qb_result_x(test->result));
  assert_true(isnan(qb_result_objective(test->result)) && isnan(qb_result_gap(test->result)));
  assert_true(qb_result_bound(test->result) == INFINITY);
}

static void an_unbounded_model_has_a_point_and_no_bound(void **state) {
  fixture *test = *state;
  assert_ok(qb_model_add_variable(test->model, NULL, QB_CONTINUOUS, 1, QB_INFINITE_BOUND, NULL));
  assert_ok(qb_model_set_objective(test->model, QB_MAXIMIZE, 0, &(qb_term){0, 0, 1}, 1, NULL));
  assert_int_equal(solve(test), QB_STATUS_UNBOUNDED);
  assert_true(qb_result_x(test->result)[0] >= 1);
  assert_true(qb_result_bound(test->result) == INFINITY && isnan(qb_result_gap(test->result)));
}

static void expect_failure(fixture *test, qb_code code, const char *mention) {
  qb_error error = {0};
  qb_result *result = (qb_result *)test; // must be overwritten
  assert_int_equal(qb_solve(test->model, test->options, &result, &error), code);
  assert_null(result);
  assert_int_equal(error.code, code);
  assert_non_null(strstr(error.message, mention));
  assert_int_equal(qb_solve(test->model, test->options, &result, NULL), code);
}

static void a_quadratic_row_is_kept(void **state) {
  fixture *test = *state;
  state_saddle(test->model, QB_MINIMIZE);
  assert_ok(qb_model_add_row(test->model, "disc", 0, 1, &(qb_term){1, 1, 1}, 1, NULL));
  assert_int_equal(solve(test), QB_STATUS_OPTIMAL);
  assert_true(fabs(qb_result_objective(test->result) - 9) < 1e-5);
}

static void a_start_of_another_size_is_refused(void **state) {
  fixture *test = *state;
  state_saddle(test->model, QB_MINIMIZE);
  assert_ok(qb_options_set_start(test->options, (double[]){0}, 1, NULL));
  expect_failure(test, QB_ERROR_ARGUMENT, "start");
}

static void null_arguments_are_refused(void **state) {
  fixture *test = *state;
  assert_int_equal(qb_solve(NULL, NULL, &test->result, NULL), QB_ERROR_ARGUMENT);
  assert_int_equal(qb_solve(test->model, NULL, NULL, NULL), QB_ERROR_ARGUMENT);
}

static void a_failed_call_changes_nothing(void **state) {
  fixture *test = *state;
  state_saddle(test->model, QB_MINIMIZE);
  const qb_term stray[] = {{0, QB_LINEAR, 1}, {2, QB_LINEAR, 1}};
  assert_int_not_equal(qb_model_set_objective(test->model, QB_MAXIMIZE, 0, stray, 2, NULL), QB_OK);
  assert_int_not_equal(qb_model_add_row(test->model, NULL, 5, 5, stray, 2, NULL), QB_OK);
  assert_int_not_equal(qb_model_add_variable(test->model, "x", QB_INTEGER, 1, 0, NULL), QB_OK);
  assert_int_not_equal(qb_options_set_text(test->options, "node-limit", "0x", NULL), QB_OK);
  assert_int_equal(solve(test), QB_STATUS_OPTIMAL);
  assert_true(fabs(qb_result_objective(test->result) - 7) < 1e-5);
}

static void a_lost_certificate_leaves_the_result(void **state) {
  fixture *test = *state;
  state_saddle(test->model, QB_MINIMIZE);
  assert_ok(qb_options_set_text(test->options, "certificate", "/dev/full", NULL));
  assert_int_equal(qb_solve(test->model, test->options, &test->result, NULL), QB_ERROR_OUTPUT);
  assert_non_null(test->result);
  assert_int_equal(qb_result_status(test->result), QB_STATUS_OPTIMAL);
}

static void a_start_survives_a_search_with_no_time(void **state) {
  fixture *test = *state;
  state_cut(test->model, HARD);
  assert_ok(qb_options_set_integer(test->options, "node-limit", 1, NULL));
  assert_ok(qb_solve(test->model, test->options, &test->other, NULL));
  assert_int_equal(qb_result_status(test->other), QB_STATUS_NODE_LIMIT);
  assert_ok(qb_options_set_start(test->options, qb_result_x(test->other), HARD, NULL));
  assert_ok(qb_options_set_number(test->options, "time-limit", 0, NULL));
  assert_int_equal(solve(test), QB_STATUS_TIME_LIMIT);
  assert_true(qb_result_objective(test->result) >= qb_result_objective(test->other));
  assert_true(qb_result_bound(test->result) >= qb_result_objective(test->result));
}

typedef struct observer {
  qb_progress last;
  bool stopped;
} observer;

// Checks that a maximum is closed in on from both sides, and stops once both are known.
static int observe(const qb_progress *progress, void *user) {
  observer *seen = user;
  assert_false(seen->stopped);
  assert_true(progress->seconds >= seen->last.seconds && progress->nodes >= seen->last.nodes);
  assert_true(progress->iterations >= seen->last.iterations && progress->open_nodes >= 0);
  assert_false(progress->objective < seen->last.objective);
  assert_false(progress->objective > progress->bound);
  assert_true(isnan(progress->gap) == !isfinite(progress->bound - progress->objective));
  seen->last = *progress;
  seen->stopped = progress->iterations > 0 && !isnan(progress->gap);
  return seen->stopped;
}

static void the_callback_stops_the_search(void **state) {
  fixture *test = *state;
  observer seen = {.last = {.objective = NAN}};
  state_cut(test->model, HARD);
  qb_options_set_progress(test->options, observe, &seen);
  assert_int_equal(solve(test), QB_STATUS_INTERRUPTED);
  assert_true(seen.stopped);
  assert_non_null(qb_result_x(test->result));
  assert_true(qb_result_objective(test->result) >= seen.last.objective);
  assert_true(qb_result_bound(test->result) > qb_result_objective(test->result));
  assert_true(isfinite(qb_result_bound(test->result)));
}

// Solves another model in the middle of a search, which state outside the objects would upset.
static int solve_another(const qb_progress *progress, void *user) {
  (void)progress;
  qb_model *model = NULL;
  qb_result *result = NULL;
  assert_ok(qb_model_new(&model, NULL));
  state_cut(model, 8);
  assert_ok(qb_solve(model, NULL, &result, NULL));
  *(int *)user += qb_result_status(result) == QB_STATUS_OPTIMAL;
  qb_result_free(result);
  qb_model_free(model);
  return 0;
}

static void a_search_repeats_whatever_else_is_solved(void **state) {
  fixture *test = *state;
  int others = 0;
  state_cut(test->model, EASY);
  assert_ok(qb_solve(test->model, test->options, &test->other, NULL));
  qb_options_set_progress(test->options, solve_another, &others);
  assert_int_equal(solve(test), QB_STATUS_OPTIMAL);
  assert_true(others > 0);
  assert_int_equal(qb_result_iterations(test->result), qb_result_iterations(test->other));
  assert_true(qb_result_bound(test->result) == qb_result_bound(test->other));
  assert_memory_equal(qb_result_x(test->result), qb_result_x(test->other), EASY * sizeof(double));
}

static void count_warnings(qb_log_level level, const char *line, void *user) {
  assert_null(strchr(line, '\n'));
  *(int *)user += level == QB_LOG_WARNING;
}

static void an_infeasible_start_draws_a_warning(void **state) {
  fixture *test = *state;
  int warnings = 0;
  state_saddle(test->model, QB_MINIMIZE);
  assert_ok(qb_options_set_start(test->options, (double[]){0, 100}, 2, NULL));
  qb_options_set_log(test->options, count_warnings, &warnings);
  assert_int_equal(solve(test), QB_STATUS_OPTIMAL);
  assert_true(fabs(qb_result_objective(test->result) - 7) < 1e-5);
  assert_int_equal(warnings, 1);
}

static void statuses_keep_their_numbers_and_names(void **state) {
  (void)state;
  static const char *const NAMES[] = {"optimal",     "infeasible", "unbounded",
                                      "time_limit",  "node_limit", "memory_limit",
                                      "interrupted", "stalled",    "converged"};
  for (size_t k = 0; k < sizeof NAMES / sizeof *NAMES; k++)
    assert_string_equal(qb_status_name((qb_status)k), NAMES[k]);
}

#define CASE(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)

int main(void) {
  const struct CMUnitTest tests[] = {
      CASE(a_result_is_in_the_models_sense_and_outlives_it),
      CASE(a_model_can_grow_between_solves),
      CASE(a_model_without_variables_is_its_constant),
      CASE(an_infeasible_model_has_no_point),
      CASE(an_unbounded_model_has_a_point_and_no_bound),
      CASE(a_quadratic_row_is_kept),
      CASE(a_start_of_another_size_is_refused),
      CASE(null_arguments_are_refused),
      CASE(a_failed_call_changes_nothing),
      CASE(a_lost_certificate_leaves_the_result),
      CASE(a_start_survives_a_search_with_no_time),
      CASE(the_callback_stops_the_search),
      CASE(a_search_repeats_whatever_else_is_solved),
      CASE(an_infeasible_start_draws_a_warning),
      CASE(statuses_keep_their_numbers_and_names),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
