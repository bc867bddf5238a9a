#include "tree/shared.h"

#include "base/numeric.h"
#include "subsolvers/lp.h"

#include <string.h>

// A new worker takes up to a millisecond to start and to end, which a shorter search would feel.
static const double HIRING_SECONDS = 0.005;
// Fewer multiply-adds of rounding than this are not worth waking a thread.
static const double LEAST_JOB = 1e6;
// No rounding jobs before this time: a shorter search gains nothing from them, and would have to
// wait for them to end.
static const double JOB_SECONDS = 0.25;
// An idle worker has time for this many times the rounding that the node's owner would do.
static const double JOB_FACTOR = 2;
// A dive goes on while its bound is within this share of the gap from the best one.
static const double DIVING_SHARE = 0.25;

bool qb_shared_open(qb_shared *shared, const qb_request *request, double *x,
                    void *(*help)(void *seat)) {
  bool alone = !request->team || (request->proof && !request->sink);
  *shared = (qb_shared){.request = *request,
                        .help = help,
                        .mpi_hook = request->team ? request->options->mpi_hook : NULL,
                        .created = 1,
                        .best = INFINITY,
                        .lock = PTHREAD_MUTEX_INITIALIZER,
                        .incumbent.value = INFINITY,
                        .closed = INFINITY,
                        .budget = qb_budget_unlimited(),
                        .unbounded_variable = -1,
                        .threads = alone || request->options->threads == 1,
                        .workers = 1};
  shared->incumbent.x = x;
  pthread_condattr_t attributes;
  (void)pthread_condattr_init(&attributes);
  (void)pthread_condattr_setclock(&attributes, CLOCK_MONOTONIC);
  (void)pthread_cond_init(&shared->wake, &attributes);
  (void)pthread_condattr_destroy(&attributes);
  shared->whole = qb_domain_of_model(request->problem, &shared->arena);
  if (shared->arena.failed || !qb_queue_reserve(&shared->queue, 1))
    return false;
  qb_bytes work = {0};
  qb_packed *root =
      qb_node_pack(&(qb_node){.bound = -INFINITY, .domain = shared->whole}, &shared->whole, &work);
  qb_bytes_free(&work);
  if (root)
    qb_queue_push(&shared->queue, root);
  return root != NULL;
}

void qb_shared_free(qb_shared *shared) {
  qb_queue_free(&shared->queue);
  qb_tally_free(&shared->away);
  qb_bytes_free(&shared->job.store);
  qb_arena_free(&shared->arena);
  (void)pthread_cond_destroy(&shared->wake);
  (void)pthread_mutex_destroy(&shared->lock);
}

void qb_shared_lock(qb_shared *shared) {
  (void)pthread_mutex_lock(&shared->lock);
}

void qb_shared_unlock(qb_shared *shared) {
  (void)pthread_mutex_unlock(&shared->lock);
}

void qb_shared_halt(qb_shared *shared, qb_status reason) {
  if (!atomic_exchange(&shared->halted, true))
    shared->reason = reason;
  (void)pthread_cond_broadcast(&shared->wake);
}

void qb_shared_mind_memory(qb_shared *shared) {
  if (!qb_budget_keep(&shared->budget, &shared->queue, qb_watch_seconds(shared->request.watch)))
    qb_shared_halt(shared, QB_STATUS_MEMORY_LIMIT);
}

double qb_shared_open_bound(const qb_shared *shared) {
  double bound = qb_min(qb_queue_bound(&shared->queue), qb_tally_bound(&shared->away));
  for (int k = 0; k < shared->workers; k++)
    if (shared->seats[k].node)
      bound = qb_min(bound, shared->seats[k].bound);
  return bound;
}

double qb_shared_bound(const qb_tree *tree) {
  const qb_shared *shared = tree->shared;
  double bound = qb_min(shared->closed, qb_shared_open_bound(shared));
  return qb_min(qb_tree_settle(tree, bound), shared->incumbent.value);
}

double qb_shared_cutoff(const qb_shared *shared) {
  return qb_tree_cutoff(&(qb_tree){.request = shared->request,
                                   .symmetry_error = shared->symmetry_error,
                                   .incumbent = shared->incumbent});
}

// ---- Points ----

static void copy_point(const qb_shared *shared, qb_incumbent *target, const qb_incumbent *source) {
  target->value = source->value;
  if (shared->request.problem->variables > 0)
    memcpy(target->x, source->x, (size_t)shared->request.problem->variables * sizeof(double));
}

// Once a ray is proved, the point that it starts from must stay.
static void give_point(const qb_tree *tree) {
  qb_shared *shared = tree->shared;
  if (shared->unbounded || !(tree->incumbent.value < shared->incumbent.value))
    return;
  copy_point(shared, &shared->incumbent, &tree->incumbent);
  shared->best = shared->incumbent.value;
}

static void trade_points(qb_tree *tree) {
  give_point(tree);
  if (!tree->unbounded && tree->shared->incumbent.value < tree->incumbent.value)
    copy_point(tree->shared, &tree->incumbent, &tree->shared->incumbent);
}

void qb_shared_trade_points(qb_tree *tree) {
  if (tree->shared->best == tree->incumbent.value)
    return;
  qb_shared_lock(tree->shared);
  trade_points(tree);
  qb_shared_unlock(tree->shared);
}

static void publish(qb_tree *tree) {
  qb_shared *shared = tree->shared;
  give_point(tree);
  shared->iterations += tree->iterations - tree->counted_iterations;
  tree->counted_iterations = tree->iterations;
  double bound = qb_min(tree->node.bound, tree->yield.closed);
  for (size_t k = 0; k < tree->yield.child_count; k++)
    bound = qb_min(bound, tree->yield.children[k]->bound);
  if (!tree->yield.lost)
    shared->seats[tree->seat].bound = bound;
  if (shared->request.history)
    qb_history_note(shared->request.history,
                    (qb_standing){qb_watch_seconds(&tree->watch), shared->incumbent.value,
                                  qb_shared_bound(tree)});
}

void qb_shared_publish(qb_tree *tree) {
  qb_shared_lock(tree->shared);
  publish(tree);
  qb_shared_unlock(tree->shared);
}

// ---- Starting workers ----

static int most_workers(qb_shared *shared) {
  int threads = qb_lp_is_reentrant() ? qb_team_size(shared->request.team) : 1;
  return threads > 1 ? qb_budget_workers(&shared->budget, threads) : 1;
}

bool qb_shared_call_worker(qb_shared *shared) {
  if (shared->idle > 0)
    return pthread_cond_signal(&shared->wake) == 0;
  if (shared->threads == 0 && qb_watch_seconds(shared->request.watch) >= HIRING_SECONDS)
    shared->threads = most_workers(shared);
  if (shared->workers >= shared->threads || shared->halted)
    return false;
  qb_seat *seat = &shared->seats[shared->workers];
  seat->shared = shared;
  if (!qb_thread_start(&seat->thread, shared->help, seat)) {
    shared->threads = shared->workers;
    return false;
  }
  shared->workers++;
  return true;
}

void qb_shared_dismiss(qb_shared *shared) {
  qb_shared_lock(shared);
  qb_shared_halt(shared, QB_STATUS_STALLED);
  qb_shared_unlock(shared);
  for (int k = 1; k < shared->workers; k++)
    (void)pthread_join(shared->seats[k].thread, NULL);
}

// Half of the idle cores take the job, which leaves the others to the linear algebra. A worker that
// is still busy with the last job takes this one afterwards.
bool qb_shared_lend(qb_tree *tree, const qb_domain *domain, const qb_moments *moments,
                    double work) {
  qb_shared *shared = tree->shared;
  if (work < LEAST_JOB || qb_watch_seconds(&tree->watch) < JOB_SECONDS)
    return false;
  qb_shared_lock(shared);
  bool lent = shared->queue.count == 0 &&
              (qb_shared_call_worker(shared) || shared->workers > shared->visiting);
  if (lent) {
    lent = qb_rounding_job_fill(&shared->job, tree->request.problem->variables, domain, moments,
                                JOB_FACTOR * work);
    shared->job_takers = lent ? (shared->threads - shared->visiting + 1) / 2 : 0;
  }
  qb_shared_unlock(shared);
  return lent;
}

// ---- Beginning a visit ----

bool qb_shared_is_below_node_limit(const qb_shared *shared) {
  return shared->visited - shared->visited_before < shared->request.options->node_limit;
}

static void take_node(qb_tree *tree) {
  qb_shared *shared = tree->shared;
  qb_seat *seat = &shared->seats[tree->seat];
  seat->node = qb_queue_pop(&shared->queue);
  seat->bound = seat->node->bound;
  shared->visiting++;
  shared->visited += qb_shared_is_below_node_limit(shared);
  shared->job_takers = 0;
  qb_node_unpack(seat->node, &shared->whole, &tree->node);
  qb_proof_record(tree->request.proof, (qb_step){.kind = QB_STEP_NODE, .node = tree->node.number});
}

void qb_shared_take_root(qb_tree *tree) {
  qb_shared_lock(tree->shared);
  take_node(tree);
  qb_shared_unlock(tree->shared);
}

static bool take_job(qb_tree *tree, qb_rounding_job *job) {
  qb_shared *shared = tree->shared;
  if (shared->job_takers == 0)
    return false;
  if (--shared->job_takers > 0)
    (void)qb_shared_call_worker(shared);
  return qb_rounding_job_fill(job, tree->request.problem->variables, &shared->job.domain,
                              &shared->job.moments, shared->job.work);
}

static bool can_take_node(const qb_tree *tree) {
  const qb_shared *shared = tree->shared;
  return qb_queue_bound(&shared->queue) < qb_tree_cutoff(tree) &&
         qb_shared_is_below_node_limit(shared);
}

static void halt_if_due(qb_tree *tree) {
  qb_shared *shared = tree->shared;
  shared->out_of_memory |= tree->watch.stop == QB_STOP_MEMORY;
  if (shared->incumbent.value < shared->request.enough)
    qb_shared_halt(shared, QB_STATUS_INTERRUPTED);
  else if (tree->watch.stop != QB_RUNNING)
    qb_shared_halt(shared, qb_watch_status(&tree->watch));
  else if (shared->visiting == 0 && !can_take_node(tree) &&
           !(shared->distributed && shared->prepared))
    qb_shared_halt(shared, QB_STATUS_NODE_LIMIT); // if that is what leaves nodes open
}

// Waits for work. Meanwhile the other workers' matrix products may use this core.
static void rest(qb_tree *tree) {
  qb_shared *shared = tree->shared;
  struct timespec due = qb_watch_due(&tree->watch);
  qb_team *team = qb_team_join(NULL);
  shared->idle++;
  (void)pthread_cond_timedwait(&shared->wake, &shared->lock, &due);
  shared->idle--;
  (void)qb_team_join(team);
}

// Returns false after waiting a while in vain, so that the watch is polled without the lock.
static bool find_task(qb_tree *tree, qb_rounding_job *job, qb_task *task) {
  qb_shared *shared = tree->shared;
  trade_points(tree);
  halt_if_due(tree);
  if (shared->halted) {
    *task = QB_TASK_NONE;
  } else if (can_take_node(tree)) {
    *task = QB_TASK_VISIT;
    take_node(tree);
    if (can_take_node(tree))
      (void)qb_shared_call_worker(shared);
  } else if (take_job(tree, job)) {
    *task = QB_TASK_ROUND;
  } else {
    (void)qb_watch_reenter(&tree->watch, &qb_idle_part);
    rest(tree);
    (void)qb_watch_reenter(&tree->watch, &qb_tree_part);
    return false;
  }
  return true;
}

qb_task qb_shared_next(qb_tree *tree, qb_rounding_job *job) {
  qb_task task = QB_TASK_NONE;
  for (bool found = false; !found;) {
    (void)qb_watch_stopped(&tree->watch);
    qb_shared_lock(tree->shared);
    found = find_task(tree, job, &task);
    qb_shared_unlock(tree->shared);
  }
  return task;
}

// ---- Ending a visit ----

static bool is_worth_diving(const qb_tree *tree, const qb_packed *child) {
  double best = qb_min(qb_queue_bound(&tree->shared->queue), child->bound);
  return isfinite(best) && child->bound <= best + DIVING_SHARE * (qb_tree_cutoff(tree) - best);
}

static void accept(qb_tree *tree, qb_packed *node) {
  qb_shared *shared = tree->shared;
  qb_yield *yield = &tree->yield;
  const qb_proof_sink *sink = shared->request.sink;
  if (sink) {
    (void)qb_watch_reenter(&tree->watch, &qb_output_part);
    sink->enter(sink->context, yield->steps.data, yield->steps.count);
    (void)qb_watch_reenter(&tree->watch, &qb_tree_part);
  }
  if (shared->mpi_hook && shared->mpi_hook->witness)
    shared->mpi_hook->witness(shared->mpi_hook->context, node, yield);
  shared->closed = qb_min(shared->closed, yield->closed);
  bool dives = yield->dive && is_worth_diving(tree, yield->dive);
  for (size_t k = 0; k < yield->child_count; k++) {
    bool first = shared->budget.order == QB_DIVE ||
                 (dives ? yield->children[k] == yield->dive
                        : shared->budget.order == QB_PLUNGE && k + 1 == yield->child_count);
    (first ? qb_queue_stack : qb_queue_push)(&shared->queue, yield->children[k]);
  }
  yield->child_count = 0;
  qb_packed_free(node);
  if (tree->unbounded)
    copy_point(shared, &shared->incumbent, &tree->incumbent);
  shared->unbounded = tree->unbounded;
}

void qb_shared_drop_visit(qb_tree *tree) {
  qb_yield *yield = &tree->yield;
  while (yield->child_count > 0)
    qb_packed_free(yield->children[--yield->child_count]);
  qb_bytes_clear(&yield->steps);
  yield->closed = INFINITY;
  qb_warm_start_release(tree->node.warm);
  qb_warm_start_release(tree->node.basis);
  tree->node.warm = tree->node.basis = NULL;
  yield->dive = NULL;
  tree->unbounded = false;
}

void qb_shared_finish(qb_tree *tree) {
  qb_shared *shared = tree->shared;
  qb_yield *yield = &tree->yield;
  qb_seat *seat = &shared->seats[tree->seat];
  (void)qb_watch_reenter(&tree->watch, &qb_tree_part);
  qb_shared_lock(shared);
  publish(tree);
  yield->lost |= yield->steps.failed ||
                 !qb_queue_reserve(&shared->queue, yield->child_count + (size_t)shared->visiting);
  // Put the node back if the visit is incomplete, or if a ray is already proved: a second one would
  // corrupt the first in the proof sink. The queue always has room for every node being visited.
  if (yield->lost || shared->unbounded)
    qb_queue_push(&shared->queue, seat->node);
  else
    accept(tree, seat->node);
  seat->node = NULL;
  shared->visiting--;
  shared->out_of_memory |= tree->out_of_memory || yield->lost;
  if (shared->unbounded_variable < 0)
    shared->unbounded_variable = tree->unbounded_variable;
  if (shared->out_of_memory || shared->unbounded || shared->unbounded_variable >= 0)
    qb_shared_halt(shared, QB_STATUS_STALLED);
  qb_shared_mind_memory(shared);
  qb_shared_unlock(shared);
  qb_shared_drop_visit(tree);
}
