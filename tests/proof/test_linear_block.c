// Seeded boxes beside variables that occur only linearly, with their certificates checked.
#include "proof/draft.h"
#include "support/parts.h"
#include "support/unit.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_NODES = 20000 };
enum { SEEDS = 150, MOST_BOX = 11, MOST_ROWS = 5, MOST_LINEAR = 45 };
enum { MOST_VARIABLES = MOST_BOX + MOST_LINEAR, MOST_TERMS = MOST_VARIABLES + MOST_BOX * MOST_BOX };
static const double GAP = 3e-6;
// The LP would close most of these models before the SDP has its turn.
#define WITHOUT "presolve,mccormick"

typedef enum shape {
  SEPARABLE, // binaries, and each linear variable in one row at most
  COUPLED,   // any kinds of variables, and the linear ones in several rows
  SPARE      // separable, with one or two linear variables of infinite range in each row
} shape;

// The box's variables come first. The objective is minimised.
typedef struct plant {
  int box, variables, rows;
  double cost[MOST_VARIABLES], lower[MOST_VARIABLES], upper[MOST_VARIABLES];
  bool integer[MOST_VARIABLES];
  double product[MOST_BOX][MOST_BOX];
  double entry[MOST_ROWS][MOST_VARIABLES], floor[MOST_ROWS], ceiling[MOST_ROWS];
} plant;

// ---- Models ----

static void draw_box(qb_random *random, plant *p, shape kind) {
  bool binary = kind != COUPLED || qb_one_in(random, 3);
  p->variables = p->box = qb_draw(random, 6, MOST_BOX);
  for (int i = 0; i < p->box; i++) {
    p->upper[i] = 1;
    p->integer[i] = binary || qb_one_in(random, 4);
    p->cost[i] = qb_draw(random, -30, 30);
    for (int j = 0; j <= i; j++)
      p->product[i][j] = (2 * qb_draw(random, -20, 19) + 1) / 2.0;
  }
}

// An infinite side is one toward which the cost does not fall.
static void draw_linear_variable(qb_random *random, plant *p, int row, shape kind) {
  int j = p->variables++;
  p->cost[j] = qb_one_in(random, kind == SPARE ? 2 : 8) ? 0 : qb_draw(random, -40, 40) / 10.0;
  p->lower[j] = qb_one_in(random, 2) ? 0 : qb_draw(random, -20, 20) / 4.0;
  p->upper[j] = p->lower[j] + qb_draw(random, 0, 3);
  p->entry[row][j] = qb_draw(random, -6, 6) / 2.0;
  if (kind == COUPLED) {
    int other = qb_draw(random, 0, p->rows - 1);
    p->entry[other][j] = qb_draw(random, -4, 4);
    p->integer[j] = p->lower[j] == 0 && qb_one_in(random, 6);
  }
  if (kind == SPARE || qb_one_in(random, 10))
    *(p->cost[j] < 0 ? &p->lower[j] : &p->upper[j]) = p->cost[j] < 0 ? -INFINITY : INFINITY;
}

// The row holds near a corner of the box. Few have no point.
static void draw_row(qb_random *random, plant *p, int r) {
  double activity = qb_one_in(random, 20) ? 200 : qb_draw(random, 0, 3);
  for (int k = qb_draw(random, 0, 4); k > 0; k--) {
    int i = qb_draw(random, 0, p->box - 1);
    p->entry[r][i] = qb_draw(random, -9, 9);
  }
  for (int j = p->box; j < p->variables; j++)
    activity += p->entry[r][j] * (isfinite(p->lower[j]) ? p->lower[j] : p->upper[j]);
  int sides = qb_draw(random, 0, 3);
  p->floor[r] = sides == 0 ? -INFINITY : activity;
  p->ceiling[r] = sides == 1 ? INFINITY : activity + (sides == 2 ? 0 : 2);
}

static plant draw_plant(int seed, shape kind) {
  qb_random random = {(uint64_t)seed};
  plant p = {.rows = qb_draw(&random, 2, MOST_ROWS)};
  draw_box(&random, &p, kind);
  for (int r = 0; r < p.rows; r++)
    for (int k = kind == SPARE ? qb_draw(&random, 1, 2) : MOST_LINEAR / MOST_ROWS; k > 0; k--)
      draw_linear_variable(&random, &p, r, kind);
  for (int r = 0; r < p.rows; r++)
    draw_row(&random, &p, r);
  return p;
}

static qb_model *state(const plant *p) {
  qb_model *model = NULL;
  qb_term terms[MOST_TERMS];
  size_t count = 0;
  assert_ok(qb_model_new(&model, NULL));
  for (int j = 0; j < p->variables; j++) {
    assert_ok(qb_model_add_variable(model, NULL, p->integer[j] ? QB_INTEGER : QB_CONTINUOUS,
                                    p->lower[j], p->upper[j], NULL));
    terms[count++] = (qb_term){j, QB_LINEAR, p->cost[j]};
    for (int i = 0; i <= j && j < p->box; i++)
      terms[count++] = (qb_term){i, j, p->product[j][i]};
  }
  assert_ok(qb_model_set_objective(model, QB_MINIMIZE, 0, terms, count, NULL));
  for (int r = 0; r < p->rows; r++) {
    for (int j = 0; j < p->variables; j++)
      terms[j] = (qb_term){j, QB_LINEAR, p->entry[r][j]};
    assert_ok(qb_model_add_row(model, NULL, p->floor[r], p->ceiling[r], terms, (size_t)p->variables,
                               NULL));
  }
  return model;
}

// ---- Enumeration ----

static double cheapest_end(const plant *p, int j) {
  return p->cost[j] < 0 ? p->upper[j] : p->lower[j];
}

// What it costs to move the row's activity by `wanted`, as a continuous knapsack.
static double cost_of_moving(const plant *p, int r, double wanted) {
  bool used[MOST_VARIABLES] = {false};
  double cost = 0, left = fabs(wanted);
  while (left > 0) {
    int best = -1;
    for (int j = p->box; j < p->variables; j++)
      if (!used[j] && (p->cost[j] < 0 ? -wanted : wanted) * p->entry[r][j] > 0 &&
          (best < 0 || fabs(p->cost[j] / p->entry[r][j]) < fabs(p->cost[best] / p->entry[r][best])))
        best = j;
    if (best < 0)
      return INFINITY;
    double step = fmin(left, fabs(p->entry[r][best]) * (p->upper[best] - p->lower[best]));
    cost += step * fabs(p->cost[best] / p->entry[r][best]);
    left -= step;
    used[best] = true;
  }
  return cost;
}

static double value_at(const plant *p, unsigned ones) {
  double x[MOST_VARIABLES], value = 0;
  for (int j = 0; j < p->variables; j++) {
    x[j] = j < p->box ? ones >> j & 1 : cheapest_end(p, j);
    value += p->cost[j] * x[j];
    for (int i = 0; i <= j && j < p->box; i++)
      value += p->product[j][i] * x[i] * x[j];
  }
  for (int r = 0; r < p->rows; r++) {
    double activity = 0;
    for (int j = 0; j < p->variables; j++)
      activity += p->entry[r][j] * x[j];
    value += cost_of_moving(p, r, fmin(fmax(activity, p->floor[r]), p->ceiling[r]) - activity);
  }
  return value;
}

static double enumerate(const plant *p) {
  double least = INFINITY;
  for (unsigned ones = 0; ones < 1U << p->box; ones++)
    least = fmin(least, value_at(p, ones));
  return least;
}

// ---- Tests ----

static double optimum_with_all_inside(const qb_model *model) {
  qb_result *result = qb_solve_certified(model, "linear-block", MOST_NODES);
  assert_true(qb_result_statistic(result, "linear-block", "calls") == 0);
  double value = qb_result_objective(result);
  qb_result_free(result);
  return isnan(value) ? INFINITY : value;
}

static const char *fault_of(const qb_model *model, const qb_result *result, double optimum,
                            qb_verdict *verdict) {
  if (qb_result_status(result) != (isinf(optimum) ? QB_STATUS_INFEASIBLE : QB_STATUS_OPTIMAL))
    return "the status is wrong";
  if (isfinite(optimum) &&
      !(fabs(qb_result_objective(result) - optimum) <= GAP * (1 + fabs(optimum))))
    return "the objective is wrong";
  return qb_check(model, qb_scratch_path(), verdict) == QB_VALID ? NULL : verdict->reason;
}

// How many searches used the linear block, and how many a `monotone` step.
typedef struct uses {
  int linear_block, monotone;
} uses;

// Every third search has no heuristics, so that its bounds must meet poor cutoffs too.
static uses compare(shape kind) {
  uses count = {0};
  for (int seed = 1; seed <= SEEDS; seed++) {
    plant p = draw_plant(seed, kind);
    qb_model *model = state(&p);
    qb_verdict verdict;
    double optimum = kind == COUPLED ? optimum_with_all_inside(model) : enumerate(&p);
    qb_result *result =
        qb_solve_certified(model, seed % 3 ? WITHOUT : WITHOUT ",heuristics", MOST_NODES);
    const char *fault = fault_of(model, result, optimum, &verdict);
    qb_draft draft = qb_draft_read(qb_scratch_path());
    count.linear_block += qb_result_statistic(result, "linear-block", "calls") > 0;
    count.monotone += strstr(draft.text, "\nmonotone ") != NULL;
    free(draft.text);
    qb_result_free(result);
    qb_model_free(model);
    if (fault)
      fail_msg("seed %d: %s", seed, fault);
  }
  return count;
}

static void agrees_with_enumeration(void **unused) {
  (void)unused;
  assert_in_range(compare(SEPARABLE).linear_block, SEEDS / 2, SEEDS);
}

static void agrees_with_the_whole_block_on_coupled_rows(void **unused) {
  (void)unused;
  assert_in_range(compare(COUPLED).linear_block, SEEDS / 2, SEEDS);
}

static void infinite_ranges_leave_the_sdp_on(void **unused) {
  (void)unused;
  uses count = compare(SPARE);
  assert_in_range(count.monotone, SEEDS / 3, SEEDS);
  assert_in_range(count.linear_block, SEEDS / 20, SEEDS);
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(agrees_with_enumeration),
                                     cmocka_unit_test(agrees_with_the_whole_block_on_coupled_rows),
                                     cmocka_unit_test(infinite_ranges_leave_the_sdp_on)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
