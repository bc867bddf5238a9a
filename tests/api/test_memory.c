// Fails each allocation of a solve or a bound in turn, those within other libraries too. The
// outcome must be an error that says so, or a result whose bound and certificate still hold. Under
// the sanitizers this also finds what the way out leaks.
#include "api/refusals.h"
#include "proof/draft.h"
#include "support/unit.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

// Between the oracle's value and the true one, relative to the size of the objective's terms.
static const double ROUNDING = 1e-14;
// A bound makes most of its allocations at once, and need not converge here.
static const double BOUND_SECONDS = 0.002;

enum {
  NODES = 3,        // enough to branch and to start a child warm
  THINNING = 20,    // each seed is solved some hundred times
  STRIDE = 50,      // after this many, the failures of a seed thin out geometrically
  FINE_STRIDE = 400 // likewise for a chosen model
};

typedef struct job {
  const qb_model *model;
  qb_options *options;
  bool searches;
  double optimum, slack;   // no bound may pass the one by more than the other
  const char *certificate; // to check, or NULL
  int stride;
  char fault[1200];
} job;

typedef struct ending {
  qb_code code;
  bool has_result;
  qb_status status;
  double bound;
} ending;

static ending run(const job *work) {
  qb_result *result = NULL;
  ending end = {0};
  end.code = (work->searches ? qb_solve : qb_bound)(work->model, work->options, &result, NULL);
  if (result)
    end = (ending){end.code, true, qb_result_status(result), qb_result_bound(result)};
  qb_result_free(result);
  return end;
}

// What is wrong with the ending, beside that of a run with all the memory it wants; or NULL.
static const char *fault_of(const job *work, ending end, ending usual) {
  static qb_verdict verdict;
  bool blames_memory = end.code == QB_ERROR_MEMORY || end.code == QB_ERROR_OUTPUT;
  if (!blames_memory && end.code != QB_OK && end.code != usual.code)
    return "the model is blamed";
  if (!end.has_result)
    return end.code == QB_OK ? "there is no result" : NULL;
  double sign = qb_model_sense(work->model) == QB_MAXIMIZE ? -1 : 1;
  if (!(sign * end.bound <= sign * work->optimum + work->slack))
    return "THE BOUND IS PAST THE OPTIMUM";
  if (end.status == QB_STATUS_UNBOUNDED && sign * work->optimum != -INFINITY)
    return "THE MODEL IS CALLED UNBOUNDED";
  if (work->certificate && end.code == QB_OK &&
      qb_check(work->model, work->certificate, &verdict) != QB_VALID)
    return verdict.reason;
  return NULL;
}

// Memory may come back after a refusal, or stay short.
static bool survives(job *work) {
  ending usual = run(work);
  for (int first = 1, refusals = 1; refusals > 0; first += 1 + first / work->stride) {
    refusals = 0;
    for (int lasting = 0; lasting < 2; lasting++) {
      qb_refusals_begin(first, lasting);
      ending end = run(work);
      refusals += qb_refusals_end();
      const char *fault = fault_of(work, end, usual);
      if (!fault)
        continue;
      (void)snprintf(work->fault, sizeof work->fault, "when allocation %d fails%s: %s", first,
                     lasting ? ", and all after it" : "", fault);
      return false;
    }
  }
  return true;
}

static qb_options *short_search(const char *certificate) {
  qb_options *options = NULL;
  assert_ok(qb_options_new(&options, NULL));
  assert_ok(qb_options_set_integer(options, "node-limit", NODES, NULL));
  assert_ok(qb_options_set_integer(options, "threads", 1, NULL));
  if (certificate)
    assert_ok(qb_options_set_text(options, "certificate", certificate, NULL));
  return options;
}

static bool survives_each_failure(const qb_trial *trial) {
  static const char *const METHODS[] = {"burer", "prsm", "apg", "padm"};
  if (trial->seed % 3 == 2)
    (void)qb_add_quadric_near_optimum(trial);
  job work = {.model = trial->model,
              .options = short_search(trial->seed % 2 == 1 ? "/dev/null" : NULL),
              .searches = trial->seed % 5 != 0,
              .optimum = trial->truth.value,
              .slack = ROUNDING * trial->truth.magnitude,
              .stride = STRIDE};
  if (!work.searches) {
    assert_ok(qb_options_set_text(work.options, "method", METHODS[trial->seed / 5 % 4], NULL));
    assert_ok(qb_options_set_number(work.options, "time-limit", BOUND_SECONDS, NULL));
  }
  bool held = survives(&work) || qb_complain(trial, "%s", work.fault);
  qb_options_free(work.options);
  return held;
}

// ---- Models that need exact arithmetic, whose certificates are checked too ----

static qb_model *model_of(const char *text) {
  FILE *file = fopen(qb_scratch_path(), "w");
  assert_true(file && fputs(text, file) >= 0 && fclose(file) == 0);
  qb_model *model = NULL;
  assert_ok(qb_model_read(qb_scratch_path(), NULL, &model, NULL));
  return model;
}

static void check_model(const char *text, double optimum) {
  qb_model *model = model_of(text);
  job work = {.options = short_search(qb_scratch_path()),
              .searches = true,
              .optimum = optimum,
              .slack = isfinite(optimum) ? 1e-12 : 0,
              .certificate = qb_scratch_path(),
              .stride = 1 + FINE_STRIDE / qb_from_environment("QB_THINNING", 1)};
  work.model = model;
  if (!survives(&work))
    fail_msg("%s", work.fault);
  qb_options_free(work.options);
  qb_model_free(model);
}

static void multipliers_over_free_variables(void **state) {
  (void)state;
  check_model("min\n x + y\nst\n 0.3 x + 0.1 y >= 1\n 0.1 x + 0.3 y >= 1\n"
              "bounds\n x free\n y free\nend\n",
              5);
}

static void a_singular_square_in_free_variables(void **state) {
  (void)state;
  check_model("min\n - 2 x + 6 y + [ 2 x^2 - 12 x*y + 18 y^2 ] / 2\nst\n"
              "bounds\n x free\n y free\nend\n",
              -1);
}

static void a_ray_that_must_be_corrected(void **state) {
  (void)state;
  check_model("min\n - x - y - z\nst\n 0.1 x - 0.3 y = 1\n 0.7 y - 0.9 z = 1\nend\n", -INFINITY);
}

static void an_ellipsoid_around_free_variables(void **state) {
  (void)state;
  check_model("min\n [ - 2 x*y ] / 2\nst\n z + [ x^2 + x*y + y^2 ] <= 3\n"
              " 0.3 z - 0.1 x + 0.1 y = 0\nbounds\n x free\n y free\n z free\nend\n",
              -109.0 / 108);
}

static void disjunctions_of_each_kind(void **state) {
  (void)state;
  check_model("min\n - 3 x - y - z + [ 2 x^2 + 2 w^2 ] / 2\nst\n z = 1 -> x - w <= 1\n"
              "bounds\n x >= 2\n y <= 1\nbin\n z\nsemi\n x\nsos\n s: S2:: x:1 w:2 y:3\nend\n",
              -2);
}

// ---- Lists, conflicts and inspections ----

static bool lists_rightly(const qb_model *model, const qb_options *options) {
  static const double BEST[] = {-3, -2, -1};
  qb_result *result = NULL;
  if (qb_solve(model, options, &result, NULL) != QB_OK)
    return true;
  bool right = true;
  for (int k = 0; k < 3 && qb_result_solutions_proved(result); k++)
    right &= qb_result_solution_objective(result, k) == BEST[k];
  qb_result_free(result);
  return right;
}

static bool explains_rightly(const qb_model *model, const qb_options *options) {
  qb_result *result = NULL;
  if (qb_solve(model, options, &result, NULL) != QB_OK)
    return true;
  int count = qb_result_conflict_count(result);
  bool right = qb_result_conflict_minimal(result) ? count == 2 : count != 1;
  right &= count == 0 || strcmp(qb_result_conflict(result, 0)->name, "a") == 0;
  qb_result_free(result);
  return right;
}

static bool inspects_rightly(const qb_model *model, const qb_options *options) {
  qb_inspection *inspection = NULL;
  qb_code code = qb_inspect(model, options, &inspection, NULL);
  bool right =
      code == QB_OK ? qb_inspection_advice(inspection, 0) != NULL : code == QB_ERROR_MEMORY;
  qb_inspection_free(inspection);
  return right;
}

static void check_answer(const char *text, bool (*is_right)(const qb_model *, const qb_options *)) {
  qb_model *model = model_of(text);
  qb_options *options = short_search(NULL);
  assert_ok(qb_options_set_integer(options, "node-limit", 1000, NULL));
  assert_ok(qb_options_set_integer(options, "solutions", 3, NULL));
  assert_ok(qb_options_set_integer(options, "explain", 1, NULL));
  for (int first = 1, refusals = 1; refusals > 0; first += 1 + first / FINE_STRIDE) {
    qb_refusals_begin(first, false);
    bool right = is_right(model, options);
    refusals = qb_refusals_end();
    if (!right)
      fail_msg("the answer is wrong when allocation %d fails", first);
  }
  qb_options_free(options);
  qb_model_free(model);
}

static void answers_beyond_the_optimum(void **state) {
  (void)state;
  check_answer("min\n - x - 2 y\nst\nbin\n x y\nend\n", lists_rightly);
  check_answer("min\n x\nst\n a: x + y >= 3\n b: x - y <= 7\n c: x + y <= 2\nend\n",
               explains_rightly);
  check_answer("min\n [ x^2 + 1.8 x*y + y^2 + 1.8 y*z + z^2 ] / 2\nst\n [ x*y ] = 1\nend\n",
               inspects_rightly);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(multipliers_over_free_variables),
      cmocka_unit_test(a_singular_square_in_free_variables),
      cmocka_unit_test(a_ray_that_must_be_corrected),
      cmocka_unit_test(an_ellipsoid_around_free_variables),
      cmocka_unit_test(disjunctions_of_each_kind),
      cmocka_unit_test(answers_beyond_the_optimum),
  };
  return qb_test_classes(survives_each_failure, THINNING) +
         cmocka_run_group_tests(tests, NULL, NULL);
}
