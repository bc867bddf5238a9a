// Fails each allocation of a solve or a bound in turn. The outcome must be an error that says so,
// or a result whose bound still holds. Under the sanitizers this also finds what the way out leaks.
#include "support/seeds.h"
#include "support/unit.h"

// Between the oracle's value and the true one, relative to the size of the objective's terms.
static const double ROUNDING = 1e-14;
// A bound makes most of its allocations at once, and need not converge here.
static const double BOUND_SECONDS = 0.002;

enum {
  NODES = 3,     // enough to branch and to start a child warm
  THINNING = 20, // each seed is solved about a hundred times
  STRIDE = 50    // after this many, the failures thin out geometrically
};

static int countdown; // the allocation that takes it to 0 fails

static bool is_due(void) {
  return countdown > 0 && --countdown == 0;
}

// The linker's --wrap sends the library's allocations here, and dictates these names.
// NOLINTBEGIN(bugprone-reserved-identifier)
void *__real_malloc(size_t size), *__wrap_malloc(size_t size);
void *__real_calloc(size_t count, size_t size), *__wrap_calloc(size_t count, size_t size);
void *__real_realloc(void *block, size_t size), *__wrap_realloc(void *block, size_t size);

void *__wrap_malloc(size_t size) {
  return is_due() ? NULL : __real_malloc(size);
}

void *__wrap_calloc(size_t count, size_t size) {
  return is_due() ? NULL : __real_calloc(count, size);
}

void *__wrap_realloc(void *block, size_t size) {
  return is_due() ? NULL : __real_realloc(block, size);
}
// NOLINTEND(bugprone-reserved-identifier)

static bool is_sound(const qb_trial *trial, qb_code code, const qb_result *result) {
  if (code == QB_ERROR_UNSUPPORTED)
    return trial->kind->may_be_refused;
  if (!result)
    return code == QB_ERROR_MEMORY || code == QB_ERROR_OUTPUT;
  double sign = qb_sample_sign(&trial->sample);
  return sign * qb_result_bound(result) <=
         sign * trial->truth.value + ROUNDING * trial->truth.magnitude;
}

static bool survives_each_failure(const qb_trial *trial) {
  qb_options *options = NULL;
  countdown = 0;
  if (trial->seed % 3 == 2)
    (void)qb_add_quadric_near_optimum(trial);
  assert_ok(qb_options_new(&options, NULL));
  assert_ok(qb_options_set_integer(options, "node-limit", NODES, NULL));
  assert_ok(qb_options_set_integer(options, "threads", 1, NULL));
  if (trial->seed % 2 == 1)
    assert_ok(qb_options_set_text(options, "certificate", "/dev/null", NULL));
  static const char *const METHODS[] = {"burer", "prsm", "apg", "padm"};
  bool searches = trial->seed % 5 != 0;
  if (!searches) {
    assert_ok(qb_options_set_text(options, "method", METHODS[trial->seed / 5 % 4], NULL));
    assert_ok(qb_options_set_number(options, "time-limit", BOUND_SECONDS, NULL));
  }
  bool held = true;
  for (int failing = 1; held && countdown == 0; failing += 1 + failing / STRIDE) {
    qb_result *result = NULL;
    qb_error error = {0};
    countdown = failing;
    qb_code code = (searches ? qb_solve : qb_bound)(trial->model, options, &result, &error);
    held = is_sound(trial, code, result) ||
           qb_complain(trial, "when allocation %d fails: %s", failing,
                       result ? "THE BOUND IS PAST THE OPTIMUM" : error.message);
    qb_result_free(result);
  }
  countdown = 0;
  qb_options_free(options);
  return held;
}

int main(void) {
  return qb_test_classes(survives_each_failure, THINNING);
}
