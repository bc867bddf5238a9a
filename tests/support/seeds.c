#include "support/seeds.h"

#include "support/unit.h"

#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

// Enough to see a pattern, and few enough that a broken solver fails quickly.
enum { MAX_FAILURES = 8 };

typedef struct class_test {
  const qb_class *kind;
  qb_property property;
  int seeds;
} class_test;

bool qb_complain(const qb_trial *trial, const char *format, ...) {
  print_error("QB_CLASS=%s QB_SEED=%d: ", trial->kind->name, trial->seed);
  va_list arguments;
  va_start(arguments, format);
  vprint_error(format, arguments);
  va_end(arguments);
  print_error("\n");
  return false;
}

int qb_from_environment(const char *name, int otherwise) {
  const char *text = getenv(name);
  if (!text)
    return otherwise;
  char *end = NULL;
  long value = strtol(text, &end, 10);
  if (*end != '\0' || value < 1 || value >= INT_MAX)
    fail_msg("%s must be a positive integer", name);
  return (int)value;
}

bool qb_add_quadric_near_optimum(const qb_trial *trial) {
  if (trial->truth.status != QB_STATUS_OPTIMAL)
    return false;
  qb_term terms[QB_SAMPLE_VARIABLES];
  int n = trial->sample.variables;
  double value = 0;
  for (int j = 0; j < n; j++) {
    terms[j] = (qb_term){j, (j * j + trial->seed) % n, j % 3 == 1 ? -2 : 1};
    value += terms[j].coefficient * trial->truth.x[j] * trial->truth.x[terms[j].second];
  }
  assert_ok(qb_model_add_row(trial->model, NULL, -INFINITY, value + 1e-3 * (1 + fabs(value)), terms,
                             (size_t)n, NULL));
  return true;
}

static void keep_model(const qb_trial *trial) {
  char path[64];
  (void)snprintf(path, sizeof path, "%s-%d.lp", trial->kind->name, trial->seed);
  assert_ok(qb_model_write(trial->model, path, NULL, NULL));
  print_message("%s: %s, %.17g, at", path, qb_status_name(trial->truth.status), trial->truth.value);
  for (int j = 0; j < trial->sample.variables; j++)
    print_message(" %.10g", trial->truth.x[j]);
  print_message("\n");
}

static bool holds(const class_test *test, int seed, bool keep) {
  qb_trial trial = {.kind = test->kind, .seed = seed, .sample = qb_make_sample(test->kind, seed)};
  trial.truth = qb_oracle(&trial.sample);
  trial.model = qb_sample_model(&trial.sample);
  if (keep)
    keep_model(&trial);
  bool held = test->property(&trial);
  qb_model_free(trial.model);
  return held;
}

static void test_class(void **state) {
  const class_test *test = *state;
  int only = qb_from_environment("QB_SEED", 0), failures = 0;
  int last = only ? only : qb_from_environment("QB_SEEDS", test->seeds);
  for (int seed = only ? only : 1; seed <= last && failures < MAX_FAILURES; seed++)
    failures += !holds(test, seed, only != 0);
  assert_int_equal(failures, 0);
}

int qb_test_classes(qb_property property, int thinning) {
  class_test states[QB_CLASS_COUNT];
  struct CMUnitTest classes[QB_CLASS_COUNT];
  thinning *= qb_from_environment("QB_THINNING", 1);
  for (int k = 0; k < QB_CLASS_COUNT; k++) {
    const qb_class *kind = &qb_classes[k];
    states[k] = (class_test){kind, property, (kind->seeds + thinning - 1) / thinning};
    classes[k] = (struct CMUnitTest){
        .name = kind->name, .test_func = test_class, .initial_state = &states[k]};
  }
  if (getenv("QB_CLASS"))
    cmocka_set_test_filter(getenv("QB_CLASS"));
  return cmocka_run_group_tests(classes, NULL, NULL);
}
