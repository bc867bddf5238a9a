// The wrapper of GLPK: its answers by the optimality conditions, and its manners toward the caller.
#include "presolve/lp.h"
#include "presolve/stage.h"

#include <float.h>
#include <glpk.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

static const double ACCURACY = 1e-8;

// The least of (cost - A'y)'x + y'(the rows) over the ranges.
static double dual_value(const qb_stage *stage, const qb_sample *sample, const double *cost,
                         const double *y) {
  double value = 0;
  for (int q = 0; q < sample->variables + sample->rows; q++) {
    double slope = q >= sample->variables ? y[q - sample->variables] : cost ? cost[q] : 0;
    double size = fabs(slope);
    for (int r = 0; r < sample->rows && q < sample->variables; r++) {
      slope -= y[r] * sample->row[r].entry[q];
      size += fabs(y[r] * sample->row[r].entry[q]);
    }
    double end = slope > 0 ? stage->domain.lower[q] : stage->domain.upper[q];
    if (isfinite(end) || fabs(slope) > ACCURACY * (size + 1e-3))
      value += slope * end;
  }
  return value;
}

static bool is_descending_ray(const qb_stage *stage, const double *ray) {
  double slope = 0;
  for (int q = 0; q < stage->domain.count; q++) {
    int row = q - stage->problem.variables;
    double change = row < 0 ? ray[q] : qb_problem_activity(&stage->problem, row, ray);
    slope += row < 0 ? stage->problem.linear[q] * change : 0;
    if (fabs(change) > ACCURACY &&
        isfinite(change > 0 ? stage->domain.upper[q] : stage->domain.lower[q]))
      return false;
  }
  return slope < 0;
}

static bool is_explained(const qb_stage *stage, const qb_sample *sample, const qb_lp *lp,
                         qb_lp_status status) {
  const double *cost = stage->problem.linear, *y = qb_lp_multipliers(lp);
  if (status == QB_LP_INFEASIBLE)
    return sample->lower[0] > sample->upper[0] || dual_value(stage, sample, NULL, y) > 0;
  if (status == QB_LP_UNKNOWN || !qb_problem_feasible(&stage->problem, qb_lp_point(lp)))
    return false;
  if (status == QB_LP_UNBOUNDED)
    return is_descending_ray(stage, qb_lp_ray(lp));
  double value = qb_problem_value(&stage->problem, qb_lp_point(lp), NULL), size = DBL_MIN;
  for (int j = 0; j < sample->variables; j++)
    size += fabs(cost[j]);
  return fabs(value - dual_value(stage, sample, cost, y)) <= ACCURACY * size;
}

// Every status comes with its own proof, so no oracle is needed.
static bool answers_are_explained(const qb_trial *trial) {
  qb_sample sample = qb_relaxed(trial->sample);
  sample.constant = 0;
  memset(sample.product, 0, sizeof sample.product);
  qb_stage stage;
  qb_lp *lp = NULL;
  qb_stage_open(&stage, qb_sample_model(&sample));
  assert_ok(qb_lp_new(&stage.problem, &lp, NULL));
  // A first solve leaves the basis of another cost behind.
  if (trial->seed % 2 == 0)
    (void)qb_lp_minimize(lp, NULL, &stage.watch);
  qb_lp_status status = qb_lp_minimize(lp, stage.problem.linear, &stage.watch);
  bool explained = is_explained(&stage, &sample, lp, status);
  qb_lp_free(lp);
  qb_stage_close(&stage);
  return explained || qb_complain(trial, "status %d is not explained", (int)status);
}

// Minimises the sum of `count` nonnegative variables, which must be at least 1.
static qb_lp *open_sum(qb_stage *stage, int count) {
  static qb_term terms[QB_MAX_VARIABLES];
  qb_model *model = NULL;
  qb_lp *lp = NULL;
  assert_ok(qb_model_new(&model, NULL));
  for (int j = 0; j < count; j++) {
    assert_ok(qb_model_add_variable(model, NULL, QB_CONTINUOUS, 0, INFINITY, NULL));
    terms[j] = (qb_term){j, QB_LINEAR, 1};
  }
  assert_ok(qb_model_set_objective(model, QB_MINIMIZE, 0, terms, (size_t)count, NULL));
  assert_ok(qb_model_add_row(model, NULL, 1, INFINITY, terms, (size_t)count, NULL));
  qb_stage_open(stage, model);
  assert_ok(qb_lp_new(&stage->problem, &lp, NULL));
  return lp;
}

static qb_lp_status minimize_once(int count, double seconds) {
  qb_stage stage;
  qb_lp *lp = open_sum(&stage, count);
  stage.watch = qb_watch_start(seconds);
  qb_lp_status status = qb_lp_minimize(lp, stage.problem.linear, &stage.watch);
  qb_lp_free(lp);
  qb_stage_close(&stage);
  return status;
}

static void a_row_without_variables_is_judged(void **state) {
  (void)state;
  assert_int_equal(minimize_once(0, INFINITY), QB_LP_INFEASIBLE);
}

static void a_stopped_watch_gives_no_answer(void **state) {
  (void)state;
  assert_int_equal(minimize_once(3, 0), QB_LP_UNKNOWN);
}

// GLPK's own limit on memory makes it fail in the way that would abort the process.
static void a_failure_is_survived_in_silence(void **state) {
  (void)state;
  qb_stage stage;
  qb_lp *lp = open_sum(&stage, QB_MAX_VARIABLES);
  FILE *capture = tmpfile();
  assert_non_null(capture);
  assert_int_equal(fflush(stdout), 0);
  int output = dup(STDOUT_FILENO);
  assert_true(output >= 0 && dup2(fileno(capture), STDOUT_FILENO) >= 0);
  glp_mem_limit(1);
  qb_lp_status starved = qb_lp_minimize(lp, stage.problem.linear, &stage.watch);
  glp_mem_limit(1024);
  qb_lp_status fed = qb_lp_minimize(lp, stage.problem.linear, &stage.watch);
  assert_true(fflush(stdout) == 0 && dup2(output, STDOUT_FILENO) >= 0 && close(output) == 0);
  assert_int_equal(starved, QB_LP_UNKNOWN);
  assert_int_equal(fed, QB_LP_OPTIMAL);
  assert_int_equal(lseek(fileno(capture), 0, SEEK_END), 0);
  assert_int_equal(glp_term_out(GLP_ON), GLP_ON);
  assert_int_equal(fclose(capture), 0);
  qb_lp_free(lp);
  qb_stage_close(&stage);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(a_row_without_variables_is_judged),
      cmocka_unit_test(a_stopped_watch_gives_no_answer),
      cmocka_unit_test(a_failure_is_survived_in_silence),
  };
  return qb_test_classes(answers_are_explained, 4) + cmocka_run_group_tests(tests, NULL, NULL);
}
