#include "search/search.h"

#include "base/numeric.h"
#include "search/worker.h"

static bool report_progress(void *context) {
  const qb_tree *tree = context;
  const qb_options *options = tree->request.options;
  double sign = tree->request.problem->sign, value = tree->incumbent.value;
  double bound = qb_tree_bound(tree);
  qb_progress progress = {.seconds = qb_watch_seconds(tree->request.watch),
                          .nodes = tree->visited,
                          .open_nodes = (int64_t)tree->queue.count + (tree->visiting != NULL),
                          .iterations = tree->iterations,
                          .objective = isfinite(value) ? sign * value + 0.0 : NAN,
                          .bound = sign * bound + 0.0,
                          .gap = qb_relative_gap(value, bound)};
  return options->progress(&progress, options->progress_user) != 0;
}

static void begin_visit(qb_tree *tree, const qb_node *node) {
  tree->visiting = node;
  qb_trail_record(tree->request.trail, (qb_step){.kind = QB_STEP_NODE, .node = node->number});
}

static qb_code visit_root(qb_worker *worker, qb_error *error) {
  qb_tree *tree = worker->tree;
  qb_node root = {.number = tree->created++, .bound = -INFINITY};
  root.domain = qb_domain_of_model(tree->request.problem, &worker->arena);
  if (worker->arena.failed)
    return qb_out_of_memory(error, "the search");
  begin_visit(tree, &root);
  bool allowed = tree->request.options->node_limit > 0;
  tree->visited += allowed;
  qb_code code = qb_prepare_root(worker, &root, error);
  if (code == QB_OK && (root.bound == INFINITY || tree->unbounded))
    qb_tree_close(tree, &root);
  else if (code == QB_OK && allowed)
    qb_visit(worker, &root);
  else if (code == QB_OK)
    qb_tree_defer(tree, &root);
  tree->visiting = NULL;
  qb_warm_release(root.warm);
  return code;
}

// Why the search cannot take another node; "stalled" if it can.
static qb_status obstacle(const qb_tree *tree) {
  if (tree->out_of_memory)
    return QB_STATUS_MEMORY_LIMIT;
  if (tree->incumbent.value < tree->request.enough)
    return QB_STATUS_INTERRUPTED;
  if (qb_watch_stopped(tree->request.watch))
    return tree->request.watch->stop == QB_STOP_TIME ? QB_STATUS_TIME_LIMIT : QB_STATUS_INTERRUPTED;
  return tree->visited >= tree->request.options->node_limit ? QB_STATUS_NODE_LIMIT
                                                            : QB_STATUS_STALLED;
}

// Returns the status for the case that the gap is still open.
static qb_status visit_queue(qb_worker *worker) {
  qb_tree *tree = worker->tree;
  while (tree->endless < 0 && !tree->unbounded &&
         qb_queue_bound(&tree->queue) < qb_tree_cutoff(tree)) {
    qb_status status = obstacle(tree);
    if (status != QB_STATUS_STALLED)
      return status;
    qb_node *node = qb_queue_pop(&tree->queue);
    begin_visit(tree, node);
    tree->visited++;
    qb_visit(worker, node);
    tree->visiting = NULL;
    qb_node_free(node);
  }
  return tree->out_of_memory ? QB_STATUS_MEMORY_LIMIT : QB_STATUS_STALLED;
}

// A node that was never visited rests on the bound that it inherited.
static void record_open_nodes(const qb_tree *tree) {
  const qb_trail *trail = tree->request.trail;
  for (size_t k = 0; trail && k < tree->queue.count; k++) {
    qb_trail_record(trail, (qb_step){.kind = QB_STEP_NODE, .node = tree->queue.nodes[k]->number});
    qb_trail_record(trail, (qb_step){.kind = QB_STEP_LEAF});
  }
}

// The status follows from the two numbers alone, not from how the search came to them.
static qb_outcome conclude(const qb_tree *tree, qb_status status) {
  const qb_options *options = tree->request.options;
  double objective = tree->incumbent.value, bound = qb_tree_bound(tree);
  if (tree->unbounded)
    status = QB_STATUS_UNBOUNDED;
  else if (bound == INFINITY)
    status = QB_STATUS_INFEASIBLE;
  else if (isfinite(objective) &&
           objective - bound <= qb_max(options->absolute_gap, options->gap * fabs(objective)))
    status = QB_STATUS_OPTIMAL;
  return (qb_outcome){status, objective, bound, tree->visited, tree->iterations};
}

qb_code qb_search_run(const qb_request *request, double *x, qb_outcome *outcome, qb_error *error) {
  qb_tree tree = {
      .request = *request, .incumbent.value = INFINITY, .closed = INFINITY, .endless = -1};
  tree.incumbent.x = x;
  qb_worker worker;
  qb_code code = qb_worker_start(&worker, &tree, error);
  if (request->options->progress) {
    request->watch->poll = report_progress;
    request->watch->context = &tree;
  }
  if (code == QB_OK)
    code = visit_root(&worker, error);
  if (code == QB_OK) {
    *outcome = conclude(&tree, visit_queue(&worker));
    record_open_nodes(&tree);
    if (outcome->status == QB_STATUS_STALLED && outcome->bound == -INFINITY)
      qb_log_line(&request->options->log, QB_LOG_WARNING,
                  "no bound could be proved; finite bounds on all variables would give one");
  }
  if (code == QB_OK && tree.endless >= 0)
    code = qb_fail(error, QB_ERROR_UNSUPPORTED,
                   "variable '%s' is in a nonconvex term, and neither the rows nor the objective "
                   "bound it; give it finite bounds",
                   request->problem->model->variables[tree.endless].name);
  if (request->options->progress)
    request->watch->poll = NULL;
  qb_worker_free(&worker);
  qb_queue_free(&tree.queue);
  qb_structure_free(&tree.structure);
  return code;
}
