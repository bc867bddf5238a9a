#include "search/search.h"

#include "base/numeric.h"
#include "heuristics/primal.h"
#include "search/bounders.h"
#include "search/ridge.h"
#include "search/root.h"
#include "subsolvers/lp.h"
#include "tree/shared.h"

// Dropping the noise of the final point may cost this share of the allowed gap, which the cutoff
// has left unused.
static const double CLEANING_SHARE = 1e-4;

// ---- Every worker ----

static qb_code start(qb_worker *worker, qb_tree *tree, qb_error *error) {
  const qb_request *request = &tree->request;
  QB_TRY(qb_worker_start(worker, tree, qb_bounders, error));
  return qb_primal_new(request->problem, (uint64_t)request->options->seed, &tree->incumbent,
                       request->watch, &worker->visit.primal, error);
}

static void work(qb_worker *worker) {
  qb_tree *tree = worker->visit.tree;
  qb_rounding_job job = {0};
  for (qb_task task; (task = qb_shared_next(tree, &job)) != QB_TASK_NONE;) {
    if (task == QB_TASK_VISIT) {
      qb_visit_node(worker);
      qb_shared_finish(tree);
    } else {
      qb_primal_round(worker->visit.primal, &job.domain, &job.moments, job.work);
    }
  }
  qb_bytes_free(&job.store);
}

// Without the memory to start, it leaves the work to the others.
static void *help(void *place) {
  const qb_seat *seat = place;
  qb_tree tree;
  bool has_lp = qb_lp_begin_thread();
  (void)qb_team_join(seat->shared->request.team);
  if (qb_tree_open(&tree, seat->shared, (int)(seat - seat->shared->seats)) && has_lp) {
    qb_worker worker;
    if (start(&worker, &tree, NULL) == QB_OK)
      work(&worker);
    qb_worker_free(&worker);
  }
  qb_tree_free(&tree);
  (void)qb_team_join(NULL);
  if (has_lp)
    qb_lp_end_thread();
  return NULL;
}

// ---- The calling thread ----

static qb_progress progress_of(const qb_tree *tree) {
  qb_shared *shared = tree->shared;
  qb_shared_lock(shared);
  double sign = tree->request.problem->sign, value = shared->incumbent.value;
  double bound = qb_shared_bound(tree);
  qb_milestone now = {shared->visited, qb_shared_open_bound(shared)};
  qb_progress progress = {.seconds = qb_watch_seconds(&tree->watch),
                          .nodes = shared->visited,
                          .open_nodes =
                              (int64_t)(shared->queue.count + qb_tally_count(&shared->away)) +
                              shared->visiting,
                          .iterations = shared->iterations,
                          .objective = isfinite(value) ? sign * value + 0.0 : NAN,
                          .bound = sign * bound + 0.0,
                          .gap = qb_mixed_gap(value, bound),
                          .relative_gap = qb_relative_gap(value, bound),
                          .done = qb_estimate_done(&shared->estimate, now, qb_tree_cutoff(tree))};
  qb_shared_unlock(shared);
  return progress;
}

static bool caller_stops(void *context) {
  const qb_tree *tree = context;
  const qb_options *options = &tree->options;
  qb_watch *outer = tree->shared->request.watch;
  if (qb_watch_stopped(outer))
    return outer->stop == QB_STOP_CALLER;
  if (!options->progress)
    return false;
  qb_progress progress = progress_of(tree);
  return options->progress(&progress, options->progress_user) != 0;
}

// Keeps to the memory limit, and logs a change of the node order. Any worker may have made the
// change, but only this thread writes to the log.
static void mind_memory(const qb_tree *tree) {
  qb_shared *shared = tree->shared;
  qb_shared_lock(shared);
  qb_shared_mind_memory(shared);
  qb_budget budget = shared->budget;
  qb_shared_unlock(shared);
  if (budget.order <= shared->logged_order || shared->halted)
    return;
  shared->logged_order = budget.order;
  qb_log_line(&tree->options.log, QB_LOG_INFO, "memory is near its limit of %.0f MB: %s",
              budget.limit / QB_MEGABYTE,
              budget.order == QB_DIVE ? "diving, so the bound will rise seldom"
                                      : "dropping warm starts");
}

// The poll of the calling thread's watch.
static bool attend(void *context) {
  qb_tree *tree = context;
  qb_shared *shared = tree->shared;
  const qb_checkpoint_hook *checkpoint_hook = shared->request.checkpoint_hook;
  qb_shared_publish(tree);
  mind_memory(tree);
  if (checkpoint_hook)
    checkpoint_hook->attend(checkpoint_hook->context, shared);
  if (caller_stops(tree)) {
    qb_shared_lock(shared);
    qb_shared_halt(shared, QB_STATUS_INTERRUPTED);
    qb_shared_unlock(shared);
  }
  return shared->halted;
}

static qb_code visit_root(qb_worker *worker, qb_error *error) {
  qb_tree *tree = worker->visit.tree;
  qb_node *root = &tree->node;
  qb_shared_take_root(tree);
  bool settled = qb_settle_root(worker);
  qb_code code = settled ? QB_OK : qb_prepare_root(worker, error);
  bool prepared = tree->watch.stop == QB_RUNNING || tree->unbounded;
  tree->shared->structure = tree->structure;
  tree->shared->symmetry_error = tree->symmetry_error;
  bool closes = settled || root->bound == INFINITY || tree->unbounded;
  tree->shared->prepared = code == QB_OK && prepared && !closes;
  if (code == QB_OK && closes)
    qb_tree_close(tree, root);
  else if (code == QB_OK && tree->options.node_limit > 0)
    qb_visit_node(worker);
  else
    qb_tree_defer(tree, root);
  qb_shared_finish(tree);
  tree->shared->started = prepared && !tree->yield.lost;
  return code;
}

// The root of a resumed search has been visited. It is prepared again, as if for the first time,
// only for the structure and the points that this finds.
static qb_code recall_root(qb_worker *worker, qb_error *error) {
  qb_tree *tree = worker->visit.tree;
  qb_shared *shared = tree->shared;
  tree->symmetry_error = shared->symmetry_error;
  tree->node.bound = -INFINITY;
  qb_code code = qb_prepare_root(worker, error);
  qb_shared_drop_visit(tree);
  tree->symmetry_error = shared->symmetry_error;
  tree->structure.mirrored = shared->structure.mirrored;
  shared->structure = tree->structure;
  shared->prepared = code == QB_OK && tree->watch.stop == QB_RUNNING;
  return code;
}

// A node that was never visited rests on the bound that it inherited.
static bool record_open_nodes(qb_tree *tree) {
  const qb_shared *shared = tree->shared;
  const qb_proof_sink *sink = shared->request.sink;
  const qb_proof_log *proof = tree->request.proof;
  qb_bytes *steps = &tree->yield.steps;
  for (size_t k = 0; proof && k < shared->queue.count; k++) {
    qb_proof_record(proof, (qb_step){.kind = QB_STEP_NODE, .node = shared->queue.nodes[k]->number});
    qb_proof_record(proof, (qb_step){.kind = QB_STEP_LEAF});
    if (steps->failed)
      return false;
    if (sink)
      sink->enter(sink->context, steps->data, steps->count);
    qb_bytes_clear(steps);
  }
  return true;
}

// Where it can, the status follows from the objective and the bound, not from why the search ended.
static qb_status status_of(const qb_tree *tree, double objective, double bound) {
  const qb_shared *shared = tree->shared;
  if (shared->unbounded)
    return QB_STATUS_UNBOUNDED;
  if (bound == INFINITY)
    return QB_STATUS_INFEASIBLE;
  if (qb_is_within_gap(&tree->options, objective, bound))
    return QB_STATUS_OPTIMAL;
  if (shared->out_of_memory)
    return QB_STATUS_MEMORY_LIMIT;
  return qb_queue_bound(&shared->queue) < qb_tree_cutoff(tree) ? shared->reason : QB_STATUS_STALLED;
}

// Lets this thread work on after the search has halted, until the caller or a limit stops it.
static void work_on_alone(qb_tree *tree) {
  tree->watch.stop = QB_RUNNING;
  tree->watch.halted = NULL;
  tree->watch.poll = caller_stops;
}

// For a search that has given up on an unbounded variable, or has ended without a bound.
static qb_code explain_missing_bound(qb_tree *tree, qb_outcome *outcome, qb_error *error) {
  qb_shared *shared = tree->shared;
  work_on_alone(tree);
  if (shared->request.team &&
      qb_minimize_with_ridge(&tree->request, &shared->incumbent, &outcome->status)) {
    outcome->objective = shared->incumbent.value;
    outcome->bound = qb_min(outcome->bound, outcome->objective);
    return QB_OK;
  }
  if (shared->unbounded_variable >= 0)
    return qb_fail(error, QB_ERROR_UNSUPPORTED,
                   "variable '%s' is in a nonconvex term, and neither the rows nor the objective "
                   "bound it; give it finite bounds",
                   tree->request.problem->model->variables[shared->unbounded_variable].name);
  qb_log_line(&tree->options.log, QB_LOG_WARNING,
              "no bound could be proved; finite bounds on all variables would give one");
  return QB_OK;
}

static qb_code conclude(qb_tree *tree, qb_outcome *outcome, qb_error *error) {
  const qb_shared *shared = tree->shared;
  qb_shared_trade_points(tree);
  if (!shared->unbounded)
    qb_incumbent_clean(&tree->shared->incumbent, tree->request.problem,
                       CLEANING_SHARE * qb_tree_tolerance(tree), tree->incumbent.x);
  double objective = shared->incumbent.value, bound = qb_shared_bound(tree);
  *outcome = (qb_outcome){status_of(tree, objective, bound), objective, bound, shared->visited,
                          shared->iterations};
  if (shared->unbounded_variable >= 0 ||
      (outcome->status == QB_STATUS_STALLED && bound == -INFINITY))
    QB_TRY(explain_missing_bound(tree, outcome, error));
  if (shared->request.checkpoint_hook)
    shared->request.checkpoint_hook->end(shared->request.checkpoint_hook->context, tree->shared);
  return record_open_nodes(tree) ? QB_OK : qb_out_of_memory(error, "the certificate");
}

// The search stops early if its next step would overrun the time limit. The heuristics then get the
// time that is left.
static void use_spare_time(qb_worker *worker) {
  qb_tree *tree = worker->visit.tree;
  qb_shared *shared = tree->shared;
  if (shared->reason != QB_STATUS_TIME_LIMIT || !shared->request.team || shared->mpi_hook)
    return;
  work_on_alone(tree);
  qb_shared_trade_points(tree);
  while (!qb_watch_stopped(&tree->watch) && qb_primal_goes_on(worker->visit.primal))
    qb_shared_publish(tree);
}

static qb_code lead(qb_tree *tree, qb_outcome *outcome, qb_error *error) {
  qb_shared *shared = tree->shared;
  if (shared->request.checkpoint_hook)
    QB_TRY(shared->request.checkpoint_hook->begin(shared->request.checkpoint_hook->context, shared,
                                                  error));
  if (shared->request.team)
    shared->budget = qb_budget_start(tree->options.memory_limit);
  if (shared->mpi_hook)
    QB_TRY(shared->mpi_hook->begin(shared->mpi_hook->context, shared, error));
  qb_worker worker;
  qb_code code = start(&worker, tree, error);
  tree->watch.poll = attend;
  if (code == QB_OK)
    code = (shared->started ? recall_root : visit_root)(&worker, error);
  if (code == QB_OK)
    work(&worker);
  qb_shared_dismiss(shared);
  if (code == QB_OK)
    use_spare_time(&worker);
  qb_worker_free(&worker);
  if (shared->mpi_hook)
    code = shared->mpi_hook->end(shared->mpi_hook->context, code, error);
  return code == QB_OK ? conclude(tree, outcome, error) : code;
}

qb_code qb_search_run(const qb_request *request, double *x, qb_outcome *outcome, qb_error *error) {
  qb_shared shared;
  qb_tree tree;
  bool opened = qb_shared_open(&shared, request, x, help);
  opened &= qb_tree_open(&tree, &shared, 0);
  qb_code code = opened ? lead(&tree, outcome, error) : qb_out_of_memory(error, "the search");
  qb_tree_free(&tree);
  qb_shared_free(&shared);
  return code;
}
