#include "convex/lagrangian_bounder.h"

#include "convex/bounder.h"
#include "convex/enclosure.h"
#include "convex/multipliers.h"
#include "propagate/propagators.h"

static void apply_lagrangian(qb_visit *visit, bool encloses) {
  qb_domain *domain = &visit->node->domain;
  double cutoff = qb_tree_cutoff(visit->tree);
  qb_arena arena = {0};
  const double *multipliers =
      isinf(cutoff) ? NULL
                    : qb_multipliers_at(visit->problem, domain, visit->tree->incumbent.x,
                                        visit->watch, &arena);
  if (multipliers) {
    bool left = qb_enclose_by_lagrangian(visit->problem, domain, multipliers, cutoff, encloses,
                                         visit->proof, visit->watch);
    (void)qb_follow_up(visit, !left ? QB_EMPTIED : encloses ? QB_NARROWED : QB_UNCHANGED, cutoff);
  }
  qb_arena_free(&arena);
}

bool qb_close_by_lagrangian(qb_visit *visit) {
  if (!qb_watch_allows(visit->watch, &qb_convex_bounder.part))
    return false;
  int caller = qb_watch_enter(visit->watch, &qb_convex_bounder.part);
  apply_lagrangian(visit, false);
  qb_watch_count(visit->watch, QB_PRUNED, visit->node->bound == INFINITY);
  qb_watch_leave(visit->watch, caller);
  return visit->node->bound == INFINITY;
}

// ---- Infinite ranges ----

// The workspace is the last cutoff at which the Lagrangian was tried.
static void *create(qb_visit *visit) {
  return qb_arena_copy(&visit->arena, &(double){INFINITY}, 1, 0, sizeof(double));
}

static qb_need need(qb_visit *visit) {
  const qb_problem *problem = visit->problem;
  return problem->quadric_count > 0 && !qb_problem_is_large(problem) &&
                 !qb_domain_is_bounded(problem, &visit->node->domain)
             ? QB_NEEDED
             : QB_USELESS;
}

// Each incumbent is tried once.
static qb_decision enclose(void *workspace, qb_visit *visit) {
  double *tried = workspace;
  qb_node *node = visit->node;
  if (qb_tree_cutoff(visit->tree) < *tried)
    apply_lagrangian(visit, true);
  *tried = qb_tree_cutoff(visit->tree);
  if (node->number == 0 && !qb_is_pruned(visit) &&
      !qb_enclose_by_quadrics(visit->problem, &node->domain, visit->proof, visit->watch))
    return qb_close_as_empty(visit);
  return QB_CONTINUE;
}

const qb_bounder qb_quadric_enclosure_bounder = {.part = {.name = QB_INFINITE_RANGES},
                                                 .need = need,
                                                 .run = enclose,
                                                 .create = create,
                                                 .takes_infinite_ranges = true};
