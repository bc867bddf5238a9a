#include "bound/ellipsoid.h"

#include "base/numeric.h"
#include "bound/convex.h"
#include "presolve/propagate.h"

#include <string.h>

// Each try builds a problem, so only so many sides are tried.
enum { MOST_TRIES = 100 };

// Turns a bound on the side's own objective, -F, into a proof that there is no point.
typedef struct translation {
  const qb_trail *target;
  int side;
  double weight;
} translation;

static void translate(void *sink, const qb_step *step) {
  translation *to = sink;
  qb_step made = *step;
  if (step->kind == QB_STEP_LEMMA) {
    qb_trail_record(to->target, (qb_step){.kind = QB_STEP_LEMMA});
    to->weight = step->exact ? mpz_get_d(step->exact) : step->value;
    made.kind = QB_STEP_QUADRIC;
    made.a = to->side;
  } else if (step->kind == QB_STEP_LEVEL) {
    made.value *= to->weight;
  }
  qb_trail_record(to->target, made);
}

// Propagation does all that can be done for a row without products of two variables.
static bool may_enclose(const qb_quadric *quadric, const qb_domain *domain, double sign) {
  bool open = false;
  for (int m = 0; m < quadric->members.count; m++) {
    const qb_member *member = &quadric->members.list[m];
    if (isfinite(domain->upper[member->variable] - domain->lower[member->variable]))
      continue;
    if (sign * member->square < 0)
      return false;
    open |= member->square != 0 && member->partner_count > 0;
  }
  return open;
}

// Returns false if the domain is empty.
static bool enclose(const qb_problem *variant, double cutoff, qb_domain *domain,
                    const qb_trail *trail, qb_watch *watch) {
  qb_arena arena = {0};
  qb_convex *convex = NULL;
  double *centre = QB_TAKE(&arena, double, variant->variables);
  qb_convex_result least = {.bound = -INFINITY};
  if (centre && qb_convex_new(variant, &convex, NULL) == QB_OK) {
    least = qb_convex_bound(convex, domain, NULL, cutoff, trail, watch);
    if (least.point)
      memcpy(centre, least.point, (size_t)variant->variables * sizeof *centre);
    if (least.bound <= cutoff)
      (void)qb_convex_enclose(convex, domain, centre, cutoff, trail, watch);
  }
  qb_convex_free(convex);
  qb_arena_free(&arena);
  return least.bound <= cutoff;
}

static bool enclose_by_side(const qb_problem *problem, const qb_quadric *quadric, bool upper,
                            qb_domain *domain, const qb_trail *trail, qb_watch *watch) {
  qb_model model = *problem->model;
  model.objective = quadric->sum;
  model.constant = upper ? -quadric->upper : -quadric->lower;
  model.sense = upper ? QB_MINIMIZE : QB_MAXIMIZE;
  qb_problem variant;
  if (qb_problem_build(&model, &variant, NULL) != QB_OK)
    return true;
  translation to = {trail, qb_lower_side(problem->variables + quadric->row) + upper, 0};
  bool feasible = enclose(&variant, qb_largest_tolerance(model.constant), domain,
                          trail ? &(qb_trail){translate, &to} : NULL, watch);
  qb_problem_free(&variant);
  return feasible && qb_propagate(problem, domain, trail);
}

bool qb_enclose_by_quadrics(const qb_problem *problem, qb_domain *domain, const qb_trail *trail,
                            qb_watch *watch) {
  for (int k = 0, tries = 0; k < 2 * problem->quadric_count && tries < MOST_TRIES; k++) {
    const qb_quadric *quadric = &problem->quadrics[k / 2];
    bool upper = k % 2 != 0;
    if (isinf(upper ? quadric->upper : quadric->lower) ||
        !may_enclose(quadric, domain, upper ? 1 : -1) || qb_watch_stopped(watch))
      continue;
    tries++;
    if (!enclose_by_side(problem, quadric, upper, domain, trail, watch))
      return false;
  }
  return true;
}
