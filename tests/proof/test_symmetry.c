// The search on seeded models with a planted symmetry, or one that just fails to be, against
// enumeration and with its certificates checked.
#include "proof/draft.h"
#include "support/parts.h"
#include "support/seeds.h"
#include "support/unit.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_NODES = 400 };
enum { SEEDS = 600, N = QB_SAMPLE_VARIABLES };
typedef enum variety { BINARY, QUADRATIC_ROW, INTEGER, CONTINUOUS, VARIETIES } variety;

// Weaker bounds make these small models branch.
static const char *const DISABLED[] = {"presolve,spins,low-rank,sdp-fixing,sdp",
                                       "presolve,spins,low-rank,sdp,mccormick,roof-dual,count",
                                       "presolve,spins,cuts,heuristics,mccormick,roof-dual",
                                       "spins"};

typedef struct plant {
  qb_random random;
  qb_sample sample;
  int image[N], order; // the permutation has cycles of that length, and fixed points
  double quadric[N][N], quadric_side;
} plant;

static void plant_variables(plant *p, variety kind) {
  qb_sample *s = &p->sample;
  p->order = qb_draw(&p->random, 2, 3);
  s->variables = qb_draw(&p->random, 4, kind == CONTINUOUS ? 6 : kind == INTEGER ? 7 : 12);
  for (int j = 0, length = 0; j < s->variables; j += length) {
    length = j + p->order <= s->variables && !qb_one_in(&p->random, 6) ? p->order : 1;
    int lower = kind >= INTEGER ? qb_draw(&p->random, -1, 0) : 0;
    bool integer = kind != CONTINUOUS || qb_one_in(&p->random, 4);
    for (int k = 0; k < length; k++) {
      p->image[j + k] = j + (k + 1) % length;
      s->lower[j + k] = lower;
      s->upper[j + k] = lower + 1 + (kind >= INTEGER);
      s->integer[j + k] = integer;
    }
  }
}

static void plant_products(plant *p, double (*product)[N], int count) {
  for (int term = 0; term < count; term++) {
    int i = qb_draw(&p->random, 0, p->sample.variables - 1);
    int j = qb_draw(&p->random, 0, p->sample.variables - 1), value = qb_draw(&p->random, -3, 3);
    for (int k = 0; k < p->order; k++, i = p->image[i], j = p->image[j])
      product[i < j ? i : j][i < j ? j : i] += value;
  }
}

static void plant_linear(plant *p, double *entries) {
  for (int j = 0; j < p->sample.variables; j++) {
    int value = qb_draw(&p->random, -2, 2);
    for (int k = 0, i = j; k < p->order; k++, i = p->image[i])
      entries[i] += value;
  }
}

// Either a row that is its own image, or an orbit of rows.
static void plant_rows(plant *p) {
  qb_sample *s = &p->sample;
  double upper = qb_draw(&p->random, 0, 3), lower = qb_one_in(&p->random, 4) ? upper : -INFINITY;
  qb_sample_row *row = qb_add_row(s, lower, upper);
  if (qb_one_in(&p->random, 2)) {
    plant_linear(p, row->entry);
    return;
  }
  for (int j = 0; j < s->variables; j++)
    row->entry[j] = qb_draw(&p->random, -1, 2);
  for (int k = 1; k < p->order; k++, row++) {
    qb_sample_row *next = qb_add_row(s, lower, upper);
    for (int j = 0; j < s->variables; j++)
      next->entry[p->image[j]] = row->entry[j];
  }
}

static void plant_pairs(plant *p) {
  int i = 0, j = p->sample.variables - 1;
  for (int k = 0; k < p->order; k++, i = p->image[i], j = p->image[j])
    p->sample.set[p->sample.sets++] = (qb_sample_set){2, {i, j}, false};
}

// Changes one number, or drops one pair.
static void spoil(plant *p) {
  qb_sample *s = &p->sample;
  int j = qb_draw(&p->random, 1, s->variables - 1), way = qb_draw(&p->random, 0, 6);
  double *numbers[] = {&s->linear[j],       &s->product[0][j], &s->product[j][j],
                       &s->row[0].entry[j], &s->row[0].upper,  &p->quadric[0][j]};
  if (way < 6)
    *numbers[way] += 1;
  else if (s->sets > 0)
    s->sets--;
  else
    s->upper[j] = s->lower[j];
}

static void make(plant *p, int seed) {
  *p = (plant){.random = {(uint64_t)seed}};
  p->sample.sense = qb_one_in(&p->random, 2) ? QB_MINIMIZE : QB_MAXIMIZE;
  plant_variables(p, (variety)(seed % VARIETIES));
  plant_products(p, p->sample.product, 2 * p->sample.variables);
  plant_linear(p, p->sample.linear);
  for (int k = qb_draw(&p->random, 0, 2); k > 0; k--)
    plant_rows(p);
  if (qb_one_in(&p->random, 4))
    plant_pairs(p);
  plant_products(p, p->quadric, p->sample.variables);
  p->quadric_side = qb_draw(&p->random, -2, 2);
  if (qb_one_in(&p->random, 3))
    spoil(p);
}

static void add_quadratic_row(const plant *p, qb_model *model) {
  qb_term terms[N * N];
  size_t count = 0;
  for (int i = 0; i < p->sample.variables; i++)
    for (int j = i; j < p->sample.variables; j++)
      terms[count++] = (qb_term){i, j, p->quadric[i][j]};
  assert_ok(qb_model_add_row(model, NULL, -INFINITY, p->quadric_side, terms, count, NULL));
}

// The least of sign * objective over the binary points.
static double least_under_quadratic_row(const plant *p) {
  const qb_sample *s = &p->sample;
  double least = INFINITY;
  for (int bits = 0; bits < 1 << s->variables; bits++) {
    long double x[N] = {0}, activity = 0;
    for (int j = 0; j < s->variables; j++) {
      x[j] = bits >> j & 1;
      for (int i = 0; i <= j; i++)
        activity += p->quadric[i][j] * x[i] * x[j];
    }
    if (activity <= p->quadric_side && qb_sample_violation(s, x) == 0)
      least = fmin(least, qb_sample_sign(s) * (double)qb_sample_value(s, x));
  }
  return least;
}

// Returns whether orbits were used.
static bool agrees_on(int seed) {
  static plant p;
  make(&p, seed);
  qb_model *model = qb_sample_model(&p.sample);
  double sign = qb_sample_sign(&p.sample);
  bool quadratic = seed % VARIETIES == QUADRATIC_ROW;
  double least = quadratic ? least_under_quadratic_row(&p) : sign * qb_oracle(&p.sample).value;
  if (quadratic)
    add_quadratic_row(&p, model);
  qb_result *result = qb_solve_certified(model, DISABLED[seed / VARIETIES % 4], MOST_NODES);
  qb_verdict verdict;
  if (sign * qb_result_bound(result) > least + 1e-9)
    fail_msg("seed %d: the bound is past the optimum", seed);
  if (qb_check(model, qb_scratch_path(), &verdict) != QB_VALID)
    fail_msg("seed %d: %s", seed, verdict.reason);
  qb_draft draft = qb_draft_read(qb_scratch_path());
  bool used = strstr(draft.text, "\norbits\n") != NULL;
  free(draft.text);
  qb_result_free(result);
  qb_model_free(model);
  return used;
}

static void agrees_with_enumeration(void **state) {
  (void)state;
  int seeds = qb_from_environment("QB_SEEDS", SEEDS), used[VARIETIES] = {0};
  for (int seed = 1; seed <= seeds; seed++)
    used[seed % VARIETIES] += agrees_on(seed);
  for (int kind = 0; kind < VARIETIES; kind++)
    assert_in_range(used[kind], seeds / VARIETIES / 10, seeds);
}

// Pigeons in one hole too few, with a cost for each two that share one. Without the orbits, the
// tree has every placement of most of them.
static void interchangeable_items_take_few_nodes(void **state) {
  (void)state;
  enum { HOLES = 6 };
  qb_model *model = NULL;
  qb_term costs[(HOLES + 1) * HOLES * HOLES / 2], row[HOLES];
  size_t count = 0;
  assert_ok(qb_model_new(&model, NULL));
  for (int j = 0; j < (HOLES + 1) * HOLES; j++) {
    assert_ok(qb_model_add_variable(model, NULL, QB_INTEGER, 0, 1, NULL));
    for (int i = j % HOLES; i < j; i += HOLES)
      costs[count++] = (qb_term){i, j, 1};
    row[j % HOLES] = (qb_term){j, QB_LINEAR, 1};
    if (j % HOLES == HOLES - 1)
      assert_ok(qb_model_add_row(model, NULL, 1, 1, row, HOLES, NULL));
  }
  assert_ok(qb_model_set_objective(model, QB_MINIMIZE, 0, costs, count, NULL));
  qb_result *with = qb_solve_certified(model, "sdp,low-rank", MOST_NODES);
  qb_verdict verdict;
  assert_int_equal(qb_check(model, qb_scratch_path(), &verdict), QB_VALID);
  qb_result *without = qb_solve_certified(model, "sdp,low-rank,symmetry", MOST_NODES);
  assert_int_equal(qb_result_status(with), QB_STATUS_OPTIMAL);
  assert_true(qb_result_objective(with) == 1);
  assert_int_equal(qb_result_status(without), QB_STATUS_NODE_LIMIT);
  qb_result_free(with);
  qb_result_free(without);
  qb_model_free(model);
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(agrees_with_enumeration),
                                     cmocka_unit_test(interchangeable_items_take_few_nodes)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
