// What the relaxation does for special shapes: hypermetric cuts, the face of an assignment, and a
// box that has all but vanished.
#include "base/random.h"
#include "model/builders.h"
#include "sdp/iteration.h"
#include "support/unit.h"

enum { VERTICES = 9, SIDE = 5, SEEDS = 8 };

typedef struct bench {
  qb_model *model;
  qb_problem problem;
  qb_domain domain;
  qb_structure structure;
  qb_watch watch;
  qb_relaxation relaxation;
  qb_separator separator;
  qb_dual dual;
  qb_arena arena;
  double sigma; // that of the first run
} bench;

static void set_up(bench *b) {
  assert_ok(qb_problem_build(b->model, &b->problem, NULL));
  b->domain = qb_domain_of_model(&b->problem, &b->arena);
  bool *repeated = QB_TAKE(&b->arena, bool, b->problem.rows);
  assert_ok(qb_structure_find(&b->problem, &b->domain, repeated, false, &b->structure, NULL));
  b->watch = qb_watch_start(INFINITY);
  b->relaxation =
      qb_relaxation_make(&b->problem, &b->structure, b->problem.variables, &b->watch, &b->arena);
  b->separator = qb_separator_make(&b->relaxation.lifting, &b->arena);
  b->dual = qb_dual_make(&b->relaxation, &b->arena);
  assert_false(b->arena.failed);
}

static void tear_down(bench *b) {
  qb_cuts_free(&b->relaxation.pool);
  qb_structure_free(&b->structure);
  qb_arena_free(&b->arena);
  qb_problem_free(&b->problem);
  qb_model_free(b->model);
}

// Iterates from a cold start, with an exact step in every few. Returns the bound.
static double run(bench *b, const qb_sdp_method *type, qb_cut_depth depth, int checks) {
  qb_separation separation = qb_separation_of(&b->relaxation);
  separation.depth = depth;
  qb_relax(&b->relaxation, &b->domain);
  void *admm = type->create(&b->relaxation);
  assert_non_null(admm);
  b->sigma = b->sigma > 0 ? b->sigma : qb_tune(&b->relaxation).sigma;
  assert_true(type->start(admm, b->sigma));
  for (int check = 0; check < checks; check++) {
    for (int k = 0; k <= 12; k++)
      assert_true(type->step(admm, check == 0 || k % 4 == 0));
    type->store(admm);
    qb_separate(&b->separator, separation);
    assert_true(type->load_cuts(admm));
  }
  type->destroy(admm);
  qb_dual_assemble(&b->dual, 1);
  qb_dual_try(&b->dual, b->relaxation.diagonal);
  return qb_dual_prove(&b->dual, 0);
}

static void set_up_complete_graph(bench *b, qb_random *weights) {
  qb_term edges[VERTICES * VERTICES];
  qb_graph graph = {VERTICES, edges, 0, NULL};
  for (int i = 0; i < VERTICES; i++)
    for (int j = 0; j < i; j++)
      edges[graph.edge_count++] = (qb_term){j, i, qb_random_between(weights, 5, 10)};
  assert_ok(qb_model_new(&b->model, NULL));
  assert_ok(qb_build_cut(b->model, &graph, NULL));
  set_up(b);
}

// Bit i of `signs` is set if coordinate i is -1.
static double slack_at(const qb_cuts *pool, const qb_cut *cut, int signs) {
  const qb_cut_entry *entries = pool->entries + cut->first;
  double slack = cut->constant;
  for (const qb_cut_entry *e = entries; e < entries + cut->count; e++) {
    for (const qb_cut_entry *f = entries; qb_is_outer_product(cut) && f < e; f++)
      slack += (((signs >> e->row) ^ (signs >> f->row)) & 1 ? -e->value : e->value) * f->value;
    if (!qb_is_outer_product(cut))
      slack += ((signs >> e->row) ^ (signs >> e->column)) & 1 ? -e->value : e->value;
  }
  return slack;
}

// Returns how many cuts have more than five members.
static int check_cuts_at_every_vertex(const qb_relaxation *relaxation) {
  const qb_cuts *pool = &relaxation->pool;
  int count = 0;
  for (const qb_cut *cut = pool->cuts; cut < pool->cuts + pool->count; cut++) {
    double least = INFINITY;
    for (int signs = 0; signs < 1 << relaxation->lifting.size; signs += 2)
      least = qb_min(least, slack_at(pool, cut, signs));
    assert_true(least == 0);
    count += cut->name.family == QB_HYPERMETRIC && cut->count > 5;
  }
  return count;
}

static void hypermetric_cuts_are_tight_and_outlive_fixings(void **state) {
  (void)state;
  int at_root = 0, at_child = 0;
  double gain = 0;
  for (uint64_t seed = 1; seed <= SEEDS; seed++) {
    bench b = {0};
    set_up_complete_graph(&b, &(qb_random){seed});
    gain -= run(&b, &qb_float_admm, QB_TRIANGLES, 40);
    gain += run(&b, &qb_float_admm, QB_HYPERMETRICS, 40);
    at_root += check_cuts_at_every_vertex(&b.relaxation);
    qb_warm_start *warm = qb_warm_save(&b.relaxation, 1);
    assert_non_null(warm);
    for (int j = 0; j < 3; j++) {
      b.domain.lower[j] = b.domain.upper[j] = (double)(seed >> j & 1);
      qb_relax(&b.relaxation, &b.domain);
      qb_warm_load(warm, &b.relaxation);
      at_child += check_cuts_at_every_vertex(&b.relaxation);
    }
    qb_warm_start_release(warm);
    tear_down(&b);
  }
  assert_true(at_root > SEEDS && at_child > SEEDS && gain > 0.1);
}

static void the_kronecker_face_is_the_general_one(void **state) {
  (void)state;
  for (uint64_t seed = 1; seed <= SEEDS; seed++) {
    double data[3][SIDE * SIDE];
    qb_random random = {seed};
    for (int k = 0; k < 3 * SIDE * SIDE; k++)
      data[k % 3][k / 3] = qb_random_between(&random, 0, 9);
    bench b = {0};
    int side = 2 + (int)(seed % (SIDE - 1));
    assert_ok(qb_model_new(&b.model, NULL));
    assert_ok(qb_build_qap(b.model, &(qb_qap){side, data[0], data[1], data[2]}, NULL));
    set_up(&b);
    double bound = run(&b, &qb_double_admm, QB_PRODUCTS, 2), value = b.relaxation.value;
    assert_int_equal(b.relaxation.face.side, side);
    b.structure.assignment.size = 0;
    // The bound's shift is chosen in float.
    assert_true(fabs(run(&b, &qb_double_admm, QB_PRODUCTS, 2) - bound) <= 1e-5 * (1 + fabs(bound)));
    assert_true(fabs(b.relaxation.value - value) <= 1e-6);
    assert_int_equal(b.relaxation.face.side, 0);
    tear_down(&b);
  }
}

// Around a stationary point the objective shrinks with the square of the ranges.
static void a_vanished_box_is_not_started_warm(void **state) {
  (void)state;
  bench b = {0};
  const qb_term terms[] = {{0, 0, 1}, {0, 1, 3}, {1, 1, 1}};
  assert_ok(qb_model_new(&b.model, NULL));
  for (int j = 0; j < 2; j++)
    assert_ok(qb_model_add_variable(b.model, NULL, QB_CONTINUOUS, -1, 1, NULL));
  assert_ok(qb_model_set_objective(b.model, QB_MINIMIZE, 0, terms, 3, NULL));
  set_up(&b);
  (void)run(&b, &qb_float_admm, QB_PRODUCTS, 2);
  qb_warm_start *warm = qb_warm_save(&b.relaxation, 1);
  assert_non_null(warm);
  qb_iteration iteration =
      qb_iteration_make(&b.relaxation, QB_METHOD_BURER, &(int64_t){0}, &b.arena);
  for (int vanished = 0; vanished < 2; vanished++) {
    b.domain.upper[0] = b.domain.upper[1] = vanished ? 1e-13 : 0.5;
    b.domain.lower[0] = b.domain.lower[1] = -b.domain.upper[0];
    qb_iteration_lift(&iteration, &b.domain);
    assert_int_equal(qb_iteration_start_warm(&iteration, warm, &b.domain), !vanished);
    assert_int_equal(b.relaxation.rank == 0, vanished);
  }
  qb_iteration_free(&iteration);
  qb_warm_start_release(warm);
  tear_down(&b);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(hypermetric_cuts_are_tight_and_outlive_fixings),
      cmocka_unit_test(a_vanished_box_is_not_started_warm),
      cmocka_unit_test(the_kronecker_face_is_the_general_one)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
