#include "propagate/propagators.h"

#include "propagate/dominance.h"
#include "propagate/dual_bounds.h"
#include "propagate/fbbt.h"
#include "propagate/objective_range.h"

// FBBT and monotonicity feed each other, but seldom for more rounds than this.
enum { MONOTONICITY_ROUNDS = 3 };
// The work of a pass over the objective, for each variable.
static const double VARIABLE_WORK = 80;

static void count_objective_pass(const qb_visit *visit) {
  const qb_problem *problem = visit->problem;
  qb_watch_work(visit->watch,
                qb_symmetric_work(&problem->quadratic) + VARIABLE_WORK * problem->variables);
}

// ---- Feasibility-based bound tightening ----

static qb_need always(qb_visit *visit) {
  (void)visit;
  return QB_NEEDED;
}

static void *create_agenda(qb_visit *visit) {
  qb_agenda *agenda = QB_TAKE(&visit->arena, qb_agenda, 1);
  if (agenda)
    *agenda = qb_agenda_make(visit->problem, &visit->arena);
  return visit->arena.failed ? NULL : agenda;
}

// Without the memory for an agenda, the search is about to stop.
static bool propagate(qb_visit *visit, qb_domain *domain, const qb_proof_log *proof) {
  qb_agenda *agenda = qb_workspace_of(visit, &qb_fbbt_bounder);
  bool feasible = !agenda || qb_fbbt_by(agenda, domain, proof);
  qb_watch_work(visit->watch, agenda ? agenda->work : 0);
  return feasible;
}

bool qb_propagate_trial(qb_visit *visit, qb_domain *domain) {
  return propagate(visit, domain, NULL);
}

static qb_decision propagate_rows(void *workspace, qb_visit *visit) {
  (void)workspace;
  return propagate(visit, &visit->node->domain, visit->proof) ? QB_CONTINUE
                                                              : qb_close_as_empty(visit);
}

const qb_bounder qb_fbbt_bounder = {
    .part = {"fbbt", "feasibility-based bound tightening, on one row at a time"},
    .need = always,
    .run = propagate_rows,
    .create = create_agenda,
    .takes_infinite_ranges = true};

bool qb_repropagate(qb_visit *visit) {
  if (!qb_is_pruned(visit) && qb_watch_allows(visit->watch, &qb_fbbt_bounder.part)) {
    int caller = qb_watch_enter(visit->watch, &qb_fbbt_bounder.part);
    (void)propagate_rows(NULL, visit);
    qb_watch_leave(visit->watch, caller);
  }
  return !qb_is_pruned(visit);
}

bool qb_follow_up(qb_visit *visit, qb_narrowing outcome, double cutoff) {
  if (outcome == QB_UNCHANGED)
    return !qb_is_pruned(visit);
  qb_tree_exclude(visit->tree, cutoff);
  if (outcome == QB_EMPTIED)
    visit->node->bound = INFINITY;
  return qb_repropagate(visit);
}

bool qb_propagate_cutoff(qb_visit *visit) {
  if (!qb_watch_allows(visit->watch, &qb_fbbt_bounder.part))
    return !qb_is_pruned(visit);
  double cutoff = qb_tree_cutoff(visit->tree);
  return qb_follow_up(
      visit, qb_narrow_by_cutoff(visit->problem, &visit->node->domain, cutoff, visit->proof),
      cutoff);
}

static qb_need under_quadrics(qb_visit *visit) {
  return visit->problem->quadric_count > 0 ? QB_NEEDED : QB_USELESS;
}

static qb_decision propagate_objective(void *workspace, qb_visit *visit) {
  (void)workspace;
  (void)qb_propagate_cutoff(visit);
  return QB_CONTINUE;
}

const qb_bounder qb_objective_fbbt_bounder = {.part = {.name = "fbbt"},
                                              .need = under_quadrics,
                                              .run = propagate_objective,
                                              .takes_infinite_ranges = true};

// ---- Monotonicity ----

static qb_need while_unbounded(qb_visit *visit) {
  return qb_domain_is_bounded(visit->problem, &visit->node->domain) ? QB_USELESS : QB_NEEDED;
}

static qb_decision bound_by_dominance(void *workspace, qb_visit *visit) {
  (void)workspace;
  if (qb_find_dual_bounds(visit->problem, &visit->node->domain, visit->scratch, visit->proof))
    (void)qb_repropagate(visit);
  return QB_CONTINUE;
}

const qb_bounder qb_dual_bounds_bounder = {.part = {.name = "monotonicity"},
                                           .need = while_unbounded,
                                           .run = bound_by_dominance,
                                           .takes_infinite_ranges = true};

static void *create_dominance(qb_visit *visit) {
  qb_dominance *dominance = QB_TAKE(&visit->arena, qb_dominance, 1);
  if (dominance)
    *dominance = qb_dominance_make(visit->problem, &visit->arena);
  return dominance;
}

static qb_decision fix_monotone(void *dominance, qb_visit *visit) {
  for (int round = 0; round < MONOTONICITY_ROUNDS && !qb_watch_stopped(visit->watch); round++) {
    count_objective_pass(visit);
    if (!qb_apply_monotonicity(dominance, &visit->node->domain, visit->proof) ||
        !qb_repropagate(visit))
      break;
  }
  return QB_CONTINUE;
}

const qb_bounder qb_monotonicity_bounder = {
    .part = {"monotonicity", "fixing where the objective's gradient keeps its sign"},
    .need = always,
    .run = fix_monotone,
    .create = create_dominance};

// ---- Interval arithmetic on the objective ----

void qb_bound_by_intervals(qb_visit *visit) {
  qb_interval range = qb_objective_interval(visit->problem, &visit->node->domain, visit->scratch);
  count_objective_pass(visit);
  if (qb_raise_bound(visit, range.lower))
    qb_record_interval(visit->proof);
}

// A knapsack, or a node with a warm start, has inherited an SDP bound, which intervals do not
// reach.
static qb_need need_intervals(qb_visit *visit) {
  if (isinf(visit->node->bound))
    return QB_NEEDED;
  return visit->node->warm || visit->problem->model->has_count ? QB_USELESS : QB_OPTIONAL;
}

static qb_decision run_intervals(void *workspace, qb_visit *visit) {
  (void)workspace;
  qb_bound_by_intervals(visit);
  return QB_CONTINUE;
}

static void bound_root_by_intervals(void *workspace, qb_visit *visit) {
  (void)workspace;
  qb_bound_by_intervals(visit);
  if (qb_raise_bound(visit, qb_termwise_bound(visit->problem, &visit->node->domain)))
    qb_proof_record(visit->proof, (qb_step){.kind = QB_STEP_TERMWISE});
}

const qb_bounder qb_interval_bounder = {
    .part = {"intervals", "interval arithmetic on the objective"},
    .need = need_intervals,
    .run = run_intervals,
    .first_bound = bound_root_by_intervals};
