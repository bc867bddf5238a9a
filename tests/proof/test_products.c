// The restatement of products with a binary and the checker's steps on gates, against enumeration.
#include "base/numeric.h"
#include "check/steps.h"
#include "presolve/linearisation.h"
#include "proof/draft.h"
#include "support/parts.h"
#include "support/unit.h"

#include <stdio.h>

enum { SEEDS = 20000, SOLVE_EVERY = 40, SHARE_EVERY = 10, MOST_NODES = 10000 };
enum { BINARIES = 2, VARIABLES = 5, MOST_TERMS = 4, REACH = 2 };

static int draw_other(qb_random *random) {
  return qb_draw(random, BINARIES, VARIABLES - 1);
}

// Mostly sums over one binary and one or two others, with terms that cancel.
static size_t draw_sum(qb_random *random, bool linear, qb_term *terms) {
  int z = qb_draw(random, 0, BINARIES - 1), x = draw_other(random), w = draw_other(random);
  const qb_term shapes[] = {
      {x, QB_LINEAR, 1}, {z, QB_LINEAR, -2}, {w, QB_LINEAR, -1}, {1 - z, QB_LINEAR, 1},
      {x, z, -1},        {w, z, -1},         {w, z, 1},          {x, x, 1},
      {x, w, 1}};
  size_t count = (size_t)qb_draw(random, 1, MOST_TERMS - qb_one_in(random, 2));
  double scale = qb_one_in(random, 2) ? 1 : -2;
  for (size_t k = 0; k < count; k++) {
    terms[k] = shapes[k == 0 && !qb_one_in(random, 4) ? 0 : qb_draw(random, 1, linear ? 3 : 8)];
    terms[k].coefficient *= qb_one_in(random, 6) ? -scale : scale;
  }
  return count;
}

static void draw_row(qb_random *random, qb_model *model) {
  qb_term terms[MOST_TERMS];
  bool indicator = qb_one_in(random, 6);
  size_t count = draw_sum(random, indicator || qb_one_in(random, 4), terms);
  double side = qb_one_in(random, 4) ? qb_draw(random, -2, 2) : 0;
  int sense = qb_draw(random, -1, 1);
  double lower = sense < 0 ? -INFINITY : side, upper = sense > 0 ? INFINITY : side;
  int binary = qb_draw(random, 0, BINARIES - 1), value = qb_draw(random, 0, 1);
  assert_ok(indicator ? qb_model_add_indicator(model, NULL, binary, value, lower, upper, terms,
                                               count, NULL)
                      : qb_model_add_row(model, NULL, lower, upper, terms, count, NULL));
}

// A row or an indicator that holds x at 0 for one value of the first binary.
static void draw_link(qb_random *random, qb_model *model, int x) {
  int off = qb_draw(random, 0, 1);
  qb_term terms[] = {{x, QB_LINEAR, 1}, {0, QB_LINEAR, off ? REACH : -REACH}};
  assert_ok(qb_one_in(random, 2)
                ? qb_model_add_indicator(model, NULL, 0, off, 0, 0, terms, 1, NULL)
                : qb_model_add_row(model, NULL, -INFINITY, off * REACH, terms, 2, NULL));
}

// Semi-continuous variables that share a binary, which may be fixed and seldom has a cost.
static qb_model *draw_shared_switch(int seed) {
  qb_random random = {(uint64_t)seed};
  qb_model *model = NULL;
  qb_term costs[VARIABLES];
  assert_ok(qb_model_new(&model, NULL));
  for (int j = 0; j < VARIABLES; j++) {
    int lower = j < BINARIES ? qb_one_in(&random, 4) : REACH - qb_draw(&random, 0, 1);
    assert_ok(qb_model_add_variable(model, NULL, j < BINARIES ? QB_INTEGER : QB_CONTINUOUS, lower,
                                    j < BINARIES ? 1 : REACH, NULL));
    bool is_free = j < BINARIES && !qb_one_in(&random, 3);
    costs[j] = (qb_term){j, QB_LINEAR, is_free ? 0 : qb_draw(&random, -1, 2)};
    if (j >= BINARIES)
      assert_ok(qb_model_make_semi(model, j, NULL));
  }
  for (int links = qb_draw(&random, 1, 3); links > 0; links--)
    draw_link(&random, model, draw_other(&random));
  if (qb_one_in(&random, 3))
    draw_row(&random, model);
  qb_term pair[] = {{0, QB_LINEAR, 1}, {1, QB_LINEAR, 2}};
  if (qb_one_in(&random, 4))
    assert_ok(qb_model_add_set(model, NULL, false, pair, 2, NULL));
  assert_ok(qb_model_set_objective(model, QB_MINIMIZE, 0, costs, VARIABLES, NULL));
  return model;
}

// Continuous variables are enumerated on whole numbers too, which the restatement never leaves.
static qb_model *draw_model(int seed, bool integers) {
  if (seed % SHARE_EVERY == 1 && !integers)
    return draw_shared_switch(seed);
  qb_random random = {(uint64_t)seed};
  qb_model *model = NULL;
  assert_ok(qb_model_new(&model, NULL));
  for (int j = 0; j < VARIABLES; j++) {
    int lower = qb_one_in(&random, 2) ? 0 : qb_draw(&random, -REACH, REACH);
    int upper = qb_one_in(&random, 4) ? qb_draw(&random, lower, REACH) : REACH;
    bool whole = j < BINARIES || qb_one_in(&random, 2) || integers;
    assert_ok(qb_model_add_variable(model, NULL, whole ? QB_INTEGER : QB_CONTINUOUS,
                                    j < BINARIES ? 0 : lower, j < BINARIES ? 1 : upper, NULL));
    if (j >= BINARIES && qb_one_in(&random, lower > 0 ? 2 : 10))
      assert_ok(qb_model_make_semi(model, j, NULL));
  }
  for (int r = qb_draw(&random, 1, 3); r > 0; r--)
    draw_row(&random, model);
  qb_term terms[MOST_TERMS + BINARIES];
  size_t count = draw_sum(&random, false, terms);
  for (int z = 0; z < BINARIES; z++)
    terms[count++] = (qb_term){z, QB_LINEAR, qb_draw(&random, -2, 2)};
  qb_sense sense = qb_one_in(&random, 2) ? QB_MINIMIZE : QB_MAXIMIZE;
  assert_ok(qb_model_set_objective(model, sense, 0, terms, count, NULL));
  qb_term pair[] = {{qb_draw(&random, 0, VARIABLES - 2), QB_LINEAR, 1},
                    {VARIABLES - 1, QB_LINEAR, 2}};
  if (qb_one_in(&random, 10))
    assert_ok(qb_model_add_set(model, NULL, false, pair, 2, NULL));
  return model;
}

// ---- Enumeration ----

static double value_of(const qb_expression *sum, const double *x) {
  double value = 0;
  for (size_t k = 0; k < sum->count; k++)
    value += sum->terms[k].coefficient * x[sum->terms[k].first] *
             (k < sum->linear_count ? 1 : x[sum->terms[k].second]);
  return value;
}

static bool meets(const qb_row *row, const double *x) {
  double value = value_of(&row->sum, x);
  return row->lower <= value && value <= row->upper;
}

// The minimised objective, or INFINITY at a point that is not feasible.
static double cost_of(const qb_model *model, const double *x) {
  bool feasible = true;
  for (int j = 0; j < VARIABLES; j++)
    feasible &= (model->variables[j].lower <= x[j] && x[j] <= model->variables[j].upper) ||
                (x[j] == 0 && qb_is_semi(model, j));
  for (int r = 0; feasible && r < model->row_count; r++)
    feasible = meets(&model->rows[r], x);
  for (int k = 0; feasible && k < model->disjunctions.indicator_count; k++) {
    const qb_indicator *indicator = &model->disjunctions.indicators[k];
    feasible = x[indicator->variable] != indicator->value || meets(&indicator->row, x);
  }
  for (int s = 0; s < model->set_count; s++)
    feasible &= x[model->sets[s].variables[0]] * x[model->sets[s].variables[1]] == 0;
  return !feasible ? INFINITY
                   : (model->sense == QB_MINIMIZE ? 1 : -1) * value_of(&model->objective, x);
}

// Returns false past the last point.
static bool load_point(int number, double *x) {
  for (int j = 0; j < VARIABLES; j++) {
    int values = j < BINARIES ? 2 : 2 * REACH + 1;
    x[j] = number % values - (j < BINARIES ? 0 : REACH);
    number /= values;
  }
  return number == 0;
}

// Returns the least cost.
static double compare(const qb_model *model, const qb_linearisation *made, int seed) {
  double x[VARIABLES], least = INFINITY, restated = INFINITY;
  for (int number = 0; load_point(number, x); number++) {
    double cost = cost_of(&made->model, x);
    least = qb_min(least, cost_of(model, x));
    restated = qb_min(restated, cost);
    qb_complete_point(made, x);
    if (isfinite(cost) &&
        !(cost_of(model, x) <= cost && cost_of(model, x) == cost_of(&made->model, x)))
      fail_msg("seed %d: point %d does not map back", seed, number);
  }
  if (least != restated)
    fail_msg("seed %d: the optimum %g has become %g", seed, least, restated);
  return least;
}

static void solve(const qb_model *model, double least, int seed) {
  qb_result *result = qb_solve_certified(model, NULL, MOST_NODES);
  qb_verdict verdict;
  double found = (model->sense == QB_MINIMIZE ? 1 : -1) * qb_result_objective(result);
  if (isinf(least) ? qb_result_status(result) != QB_STATUS_INFEASIBLE : found != least)
    fail_msg("seed %d: the search finds %g for %g", seed, found, least);
  if (qb_check(model, qb_scratch_path(), &verdict) != QB_VALID)
    fail_msg("seed %d: %s", seed, verdict.reason);
  qb_result_free(result);
}

// ---- The checker's steps ----

static const char *const KEYWORDS[] = {"link",    "gate",   "unfold",   "compare",
                                       "release", "switch", "linearise"};
static const int FIELDS[] = {3, 3, 2, 2, 2, 1, 1};
enum { KINDS = sizeof FIELDS / sizeof *FIELDS, ATTEMPTS = 150 };

static qb_checker open_checker(const qb_model *model, qb_verdict *verdict) {
  qb_checker checker = qb_checker_for(model, verdict);
  checker.version = 5;
  qb_heap_open();
  qb_facts_find(&checker.facts, model);
  return checker;
}

static void close_checker(void) {
  qb_exact_finish();
  qb_heap_close();
}

static const char *try_step(qb_checker *checker, const qb_step *step) {
  int kind = (int)step->kind - QB_STEP_LINK;
  const int indices[] = {step->a, step->b, step->c};
  char line[64];
  int length = snprintf(line, sizeof line, "%s", KEYWORDS[kind]);
  for (int k = 0; k < 3 && k < FIELDS[kind]; k++)
    length += snprintf(line + length, sizeof line - (size_t)length, " %d", indices[k]);
  return qb_check_line(checker, line, &(qb_fields){0});
}

static void demand_step(void *checker, const qb_step *step) {
  const char *fault = try_step(checker, step);
  if (fault)
    fail_msg("%s %d %d: %s", KEYWORDS[step->kind - QB_STEP_LINK], step->a, step->b, fault);
}

static bool are_equal_sums(const qb_expression *a, const qb_expression *b) {
  bool equal = a->count == b->count && a->linear_count == b->linear_count;
  for (size_t k = 0; equal && k < a->count; k++)
    equal = a->terms[k].first == b->terms[k].first && a->terms[k].second == b->terms[k].second &&
            a->terms[k].coefficient == b->terms[k].coefficient;
  return equal;
}

static bool are_equal_rows(const qb_row *a, const qb_row *b) {
  return a->lower == b->lower && a->upper == b->upper && are_equal_sums(&a->sum, &b->sum);
}

static bool are_equal_models(const qb_model *a, const qb_model *b) {
  bool equal = are_equal_sums(&a->objective, &b->objective) &&
               a->disjunctions.indicator_count == b->disjunctions.indicator_count;
  for (int j = 0; j < VARIABLES; j++)
    equal &= a->variables[j].lower == b->variables[j].lower &&
             a->variables[j].upper == b->variables[j].upper && qb_is_semi(a, j) == qb_is_semi(b, j);
  for (int r = 0; r < a->row_count; r++)
    equal &= are_equal_rows(&a->rows[r], &b->rows[r]);
  for (int k = 0; equal && k < a->disjunctions.indicator_count; k++) {
    const qb_indicator *i = &a->disjunctions.indicators[k], *j = &b->disjunctions.indicators[k];
    equal = i->variable == j->variable && i->value == j->value && are_equal_rows(&i->row, &j->row);
  }
  return equal;
}

static void replay(const qb_model *model, const qb_linearisation *made, int seed) {
  qb_verdict verdict;
  qb_checker checker = open_checker(model, &verdict);
  qb_record_linearisation(made, &(qb_proof_log){demand_step, &checker});
  if (!are_equal_models(checker.facts.model, &made->model))
    fail_msg("seed %d: the checker gets another model", seed);
  close_checker();
}

static double least_cost(const qb_model *model) {
  double x[VARIABLES], least = INFINITY;
  for (int number = 0; load_point(number, x); number++)
    least = qb_min(least, cost_of(model, x));
  return least;
}

// Gates come early, and `linearise` at the end.
static qb_step draw_step(qb_random *random, const qb_model *model, int attempt) {
  qb_step step = {.kind = QB_STEP_LINEARISE, .a = attempt - ATTEMPTS - 1};
  if (attempt >= ATTEMPTS)
    return step;
  step.kind = (qb_step_kind)qb_draw(random, QB_STEP_LINK,
                                    attempt < ATTEMPTS / 8 ? QB_STEP_GATE : QB_STEP_SWITCH);
  bool on_row = FIELDS[step.kind - QB_STEP_LINK] == 2;
  step.a = qb_draw(random, 0, on_row ? model->row_count : VARIABLES - 1);
  step.b = qb_draw(random, 0, on_row || qb_one_in(random, 4) ? VARIABLES - 1 : BINARIES - 1);
  step.c = qb_draw(random, 0, 1);
  return step;
}

// Compares a variable with z times the last one, which is then given no gate.
static void add_product_row(qb_random *random, qb_model *model) {
  qb_term terms[] = {{qb_draw(random, BINARIES, VARIABLES - 2), QB_LINEAR, 1},
                     {0, VARIABLES - 1, -1}};
  int sense = qb_draw(random, -1, 1);
  assert_ok(qb_model_add_row(model, NULL, sense < 0 ? -INFINITY : 0, sense > 0 ? INFINITY : 0,
                             terms, 2, NULL));
}

// This reaches steps and orders of steps that the solver never writes.
static void random_steps_keep_the_optimum(void **state) {
  (void)state;
  int seeds = qb_from_environment("QB_SEEDS", SEEDS), taken[KINDS] = {0};
  for (int seed = 1; seed <= seeds; seed++) {
    qb_random random = {~(uint64_t)seed};
    qb_model *model = draw_model(seed, false);
    if (seed % 2)
      add_product_row(&random, model);
    qb_verdict verdict;
    qb_checker checker = open_checker(model, &verdict);
    for (int attempt = 0; attempt <= ATTEMPTS + model->row_count; attempt++) {
      qb_step step = draw_step(&random, model, attempt);
      if (seed % 2 && step.kind == QB_STEP_GATE && step.a == VARIABLES - 1)
        continue;
      taken[step.kind - QB_STEP_LINK] += !try_step(&checker, &step);
    }
    if (least_cost(checker.facts.model) != least_cost(model))
      fail_msg("seed %d: the steps change the optimum", seed);
    close_checker();
    qb_model_free(model);
  }
  for (int kind = 0; kind < KINDS; kind++)
    assert_in_range(taken[kind], seeds / 1000, INT32_MAX);
}

// Either may take the binary for its switch, but then both could not be 0.
static void two_variables_do_not_share_out_a_binary(void **state) {
  (void)state;
  qb_model *model = NULL;
  assert_ok(qb_model_new(&model, NULL));
  assert_ok(qb_model_add_variable(model, NULL, QB_INTEGER, 0, 1, NULL));
  for (int j = 1; j <= 2; j++) {
    qb_term link[] = {{0, QB_LINEAR, j == 1 ? -5 : 5}, {j, QB_LINEAR, 1}};
    assert_ok(qb_model_add_variable(model, NULL, QB_CONTINUOUS, 2, 5, NULL));
    assert_ok(qb_model_make_semi(model, j, NULL));
    assert_ok(qb_model_add_row(model, NULL, -INFINITY, j == 1 ? 0 : 5, link, 2, NULL));
  }
  qb_term sum[] = {{1, QB_LINEAR, 1}, {2, QB_LINEAR, 1}};
  assert_ok(qb_model_set_objective(model, QB_MINIMIZE, 0, sum, 2, NULL));
  solve(model, 0, 0);
  qb_model_free(model);
}

static void keeps_the_optimum_and_maps_points_back(void **state) {
  (void)state;
  int seeds = qb_from_environment("QB_SEEDS", SEEDS), changed = 0, factors = 0, semis = 0;
  for (int seed = 1; seed <= seeds; seed++) {
    qb_arena arena = {0};
    qb_model *model = draw_model(seed, seed % SOLVE_EVERY == 0);
    qb_linearisation made = qb_restate_products(model, &arena);
    double least = made.changes > 0 ? compare(model, &made, seed) : NAN;
    if (made.changes > 0)
      replay(model, &made, seed);
    if (made.changes > 0 && seed % SOLVE_EVERY == 0)
      solve(model, least, seed);
    changed += made.changes > 0;
    for (int k = 0; k < made.range_count; k++) {
      factors += made.ranges[k].factor >= 0;
      semis += made.ranges[k].row < 0;
    }
    qb_arena_free(&arena);
    qb_model_free(model);
  }
  assert_in_range(changed, seeds / 10, seeds);
  assert_in_range(factors, seeds / 1000, seeds);
  assert_in_range(semis, seeds / 1000, seeds);
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(keeps_the_optimum_and_maps_points_back),
                                     cmocka_unit_test(random_steps_keep_the_optimum),
                                     cmocka_unit_test(two_variables_do_not_share_out_a_binary)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
