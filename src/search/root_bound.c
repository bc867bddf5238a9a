#include "search/root_bound.h"

#include "convex/bounder.h"
#include "convex/enclosure.h"
#include "lp/first_order_bounder.h"
#include "lp/mccormick_lp.h"
#include "lp/obbt_bounder.h"
#include "propagate/dominance.h"
#include "propagate/fbbt.h"
#include "propagate/propagators.h"
#include "sdp/converge.h"
#include "search/root.h"
#include "socp/bounder.h"
#include "tree/shared.h"

static bool is_bounded(const qb_visit *visit) {
  return qb_domain_is_bounded(visit->problem, &visit->node->domain);
}

static bool wants_cones(const qb_visit *visit) {
  return visit->tree->options.relaxation == QB_RELAXATION_SOCP;
}

static qb_need needed_if(bool condition) {
  return condition ? QB_NEEDED : QB_USELESS;
}

// ---- The bounders. One that closes the node has converged. ----

static qb_need need_exact_convex(qb_visit *visit) {
  qb_convex *convex = wants_cones(visit) && is_bounded(visit) ? NULL : qb_convex_of(visit);
  return needed_if(convex && qb_convex_settles(convex, &visit->node->domain, visit->watch));
}

static qb_need need_if_unbounded(qb_visit *visit) {
  return needed_if(!is_bounded(visit));
}

static double bound_by_mccormick(qb_visit *visit) {
  qb_mccormick_lp *lp = qb_mccormick_lp_new(visit->problem);
  visit->tree->out_of_memory |= !lp;
  if (!lp)
    return -INFINITY;
  qb_lp_job job = {&visit->node->domain, INFINITY, visit->proof, visit->watch};
  qb_mccormick_lp_visit(lp, job, NULL);
  double bound = qb_mccormick_lp_bound(lp, job, visit->node->bound).bound;
  (void)qb_raise_bound(visit, bound);
  qb_mccormick_lp_free(lp);
  return bound;
}

// The convex bound does not see quadratic rows, but the McCormick LP does.
static qb_decision bound_by_convexity(void *workspace, qb_visit *visit) {
  (void)workspace;
  qb_node *node = visit->node;
  qb_convex *convex = qb_convex_of(visit);
  if (!convex)
    return QB_REQUEUE;
  qb_convex_result result =
      qb_convex_bound(convex, &node->domain, NULL, node->bound, visit->proof, visit->watch);
  (void)qb_raise_bound(visit, result.bound);
  if (visit->problem->quadric_count > 0 && result.bound < INFINITY)
    result.bound = qb_max(bound_by_mccormick(visit), result.bound);
  bool finished = !visit->tree->out_of_memory && !qb_watch_stopped(visit->watch);
  return finished && isfinite(result.bound) ? QB_CLOSE : QB_BRANCH;
}

static qb_need need_rows(qb_visit *visit) {
  return needed_if(visit->problem->rows > 0 && !qb_node_is_large(visit));
}

// Tightens the infinite ranges by OBBT, as far as the rows allow. Returns false if the model is
// infeasible.
static bool enclose(qb_visit *visit, qb_obbt *obbt, bool *infinite) {
  const qb_problem *problem = visit->problem;
  qb_domain *domain = &visit->node->domain;
  for (int j = 0; j < problem->variables; j++)
    infinite[j] = isinf(domain->lower[j]) || isinf(domain->upper[j]);
  return qb_obbt_enclose(obbt, domain, visit->proof, visit->watch) &&
         (problem->quadric_count == 0 || qb_fbbt(problem, domain, visit->proof)) &&
         qb_enclose_by_quadrics(problem, domain, visit->proof, visit->watch) &&
         (!is_bounded(visit) || qb_obbt_ranges(obbt, infinite, domain, visit->proof, visit->watch));
}

static qb_decision test_rows(void *workspace, qb_visit *visit) {
  (void)workspace;
  qb_domain *domain = &visit->node->domain;
  bool *infinite = QB_TAKE(&visit->arena, bool, domain->count);
  qb_obbt *obbt = qb_obbt_of(visit);
  if (!infinite || !obbt)
    return QB_REQUEUE;
  bool feasible = is_bounded(visit) ? qb_obbt_is_feasible(obbt, domain, visit->proof, visit->watch)
                                    : enclose(visit, obbt, infinite);
  return feasible ? QB_CONTINUE : qb_close_as_empty(visit);
}

static qb_need need_cones(qb_visit *visit) {
  return needed_if(wants_cones(visit) && !qb_node_is_large(visit));
}

static qb_need need_sdp(qb_visit *visit) {
  return needed_if(!wants_cones(visit) && !qb_node_is_large(visit));
}

static const qb_bounder EXACT_CONVEX = {
    {.name = "convex"}, need_exact_convex, bound_by_convexity, .takes_infinite_ranges = true};
static const qb_bounder ROWS = {
    {.name = QB_INFINITE_RANGES}, need_rows, test_rows, .takes_infinite_ranges = true};
static const qb_bounder UNBOUNDED_CONVEX = {
    {.name = "convex"}, need_if_unbounded, bound_by_convexity, .takes_infinite_ranges = true};
static const qb_bounder CONES = {
    {.name = "socp"}, need_cones, qb_socp_converge, .create = qb_socp_create};
static const qb_bounder SDP = {{.name = "sdp"}, need_sdp, .run = qb_sdp_converge};

// No propagator is among them, as the bound is to be that of the relaxation on the model's own
// ranges. The interval bound stands if there is no time for more, and the first-order one if the
// model is too large for more.
static const qb_bounder *const BOUNDERS[] = {
    &qb_first_order_bounder, &EXACT_CONVEX, &ROWS, &UNBOUNDED_CONVEX,
    &qb_interval_bounder,    &CONES,        &SDP,  NULL};

// ---- The visit ----

// The SOCP relaxation needs no finite ranges, so none are derived unless it fails.
static bool cones_settle(qb_visit *visit) {
  if (need_cones(visit) == QB_USELESS || is_bounded(visit) ||
      qb_domain_crosses(&visit->node->domain) || !qb_watch_allows(visit->watch, &CONES.part))
    return false;
  int caller = qb_watch_enter(visit->watch, &CONES.part);
  void *workspace = qb_workspace_of(visit, &CONES);
  bool converged = workspace && qb_socp_converge(workspace, visit) == QB_CLOSE;
  qb_watch_leave(visit->watch, caller);
  return converged || qb_is_pruned(visit);
}

// Marking variables as two-valued where f is concave leaves the relaxation's value as it is.
static qb_code bound_root(qb_worker *worker, bool *converged, qb_error *error) {
  qb_visit *visit = &worker->visit;
  *converged = cones_settle(visit);
  if (*converged)
    return QB_OK;
  qb_record_ends(visit->problem, visit->proof);
  QB_TRY(qb_find_structure(visit, !is_bounded(visit), false, error));
  *converged = qb_bound_node(worker) == QB_CLOSE;
  if (!*converged && qb_node_is_large(visit))
    qb_log_line(
        &visit->tree->options.log, QB_LOG_WARNING,
        "the model is too large for this relaxation; the bound is that of a rough McCormick LP");
  return QB_OK;
}

static bool report_progress(void *context) {
  const qb_tree *tree = context;
  qb_progress progress = {.seconds = qb_watch_seconds(&tree->watch),
                          .nodes = 1,
                          .open_nodes = 1,
                          .iterations = tree->iterations,
                          .objective = NAN,
                          .bound = tree->request.problem->sign * tree->node.bound + 0.0,
                          .gap = NAN,
                          .relative_gap = NAN,
                          .done = NAN};
  return tree->options.progress(&progress, tree->options.progress_user) != 0;
}

static qb_status status_of(const qb_tree *tree, double bound, bool converged) {
  if (bound == INFINITY)
    return QB_STATUS_INFEASIBLE;
  if (tree->shared->out_of_memory)
    return QB_STATUS_MEMORY_LIMIT;
  if (converged)
    return QB_STATUS_CONVERGED;
  return tree->watch.stop == QB_RUNNING ? QB_STATUS_STALLED : qb_watch_status(&tree->watch);
}

static qb_code visit_root(qb_worker *worker, qb_outcome *outcome, qb_error *error) {
  qb_tree *tree = worker->visit.tree;
  bool converged = false;
  tree->watch.poll = tree->options.progress ? report_progress : NULL;
  qb_shared_take_root(tree);
  qb_code code = bound_root(worker, &converged, error);
  qb_tree_close(tree, &tree->node);
  qb_shared_finish(tree);
  if (tree->yield.lost && code == QB_OK)
    return qb_out_of_memory(error, "the certificate");
  double bound = qb_allow_for_underflow(tree->request.problem, tree->node.bound);
  *outcome = (qb_outcome){status_of(tree, bound, converged), INFINITY, bound, 1, tree->iterations};
  if (code == QB_OK && bound == -INFINITY && outcome->status == QB_STATUS_STALLED)
    qb_log_line(&tree->options.log, QB_LOG_WARNING,
                "the relaxation gives no finite bound; give the variables finite bounds");
  return code;
}

qb_code qb_root_bound(const qb_request *request, double *x, qb_outcome *outcome, qb_error *error) {
  qb_shared shared;
  qb_tree tree;
  qb_worker worker = {0};
  bool opened = qb_shared_open(&shared, request, x, NULL);
  opened &= qb_tree_open(&tree, &shared, 0);
  qb_code code = opened ? qb_worker_start(&worker, &tree, BOUNDERS, error)
                        : qb_out_of_memory(error, "the bound");
  if (code == QB_OK)
    code = visit_root(&worker, outcome, error);
  qb_worker_free(&worker);
  qb_tree_free(&tree);
  qb_shared_free(&shared);
  return code;
}
