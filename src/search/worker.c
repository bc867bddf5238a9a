#include "search/worker.h"

#include "heuristics/primal.h"
#include "propagate/fbbt.h"
#include "propagate/objective_range.h"
#include "propagate/propagators.h"
#include "search/branch.h"
#include "symmetry/bounder.h"

#include <string.h>

// If the gap to the cutoff is within this many rounding errors of the objective, no branching can
// close it.
static const double CERTAIN_NOISE = 4;
// Within this many, branching may not close it. The same doubt holds if only the cap of 1e-6 on the
// default gap keeps a node open. A search branches on at most MOST_NOISY_BRANCHINGS such nodes.
static const double POSSIBLE_NOISE = 256;
enum { MOST_NOISY_BRANCHINGS = 300 };
// Branching on infinite ranges may never give a bound. After this many nodes without one, the
// search gives up.
enum { MOST_UNBOUNDED_NODES = 1000 };
// The work of taking a node from the queue and branching, for each of its ranges.
static const double RANGE_WORK = 100;

qb_code qb_worker_start(qb_worker *worker, qb_tree *tree, const qb_bounder *const *bounders,
                        qb_error *error) {
  const qb_request *request = &tree->request;
  *worker = (qb_worker){.visit = {tree, request->problem, request->watch, request->proof,
                                  .node = &tree->node, .lp_bound = -INFINITY},
                        .bounders = bounders};
  qb_visit *visit = &worker->visit;
  visit->scratch = QB_TAKE(&visit->arena, double, 2 * request->problem->variables);
  worker->before = qb_domain_of_model(request->problem, &visit->arena);
  return visit->arena.failed ? qb_out_of_memory(error, "the search") : QB_OK;
}

void qb_worker_free(qb_worker *worker) {
  qb_free_workspaces(&worker->visit);
  qb_primal_free(worker->visit.primal);
}

// ---- The node loop ----

qb_need qb_need_of(qb_visit *visit, const qb_bounder *bounder) {
  bool fits =
      bounder->takes_infinite_ranges || qb_domain_is_bounded(visit->problem, &visit->node->domain);
  return fits && qb_watch_allows(visit->watch, &bounder->part) ? bounder->need(visit) : QB_USELESS;
}

// Closes a node whose variables are all fixed. No search could end without this, so it runs even if
// FBBT and the interval bound are turned off.
static qb_decision close_point(qb_visit *visit) {
  qb_domain *domain = &visit->node->domain;
  if (!qb_fbbt(visit->problem, domain, visit->proof))
    return qb_close_as_empty(visit);
  qb_bound_by_intervals(visit);
  for (int j = 0; j < visit->problem->variables; j++)
    visit->scratch[j] = qb_clamp(0, domain->lower[j], domain->upper[j]);
  qb_incumbent_offer(&visit->tree->incumbent, visit->problem, visit->scratch);
  return QB_CLOSE;
}

// Overrides a bounder's decision if the node is empty, pruned or a single point, or if the search
// must stop. Even then, a node without a finite bound goes on to the next bounder to get one.
static qb_decision review(qb_visit *visit, qb_decision decision) {
  const qb_node *node = visit->node;
  if (qb_domain_crosses(&node->domain))
    return qb_close_as_empty(visit);
  if (decision == QB_CLOSE || qb_is_pruned(visit))
    return QB_CLOSE;
  if (qb_domain_is_negligible(visit->problem, &node->domain))
    return close_point(visit);
  visit->tree->out_of_memory |= visit->arena.failed;
  if (visit->tree->out_of_memory ||
      (qb_watch_stopped(visit->watch) && (isfinite(node->bound) || decision == QB_BRANCH)))
    return QB_REQUEUE;
  return decision;
}

// Credits the current part with what it has done to the node, and returns its gain.
static double take_stock(qb_worker *worker, double bound_before, qb_decision decision) {
  qb_visit *visit = &worker->visit;
  const qb_node *node = visit->node;
  if (decision == QB_CLOSE) {
    qb_watch_count(visit->watch, QB_PRUNED, qb_is_pruned(visit));
    return 1;
  }
  qb_shrinkage shrinkage = qb_domain_shrinkage(visit->problem, &worker->before, &node->domain);
  if (shrinkage.changed) {
    qb_domain_copy(&worker->before, &node->domain);
    visit->generation++;
  }
  qb_watch_count(visit->watch, QB_RAISED, node->bound > bound_before);
  qb_watch_count(visit->watch, QB_TIGHTENED, shrinkage.variables);
  return qb_gain_of(qb_gap_closed(visit, bound_before, node->bound), shrinkage.mean);
}

static qb_decision run_bounder(qb_worker *worker, int row, qb_need need) {
  qb_visit *visit = &worker->visit;
  const qb_bounder *bounder = worker->bounders[row];
  int caller = qb_watch_enter(visit->watch, &bounder->part);
  double bound = visit->node->bound, work = visit->watch->profile->work;
  double levels = qb_pseudo_costs_levels(&worker->pseudo_costs, visit);
  void *workspace = qb_workspace_of(visit, bounder);
  worker->has_run[row] = !visit->tree->out_of_memory;
  qb_decision decision =
      review(visit, worker->has_run[row] ? bounder->run(workspace, visit) : QB_REQUEUE);
  double gain = take_stock(worker, bound, decision);
  if (need == QB_OPTIONAL)
    qb_schedule_note_run(&worker->schedule, row, gain, visit->watch->profile->work - work, levels);
  qb_watch_leave(visit->watch, caller);
  return decision;
}

static qb_decision conclude(qb_visit *visit, const qb_bounder *bounder, qb_decision decision) {
  int caller = qb_watch_reenter(visit->watch, &bounder->part);
  decision = bounder->conclude(qb_workspace_of(visit, bounder), visit, decision);
  qb_watch_leave(visit->watch, caller);
  return decision;
}

static qb_decision begin(qb_worker *worker) {
  qb_visit *visit = &worker->visit;
  visit->advice = (qb_advice){0};
  visit->guide = (qb_guide){0};
  visit->lp_bound = -INFINITY;
  visit->lp_suffices = false;
  visit->generation++;
  memset(worker->has_run, 0, sizeof worker->has_run);
  qb_domain_copy(&worker->before, &visit->node->domain);
  return review(visit, QB_CONTINUE);
}

qb_decision qb_bound_node(qb_worker *worker) {
  const qb_bounder *const *bounders = worker->bounders;
  qb_decision decision = begin(worker);
  for (int row = 0; bounders[row] && decision == QB_CONTINUE; row++) {
    qb_need need = qb_need_of(&worker->visit, bounders[row]);
    if (need == QB_NEEDED || (need == QB_OPTIONAL && qb_schedule_is_due(&worker->schedule, row)))
      decision = run_bounder(worker, row, need);
  }
  if (decision == QB_CONTINUE)
    decision = review(&worker->visit, QB_BRANCH);
  for (int row = 0; bounders[row] && decision != QB_CLOSE; row++)
    if (worker->has_run[row] && bounders[row]->conclude)
      decision = conclude(&worker->visit, bounders[row], decision);
  return decision;
}

// ---- Branching ----

// Whether only rounding keeps the node open. Spatial branching would then go on for ever.
static bool has_stalled(qb_worker *worker) {
  const qb_visit *visit = &worker->visit;
  const qb_problem *problem = visit->problem;
  const qb_node *node = visit->node;
  bool continuous = false;
  for (int j = 0; j < problem->variables; j++)
    continuous |= !problem->integer[j] && !problem->at_ends[j] &&
                  node->domain.lower[j] < node->domain.upper[j];
  if (!continuous)
    return false;
  qb_noise noise = qb_objective_noise(problem, &node->domain, visit->scratch);
  double missing = qb_tree_cutoff(visit->tree) - node->bound;
  bool in_doubt = missing <= POSSIBLE_NOISE * noise.possible ||
                  visit->tree->incumbent.value - node->bound <= visit->tree->options.uncapped_gap;
  return missing <= CERTAIN_NOISE * noise.certain ||
         (in_doubt && worker->noisy_branchings++ >= MOST_NOISY_BRANCHINGS);
}

// Closes a node that cannot be branched on, with its bound as it is. It may be open only because
// the heuristics have missed its best point, or the schedule has skipped its bounders. So a local
// search and the interval bound come first.
static void give_up(qb_visit *visit) {
  const qb_domain *domain = &visit->node->domain;
  const double *point = visit->advice.point;
  for (int j = 0; j < visit->problem->variables; j++)
    visit->scratch[j] = qb_clamp(point ? point[j] : 0, domain->lower[j], domain->upper[j]);
  qb_primal_improve(visit->primal, visit->scratch);
  if (qb_domain_is_bounded(visit->problem, domain))
    qb_bound_by_intervals(visit);
  qb_tree_close(visit->tree, visit->node);
}

// Once too many nodes have had no bound, names the unbounded variable with the highest score.
static void count_unbounded_node(qb_worker *worker) {
  const qb_visit *visit = &worker->visit;
  const qb_domain *domain = &visit->node->domain;
  int *worst = &visit->tree->unbounded_variable;
  if (visit->problem->quadric_count == 0 || worker->unbounded_nodes++ < MOST_UNBOUNDED_NODES)
    return;
  for (int j = 0; j < visit->problem->variables; j++)
    if (isinf(domain->upper[j] - domain->lower[j]) &&
        (*worst < 0 ||
         (visit->advice.point && visit->advice.score[j] > visit->advice.score[*worst])))
      *worst = j;
}

static void branch(qb_worker *worker) {
  qb_visit *visit = &worker->visit;
  const qb_domain *domain = &visit->node->domain;
  qb_branch chosen = {0};
  if (visit->node->bound == -INFINITY)
    count_unbounded_node(worker);
  if (has_stalled(worker)) {
    give_up(visit);
    return;
  }
  bool by_structure = qb_choose_structure(visit->problem, domain, visit->advice.point, &chosen);
  bool by_costs = !by_structure && qb_pseudo_costs_choose(&worker->pseudo_costs, visit, &chosen);
  if (!by_structure && !by_costs &&
      !qb_choose_branch(visit->problem, domain, visit->advice, &chosen)) {
    give_up(visit);
  } else if (!qb_branch_on_orbit(visit, chosen)) {
    qb_tree_split(visit->tree, visit->node, chosen);
    if (by_costs)
      qb_pseudo_costs_annotate(&worker->pseudo_costs, visit, chosen);
  }
}

void qb_visit_node(qb_worker *worker) {
  qb_visit *visit = &worker->visit;
  (void)qb_watch_enter(visit->watch, &qb_tree_part);
  double work = visit->watch->profile->work;
  qb_watch_work(visit->watch, RANGE_WORK * visit->node->domain.count);
  qb_decision decision = qb_bound_node(worker);
  qb_pseudo_costs_learn(&worker->pseudo_costs, visit);
  if (decision == QB_BRANCH)
    branch(worker);
  else if (decision == QB_REQUEUE)
    qb_tree_defer(visit->tree, visit->node);
  else
    qb_tree_close(visit->tree, visit->node);
  qb_schedule_note_visit(&worker->schedule, visit->watch->profile->work - work);
}
