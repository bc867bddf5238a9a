// The search on seeded assignment problems, against enumeration and with its certificates checked.
#include "proof/draft.h"
#include "support/squares.h"
#include "support/unit.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { SEEDS = 240 };
static const double ROUNDING = 1e-9;

// How many certificates had each step.
typedef struct uses {
  int detach, orbits, exclude;
} uses;

static const char *fault_of(const qb_puzzle *puzzle, const qb_result *result, bool finished,
                            qb_verdict *verdict) {
  double optimum = qb_puzzle_optimum(puzzle), sign = puzzle->sense == QB_MAXIMIZE ? -1 : 1;
  double slack = isinf(optimum) ? 0 : ROUNDING * (1 + fabs(optimum));
  if (sign * qb_result_bound(result) > sign * optimum + slack)
    return "the bound is past the optimum";
  if (finished &&
      qb_result_status(result) != (isinf(optimum) ? QB_STATUS_INFEASIBLE : QB_STATUS_OPTIMAL))
    return "the status is wrong";
  if (sign * qb_result_objective(result) < sign * optimum - slack)
    return "the objective is better than the optimum";
  return qb_check(puzzle->model, qb_scratch_path(), verdict) == QB_VALID ? NULL : verdict->reason;
}

// A search that had to branch must have seen a symmetry that was planted.
static const char *count_uses(const qb_puzzle *puzzle, uses *count) {
  qb_draft draft = qb_draft_read(qb_scratch_path());
  bool branched = strstr(draft.text, "\ndetach ") != NULL;
  bool missed = branched && puzzle->planted && !strstr(draft.text, "\nsymmetry\n");
  count->detach += branched;
  count->orbits += strstr(draft.text, "\norbits\n") != NULL;
  count->exclude += strstr(draft.text, "\nplain\nbound\nexclude ") != NULL;
  free(draft.text);
  return missed ? "the symmetry was missed" : NULL;
}

static void compare_with_enumeration(void (*make)(qb_puzzle *puzzle, int seed)) {
  static qb_puzzle puzzle;
  uses count = {0};
  for (int seed = 1; seed <= SEEDS; seed++) {
    bool finished = seed % 5 != 0;
    qb_verdict verdict;
    make(&puzzle, seed);
    // Without enumeration and the LP, more searches have to branch.
    qb_result *result = qb_solve_certified(puzzle.model, seed % 7 ? "enumeration,mccormick" : NULL,
                                           finished ? INT32_MAX : 1 + seed % 3);
    const char *fault = fault_of(&puzzle, result, finished, &verdict);
    fault = fault ? fault : count_uses(&puzzle, &count);
    qb_result_free(result);
    qb_model_free(puzzle.model);
    if (fault)
      fail_msg("seed %d: %s", seed, fault);
  }
  assert_in_range(count.detach, SEEDS / 20 + 1, SEEDS);
  assert_in_range(count.orbits, SEEDS / 40 + 1, SEEDS);
  assert_in_range(count.exclude, SEEDS / 20 + 1, SEEDS);
}

static void agrees_with_enumeration(void **state) {
  (void)state;
  compare_with_enumeration(qb_make_puzzle);
}

static void keeps_its_structure_beside_side_rows(void **state) {
  (void)state;
  compare_with_enumeration(qb_make_puzzle_with_side_rows);
}

// With a node limit of 0, only the first heuristics run.
static void tabu_search_meets_side_rows(void **state) {
  (void)state;
  static qb_puzzle puzzle;
  int missed = 0;
  for (int seed = 1; seed <= SEEDS; seed++) {
    qb_make_puzzle_with_side_rows(&puzzle, seed);
    qb_result *result = qb_solve_certified(puzzle.model, NULL, 0);
    double optimum = qb_puzzle_optimum(&puzzle);
    missed += isfinite(optimum) &&
              !(fabs(qb_result_objective(result) - optimum) <= ROUNDING * (1 + fabs(optimum)));
    qb_result_free(result);
    qb_model_free(puzzle.model);
  }
  assert_in_range(missed, 0, SEEDS / 20);
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(agrees_with_enumeration),
                                     cmocka_unit_test(keeps_its_structure_beside_side_rows),
                                     cmocka_unit_test(tabu_search_meets_side_rows)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
