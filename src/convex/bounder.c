#include "convex/bounder.h"

#include "heuristics/primal.h"
#include "lemma/ray.h"
#include "linalg/cost.h"
#include "propagate/propagators.h"

#include <string.h>

// A nonconvex objective is underestimated only up to this many free variables. Beyond, the bound is
// far weaker than the SDP's, and takes longer to find.
enum { MOST_UNDERESTIMATED = 300 };
// With more conflicts than this for each binary, the LP puts every variable at a half.
static const double EDGES_PER_VARIABLE = 3;
// Rounding a minimiser gets this much work times (variables + rows)^2: a few pivots' worth.
static const double ROUNDING_WORK = 50;
// The work of fitting and proving an underestimator, times (variables + rows)^2.
static const double FITTING_WORK = 30;
// About the work of the SDP on a node, over the cube of its free variables. What exceeds
// UNCHARGED_WORK, a third of a second, is held to a share of the search's work.
static const double SDP_VISIT_WORK = 50, UNCHARGED_WORK = 1.4e9, SDP_SHARE = 0.5;
// The SDP has gained if a node's bound closes this share of the gap that the convex bound leaves.
static const double CLEAR_GAIN = 0.1;

typedef struct convex_workspace {
  qb_convex *convex;
  bool *quadratic; // for each variable: it is in a quadratic term of f
  double *point;   // the last minimiser
  bool has_point;
  double sdp_work; // that nodes with on/off variables have been charged
} convex_workspace;

static void *create(qb_visit *visit) {
  const qb_problem *problem = visit->problem;
  const qb_expression *objective = &problem->model->objective;
  convex_workspace *space = QB_TAKE(&visit->arena, convex_workspace, 1);
  bool *quadratic = QB_TAKE(&visit->arena, bool, problem->variables);
  double *point = QB_TAKE(&visit->arena, double, problem->variables);
  if (visit->arena.failed)
    return NULL;
  for (size_t k = objective->linear_count; k < objective->count; k++)
    quadratic[objective->terms[k].first] = quadratic[objective->terms[k].second] = true;
  *space = (convex_workspace){.quadratic = quadratic, .point = point};
  return qb_convex_new(problem, &space->convex, NULL) == QB_OK ? space : NULL;
}

static void destroy(void *space) {
  qb_convex_free(((convex_workspace *)space)->convex);
}

qb_convex *qb_convex_of(qb_visit *visit) {
  const convex_workspace *space = qb_workspace_of(visit, &qb_convex_bounder);
  return space ? space->convex : NULL;
}

// Tries to prove the model unbounded. Pairs and integers can hide a ray until a node has
// fixed them.
static void try_ray(qb_visit *visit, qb_convex_result result) {
  qb_tree *tree = visit->tree;
  const qb_problem *problem = visit->problem;
  if (isfinite(tree->incumbent.value) &&
      qb_ray_prove(problem, tree->incumbent.x, result.ray, visit->proof, visit->watch)) {
    tree->unbounded = true;
  } else if (result.point && qb_problem_feasible(problem, result.point) &&
             qb_ray_prove(problem, result.point, result.ray, visit->proof, visit->watch)) {
    // The ray starts at the incumbent, so this point replaces it even if it is worse.
    tree->incumbent.value = INFINITY;
    tree->unbounded = qb_incumbent_offer(&tree->incumbent, problem, result.point);
  }
}

// Returns its bound if it has found a minimiser, and else -INFINITY.
static double underestimate(convex_workspace *space, qb_visit *visit) {
  qb_node *node = visit->node;
  double scale = qb_work_scale(visit, node->domain.count);
  qb_convex_aim(space->convex, qb_tree_cutoff(visit->tree));
  qb_convex_result result =
      qb_convex_bound(space->convex, &node->domain, space->has_point ? space->point : NULL,
                      node->bound, visit->proof, visit->watch);
  qb_watch_work(visit->watch, FITTING_WORK * scale);
  (void)qb_raise_bound(visit, result.bound);
  visit->advice = (qb_advice){result.point, result.error};
  if (result.point && qb_convex_is_exact(space->convex, visit->watch))
    visit->guide = (qb_guide){result.point, result.bound, NULL};
  if (result.point) {
    memcpy(space->point, result.point, (size_t)visit->problem->variables * sizeof(double));
    space->has_point = true;
  }
  if (result.point && !qb_is_pruned(visit))
    qb_primal_round(visit->primal, &node->domain, &(qb_moments){.mean = space->point},
                    ROUNDING_WORK * scale);
  if (result.ray)
    try_ray(visit, result);
  return result.point ? result.bound : -INFINITY;
}

// ---- The bound ----

// How many free variables a node has, of each kind.
typedef struct census {
  int free, wide;         // wide: more than two values
  int quadratic;          // in a quadratic term
  int discrete_quadratic; // two-valued or paired, and in a quadratic term
} census;

static census take_census(const convex_workspace *space, const qb_visit *visit) {
  const qb_problem *problem = visit->problem;
  const qb_domain *domain = &visit->node->domain;
  census count = {0};
  for (int j = 0; j < problem->variables; j++) {
    if (domain->lower[j] == domain->upper[j])
      continue;
    bool two_valued = qb_domain_is_two_valued(problem, domain, j);
    count.free++;
    count.quadratic += space->quadratic[j];
    count.wide += !two_valued;
    count.discrete_quadratic += space->quadratic[j] && (two_valued || problem->paired[j]);
  }
  return count;
}

// Whether the SDP could add little. It gains much on products of binaries, even convex ones, and on
// a graph of conflicts.
static bool suffices(convex_workspace *space, const qb_visit *visit, census count) {
  bool is_graph =
      count.wide == 0 && visit->tree->structure.edge_count > EDGES_PER_VARIABLE * count.free;
  return count.discrete_quadratic == 0 && !is_graph &&
         (qb_convex_is_exact(space->convex, visit->watch) ||
          (count.quadratic == 0 && visit->problem->quadric_count == 0));
}

// Whether some range must be made finite. Where the SDP is to run, it takes those of its linear
// block as they are, and cutting off each of them would cost several solves.
static bool needs_enclosing(qb_visit *visit) {
  const qb_problem *problem = visit->problem;
  const qb_domain *domain = &visit->node->domain;
  if (qb_domain_is_bounded(problem, domain))
    return false;
  for (int j = 0; j < problem->variables; j++)
    if (isinf(domain->upper[j] - domain->lower[j]) &&
        (visit->tree->structure.lodging[j] != QB_OUTSIDE || problem->integer[j] ||
         !qb_cost_is_bounded(problem, domain, j)))
      return true;
  convex_workspace *space = qb_workspace_of(visit, &qb_convex_bounder);
  return !space || problem->quadric_count > 0 ||
         suffices(space, visit, take_census(space, visit)) ||
         (visit->node->number > 0 && isinf(visit->node->bound));
}

// Without constraints, and with f concave along some variable, the SDP does all that is needed.
static bool is_nonconvex_box(const qb_problem *problem) {
  bool concave = false;
  for (int j = 0; j < problem->variables; j++) {
    const qb_variable *variable = &problem->model->variables[j];
    if (problem->constrained[j] || isinf(variable->lower) || isinf(variable->upper))
      return false;
    concave |= problem->at_ends[j];
  }
  return concave;
}

static qb_need need(qb_visit *visit) {
  const qb_node *node = visit->node;
  bool sdp_runs = node->number == 0 || node->warm;
  if (visit->problem->quadric_count > 0 || visit->lp_suffices || needs_enclosing(visit) ||
      (is_nonconvex_box(visit->problem) &&
       (sdp_runs || qb_domain_is_binary(visit->problem, &node->domain))))
    return QB_USELESS;
  convex_workspace *space = qb_workspace_of(visit, &qb_convex_bounder);
  if (!space)
    return QB_USELESS;
  census count = take_census(space, visit);
  if (suffices(space, visit, count))
    return QB_NEEDED;
  return count.wide > 0 && count.free <= MOST_UNDERESTIMATED && !qb_problem_is_large(visit->problem)
             ? QB_OPTIONAL
             : QB_USELESS;
}

// With on/off variables the SDP can gain much even on a convex f, and it is the only such bound if
// f is singular. Its gain comes some levels down, so the schedule, which judges each run, would
// drop it. It is charged here instead, except below a node where it has gained.
static bool goes_on_to_sdp(convex_workspace *space, const qb_visit *visit, census count,
                           double bound) {
  if (!qb_has_free_switch_on_square(&visit->tree->structure.switches, &visit->problem->quadratic,
                                    &visit->node->domain))
    return false;
  if (visit->node->warm && qb_gap_closed(visit, bound, visit->node->bound) >= CLEAR_GAIN)
    return true;
  double cost = qb_max(SDP_VISIT_WORK * qb_cube(count.free) - UNCHARGED_WORK, 0);
  bool affords = space->sdp_work + cost <= SDP_SHARE * visit->watch->profile->work;
  space->sdp_work += affords ? cost : 0;
  return affords;
}

static qb_decision run(void *space, qb_visit *visit) {
  double bound = underestimate(space, visit);
  if (isinf(bound))
    return QB_CONTINUE;
  census count = take_census(space, visit);
  return suffices(space, visit, count) && !goes_on_to_sdp(space, visit, count, bound) ? QB_BRANCH
                                                                                      : QB_CONTINUE;
}

const qb_bounder qb_convex_bounder = {
    .part = {"convex", "an LP or convex QP that underestimates the objective"},
    .need = need,
    .run = run,
    .create = create,
    .destroy = destroy,
    .takes_infinite_ranges = true};

// ---- Infinite ranges ----

static qb_need need_enclosure(qb_visit *visit) {
  return needs_enclosing(visit) ? QB_NEEDED : QB_USELESS;
}

// Cuts off the tails on which the underestimator exceeds the cutoff.
static qb_decision enclose(void *workspace, qb_visit *visit) {
  convex_workspace *space = workspace;
  qb_tree *tree = visit->tree;
  qb_domain *domain = &visit->node->domain;
  (void)underestimate(space, visit);
  if (qb_is_pruned(visit))
    return QB_CLOSE;
  if (qb_problem_is_large(visit->problem)) // it would take an LP for each side
    return QB_CONTINUE;
  if (isfinite(tree->incumbent.value))
    qb_tree_exclude(tree, qb_convex_enclose(space->convex, domain, tree->incumbent.x,
                                            qb_tree_cutoff(tree), visit->proof, visit->watch));
  visit->advice = (qb_advice){0};
  if (!qb_domain_is_bounded(visit->problem, domain)) {
    tree->unbounded_variable = qb_convex_obstacle(space->convex, domain, visit->watch);
    if (tree->unbounded_variable >= 0 || run(space, visit) == QB_BRANCH)
      return QB_BRANCH;
  }
  if (visit->problem->quadric_count > 0)
    (void)qb_repropagate(visit);
  return QB_CONTINUE;
}

const qb_bounder qb_convex_enclosure_bounder = {.part = {.name = QB_INFINITE_RANGES},
                                                .need = need_enclosure,
                                                .run = enclose,
                                                .create = create,
                                                .destroy = destroy,
                                                .takes_infinite_ranges = true};
