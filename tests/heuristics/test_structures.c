// The searches for assignments and stable sets, against GLPK and against planted optima.
#include "heuristics/primal.h"
#include "heuristics/stable.h"
#include "model/builders.h"
#include "subsolvers/lp.h"
#include "subsolvers/matching.h"
#include "support/unit.h"

#include <math.h>

enum { SEEDS = 5, ITEMS = 12, VERTICES = 120, PLANTED = 20 };

static qb_model *qap_model(const qb_qap *qap) {
  qb_model *model = NULL;
  assert_ok(qb_model_new(&model, NULL));
  assert_ok(qb_build_qap(model, qap, NULL));
  return model;
}

static void compare_with_glpk(qb_lp *lp, qb_matching *matching) {
  int size = matching->size;
  qb_watch watch = qb_watch_start(INFINITY);
  assert_int_equal(qb_lp_minimize(lp, matching->cost, &watch), QB_LP_OPTIMAL);
  qb_matching_solve(matching, false);
  double difference = 0;
  for (int j = 0; j < size * size; j++)
    difference +=
        matching->cost[j] * (qb_lp_point(lp)[j] - (matching->place[j / size] == j % size));
  assert_true(fabs(difference) < 1e-6);
  for (int item = 0; item < size; item++)
    assert_int_equal(matching->owner[matching->place[item]], item);
}

static void matching_agrees_with_glpk(void **state) {
  (void)state;
  static const double zeros[ITEMS * ITEMS];
  qb_random random = {1};
  for (int size = 1; size <= ITEMS; size++) {
    qb_model *model = qap_model(&(qb_qap){size, zeros, zeros, zeros});
    qb_problem problem = {0};
    qb_lp *lp = NULL;
    assert_ok(qb_problem_build(model, &problem, NULL));
    assert_ok(qb_lp_new(&problem, &lp, NULL));
    qb_matching matching = qb_matching_take(size, &problem.arena);
    for (int round = 0; round < 20; round++) {
      for (int j = 0; j < size * size; j++) // every other round is full of ties
        matching.cost[j] =
            round % 2 ? qb_random_normal(&random) : qb_random_between(&random, -1, 2);
      compare_with_glpk(lp, &matching);
    }
    qb_lp_free(lp);
    qb_problem_free(&problem);
    qb_model_free(model);
  }
}

// The value that the heuristics reach before any relaxation. Frees the model.
static double first_value(qb_model *model, int seed, bool is_stable_set) {
  qb_problem problem = {0};
  assert_ok(qb_problem_build(model, &problem, NULL));
  qb_incumbent incumbent = {INFINITY, .x = QB_TAKE(&problem.arena, double, problem.variables)};
  qb_watch watch = qb_watch_start(INFINITY);
  qb_walk walk = {.problem = &problem};
  qb_walk_prepare(&walk, &problem.arena);
  assert_int_equal(qb_stable_take(&walk, &problem.arena).adjacent != NULL, is_stable_set);
  qb_primal *primal = NULL;
  assert_ok(qb_primal_new(&problem, (uint64_t)seed, &incumbent, &watch, &primal, NULL));
  qb_primal_begin(primal, &walk.domain);
  double value = problem.sign * incumbent.value;
  qb_primal_free(primal);
  qb_problem_free(&problem);
  qb_model_free(model);
  return value;
}

// With B a relabelling of -A, no permutation does better than -<A, A>, by Cauchy and Schwarz.
static void finds_a_planted_permutation(void **state) {
  (void)state;
  for (int seed = 0; seed < SEEDS; seed++) {
    qb_random random = {(uint64_t)seed};
    double flow[ITEMS * ITEMS], distance[ITEMS * ITEMS], cost[ITEMS * ITEMS] = {0}, least = 0;
    for (int j = 0; j < ITEMS * ITEMS; j++) {
      flow[j] = qb_random_between(&random, 0, 20);
      distance[(5 * (j / ITEMS) + seed) % ITEMS * ITEMS + (5 * j + seed) % ITEMS] = -flow[j];
      least -= flow[j] * flow[j];
    }
    assert_true(first_value(qap_model(&(qb_qap){ITEMS, flow, distance, cost}), seed, false) ==
                least);
  }
}

// The graph is PLANTED cliques, which bounds a stable set, and random edges that spare one vertex
// of each.
static void finds_a_planted_stable_set(void **state) {
  (void)state;
  static qb_term edges[VERTICES * VERTICES];
  for (int seed = 0; seed < SEEDS; seed++) {
    qb_random random = {(uint64_t)seed};
    qb_graph graph = {VERTICES, edges, 0, NULL};
    for (int i = PLANTED; i < VERTICES; i++)
      for (int j = 0; j < i; j++)
        if (i % PLANTED == j % PLANTED || qb_random_uniform(&random) < 0.25)
          edges[graph.edge_count++] = (qb_term){i, j, 1};
    qb_model *model = NULL;
    assert_ok(qb_model_new(&model, NULL));
    assert_ok(qb_build_vertex_set(model, &graph, QB_KIND_STABLE_SET, NULL));
    assert_true(first_value(model, seed, true) == PLANTED);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(matching_agrees_with_glpk),
                                     cmocka_unit_test(finds_a_planted_permutation),
                                     cmocka_unit_test(finds_a_planted_stable_set)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
