// Seeded models with quadratic rows, solved and bounded with certificates. They are judged by a
// search of a lattice, which is exact for integers, and by optima that are planted.
#include "proof/draft.h"
#include "support/parts.h"
#include "support/unit.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_VARIABLES = 12, MOST_ROWS = 4, TERMS = MOST_VARIABLES * (MOST_VARIABLES + 3) / 2 };
// A continuous variable takes so many values in a unit, and an open range reaches so far.
enum { STEPS_PER_UNIT = 4, REACH = 4 };
enum { THINNING = 50 };
static const double SLACK = 1e-5;

// The sum of entry[i][j] x[i] x[j] over i <= j, where x[MOST_VARIABLES] is 1.
typedef struct form {
  double entry[MOST_VARIABLES][MOST_VARIABLES + 1];
  double lower, upper;
} form;

typedef struct puzzle {
  int variables, rows;
  bool integer[MOST_VARIABLES];
  double lower[MOST_VARIABLES], upper[MOST_VARIABLES];
  double planted[MOST_VARIABLES]; // feasible, unless a row has been shifted
  form objective, row[MOST_ROWS];
  double sign;
  bool is_planted_best, is_lattice_too_large;
} puzzle;

typedef struct kind {
  const char *name;
  int seeds;
  void (*make)(qb_random *random, puzzle *made);
} kind;

static double value_at(const puzzle *p, const form *sum, const double *x) {
  long double value = 0;
  for (int i = 0; i < p->variables; i++) {
    value += (long double)sum->entry[i][MOST_VARIABLES] * x[i];
    for (int j = i; j < p->variables; j++)
      value += (long double)sum->entry[i][j] * x[i] * x[j];
  }
  return (double)value;
}

static bool is_feasible(const puzzle *p, const double *x, double tolerance) {
  for (int j = 0; j < p->variables; j++)
    if (x[j] < p->lower[j] || x[j] > p->upper[j] || (p->integer[j] && x[j] != floor(x[j])))
      return false;
  for (const form *row = p->row; row < p->row + p->rows; row++) {
    double value = value_at(p, row, x), side = fmin(fmax(value, row->lower), row->upper);
    if (fabs(value - side) > tolerance * fmax(1, fabs(side)))
      return false;
  }
  return true;
}

// The least f over the lattice's feasible points that agree with x before variable j.
static double least_on_lattice(const puzzle *p, double *x, int j) {
  if (j == p->variables)
    return is_feasible(p, x, 0) ? p->sign * value_at(p, &p->objective, x) : INFINITY;
  int steps = p->integer[j] ? 1 : STEPS_PER_UNIT;
  double least = INFINITY;
  for (int k = steps * (int)fmax(p->lower[j], -REACH); k <= steps * fmin(p->upper[j], REACH); k++) {
    x[j] = (double)k / steps;
    least = fmin(least, least_on_lattice(p, x, j + 1));
  }
  return least;
}

// ---- Making ----

static void add_variables(qb_random *random, puzzle *p, int count, bool integer, int width) {
  for (; count > 0; count--, p->variables++) {
    int j = p->variables, lower = qb_draw(random, -2, 0), upper = lower + qb_draw(random, 1, width);
    p->integer[j] = integer;
    p->lower[j] = lower;
    p->upper[j] = upper;
    p->planted[j] = qb_draw(random, lower, upper);
  }
}

static void fill(qb_random *random, const puzzle *p, form *sum, bool linear) {
  int sparsity = qb_draw(random, 1, 3);
  for (int i = 0; i < p->variables; i++) {
    sum->entry[i][MOST_VARIABLES] = qb_draw(random, -6, 6);
    for (int j = i; j < p->variables && !linear; j++)
      sum->entry[i][j] = qb_one_in(random, sparsity) ? qb_draw(random, -5, 5) : 0;
  }
}

static void add_rows(qb_random *random, puzzle *p, int count) {
  for (; count > 0; count--) {
    form *row = &p->row[p->rows];
    fill(random, p, row, p->rows++ > 0 && qb_one_in(random, 3));
    double value = value_at(p, row, p->planted);
    value += qb_one_in(random, 8) ? qb_draw(random, -20, 20) : 0;
    int shape = qb_draw(random, 0, 5);
    row->lower = shape < 2 ? -INFINITY : value - (shape < 5 ? qb_draw(random, 0, 2) : 0);
    row->upper = shape / 2 == 1 ? INFINITY : value + (shape < 5 ? qb_draw(random, 0, 2) : 0);
  }
}

static void finish(qb_random *random, puzzle *p) {
  fill(random, p, &p->objective, qb_one_in(random, 3));
  add_rows(random, p, qb_draw(random, 1, 3));
}

static void make_binary(qb_random *random, puzzle *p) {
  add_variables(random, p, qb_draw(random, 3, 7), true, 1);
  finish(random, p);
}

static void make_integer(qb_random *random, puzzle *p) {
  add_variables(random, p, qb_draw(random, 2, 5), true, 4);
  finish(random, p);
}

static void make_continuous(qb_random *random, puzzle *p) {
  add_variables(random, p, qb_draw(random, 1, 4), false, 4);
  finish(random, p);
}

static void make_mixed(qb_random *random, puzzle *p) {
  add_variables(random, p, qb_draw(random, 1, 2), false, 4);
  add_variables(random, p, qb_draw(random, 1, 3), true, 3);
  finish(random, p);
}

// The last variables are in no row and have no square, so only their ends count. The incumbent cuts
// into their ranges, and the equality brings them into the relaxation's products.
static void make_outsiders(qb_random *random, puzzle *p) {
  const int inside = MOST_VARIABLES / 2;
  add_variables(random, p, MOST_VARIABLES, false, 4);
  for (int i = 0; i < p->variables; i++) {
    p->objective.entry[i][MOST_VARIABLES] = qb_draw(random, -30, 30);
    p->row[1].entry[i][MOST_VARIABLES] = i < inside ? qb_draw(random, -9, 9) : 0;
    for (int j = i; j < p->variables; j++) {
      p->objective.entry[i][j] = i < j ? qb_draw(random, -9, 9) : 0;
      p->row[0].entry[i][j] = j < inside ? qb_draw(random, -9, 9) : 0;
    }
  }
  for (form *row = p->row; p->rows < 2; p->rows++, row++)
    row->lower = row->upper = value_at(p, row, p->planted);
  p->is_lattice_too_large = true;
}

// Adds |x|^2 + (a'x)^2 to the sum.
static void add_definite(qb_random *random, const puzzle *p, form *sum) {
  double a[MOST_VARIABLES];
  for (int i = 0; i < p->variables; i++) {
    a[i] = qb_draw(random, -2, 2);
    sum->entry[i][i] += 1 + a[i] * a[i];
    for (int j = 0; j < i; j++)
      sum->entry[j][i] += 2 * a[i] * a[j];
  }
}

static void add_free_variables(qb_random *random, puzzle *p, int count) {
  add_variables(random, p, count, false, 4);
  for (int j = 0; j < count; j++) {
    p->lower[j] = -INFINITY;
    p->upper[j] = INFINITY;
  }
}

// f + multiplier q is convex and stationary at the planted point, where q is at its side.
static void plant_optimum(qb_random *random, puzzle *p, bool definite) {
  add_free_variables(random, p, qb_draw(random, 2, 5));
  form *row = &p->row[p->rows++], convex = {0};
  fill(random, p, row, definite);
  if (definite)
    add_definite(random, p, row);
  add_definite(random, p, &convex);
  row->upper = value_at(p, row, p->planted);
  row->lower = qb_one_in(random, 2) ? row->upper : -INFINITY;
  for (int i = 0; i < p->variables; i++)
    for (int j = i; j < p->variables; j++) {
      convex.entry[i][MOST_VARIABLES] -= convex.entry[i][j] * p->planted[j];
      convex.entry[j][MOST_VARIABLES] -= convex.entry[i][j] * p->planted[i];
    }
  double multiplier = qb_draw(random, 1, 3);
  for (int i = 0; i < p->variables; i++)
    for (int j = i; j <= MOST_VARIABLES; j++)
      p->objective.entry[i][j] = p->sign * (convex.entry[i][j] - multiplier * row->entry[i][j]);
  p->is_planted_best = true;
}

static void make_ellipsoid(qb_random *random, puzzle *p) {
  plant_optimum(random, p, true);
}

// Neither the row nor the objective bounds the variables, but their Lagrangian does.
static void make_saddles(qb_random *random, puzzle *p) {
  plant_optimum(random, p, false);
}

// Only the incumbent bounds the variables.
static void make_coercive(qb_random *random, puzzle *p) {
  add_free_variables(random, p, qb_draw(random, 1, 3));
  p->sign = 1;
  fill(random, p, &p->objective, true);
  add_definite(random, p, &p->objective);
  form *row = &p->row[p->rows++];
  fill(random, p, row, false);
  row->lower = value_at(p, row, p->planted);
  row->upper = INFINITY;
}

// The last variable stands for the objective. It is substituted if it is free and that is exact.
static void make_epigraph(qb_random *random, puzzle *p) {
  bool integer = qb_one_in(random, 2);
  add_variables(random, p, qb_draw(random, 1, 3), integer, 3);
  add_rows(random, p, qb_draw(random, 0, 1));
  form *row = &p->row[p->rows++];
  fill(random, p, row, false);
  int t = p->variables++;
  p->lower[t] = p->sign > 0 && qb_one_in(random, 3) ? -1 : -INFINITY;
  p->upper[t] = INFINITY;
  p->objective.entry[t][MOST_VARIABLES] = 1;
  row->entry[t][MOST_VARIABLES] = -p->sign * qb_draw(random, 1, 4);
  row->upper = qb_draw(random, -3, 3);
  row->lower = qb_one_in(random, 3) ? row->upper : -INFINITY;
}

static size_t terms_of(const puzzle *p, const form *sum, qb_term *terms) {
  size_t count = 0;
  for (int i = 0; i < p->variables; i++) {
    terms[count++] = (qb_term){i, QB_LINEAR, sum->entry[i][MOST_VARIABLES]};
    for (int j = i; j < p->variables; j++)
      terms[count++] = (qb_term){i, j, sum->entry[i][j]};
  }
  return count;
}

static qb_model *model_of(const puzzle *p) {
  qb_model *model = NULL;
  qb_term terms[TERMS];
  assert_ok(qb_model_new(&model, NULL));
  for (int j = 0; j < p->variables; j++)
    assert_ok(qb_model_add_variable(model, NULL, p->integer[j] ? QB_INTEGER : QB_CONTINUOUS,
                                    p->lower[j], p->upper[j], NULL));
  assert_ok(qb_model_set_objective(model, p->sign > 0 ? QB_MINIMIZE : QB_MAXIMIZE, 0, terms,
                                   terms_of(p, &p->objective, terms), NULL));
  for (const form *row = p->row; row < p->row + p->rows; row++)
    assert_ok(qb_model_add_row(model, NULL, row->lower, row->upper, terms, terms_of(p, row, terms),
                               NULL));
  return model;
}

static qb_options *options_for(int seed, bool solve) {
  static const char *const RELAXATIONS[] = {"shor", "dnn", "triangle"};
  qb_options *options = NULL;
  assert_ok(qb_options_new(&options, NULL));
  assert_ok(qb_options_set_text(options, "threads", seed % 7 == 6 ? "2" : "1", NULL));
  assert_ok(qb_options_set_text(options, "node-limit", "5000", NULL));
  assert_ok(qb_options_set_text(options, "method",
                                seed % 5 < 4 ? "burer"
                                : solve      ? "prsm"
                                             : "padm",
                                NULL));
  assert_ok(qb_options_set_text(options, "relaxation", RELAXATIONS[seed % 3], NULL));
  assert_ok(qb_options_set_text(options, "certificate", qb_scratch_path(), NULL));
  return options;
}

// ---- Judging. Each returns what is wrong, or NULL. ----

static const char *judge_solve(const puzzle *p, const qb_result *result, double known) {
  const double *x = qb_result_x(result);
  if (qb_result_status(result) == QB_STATUS_INFEASIBLE)
    return NULL; // the bound has been judged
  if (qb_result_status(result) != QB_STATUS_OPTIMAL)
    return "the search has not finished";
  if (!is_feasible(p, x, 1e-6))
    return "the point is not feasible";
  double value = p->sign * value_at(p, &p->objective, x), slack = SLACK * fmax(1, fabs(value));
  if (fabs(value - p->sign * qb_result_objective(result)) > slack * SLACK)
    return "the objective is not that of the point";
  return value > known + slack || (p->is_planted_best && value < known - 100 * slack)
             ? "the optimum is wrong"
             : NULL;
}

static const char *judge(const puzzle *p, const qb_model *model, int seed, bool solve,
                         qb_verdict *verdict) {
  double x[MOST_VARIABLES] = {0};
  double known = p->is_planted_best || p->is_lattice_too_large
                     ? p->sign * value_at(p, &p->objective, p->planted)
                     : least_on_lattice(p, x, 0);
  qb_options *options = options_for(seed, solve);
  qb_result *result = NULL;
  if (seed % 11 == 1)
    assert_ok(qb_options_set_start(options, p->planted, p->variables, NULL));
  const char *fault = NULL;
  if ((solve ? qb_solve : qb_bound)(model, options, &result, NULL) != QB_OK)
    fault = "the call has failed";
  else if (p->sign * qb_result_bound(result) > known)
    fault = "the bound is past a feasible point";
  else if (qb_check(model, qb_scratch_path(), verdict) != QB_VALID)
    fault = verdict->reason;
  else if (solve)
    fault = judge_solve(p, result, known);
  qb_result_free(result);
  qb_options_free(options);
  return fault;
}

static void test_kind(void **state) {
  const kind *tested = *state;
  int only = qb_from_environment("QB_SEED", 0), failures = 0;
  int last = only ? only : qb_from_environment("QB_SEEDS", tested->seeds);
  for (int seed = only ? only : 1; seed <= last; seed++) {
    qb_random random = {(uint64_t)seed};
    puzzle p = {.sign = seed % 2 ? 1 : -1};
    tested->make(&random, &p);
    qb_model *model = model_of(&p);
    if (only)
      assert_ok(qb_model_write(model, "quadrics.mps", NULL, NULL));
    qb_verdict verdict;
    const char *fault = judge(&p, model, seed, true, &verdict);
    if (!fault && seed % 4 == 0)
      fault = judge(&p, model, seed, false, &verdict);
    if (fault)
      print_error("QB_CLASS=%s QB_SEED=%d: %s\n", tested->name, seed, fault);
    failures += fault != NULL;
    qb_model_free(model);
  }
  assert_int_equal(failures, 0);
}

// x grows along the hyperbola's asymptote y = 0, or else the row stops it.
static void a_ray_must_keep_the_quadratic_rows(void **state) {
  (void)state;
  for (int lowest = 0; lowest < 2; lowest++) {
    puzzle p = {
        .variables = 2, .rows = 1, .sign = -1, .lower = {0, lowest}, .upper = {INFINITY, INFINITY}};
    p.objective.entry[0][MOST_VARIABLES] = p.row[0].entry[0][1] = 1;
    p.row[0].lower = -INFINITY;
    p.row[0].upper = 3;
    qb_model *model = model_of(&p);
    qb_verdict verdict = {.status = ""};
    const char *fault = judge(&p, model, 0, true, &verdict);
    assert_true(lowest == 0 ? strstr(fault, "not finished") != NULL : !fault);
    assert_string_equal(verdict.status, lowest == 0 ? "unbounded" : "optimal");
    qb_model_free(model);
  }
}

// The classes without quadratic rows bring pairs, ties, wide scales and an exact optimum.
static bool keeps_its_optimum(const qb_trial *trial) {
  if (!qb_add_quadric_near_optimum(trial))
    return true;
  qb_options *options = options_for(trial->seed, true);
  qb_result *result = NULL;
  qb_verdict verdict;
  qb_code code = qb_solve(trial->model, options, &result, NULL);
  bool held = code == QB_ERROR_UNSUPPORTED && trial->kind->may_be_refused;
  if (code != QB_OK)
    held = held || qb_complain(trial, "the call has failed");
  else if (qb_check(trial->model, qb_scratch_path(), &verdict) != QB_VALID)
    held = qb_complain(trial, "%s", verdict.reason);
  else
    held = (!qb_is_refuted(trial, &verdict) &&
            (qb_result_status(result) == QB_STATUS_OPTIMAL || trial->kind->may_be_refused ||
             qb_result_status(result) == QB_STATUS_STALLED)) ||
           qb_complain(trial, "%s with bound %.17g", verdict.status, verdict.bound);
  qb_result_free(result);
  qb_options_free(options);
  return held;
}

int main(void) {
  static kind kinds[] = {{"binary", 70, make_binary},         {"integer", 70, make_integer},
                         {"continuous", 70, make_continuous}, {"mixed", 70, make_mixed},
                         {"ellipsoid", 40, make_ellipsoid},   {"coercive", 60, make_coercive},
                         {"saddles", 40, make_saddles},       {"epigraph", 70, make_epigraph},
                         {"outsiders", 12, make_outsiders}};
  struct CMUnitTest tests[1 + sizeof kinds / sizeof *kinds] = {
      cmocka_unit_test(a_ray_must_keep_the_quadratic_rows)};
  for (size_t k = 0; k < sizeof kinds / sizeof *kinds; k++)
    tests[1 + k] = (struct CMUnitTest){
        .name = kinds[k].name, .test_func = test_kind, .initial_state = &kinds[k]};
  if (getenv("QB_CLASS"))
    cmocka_set_test_filter(getenv("QB_CLASS"));
  return cmocka_run_group_tests(tests, NULL, NULL) + qb_test_classes(keeps_its_optimum, THINNING);
}
