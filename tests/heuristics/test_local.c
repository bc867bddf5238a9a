// Local solves, on models whose only local minimum is known in closed form or planted.
#include "heuristics/local.h"
#include "heuristics/sample.h"
#include "support/unit.h"

#include <math.h>

enum { SEEDS = 20, CIRCLES = 1000, SIZE = 12, ROWS = 8 };

static qb_model *box_model(int count, double lower, double upper) {
  qb_model *model = NULL;
  assert_ok(qb_model_new(&model, NULL));
  for (int j = 0; j < count; j++)
    assert_ok(qb_model_add_variable(model, NULL, QB_CONTINUOUS, lower, upper, NULL));
  return model;
}

// The incumbent's value after one solve from a random start. Every fourth seed meets the rows
// first. It frees the model.
static double solve_once(qb_model *model, int seed, qb_ending expected) {
  qb_problem problem;
  assert_ok(qb_problem_build(model, &problem, NULL));
  qb_watch watch = qb_watch_start(INFINITY);
  qb_incumbent incumbent = {INFINITY, .x = QB_TAKE(&problem.arena, double, problem.variables)};
  qb_walk walk = {&problem, &incumbent, &watch, .random = {(uint64_t)seed}};
  qb_walk_prepare(&walk, &problem.arena);
  assert_false(problem.arena.failed);
  qb_sample_domain(&walk, &walk.domain, walk.best.x);
  assert_int_equal(qb_local_solve(&walk, &walk.domain, walk.best.x,
                                  seed % 4 == 0 ? qb_feasible_course() : qb_random_course(&walk)),
                   expected);
  qb_problem_free(&problem);
  qb_model_free(model);
  return incumbent.value;
}

// Every tenth equality is stated twice, and one long row joins them all without binding.
static void solves_a_thousand_circles(void **state) {
  (void)state;
  static qb_term cost[2 * CIRCLES];
  qb_random random = {1};
  qb_model *model = box_model(2 * CIRCLES, -2, 2);
  double optimum = 0;
  for (int j = 0; j < 2 * CIRCLES; j += 2) {
    const qb_term squares[] = {{j, j, 1}, {j + 1, j + 1, 1}};
    for (int copies = j % 20 == 0 ? 2 : 1; copies > 0; copies--)
      assert_ok(qb_model_add_row(model, NULL, 1, 1, squares, 2, NULL));
    cost[j] = (qb_term){j, QB_LINEAR, qb_random_normal(&random)};
    cost[j + 1] = (qb_term){j + 1, QB_LINEAR, qb_random_normal(&random)};
    optimum -= hypot(cost[j].coefficient, cost[j + 1].coefficient);
  }
  size_t count = sizeof cost / sizeof *cost;
  assert_ok(qb_model_add_row(model, NULL, 1.1 * optimum, INFINITY, cost, count, NULL));
  assert_ok(qb_model_set_objective(model, QB_MINIMIZE, 0, cost, count, NULL));
  assert_true(fabs(solve_once(model, 1, QB_ENDS_FEASIBLE) - optimum) < 1e-7 * fabs(optimum));
}

// Adds a convex row that is active at x if it has a multiplier, and takes its part of the cost.
static void plant_row(qb_model *model, qb_random *random, const double *x, qb_term *cost) {
  qb_term terms[2 * SIZE];
  double multiplier = fmax(qb_random_normal(random), 0), side = multiplier > 0 ? 0 : 1;
  for (int j = 0; j < SIZE; j++) {
    double linear = qb_random_normal(random), square = 0.1 + qb_random_uniform(random);
    terms[j] = (qb_term){j, QB_LINEAR, linear};
    terms[SIZE + j] = (qb_term){j, j, square};
    side += (linear + square * x[j]) * x[j];
    cost[j].coefficient -= multiplier * (linear + 2 * square * x[j]);
  }
  assert_ok(
      qb_model_add_row(model, NULL, -INFINITY, side, terms, sizeof terms / sizeof *terms, NULL));
}

static void finds_a_planted_kkt_point(void **state) {
  (void)state;
  for (int seed = 0; seed < SEEDS; seed++) {
    qb_random random = {(uint64_t)seed};
    qb_model *model = box_model(SIZE, 0, seed % 2 ? 3 : INFINITY);
    double x[SIZE], optimum = 0;
    qb_term cost[SIZE];
    for (int j = 0; j < SIZE; j++) {
      x[j] = j % 3 == 0 ? 0 : qb_random_uniform(&random);
      cost[j] = (qb_term){j, QB_LINEAR, x[j] == 0 ? 1 : 0};
    }
    for (int r = 0; r < ROWS; r++)
      plant_row(model, &random, x, cost);
    for (int j = 0; j < SIZE; j++)
      optimum += cost[j].coefficient * x[j];
    assert_ok(qb_model_set_objective(model, QB_MINIMIZE, 0, cost, SIZE, NULL));
    assert_true(fabs(solve_once(model, seed, QB_ENDS_FEASIBLE) - optimum) < 1e-8);
  }
}

static void gives_up_on_a_disc_that_misses_a_line(void **state) {
  (void)state;
  qb_model *model = box_model(2, -5, 5);
  const qb_term disc[] = {{0, 0, 1}, {1, 1, 1}}, line[] = {{0, QB_LINEAR, 1}, {1, QB_LINEAR, 1}};
  assert_ok(qb_model_add_row(model, NULL, -INFINITY, 1, disc, 2, NULL));
  assert_ok(qb_model_add_row(model, NULL, 1.5, 1.5, line, 2, NULL));
  assert_true(isinf(solve_once(model, 1, QB_ENDS_INFEASIBLE)));
}

static void finds_a_point_of_an_unbounded_model(void **state) {
  (void)state;
  qb_model *model = box_model(3, -INFINITY, INFINITY);
  const qb_term product = {0, 1, 1}, cost = {2, 2, -1};
  assert_ok(qb_model_add_row(model, NULL, 2, 2, &product, 1, NULL));
  assert_ok(qb_model_set_objective(model, QB_MINIMIZE, 0, &cost, 1, NULL));
  assert_true(isfinite(solve_once(model, 1, QB_ENDS_FEASIBLE)));
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(solves_a_thousand_circles),
                                     cmocka_unit_test(finds_a_planted_kkt_point),
                                     cmocka_unit_test(gives_up_on_a_disc_that_misses_a_line),
                                     cmocka_unit_test(finds_a_point_of_an_unbounded_model)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
