#include "search/root.h"

#include "convex/bounder.h"
#include "convex/enclosure.h"
#include "convex/lagrangian_bounder.h"
#include "heuristics/primal.h"
#include "lp/obbt_bounder.h"
#include "perspective/bounder.h"
#include "propagate/dominance.h"
#include "propagate/fbbt.h"
#include "propagate/parallel.h"
#include "sdp/bounder.h"
#include "search/unbounded.h"
#include "socp/bounder.h"
#include "symmetry/bounder.h"

#include <string.h>

// Mirror symmetry is used if it holds to within this share of the allowed gap or of the objective's
// grid step.
static const double MIRROR_SHARE = 0.01;

// A start that is not feasible is moved into the bounds and left to the heuristics to repair.
static void take_start(qb_visit *visit) {
  qb_tree *tree = visit->tree;
  const qb_domain *domain = &visit->node->domain;
  const qb_options *options = tree->request.options;
  const qb_problem *problem = tree->request.problem;
  if (!options->start)
    return;
  bool feasible = qb_incumbent_offer(&tree->incumbent, problem, options->start) ||
                  qb_problem_feasible(problem, options->start);
  for (int j = 0; j < problem->variables; j++)
    visit->scratch[j] = qb_clamp(options->start[j], domain->lower[j], domain->upper[j]);
  qb_primal_improve(visit->primal, visit->scratch);
  if (!feasible)
    qb_log_line(&options->log, QB_LOG_WARNING, "the starting point is not feasible, and %s",
                isfinite(tree->incumbent.value) ? "has been repaired" : "is left out");
}

static void break_mirror_symmetry(qb_visit *visit) {
  qb_tree *tree = visit->tree;
  qb_dominance dominance = qb_dominance_make(visit->problem, &visit->arena);
  if (visit->arena.failed || !qb_watch_allows(visit->watch, &qb_symmetry_bounder.part))
    return;
  int caller = qb_watch_enter(visit->watch, &qb_symmetry_bounder.part);
  double tolerance = MIRROR_SHARE * qb_max(qb_tree_tolerance(tree), visit->problem->grid);
  double error = qb_apply_mirror(&dominance, &visit->node->domain, tolerance, visit->proof);
  tree->structure.mirrored = error >= 0;
  tree->symmetry_error = qb_max(error, 0);
  qb_watch_count(visit->watch, QB_TIGHTENED, tree->structure.mirrored);
  qb_watch_leave(visit->watch, caller);
}

qb_code qb_find_structure(qb_visit *visit, bool propagates, bool linear_block, qb_error *error) {
  const qb_problem *problem = visit->problem;
  qb_domain *domain = &visit->node->domain;
  bool *repeated = QB_TAKE(&visit->arena, bool, problem->rows);
  if (!repeated)
    return qb_out_of_memory(error, "presolve");
  QB_TRY(qb_merge_parallel_rows(problem, domain, repeated, visit->proof, error));
  if (qb_domain_crosses(domain) || (propagates && !qb_fbbt(problem, domain, visit->proof))) {
    visit->node->bound = INFINITY;
    return QB_OK;
  }
  return qb_structure_find(problem, domain, repeated, linear_block, &visit->tree->structure, error);
}

// Only ADMM takes variables outside the semidefinite block.
static bool has_linear_block(const qb_visit *visit) {
  return visit->tree->request.options->method == QB_METHOD_BURER &&
         qb_watch_allows(visit->watch, &qb_linear_block_part);
}

// Under quadratic rows, a local solve comes before the LPs for finite ranges, which can take long.
// If the problem is convex, its multipliers then make them needless.
static bool settles_locally(qb_visit *visit) {
  const qb_problem *problem = visit->problem;
  bool is_continuous = problem->pair_count == 0;
  for (int j = 0; j < problem->variables; j++)
    is_continuous &= !problem->integer[j];
  if (problem->quadric_count == 0 ||
      (!is_continuous && qb_domain_is_bounded(problem, &visit->node->domain)))
    return false;
  for (int j = 0; j < problem->variables; j++)
    visit->scratch[j] = qb_clamp(0, visit->node->domain.lower[j], visit->node->domain.upper[j]);
  qb_primal_improve(visit->primal, visit->scratch);
  return is_continuous && visit->tree->options.node_limit > 0 && qb_close_by_lagrangian(visit);
}

// Derives finite ranges where the rows imply them, unless the convex bound needs none. A large
// problem cannot afford the LPs.
static qb_code enclose(qb_visit *visit, qb_error *error) {
  qb_domain *domain = &visit->node->domain;
  bool feasible = true;
  if (qb_problem_is_large(visit->problem) || settles_locally(visit))
    return QB_OK;
  if (!qb_domain_is_bounded(visit->problem, domain)) {
    qb_convex *convex = qb_convex_of(visit);
    qb_obbt *obbt = qb_obbt_of(visit);
    if (!convex || !obbt)
      return qb_out_of_memory(error, "the search");
    feasible = qb_convex_settles(convex, domain, visit->watch) ||
               qb_obbt_enclose(obbt, domain, visit->proof, visit->watch);
  }
  if (!feasible || !qb_enclose_by_quadrics(visit->problem, domain, visit->proof, visit->watch))
    visit->node->bound = INFINITY;
  return QB_OK;
}

// Cheap bounds come before the heuristics, so that even the shortest run reports a bound.
static void take_first_bounds(qb_worker *worker) {
  qb_visit *visit = &worker->visit;
  for (const qb_bounder *const *row = worker->bounders; *row; row++) {
    if (!(*row)->first_bound || qb_need_of(visit, *row) == QB_USELESS)
      continue;
    int caller = qb_watch_enter(visit->watch, &(*row)->part);
    void *workspace = qb_workspace_of(visit, *row);
    if (!visit->tree->out_of_memory)
      (*row)->first_bound(workspace, visit);
    qb_watch_leave(visit->watch, caller);
  }
}

bool qb_settle_root(qb_worker *worker) {
  if (!qb_socp_settles_root(&worker->visit))
    return false;
  take_start(&worker->visit);
  return true;
}

qb_code qb_prepare_root(qb_worker *worker, qb_error *error) {
  qb_visit *visit = &worker->visit;
  qb_tree *tree = visit->tree;
  qb_node *root = visit->node;
  qb_record_ends(visit->problem, visit->proof);
  qb_round_rows(visit->problem, &root->domain, visit->proof);
  QB_TRY(qb_find_structure(visit, true, has_linear_block(visit), error));
  if (root->bound < INFINITY)
    QB_TRY(enclose(visit, error));
  if (root->bound == INFINITY && isinf(tree->incumbent.value))
    return QB_OK;
  take_start(visit);
  if (root->bound == INFINITY)
    return QB_OK;
  take_first_bounds(worker);
  // Random starts seldom beat that point, and on such models can take longer than the whole tree.
  if (!qb_perspective_has_dived(visit))
    qb_primal_begin(visit->primal, &root->domain);
  if (!qb_domain_is_bounded(visit->problem, &root->domain))
    return qb_find_ray(&tree->request, &root->domain, qb_convex_of(visit), &tree->incumbent,
                       &tree->unbounded, error);
  break_mirror_symmetry(visit);
  return visit->arena.failed ? qb_out_of_memory(error, "the search") : QB_OK;
}
