// FBBT with an agenda must give exactly what passes over all rows give, after any other domain.
#include "propagate/fbbt.h"
#include "support/parts.h"
#include "support/seeds.h"
#include "support/unit.h"

#include <math.h>

enum { STEPS = 40 };

// Moves a side of a variable or a row to a whole number within its range, or near 0.
static void narrow(qb_random *random, qb_domain *domain) {
  int q = qb_draw(random, 0, domain->count - 1);
  double value = qb_draw(random, -3, 6);
  *qb_domain_end(domain, qb_lower_side(q) + qb_one_in(random, 2)) =
      fmin(fmax(value, domain->lower[q]), domain->upper[q]);
}

static bool are_equal(const qb_domain *a, const qb_domain *b) {
  for (int q = 0; q < a->count; q++)
    if (a->lower[q] != b->lower[q] || a->upper[q] != b->upper[q])
      return false;
  return true;
}

static bool agrees_with_full_passes(const qb_trial *trial) {
  qb_random random = {(uint64_t)trial->seed};
  qb_problem problem;
  qb_arena arena = {0};
  if (trial->seed % 2)
    (void)qb_add_quadric_near_optimum(trial);
  assert_ok(qb_problem_build(trial->model, &problem, NULL));
  qb_domain whole = qb_domain_of_model(&problem, &arena);
  qb_domain full = qb_domain_of_model(&problem, &arena), due = qb_domain_of_model(&problem, &arena);
  qb_agenda agenda = qb_agenda_make(&problem, &arena);
  assert_false(arena.failed);
  bool agrees = true;
  for (int step = 0; step < STEPS && agrees; step++) {
    narrow(&random, &full);
    qb_domain_copy(&due, &full);
    bool feasible = qb_fbbt(&problem, &full, NULL);
    agrees = qb_fbbt_by(&agenda, &due, NULL) == feasible && are_equal(&full, &due);
    if (!feasible || qb_one_in(&random, 4))
      qb_domain_copy(&full, &whole);
  }
  qb_arena_free(&arena);
  qb_problem_free(&problem);
  return agrees || qb_complain(trial, "the agenda changes the result");
}

int main(void) {
  return qb_test_classes(agrees_with_full_passes, 4);
}
