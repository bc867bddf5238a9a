// The cheap bounds and reductions of binary models, against trying every point.
//
// A wrong pruning shows only if it removes an optimum that is not yet known. So the heuristics are
// off, and the search starts from the second best point.
#include "check/check.h"
#include "support/parts.h"
#include "support/unit.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { ROUTINE_SEEDS = 150, BLOCK = 10, AMPLE_NODES = 20000, RESUMED_NODES = 2 };
static const char CERTIFICATE[] = "test-reductions.cert", CHECKPOINT[] = "test-reductions.saved";
// Relative to the size of the objective's terms.
static const double ROUNDING = 1e-13, GAP = 1e-9;

// ---- Models ----

static void fill_products(qb_random *random, qb_sample *sample, int one_in, bool gains) {
  qb_texture kind = {.range = 30, .sparsity = 1, .fractional = qb_one_in(random, 3)};
  for (int i = 0; i < sample->variables; i++)
    for (int j = i; j < sample->variables; j++) {
      double value = qb_one_in(random, one_in) ? qb_draw_coefficient(random, kind) : 0;
      sample->product[i][j] = gains && !qb_one_in(random, 20) ? -fabs(value) : value;
    }
  qb_fill_linear(random, sample, kind);
}

// Half are written with the other sign, and some with decimal weights.
static void add_knapsack(qb_random *random, qb_sample *sample) {
  qb_sample_row *row = qb_add_row(sample, -INFINITY, 0);
  double unit = qb_one_in(random, 4) ? 0.1 : 1, sign = qb_one_in(random, 2) ? -1 : 1;
  int total = 0;
  for (int j = 0; j < sample->variables; j++) {
    int weight = qb_draw(random, 0, 30);
    row->entry[j] = sign * unit * weight;
    total += weight;
  }
  double side = sign * unit * (qb_draw(random, total / 8, 3 * total / 4) + (unit < 1 ? 0.5 : 0));
  row->lower = sign < 0 ? side : -INFINITY;
  row->upper = sign < 0 ? INFINITY : side;
}

static void make_knapsacks(qb_random *random, qb_sample *sample) {
  fill_products(random, sample, qb_draw(random, 1, 2), true);
  for (int rows = qb_one_in(random, 2) ? 1 : qb_draw(random, 2, 4); rows > 0; rows--)
    add_knapsack(random, sample);
}

static void make_sparse_row(qb_random *random, qb_sample *sample) {
  fill_products(random, sample, 3, qb_one_in(random, 2));
  if (qb_one_in(random, 2))
    add_knapsack(random, sample);
  else
    qb_add_rows(random, sample, 1, 6);
}

// Any rows, a set, and integers that do not start at 0.
static void make_dense(qb_random *random, qb_sample *sample) {
  fill_products(random, sample, 1, false);
  for (int j = 0; j < sample->variables; j++)
    if (qb_one_in(random, 6))
      sample->upper[j] = 1 + (sample->lower[j] = qb_draw(random, -3, 2));
  qb_add_rows(random, sample, qb_draw(random, 0, 3), 6);
  if (qb_one_in(random, 4))
    sample->set[sample->sets++] = (qb_sample_set){.count = 3, .member = {0, 1, 2}};
}

// Half are cuts. Some variables are continuous, and two-valued only as f is concave along them.
static void make_graph(qb_random *random, qb_sample *sample) {
  int one_in = qb_draw(random, 1, 4), border = one_in == 1 ? sample->variables / 2 : 0;
  bool cut = qb_one_in(random, 2);
  fill_products(random, sample, one_in, false);
  for (int i = sample->variables - 1; i >= 0; i--) {
    sample->linear[i] = cut ? -sample->product[i][i] : sample->linear[i];
    sample->integer[i] = sample->product[i][i] > 0 || qb_one_in(random, 2);
    for (int j = i + 1; j < sample->variables; j++) {
      sample->product[i][j] = (i < border) == (j < border) ? 2 * sample->product[i][j] : 0;
      sample->linear[i] -= cut ? sample->product[i][j] / 2 : 0;
      sample->linear[j] -= cut ? sample->product[i][j] / 2 : 0;
    }
  }
}

// ---- The truth, in terms of the minimum ----

typedef struct truth {
  double least, second, magnitude;
  double start[QB_SAMPLE_VARIABLES]; // of value `second`
} truth;

static void set_point(const qb_sample *sample, unsigned bits, long double *x) {
  for (int j = 0; j < sample->variables; j++)
    x[j] = bits >> j & 1U ? sample->upper[j] : sample->lower[j];
}

static truth try_all(const qb_sample *sample) {
  static double values[1U << (BLOCK + 2)];
  truth found = {.least = INFINITY, .second = INFINITY, .magnitude = 1};
  long double x[QB_SAMPLE_VARIABLES];
  for (unsigned bits = 0; bits < 1U << sample->variables; bits++) {
    set_point(sample, bits, x);
    double value = qb_sample_sign(sample) * (double)qb_sample_value(sample, x);
    values[bits] = qb_sample_violation(sample, x) > 0 ? INFINITY : value;
    found.least = fmin(found.least, values[bits]);
    found.magnitude = fmax(found.magnitude, 10 * fabs(value));
  }
  for (unsigned bits = 0; bits < 1U << sample->variables; bits++)
    if (values[bits] > found.least + 10 * GAP * found.magnitude && values[bits] < found.second) {
      found.second = values[bits];
      set_point(sample, bits, x);
      for (int j = 0; j < sample->variables; j++)
        found.start[j] = (double)x[j];
    }
  return found;
}

// ---- Solving ----

static qb_options *make_options(const truth *known, int64_t nodes) {
  qb_options *options = NULL;
  assert_ok(qb_options_new(&options, NULL));
  assert_ok(qb_options_set_number(options, "gap", 0, NULL));
  assert_ok(qb_options_set_number(options, "abs-gap", GAP * known->magnitude, NULL));
  assert_ok(qb_options_set_integer(options, "node-limit", nodes, NULL));
  assert_ok(qb_options_set_integer(options, "threads", 1, NULL));
  return options;
}

static bool is_right(const qb_result *result, double sign, const truth *known) {
  if (isinf(known->least))
    return qb_result_status(result) == QB_STATUS_INFEASIBLE;
  return qb_result_status(result) == QB_STATUS_OPTIMAL &&
         sign * qb_result_bound(result) <= known->least + ROUNDING * known->magnitude &&
         fabs(sign * qb_result_objective(result) - known->least) <= GAP * known->magnitude;
}

static bool has_its_value(const qb_result *result, const qb_sample *sample, const truth *known) {
  long double x[QB_SAMPLE_VARIABLES];
  if (!qb_result_x(result))
    return isinf(known->least);
  for (int j = 0; j < sample->variables; j++)
    x[j] = qb_result_x(result)[j];
  return qb_sample_violation(sample, x) == 0 &&
         fabsl(qb_sample_value(sample, x) - qb_result_objective(result)) <=
             ROUNDING * known->magnitude;
}

// The caller frees the result.
static qb_result *solve_sample(const qb_sample *sample, const truth *known, int seed,
                               const char *disabled, bool certify) {
  qb_model *model = qb_sample_model(sample);
  qb_options *options = make_options(known, AMPLE_NODES);
  if (isfinite(known->second))
    assert_ok(qb_options_set_start(options, known->start, sample->variables, NULL));
  if (certify)
    assert_ok(qb_options_set_text(options, "certificate", CERTIFICATE, NULL));
  qb_result *result = NULL;
  assert_ok(qb_options_set_text(options, "disable", disabled, NULL));
  assert_ok(qb_solve(model, options, &result, NULL));
  if (!is_right(result, qb_sample_sign(sample), known) || !has_its_value(result, sample, known))
    fail_msg("seed %d, without %s: %s, objective %.15g, bound %.15g; the minimum is %.15g", seed,
             disabled, qb_status_name(qb_result_status(result)), qb_result_objective(result),
             qb_result_bound(result), known->least);
  qb_verdict verdict;
  if (certify && qb_check(model, CERTIFICATE, &verdict) != QB_VALID)
    fail_msg("seed %d, without %s: %s", seed, disabled, verdict.reason);
  (void)remove(CERTIFICATE);
  qb_options_free(options);
  qb_model_free(model);
  return result;
}

// Each model is solved without the heuristics, and again without the `rivals` too. The part must
// then have its say, by that statistic, in a fair share of the seeds.
static void solve_class(void (*make)(qb_random *, qb_sample *), const char *part,
                        const char *statistic, const char *rivals) {
  const char *asked = getenv("QB_SEEDS");
  int seeds = asked ? (int)strtol(asked, NULL, 10) : ROUTINE_SEEDS, uses = 0;
  for (int seed = 1; seed <= seeds; seed++) {
    qb_random random = {(uint64_t)seed};
    qb_sample sample = {.sense = seed % 3 ? QB_MINIMIZE : QB_MAXIMIZE, .constant = seed % 5 / 5.0};
    qb_add_unit_variables(&sample, qb_draw(&random, BLOCK - 2, BLOCK + 2), true);
    make(&random, &sample);
    qb_scale_objective(&sample, qb_sample_sign(&sample));
    truth known = try_all(&sample);
    qb_result *result = solve_sample(&sample, &known, seed, rivals, true);
    uses += qb_result_statistic(result, part, statistic) > 0;
    qb_result_free(result);
    qb_result_free(solve_sample(&sample, &known, seed, "heuristics", seed % 2 == 0));
  }
  if (20 * uses < seeds)
    fail_msg("%s had its say in %d seeds", part, uses);
}

static void the_count_and_the_low_rank_sdp_keep_the_optimum(void **state) {
  (void)state;
  solve_class(make_knapsacks, "count-fixing", "tightened", "heuristics,roof-dual,enumeration");
  solve_class(make_knapsacks, "low-rank", "pruned", "heuristics,roof-dual,enumeration");
}

static void enumeration_finds_the_optimum_of_knapsacks(void **state) {
  (void)state;
  solve_class(make_knapsacks, "enumeration", "pruned", "heuristics,roof-dual,count");
}

static void enumeration_finds_the_optimum_under_any_rows(void **state) {
  (void)state;
  solve_class(make_dense, "enumeration", "pruned", "heuristics,roof-dual,presolve,components");
}

static void probing_keeps_the_optimum(void **state) {
  (void)state;
  const char *rivals = "heuristics,presolve,components,low-rank,enumeration";
  solve_class(make_sparse_row, "roof-dual", "tightened", rivals);
  solve_class(make_graph, "roof-dual", "pruned", rivals);
}

static void removals_and_components_keep_the_optimum(void **state) {
  (void)state;
  solve_class(make_graph, "spins", "reductions",
              "heuristics,components,roof-dual,low-rank,enumeration");
  solve_class(make_graph, "components", "pruned",
              "heuristics,spins,roof-dual,low-rank,enumeration");
}

// ---- Many components ----

typedef struct assembly {
  qb_model *model;
  qb_term terms[8000];
  size_t count;
  truth known;
} assembly;

static int add_binaries(assembly *whole, int count) {
  int first = qb_model_variable_count(whole->model);
  for (int j = 0; j < count; j++)
    assert_ok(qb_model_add_variable(whole->model, NULL, QB_INTEGER, 0, 1, NULL));
  return first;
}

static void add_term(assembly *whole, int first, int second, double value) {
  assert_true(whole->count < sizeof whole->terms / sizeof *whole->terms);
  whole->terms[whole->count++] = (qb_term){.first = first, .second = second, .coefficient = value};
  whole->known.magnitude += fabs(value);
}

// A cut of a complete graph, whose relaxations leave a gap.
static void add_block(assembly *whole, qb_random *random, double unit) {
  qb_sample block = {.sense = QB_MINIMIZE};
  qb_add_unit_variables(&block, BLOCK - 1, true);
  int first = add_binaries(whole, block.variables);
  for (int i = 0; i < block.variables; i++) {
    for (int j = i + 1; j < block.variables; j++) {
      double weight = unit * qb_draw(random, 8, 10);
      block.linear[i] -= weight;
      block.linear[j] -= weight;
      block.product[i][j] = 2 * weight;
      add_term(whole, first + i, first + j, 2 * weight);
    }
    add_term(whole, first + i, QB_LINEAR, block.linear[i]);
  }
  whole->known.least += try_all(&block).least;
}

// The sum of (x_i - x_j)^2 over near places in a ring, less that of the x_i. No vertex can be
// removed.
static void add_ring(assembly *whole, int size) {
  int first = add_binaries(whole, size);
  for (int i = 0; i < size; i++) {
    add_term(whole, first + i, QB_LINEAR, 3);
    add_term(whole, first + i, first + (i + 1) % size, -2);
    add_term(whole, first + i, first + (i + 2) % size, -2);
  }
  whole->known.least -= size;
}

static assembly *assemble(int blocks, double unit, int ring) {
  assembly *whole = calloc(1, sizeof *whole);
  qb_random random = {(uint64_t)blocks};
  assert_non_null(whole);
  assert_ok(qb_model_new(&whole->model, NULL));
  add_ring(whole, ring);
  for (int k = 0; k < blocks; k++)
    add_block(whole, &random, unit);
  assert_ok(qb_model_set_objective(whole->model, QB_MINIMIZE, 0, whole->terms, whole->count, NULL));
  return whole;
}

static void solve_blocks(int blocks, double unit, int ring) {
  assembly *whole = assemble(blocks, unit, ring);
  // Nodes that grew with the product of the blocks' would pass the first limit.
  const int64_t limits[] = {4 * (int64_t)blocks, 1};
  for (int k = 0; k < 2; k++) {
    qb_options *options = make_options(&whole->known, limits[k]);
    qb_result *result = NULL;
    qb_verdict verdict;
    assert_ok(qb_options_set_text(options, "certificate", CERTIFICATE, NULL));
    assert_ok(qb_solve(whole->model, options, &result, NULL));
    if (qb_check(whole->model, CERTIFICATE, &verdict) != QB_VALID)
      fail_msg("%d blocks: %s", blocks, verdict.reason);
    (void)remove(CERTIFICATE);
    assert_true(qb_result_nodes(result) <= limits[k]);
    assert_true(qb_result_bound(result) <= whole->known.least + ROUNDING * whole->known.magnitude);
    assert_true(k > 0 || is_right(result, 1, &whole->known));
    qb_result_free(result);
    qb_options_free(options);
  }
  qb_model_free(whole->model);
  free(whole);
}

static void the_nodes_of_components_add_up(void **state) {
  (void)state;
  solve_blocks(60, 1, 0);
  solve_blocks(30, 0.1, 0);
}

static void small_components_are_solved_beside_a_large_one(void **state) {
  (void)state;
  solve_blocks(5, 1, 100);
  solve_blocks(5, 0.1, 100);
}

// Without the enumeration, the root of a block does not close it.
static void a_resumed_search_counts_the_nodes_of_components_from_there(void **state) {
  (void)state;
  assembly *whole = assemble(20, 1, 0);
  qb_options *options = make_options(&whole->known, RESUMED_NODES);
  assert_ok(qb_options_set_text(options, "checkpoint", CHECKPOINT, NULL));
  assert_ok(qb_options_set_text(options, "resume", CHECKPOINT, NULL));
  (void)remove(CHECKPOINT);
  assert_ok(qb_options_set_text(options, "disable", "spins,roof-dual,low-rank,enumeration", NULL));
  for (int run = 1; run <= 3; run++) {
    qb_result *result = NULL;
    assert_ok(qb_solve(whole->model, options, &result, NULL));
    assert_int_equal(qb_result_status(result), QB_STATUS_NODE_LIMIT);
    assert_int_equal(qb_result_nodes(result), run * RESUMED_NODES);
    qb_result_free(result);
  }
  (void)remove(CHECKPOINT);
  qb_options_free(options);
  qb_model_free(whole->model);
  free(whole);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(the_count_and_the_low_rank_sdp_keep_the_optimum),
      cmocka_unit_test(enumeration_finds_the_optimum_of_knapsacks),
      cmocka_unit_test(enumeration_finds_the_optimum_under_any_rows),
      cmocka_unit_test(probing_keeps_the_optimum),
      cmocka_unit_test(removals_and_components_keep_the_optimum),
      cmocka_unit_test(the_nodes_of_components_add_up),
      cmocka_unit_test(small_components_are_solved_beside_a_large_one),
      cmocka_unit_test(a_resumed_search_counts_the_nodes_of_components_from_there),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
