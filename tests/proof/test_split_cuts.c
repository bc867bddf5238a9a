// The search with MIR cuts on seeded mixed-integer models, against enumeration and with its
// certificates checked.
#include "base/numeric.h"
#include "model/model.h"
#include "proof/draft.h"
#include "support/parts.h"
#include "support/unit.h"

enum { SEEDS = 400, INTEGERS = 6, FLOWS = 3, ROWS = 3, MOST_NODES = 5000 };

// Each integer y opens a flow of up to capacity * y, if it has one. The flows meet a demand, at a
// price each. Knapsack rows and one product limit the integers.
typedef struct network {
  int lower[INTEGERS], upper[INTEGERS];
  double cost[INTEGERS], weights[ROWS][INTEGERS], limits[ROWS];
  double capacity[FLOWS], price[FLOWS], demand;
} network;

static network draw(qb_random *random) {
  network p = {0};
  double unit = qb_one_in(random, 2) ? 1 : 0.1;
  for (int j = 0; j < INTEGERS; j++) {
    p.lower[j] = j < FLOWS ? 0 : qb_draw(random, -2, 1);
    p.upper[j] = p.lower[j] + qb_draw(random, 1, 3);
    p.cost[j] = qb_draw(random, j < FLOWS ? 1 : -20, 20);
    for (int r = 0; r < ROWS; r++) {
      p.weights[r][j] = unit * qb_draw(random, -9, 19);
      p.limits[r] += p.weights[r][j] * (p.lower[j] + p.upper[j]) / 2;
    }
  }
  for (int j = 0; j < FLOWS; j++) {
    p.capacity[j] = unit * qb_draw(random, 5, 30);
    p.price[j] = (j ? p.price[j - 1] : 0) + qb_draw(random, 0, 3) / unit / 4;
  }
  for (int r = 0; r < ROWS; r++)
    p.limits[r] += unit / 4; // so that no point is within rounding of a side
  p.demand = unit * (qb_draw(random, 3, 40) + 0.5);
  return p;
}

// The prices rise, so the flows fill up in their order.
static double value_at(const network *p, const int *y) {
  double value = 0, left = p->demand;
  for (int r = 0; r < ROWS; r++) {
    double weight = 0;
    for (int j = 0; j < INTEGERS; j++)
      weight += p->weights[r][j] * y[j];
    value += weight > p->limits[r] ? INFINITY : 0;
  }
  for (int j = 0; j < INTEGERS; j++) {
    double flow = j < FLOWS ? qb_min(left, p->capacity[j] * y[j]) : 0;
    value += p->cost[j] * y[j] + (j < FLOWS ? p->price[j] * flow : 0);
    left -= flow;
  }
  return left > 0 || y[3] * y[4] > 2 ? INFINITY : value;
}

static double least_from(const network *p, int *y, int j) {
  if (j == INTEGERS)
    return value_at(p, y);
  double least = INFINITY;
  for (y[j] = p->lower[j]; y[j] <= p->upper[j]; y[j]++)
    least = qb_min(least, least_from(p, y, j + 1));
  return least;
}

static qb_model *state(const network *p) {
  qb_model *model = NULL;
  qb_term terms[INTEGERS + FLOWS];
  assert_ok(qb_model_new(&model, NULL));
  for (int j = 0; j < INTEGERS; j++)
    assert_ok(qb_model_add_variable(model, NULL, QB_INTEGER, p->lower[j], p->upper[j], NULL));
  for (int j = 0; j < FLOWS; j++) {
    terms[j] = (qb_term){INTEGERS + j, QB_LINEAR, 1};
    assert_ok(qb_model_add_variable(model, NULL, QB_CONTINUOUS, 0, INFINITY, NULL));
    assert_ok(qb_model_add_row(model, NULL, -INFINITY, 0,
                               (qb_term[]){terms[j], {j, QB_LINEAR, -p->capacity[j]}}, 2, NULL));
  }
  assert_ok(qb_model_add_row(model, NULL, p->demand, p->demand, terms, FLOWS, NULL));
  for (int r = 0; r < ROWS; r++) {
    for (int j = 0; j < INTEGERS; j++)
      terms[j] = (qb_term){j, QB_LINEAR, p->weights[r][j]};
    assert_ok(qb_model_add_row(model, NULL, -INFINITY, p->limits[r], terms, INTEGERS, NULL));
  }
  assert_ok(qb_model_add_row(model, NULL, -INFINITY, 2, &(qb_term){3, 4, 1}, 1, NULL));
  for (int j = 0; j < INTEGERS + FLOWS; j++)
    terms[j] = (qb_term){j, QB_LINEAR, j < INTEGERS ? p->cost[j] : p->price[j - INTEGERS]};
  assert_ok(qb_model_set_objective(model, QB_MINIMIZE, 0, terms, INTEGERS + FLOWS, NULL));
  return model;
}

static void cuts_keep_the_optimum(void **state_) {
  (void)state_;
  static const char *const DISABLED[] = {"sdp", "sdp,presolve,heuristics",
                                         "sdp,presolve,fbbt,obbt"};
  int seeds = qb_from_environment("QB_SEEDS", SEEDS), with_cuts = 0;
  for (int seed = 1; seed <= seeds; seed++) {
    network p = draw(&(qb_random){(uint64_t)seed});
    qb_model *model = state(&p);
    qb_result *result = qb_solve_certified(model, DISABLED[seed % 3], MOST_NODES);
    double least = least_from(&p, (int[INTEGERS]){0}, 0);
    qb_verdict verdict;
    if (qb_result_status(result) != (isinf(least) ? QB_STATUS_INFEASIBLE : QB_STATUS_OPTIMAL) ||
        qb_result_bound(result) > least + 1e-9 || fabs(qb_result_objective(result) - least) > 1e-3)
      fail_msg("seed %d: %g and the bound %g, for %g", seed, qb_result_objective(result),
               qb_result_bound(result), least);
    if (qb_check(model, qb_scratch_path(), &verdict) != QB_VALID)
      fail_msg("seed %d: %s", seed, verdict.reason);
    with_cuts += qb_result_statistic(result, "mir", "cuts") > 0;
    qb_result_free(result);
    qb_model_free(model);
  }
  assert_true(with_cuts > seeds / 2);
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(cuts_keep_the_optimum)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
