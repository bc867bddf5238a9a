// Sub-searches and their neighbourhoods, on seeded cutting-stock models with bilinear demand rows.
#include "base/random.h"
#include "search/neighbourhood.h"
#include "support/unit.h"

#include <math.h>

enum { ORDERS = 8, PATTERNS = 8, VARIABLES = PATTERNS * (ORDERS + 1), WIDTH = 100, DRAWS = 40 };

// Variable p says how often pattern p is cut, and this one how many pieces of an order it has.
static int pieces(int pattern, int order) {
  return PATTERNS + pattern * ORDERS + order;
}

static qb_model *cutting_model(uint64_t seed) {
  qb_random random = {seed};
  qb_model *model = NULL;
  qb_term terms[ORDERS + PATTERNS];
  int widths[ORDERS];
  assert_ok(qb_model_new(&model, NULL));
  for (int j = 0; j < VARIABLES; j++)
    assert_ok(qb_model_add_variable(model, NULL, QB_INTEGER, 0, j < PATTERNS ? 30 : 5, NULL));
  for (int o = 0; o < ORDERS; o++) {
    widths[o] = qb_random_between(&random, 17, 45);
    for (int p = 0; p < PATTERNS; p++)
      terms[p] = (qb_term){p, pieces(p, o), 1};
    assert_ok(qb_model_add_row(model, NULL, qb_random_between(&random, 10, 40), INFINITY, terms,
                               PATTERNS, NULL));
  }
  for (int p = 0; p < PATTERNS; p++) {
    for (int o = 0; o < ORDERS; o++)
      terms[o] = (qb_term){pieces(p, o), QB_LINEAR, widths[o]};
    assert_ok(qb_model_add_row(model, NULL, -INFINITY, WIDTH, terms, ORDERS, NULL));
  }
  for (int p = 0; p < PATTERNS; p++)
    terms[p] = (qb_term){p, QB_LINEAR, 1 + 0.01 * p};
  assert_ok(qb_model_set_objective(model, QB_MINIMIZE, 0, terms, PATTERNS, NULL));
  return model;
}

static void check_draw(qb_neighbourhood *hood, qb_neighbourhood_kind kind, int count) {
  double centre[VARIABLES] = {1}, relaxed[VARIABLES] = {1};
  int disputed = qb_random_between(&hood->random, 0, VARIABLES - 1), free = 0;
  relaxed[disputed] += 0.5;
  qb_neighbourhood_draw(hood, kind, count, centre, relaxed);
  for (int j = 0; j < VARIABLES; j++)
    free += !hood->fixed[j];
  assert_true(kind == QB_COVERED ? free > 0 && free <= count : free == count);
  assert_true(kind != QB_DISPUTED || !hood->fixed[disputed]);
  for (int k = 0; kind == QB_COVERED && k < PATTERNS * ORDERS; k++)
    assert_true(hood->fixed[k / ORDERS] || hood->fixed[PATTERNS + k]);
}

static void neighbourhoods_have_their_size_and_shape(void **state) {
  (void)state;
  qb_model *model = cutting_model(1);
  qb_problem problem;
  assert_ok(qb_problem_build(model, &problem, NULL));
  qb_neighbourhood hood = qb_neighbourhood_make(&problem, 1, &problem.arena);
  assert_false(problem.arena.failed);
  for (int draw = 0; draw < DRAWS; draw++)
    for (int kind = 0; kind < QB_NEIGHBOURHOOD_KINDS; kind++)
      check_draw(&hood, (qb_neighbourhood_kind)kind, qb_random_between(&hood.random, 1, VARIABLES));
  qb_problem_free(&problem);
  qb_model_free(model);
}

static qb_result *solve_briefly(const qb_model *model) {
  qb_options *options = NULL;
  qb_result *result = NULL;
  assert_ok(qb_options_new(&options, NULL));
  assert_ok(qb_options_set_text(options, "threads", "1", NULL));
  assert_ok(qb_options_set_text(options, "node-limit", "300", NULL));
  assert_ok(qb_options_set_text(options, "disable", "rounding,sdp", NULL));
  assert_ok(qb_solve(model, options, &result, NULL));
  qb_options_free(options);
  return result;
}

// Their limit is on counted work, so a second run repeats the first.
static void sub_searches_find_points_and_repeat_themselves(void **state) {
  (void)state;
  double points = 0;
  for (uint64_t seed = 1; seed <= 2; seed++) {
    qb_model *model = cutting_model(seed);
    qb_result *first = solve_briefly(model), *second = solve_briefly(model);
    assert_true(qb_model_admits(model, qb_result_x(first)));
    assert_memory_equal(qb_result_x(first), qb_result_x(second), VARIABLES * sizeof(double));
    assert_true(qb_result_statistic(first, "sub-search", "work") ==
                qb_result_statistic(second, "sub-search", "work"));
    points += qb_result_statistic(first, "sub-search", "points");
    qb_result_free(first);
    qb_result_free(second);
    qb_model_free(model);
  }
  assert_true(points > 0);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(neighbourhoods_have_their_size_and_shape),
      cmocka_unit_test(sub_searches_find_points_and_repeat_themselves)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
