// Large neighbourhood search: short searches of the model with most of its discrete variables
// fixed. They only supply points, so no certificate depends on them.
#include "heuristics/pace.h"
#include "heuristics/primal.h"
#include "search/neighbourhood.h"
#include "search/nested.h"
#include "tree/bounder.h"

#include <stdio.h>
#include <string.h>

extern const qb_bounder qb_sub_search_bounder;

// A model that is solved within this work, about 50 ms, needs no sub-search.
static const double QUIET_WORK = 1e8;
// Sub-searches are paced as if they had paid for this much work.
static const double TRIAL_WORK = 2e8;
// One may take this for each of the model's terms, and the share RISING_SHARE of all that they have
// taken, so that a long search gets larger neighbourhoods.
static const double TERM_WORK = 3e4, RISING_SHARE = 0.02;
// Presolve and the set-up do not count their work. This is it for each term, and in any case.
static const double SET_UP_TERM_WORK = 2000, SET_UP_WORK = 2e5;
// The share of the discrete variables that is free starts here. It is multiplied by GROWTH after a
// sub-search that has finished in vain, and divided by it after one that has not finished.
static const double FIRST_SHARE = 0.3, GROWTH = 1.25;
// A sub-search ends within this share of the gap at the node that it starts from.
static const double GAP_SHARE = 0.002;
// Within this relative gap there is little left to find, so their share falls with the gap, down to
// NARROW_GAP_SHARE of it.
static const double WIDE_GAP = 0.05, NARROW_GAP_SHARE = 0.2;
// Their share beside the samples of an SDP.
static const double SAMPLED_SHARE = 0.02;
// With fewer discrete variables, the search itself soon tries all their values.
enum { LEAST_DISCRETE = 10, LEAST_FREE = 3 };
// What a sub-search goes without, as it pays only in a longer one.
static const char DISABLED[] =
    ",sub-search,multistart,rounding,local-search,symmetry,obbt,first-order,sdp,";

typedef struct arm {
  double share;
  qb_pace pace;
} arm;

typedef struct sub_search {
  qb_neighbourhood neighbourhood;
  arm arms[QB_NEIGHBOURHOOD_KINDS];
  qb_pace pace;
  double terms;
  double seen, balance; // the search's other work at the last turn; the work that is still allowed
  qb_variable *variables;
  double *centre;
  qb_profile profile; // keeps the parts of a sub-search out of the statistics
} sub_search;

static void *create(qb_visit *visit) {
  const qb_problem *problem = visit->problem;
  sub_search *space = QB_TAKE(&visit->arena, sub_search, 1);
  if (!space)
    return NULL;
  uint64_t seed = (uint64_t)visit->tree->options.seed + (uint64_t)visit->tree->seat * UINT32_MAX;
  space->neighbourhood = qb_neighbourhood_make(problem, seed, &visit->arena);
  space->variables = QB_TAKE(&visit->arena, qb_variable, problem->variables);
  space->centre = QB_TAKE(&visit->arena, double, problem->variables);
  space->pace.fruitful = TRIAL_WORK;
  space->seen = QUIET_WORK;
  space->terms = (double)problem->model->objective.count + problem->variables;
  for (int r = 0; r < problem->rows; r++)
    space->terms += (double)problem->model->rows[r].sum.count;
  for (int kind = 0; kind < QB_NEIGHBOURHOOD_KINDS; kind++)
    space->arms[kind].share = FIRST_SHARE;
  return visit->arena.failed ? NULL : space;
}

// ---- One sub-search ----

static qb_model restricted_model(sub_search *space, const qb_problem *problem) {
  qb_model model = *problem->model;
  model.variables = memcpy(space->variables, model.variables,
                           (size_t)model.variable_count * sizeof *model.variables);
  for (int j = 0; j < model.variable_count; j++)
    if (space->neighbourhood.fixed[j])
      model.variables[j].lower = model.variables[j].upper = space->centre[j];
  return model;
}

static qb_options options_for(const sub_search *space, const qb_visit *visit) {
  const qb_tree *tree = visit->tree;
  qb_options options = *qb_options_or_defaults(NULL);
  double gap = tree->incumbent.value - visit->node->bound;
  options.seed = tree->options.seed;
  options.gap = tree->options.gap;
  options.absolute_gap =
      qb_max(qb_tree_tolerance(tree),
             isfinite(gap) ? GAP_SHARE * qb_min(gap, fabs(tree->incumbent.value)) : 0);
  if (isfinite(tree->incumbent.value)) {
    options.start = space->centre;
    options.start_count = visit->problem->variables;
  }
  (void)snprintf(options.disabled, sizeof options.disabled, "%s%.*s", DISABLED,
                 (int)(sizeof options.disabled - sizeof DISABLED), tree->options.disabled);
  return options;
}

static bool outer_has_stopped(void *watch) {
  return qb_watch_stopped(watch);
}

// Returns whether the neighbourhood has been searched to the end.
static bool search(sub_search *space, qb_visit *visit, double most_work) {
  qb_model model = restricted_model(space, visit->problem);
  qb_options options = options_for(space, visit);
  qb_watch watch = qb_watch_follow(visit->watch, NULL, outer_has_stopped, visit->watch);
  qb_profile_start(&space->profile, qb_watch_seconds(&watch));
  watch.profile = &space->profile;
  watch.work_limit = most_work;
  qb_stack stack;
  qb_outcome outcome = {.objective = INFINITY};
  qb_code code =
      qb_presolve(&stack, &model, &options, qb_reductions_for(&options, true), &watch, NULL);
  double *x = QB_TAKE(&stack.arena, double, stack.most_variables);
  if (code == QB_OK)
    code = x ? qb_search_nested(&stack, &watch, NULL, x, &outcome) : QB_ERROR_MEMORY;
  // The point may miss a tolerance of the whole model, or be a minimum only beside fixed factors.
  if (code == QB_OK &&
      outcome.objective + qb_tree_tolerance(visit->tree) < visit->tree->incumbent.value) {
    (void)qb_incumbent_offer(&visit->tree->incumbent, visit->problem, x);
    qb_primal_improve(visit->primal, x);
  }
  visit->tree->out_of_memory |= code == QB_ERROR_MEMORY || outcome.status == QB_STATUS_MEMORY_LIMIT;
  qb_stack_free(&stack);
  return space->profile.work < most_work;
}

// ---- Taking turns ----

// The kind with the least work since its last success, of those that apply; -1 if none does.
static int choose_kind(const sub_search *space, const qb_visit *visit) {
  bool has_point = isfinite(visit->tree->incumbent.value);
  int best = -1;
  for (int kind = 0; kind < QB_NEIGHBOURHOOD_KINDS; kind++) {
    bool applies = kind == QB_DISPUTED
                       ? qb_primal_relaxed(visit->primal) != NULL
                       : has_point && (kind != QB_COVERED || space->neighbourhood.has_products);
    if (applies &&
        (best < 0 || space->arms[kind].pace.fruitless < space->arms[best].pace.fruitless))
      best = kind;
  }
  return best;
}

static void set_centre(sub_search *space, const qb_visit *visit) {
  const qb_incumbent *incumbent = &visit->tree->incumbent;
  const double *x = isfinite(incumbent->value) ? incumbent->x : qb_primal_relaxed(visit->primal);
  for (int j = 0; j < visit->problem->variables; j++)
    space->centre[j] = visit->problem->integer[j] ? rint(x[j]) : x[j];
}

static void take_turn(sub_search *space, qb_visit *visit, qb_neighbourhood_kind kind) {
  arm *chosen = &space->arms[kind];
  const qb_incumbent *incumbent = &visit->tree->incumbent;
  double before = incumbent->value, discrete = space->neighbourhood.discrete_count;
  set_centre(space, visit);
  qb_neighbourhood_draw(&space->neighbourhood, kind, (int)ceil(chosen->share * discrete),
                        space->centre, qb_primal_relaxed(visit->primal));
  bool finished = search(space, visit,
                         TERM_WORK * space->terms +
                             RISING_SHARE * (space->pace.fruitful + space->pace.fruitless));
  double work = space->profile.work + SET_UP_WORK + SET_UP_TERM_WORK * space->terms;
  qb_primal_charge(visit->primal, work);
  space->balance -= work;
  qb_pace_note(&space->pace, work, before, incumbent->value);
  qb_pace_note(&chosen->pace, work, before, incumbent->value);
  if (incumbent->value == before)
    chosen->share =
        qb_clamp(chosen->share * (finished ? GROWTH : 1 / GROWTH), LEAST_FREE / discrete, 1);
}

static double share_at(const sub_search *space, const qb_visit *visit) {
  double value = visit->tree->incumbent.value;
  if (isfinite(value) && qb_primal_has_samples(visit->primal))
    return SAMPLED_SHARE;
  double room = (value - visit->node->bound) / (WIDE_GAP * fabs(value));
  return qb_pace_share(&space->pace, value) * (room < 1 ? qb_max(room, NARROW_GAP_SHARE) : 1);
}

static qb_need need(qb_visit *visit) {
  double others = qb_primal_other_work(visit->primal);
  sub_search *space = others > QUIET_WORK && qb_primal_is_mixed(visit->primal)
                          ? qb_workspace_of(visit, &qb_sub_search_bounder)
                          : NULL;
  if (!space || space->neighbourhood.discrete_count < LEAST_DISCRETE)
    return QB_USELESS;
  space->balance += share_at(space, visit) * (others - space->seen);
  space->seen = others;
  return space->balance > 0 && choose_kind(space, visit) >= 0 ? QB_NEEDED : QB_USELESS;
}

static qb_decision run(void *workspace, qb_visit *visit) {
  sub_search *space = workspace;
  while (space->balance > 0 && !qb_is_pruned(visit) && !visit->tree->out_of_memory &&
         !qb_watch_stopped(visit->watch))
    take_turn(space, visit, (qb_neighbourhood_kind)choose_kind(space, visit));
  return QB_CONTINUE;
}

const qb_bounder qb_sub_search_bounder = {.part = {.name = "sub-search"},
                                          .need = need,
                                          .run = run,
                                          .create = create,
                                          .takes_infinite_ranges = true};
