// A certificate must change nothing in a search on one thread.
#include "proof/draft.h"
#include "support/parts.h"
#include "support/unit.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { AMPLE_NODES = 2000, SEEDS = 12, MOST_TERMS = 40000 };

// NULL if the model is refused.
static qb_result *solve(const qb_model *model, const char *disabled, int64_t nodes, bool certify) {
  qb_options *options = NULL;
  qb_result *result = NULL;
  assert_ok(qb_options_new(&options, NULL));
  assert_ok(qb_options_set_integer(options, "threads", 1, NULL));
  assert_ok(qb_options_set_integer(options, "node-limit", nodes, NULL));
  if (disabled)
    assert_ok(qb_options_set_text(options, "disable", disabled, NULL));
  if (certify)
    assert_ok(qb_options_set_text(options, "certificate", qb_scratch_path(), NULL));
  (void)qb_solve(model, options, &result, NULL);
  qb_options_free(options);
  return result;
}

static bool is_same_number(double a, double b) {
  return a == b || (isnan(a) && isnan(b));
}

// Leaves the certificate in the scratch file.
static bool searches_alike(const qb_model *model, const char *disabled, int64_t nodes) {
  qb_result *a = solve(model, disabled, nodes, false), *b = solve(model, disabled, nodes, true);
  bool same = !a || !b ? a == b
                       : qb_result_status(a) == qb_result_status(b) &&
                             qb_result_nodes(a) == qb_result_nodes(b) &&
                             qb_result_iterations(a) == qb_result_iterations(b) &&
                             is_same_number(qb_result_objective(a), qb_result_objective(b)) &&
                             is_same_number(qb_result_bound(a), qb_result_bound(b));
  qb_result_free(a);
  qb_result_free(b);
  return same;
}

static bool holds_for_sample(const qb_trial *trial) {
  return searches_alike(trial->model, trial->seed % 2 ? NULL : "heuristics", AMPLE_NODES) ||
         qb_complain(trial, "the searches differ");
}

// ---- Models that are large enough for enumeration, spins and components ----

typedef struct design {
  qb_model *model;
  qb_random random;
  qb_sense sense;
  double unit; // of the objective; 0.1 makes sums round
  qb_term terms[MOST_TERMS];
  size_t count;
} design;

static int add_variables(design *d, int count, qb_variable_type type, double upper) {
  int first = qb_model_variable_count(d->model);
  for (int j = 0; j < count; j++)
    assert_ok(qb_model_add_variable(d->model, NULL, type, 0, upper, NULL));
  return first;
}

static void add_term(design *d, int i, int j) {
  assert_true(d->count < MOST_TERMS);
  d->terms[d->count++] = (qb_term){i, j, d->unit * qb_draw(&d->random, -30, 30)};
}

static void add_dense_terms(design *d, int first, int size) {
  for (int i = first; i < first + size; i++)
    for (int j = i; j < first + size; j++)
      add_term(d, i, i == j ? QB_LINEAR : j);
}

static void add_row(design *d, int first, int size, bool is_equality) {
  qb_term terms[64];
  int total = 0;
  for (int k = 0; k < size; k++) {
    int weight = qb_draw(&d->random, 1, 9);
    terms[k] = (qb_term){first + k, QB_LINEAR, weight};
    total += k % 3 == 0 ? weight : 0;
  }
  assert_ok(qb_model_add_row(d->model, NULL, is_equality ? total : -INFINITY, total, terms,
                             (size_t)size, NULL));
}

static void make_dense(design *d) {
  int size = qb_draw(&d->random, 25, 40);
  add_dense_terms(d, add_variables(d, size, QB_INTEGER, 1), size);
  for (int rows = qb_draw(&d->random, 0, 3); rows > 0; rows--)
    add_row(d, 0, size, qb_one_in(&d->random, 3));
}

// A spin glass on a torus, in which x_i + x_j - 2 x_i x_j stands for an edge.
static void make_torus(design *d) {
  int side = qb_draw(&d->random, 8, 13), size = side * side;
  (void)add_variables(d, size, QB_INTEGER, 1);
  for (int k = 0; k < 2 * size; k++) {
    int i = k / 2, j = k % 2 ? (i + side) % size : i - i % side + (i + 1) % side;
    double weight = d->unit * qb_draw(&d->random, -30, 30);
    d->terms[d->count++] = (qb_term){i, j, -2 * weight};
    d->terms[d->count++] = (qb_term){i, QB_LINEAR, weight};
    d->terms[d->count++] = (qb_term){j, QB_LINEAR, weight};
  }
}

static void make_constrained_blocks(design *d) {
  for (int blocks = qb_draw(&d->random, 2, 5); blocks > 0; blocks--) {
    int size = qb_draw(&d->random, 4, 9);
    qb_variable_type type = qb_one_in(&d->random, 3) ? QB_CONTINUOUS : QB_INTEGER;
    int first = add_variables(d, size, type, qb_draw(&d->random, 1, 2));
    add_dense_terms(d, first, size);
    add_row(d, first, size, qb_one_in(&d->random, 3));
    if (qb_one_in(&d->random, 3))
      assert_ok(qb_model_add_sos1(d->model, NULL, (int[]){first + 1, first + 2}, 2, NULL));
  }
}

// The small components are solved first, and fixed if they leave no gap.
static void make_large_and_small_blocks(design *d) {
  enum { LARGE = 84 };
  (void)add_variables(d, LARGE, QB_INTEGER, 1);
  for (int k = 0; k < 5 * LARGE; k++)
    add_term(d, k / 5, k % 5 ? (k / 5 + k % 5) % LARGE : QB_LINEAR);
  for (int blocks = 0; blocks < 3; blocks++) {
    int first = add_variables(d, 8, QB_INTEGER, 1);
    add_dense_terms(d, first, 8);
    add_row(d, first, 8, false);
  }
}

// Fewer squares than variables, on ranges where a factor in doubles loses more than the gap.
static void make_wide_squares(design *d) {
  enum { SIZE = 45, SQUARES = 12 };
  double width = pow(10, qb_draw(&d->random, 3, 7)), sign = d->sense == QB_MINIMIZE ? 1 : -1;
  for (int j = 0; j < SIZE; j++)
    assert_ok(qb_model_add_variable(d->model, NULL, QB_CONTINUOUS, -width, width, NULL));
  for (int k = 0; k < SQUARES; k++) {
    int form[SIZE], target = qb_draw(&d->random, -9, 9);
    for (int j = 0; j < SIZE; j++) {
      form[j] = qb_draw(&d->random, -5, 5);
      d->terms[d->count++] = (qb_term){j, QB_LINEAR, sign * 2 * target * form[j]};
      for (int i = 0; i <= j; i++)
        d->terms[d->count++] = (qb_term){i, j, sign * (i < j ? 2 : 1) * form[i] * form[j]};
    }
  }
}

// The step must be in some of the certificates, or the class says nothing of it.
static void certify_class(void (*make)(design *), const char *step, const char *disabled) {
  int seeds = qb_from_environment("QB_SEEDS", SEEDS), uses = 0;
  for (int seed = 1; seed <= seeds; seed++) {
    design *d = calloc(1, sizeof *d);
    assert_non_null(d);
    d->random = (qb_random){(uint64_t)seed};
    d->sense = seed % 2 ? QB_MINIMIZE : QB_MAXIMIZE;
    d->unit = seed % 3 ? 1 : 0.1;
    assert_ok(qb_model_new(&d->model, NULL));
    make(d);
    assert_ok(qb_model_set_objective(d->model, d->sense, seed % 5, d->terms, d->count, NULL));
    if (!searches_alike(d->model, seed % 4 ? NULL : disabled, seed % 5 ? AMPLE_NODES : 2))
      fail_msg("seed %d: the searches differ", seed);
    qb_verdict verdict;
    if (qb_check(d->model, qb_scratch_path(), &verdict) != QB_VALID)
      fail_msg("seed %d: %s", seed, verdict.reason);
    qb_draft draft = qb_draft_read(qb_scratch_path());
    uses += strstr(draft.text, step) != NULL;
    free(draft.text);
    qb_model_free(d->model);
    free(d);
  }
  if (SEEDS * uses < seeds)
    fail_msg("only %d certificates have the step%s", uses, step);
}

static void enumeration_is_certified(void **state) {
  (void)state;
  certify_class(make_dense, "\nexhaust ", "heuristics");
  certify_class(make_dense, "\nslack ", "low-rank");
}

static void spins_are_certified(void **state) {
  (void)state;
  certify_class(make_torus, "\nedge ", "heuristics,low-rank");
}

static void components_are_certified(void **state) {
  (void)state;
  certify_class(make_constrained_blocks, "\ncomponent\n", "heuristics,enumeration,presolve");
  certify_class(make_large_and_small_blocks, "\nsettle\n", "heuristics");
}

static void singular_squares_on_wide_ranges_are_certified(void **state) {
  (void)state;
  certify_class(make_wide_squares, "\nclaim optimal ", "heuristics");
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(enumeration_is_certified), cmocka_unit_test(spins_are_certified),
      cmocka_unit_test(components_are_certified),
      cmocka_unit_test(singular_squares_on_wide_ranges_are_certified)};
  return cmocka_run_group_tests(tests, NULL, NULL) + qb_test_classes(holds_for_sample, 8);
}
