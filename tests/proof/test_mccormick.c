// The search by the McCormick LP on seeded sparse models with quadratic rows, with its certificates
// checked. Integer models are compared with brute force, and mixed ones with the search by the SDP.
#include "base/numeric.h"
#include "proof/draft.h"
#include "support/parts.h"
#include "support/unit.h"

#include <stdlib.h>
#include <string.h>

enum { SEEDS = 150, ORDER = 6, ROWS = 4, TERMS = 2 * ORDER, VALUES = 5 };

typedef struct sum {
  qb_term terms[TERMS];
  size_t count;
  double lower, upper;
} sum;

typedef struct instance {
  double lower[ORDER]; // each range has VALUES whole numbers
  int continuous;      // how many of the first variables
  sum objective, rows[ROWS];
} instance;

static double value_at(const sum *s, const double *x) {
  double value = 0;
  for (const qb_term *t = s->terms; t < s->terms + s->count; t++)
    value += t->coefficient * x[t->first] * (t->second == QB_LINEAR ? 1 : x[t->second]);
  return value;
}

static void draw_term(qb_random *random, sum *s, int first, int second, double unit) {
  s->terms[s->count++] =
      (qb_term){first, second, unit * qb_draw(random, 1, 7) * (qb_one_in(random, 2) ? 1 : -1)};
}

// One variable multiplies all that are in the linear rows, so that RLT applies.
static sum draw_sum(qb_random *random, int products, double unit) {
  sum s = {0};
  for (int j = 0; j < ORDER - 2 * (products == 0); j++)
    draw_term(random, &s, j, QB_LINEAR, unit);
  for (int k = 0; k < products; k++)
    draw_term(random, &s, k < ORDER - 2 ? k : qb_draw(random, 0, ORDER - 1),
              k < ORDER - 2 && products == ORDER ? ORDER - 1 : qb_draw(random, 0, ORDER - 1), unit);
  return s;
}

// A planted point meets the rows, but for one model in ten. Rows in tenths make products inexact,
// and have room for that.
static instance draw_instance(qb_random *random, int continuous) {
  instance made = {.continuous = continuous, .objective = draw_sum(random, ORDER, 1)};
  double planted[ORDER];
  for (int j = 0; j < ORDER; j++) {
    made.lower[j] = qb_draw(random, -3, 1);
    planted[j] = made.lower[j] + qb_draw(random, 0, VALUES - 1);
  }
  for (int r = 0; r < ROWS; r++) {
    bool is_equality = r % 2 == 0 && qb_one_in(random, 2);
    double unit = is_equality ? 1 : 0.1;
    sum *row = &made.rows[r];
    *row = draw_sum(random, r < 2 ? 0 : 3, unit);
    row->lower = value_at(row, planted) + (is_equality ? qb_one_in(random, 10) : -2.5 * unit);
    row->upper = is_equality ? row->lower : INFINITY;
  }
  return made;
}

static qb_model *model_of(const instance *made) {
  qb_model *model = NULL;
  assert_ok(qb_model_new(&model, NULL));
  for (int j = 0; j < ORDER; j++)
    assert_ok(qb_model_add_variable(model, NULL, j < made->continuous ? QB_CONTINUOUS : QB_INTEGER,
                                    made->lower[j], made->lower[j] + VALUES - 1, NULL));
  assert_ok(qb_model_set_objective(model, QB_MINIMIZE, 0, made->objective.terms,
                                   made->objective.count, NULL));
  for (const sum *row = made->rows; row < made->rows + ROWS; row++)
    assert_ok(qb_model_add_row(model, NULL, row->lower, row->upper, row->terms, row->count, NULL));
  return model;
}

static double least_on_grid(const instance *made) {
  double least = INFINITY, x[ORDER];
  for (int code = 0; code < pow(VALUES, ORDER); code++) {
    for (int j = 0, rest = code; j < ORDER; j++, rest /= VALUES)
      x[j] = made->lower[j] + rest % VALUES;
    bool meets = true;
    for (const sum *row = made->rows; meets && row < made->rows + ROWS; row++)
      meets = row->lower <= value_at(row, x) && value_at(row, x) <= row->upper;
    if (meets)
      least = qb_min(least, value_at(&made->objective, x));
  }
  return least;
}

typedef struct tally {
  int rlt, moved, branched;
} tally;

// The caller frees the result.
static qb_result *solve_by_lp(const qb_model *model, int seed, tally *used) {
  qb_result *result = qb_solve_certified(
      model, seed % 2 ? "sdp,low-rank,presolve,heuristics" : "sdp,low-rank", INT64_MAX);
  qb_verdict verdict;
  if (qb_check(model, qb_scratch_path(), &verdict) != QB_VALID)
    fail_msg("seed %d: %s", seed, verdict.reason);
  qb_draft draft = qb_draft_read(qb_scratch_path());
  used->moved += strstr(draft.text, "\no ") != NULL;
  used->branched += strstr(draft.text, "\nsplit ") != NULL;
  used->rlt += qb_result_statistic(result, "rlt", "cuts") > 0;
  free(draft.text);
  return result;
}

static void assert_well_used(tally used, int seeds) {
  assert_in_range(used.rlt, seeds / 4, seeds);
  assert_in_range(used.moved, seeds / 4, seeds);
  assert_in_range(used.branched, seeds / 8, seeds);
}

static void integer_models_agree_with_brute_force(void **state) {
  (void)state;
  int seeds = qb_from_environment("QB_SEEDS", SEEDS);
  tally used = {0};
  for (int seed = 1; seed <= seeds; seed++) {
    instance made = draw_instance(&(qb_random){(uint64_t)seed}, 0);
    double least = least_on_grid(&made);
    qb_model *model = model_of(&made);
    qb_result *result = solve_by_lp(model, seed, &used);
    if (qb_result_status(result) != (isinf(least) ? QB_STATUS_INFEASIBLE : QB_STATUS_OPTIMAL) ||
        (isfinite(least) &&
         (qb_result_objective(result) != least || qb_result_bound(result) > least)))
      fail_msg("seed %d: the optimum is %g", seed, least);
    qb_result_free(result);
    qb_model_free(model);
  }
  assert_well_used(used, seeds);
}

// Neither search's bound may pass the other's point, nor the best whole one.
static void mixed_models_agree_with_the_sdp(void **state) {
  (void)state;
  int seeds = qb_from_environment("QB_SEEDS", SEEDS) / 3;
  tally used = {0};
  for (int seed = 1; seed <= seeds; seed++) {
    instance made = draw_instance(&(qb_random){(uint64_t)seed}, 3 + seed % 4);
    qb_model *model = model_of(&made);
    qb_result *by_lp = solve_by_lp(model, seed, &used);
    qb_result *by_sdp = qb_solve_certified(model, "mccormick", 100);
    double least = qb_min(qb_result_objective(by_sdp), least_on_grid(&made));
    qb_status status = qb_result_status(by_lp);
    if ((status != QB_STATUS_OPTIMAL && status != QB_STATUS_INFEASIBLE) ||
        qb_result_bound(by_lp) > least + 1e-3 ||
        qb_result_bound(by_sdp) > qb_result_objective(by_lp) + 1e-3)
      fail_msg("seed %d: the searches disagree", seed);
    qb_result_free(by_lp);
    qb_result_free(by_sdp);
    qb_model_free(model);
  }
  assert_well_used(used, seeds);
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(integer_models_agree_with_brute_force),
                                     cmocka_unit_test(mixed_models_agree_with_the_sdp)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
