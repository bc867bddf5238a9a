#include "perspective/bounder.h"

#include "heuristics/primal.h"
#include "perspective/supports.h"

#include <string.h>

// A node is solved to this share of its gap, and the root to ROOT_SHARE.
static const double NODE_SHARE = 0.03, ROOT_SHARE = 0.003;
// Dives and exchanges get this share of the bounder's work. One round of exchanges gets at most as
// much as EXCHANGE_WORK, about a tenth of a second, and the work so far.
static const double POINTS_SHARE = 0.15, EXCHANGE_WORK = 2e8;
// An integer this near to a whole number is not branched on for its own sake.
static const double WHOLE = 1e-5;
// Up to this order of the core, the first diagonal takes a few tenths of a second at most.
enum { QUICK_CORE = 600 };

typedef struct perspective_workspace {
  bool has_looked, applies, has_begun, is_tuned;
  qb_perspective perspective;
  qb_supports supports;
  double *point, *score;
  double work, points_work;
  double exchanged; // the incumbent's value after the last exchanges
} perspective_workspace;

static void *create(qb_visit *visit) {
  return QB_TAKE(&visit->arena, perspective_workspace, 1);
}

static void look_at_model(perspective_workspace *space, qb_visit *visit) {
  int caller = qb_watch_reenter(visit->watch, &qb_perspective_bounder.part);
  space->has_looked = true;
  space->exchanged = INFINITY;
  if (qb_perspective_open(&space->perspective, &visit->tree->structure.switches, visit->watch,
                          &visit->arena)) {
    space->supports = qb_supports_make(&space->perspective, visit);
    space->point = QB_TAKE(&visit->arena, double, visit->problem->variables);
    space->score = QB_TAKE(&visit->arena, double, visit->problem->variables);
    space->applies = !visit->arena.failed;
  }
  qb_watch_leave(visit->watch, caller);
}

// The SDP gains much on a product or a square of binaries.
static bool is_strongest(const perspective_workspace *space, const qb_visit *visit) {
  for (int j = 0; j < visit->problem->variables; j++)
    if (space->perspective.form.quadratic.diagonal[j] > 0 &&
        qb_domain_is_two_valued(visit->problem, &visit->node->domain, j))
      return false;
  return true;
}

// Without a free switch on a square this is the plain convex relaxation, for which an objective has
// a quicker bounder.
static qb_need need(qb_visit *visit) {
  const qb_problem *problem = visit->problem;
  const qb_domain *domain = &visit->node->domain;
  if (!qb_has_one_form(problem) || problem->underflow > 0 ||
      (problem->quadric_count == 0 && visit->tree->structure.switches.count == 0) ||
      qb_domain_is_binary(problem, domain))
    return QB_USELESS;
  perspective_workspace *space = qb_workspace_of(visit, &qb_perspective_bounder);
  if (space && !space->has_looked)
    look_at_model(space, visit);
  if (!space || !space->applies ||
      (problem->quadric_count == 0 &&
       !qb_has_free_switch_on_square(&space->perspective.switches, &problem->quadratic, domain)))
    return QB_USELESS;
  return is_strongest(space, visit) ? QB_NEEDED : QB_OPTIONAL;
}

static qb_perspective_goal goal_of(const qb_visit *visit, double share) {
  return (qb_perspective_goal){qb_tree_cutoff(visit->tree), qb_tree_tolerance(visit->tree) / 20,
                               share};
}

// ---- Using the Lagrangian ----

static bool is_decided(const qb_perspective *p, int j, double cutoff) {
  return qb_is_free_switch(&p->node, j) && p->pricing.bound + fabs(p->pricing.prices[j]) >= cutoff;
}

static void record_bound(const qb_perspective *p, const qb_visit *visit) {
  qb_pricing_record(&p->pricing, &p->node, visit->proof);
  qb_proof_record(visit->proof, (qb_step){.kind = QB_STEP_BOUND});
}

// Raises the bound, and fixes each switch whose price decides it.
static void apply(const qb_perspective *p, qb_visit *visit) {
  const qb_pricing *pricing = &p->pricing;
  double cutoff = qb_tree_cutoff(visit->tree);
  bool fixes = false, open = isfinite(pricing->bound) && pricing->bound < cutoff;
  for (int j = 0; open && j < visit->problem->variables; j++)
    fixes |= is_decided(p, j, cutoff);
  if (!qb_raise_bound(visit, pricing->bound) && !fixes)
    return;
  record_bound(p, visit);
  for (int j = 0; fixes && j < visit->problem->variables; j++)
    if (is_decided(p, j, cutoff)) {
      int value = (pricing->prices[j] < 0) == p->switches.on[j];
      qb_cut_off(visit, qb_lower_side(j) + !value, value);
    }
}

// A switch scores the part of its squares that the relaxation would lose if it were fully on,
// and its own cost times its fractionality.
// Returns whether some integer is fractional.
static bool advise(perspective_workspace *space, qb_visit *visit) {
  const qb_perspective *p = &space->perspective;
  int n = visit->problem->variables;
  bool fractional = false;
  memcpy(space->point, p->pricing.centre, (size_t)n * sizeof *space->point);
  memset(space->score, 0, (size_t)n * sizeof *space->score);
  for (int j = 0; j < n; j++) {
    int binary = p->node.items[j].binary;
    double x = space->point[j], y = binary == QB_NO_SWITCH ? 0 : qb_share_on(p, binary);
    if (y > 0)
      space->score[binary] += p->pricing.weight * p->diagonal.d[j] * x * x * (1 / y - 1);
    if (qb_is_free_switch(&p->node, j))
      space->score[j] += fabs(visit->problem->linear[j]) * x * (1 - x);
    fractional |= visit->problem->integer[j] && qb_domain_is_free(&visit->node->domain, j) &&
                  fabs(x - round(x)) > WHOLE;
  }
  visit->advice = (qb_advice){space->point, space->score};
  return fractional;
}

// ---- The visit ----

static void find_points(perspective_workspace *space, qb_visit *visit) {
  const qb_incumbent *incumbent = &visit->tree->incumbent;
  if (!qb_watch_allows(visit->watch, &qb_rounding_part))
    return;
  int caller = qb_watch_enter(visit->watch, &qb_rounding_part);
  double before = visit->watch->profile->work;
  qb_dive(&space->supports);
  if (incumbent->value < space->exchanged - qb_tree_tolerance(visit->tree))
    qb_exchange(&space->supports, EXCHANGE_WORK + POINTS_SHARE * space->work);
  space->exchanged = incumbent->value;
  space->points_work += visit->watch->profile->work - before;
  qb_watch_leave(visit->watch, caller);
}

// A point comes before the tuning, so that a short run has one and the tuning knows when to stop.
static void begin(perspective_workspace *space, qb_visit *visit) {
  qb_perspective *p = &space->perspective;
  space->has_begun = true;
  qb_perspective_tune(p, &visit->node->domain, goal_of(visit, ROOT_SHARE), 1);
  if (!qb_perspective_solve(p, &visit->node->domain, goal_of(visit, ROOT_SHARE)))
    return;
  if (qb_raise_bound(visit, p->pricing.bound))
    record_bound(p, visit);
  find_points(space, visit);
}

// Its dive is quicker and better than the first heuristics, unless the diagonal takes long.
static void bound_root(void *workspace, qb_visit *visit) {
  perspective_workspace *space = workspace;
  if (space->perspective.diagonal.order <= QUICK_CORE)
    begin(space, visit);
}

static void tune(perspective_workspace *space, qb_visit *visit) {
  if (!space->has_begun)
    begin(space, visit);
  qb_perspective_tune(&space->perspective, &visit->node->domain, goal_of(visit, ROOT_SHARE),
                      INT32_MAX);
  space->is_tuned = true;
  space->points_work = 0;
}

// For strong branching.
static double probe(qb_visit *visit, qb_domain *part) {
  perspective_workspace *space = qb_workspace_of(visit, &qb_perspective_bounder);
  qb_perspective *p = &space->perspective;
  bool solved = qb_perspective_solve(p, part, goal_of(visit, NODE_SHARE));
  return solved || p->pricing.bound >= qb_tree_cutoff(visit->tree) ? p->pricing.bound : NAN;
}

static qb_decision run(void *workspace, qb_visit *visit) {
  perspective_workspace *space = workspace;
  qb_perspective *p = &space->perspective;
  double before = visit->watch->profile->work;
  if (!space->is_tuned)
    tune(space, visit);
  bool solved = qb_perspective_solve(p, &visit->node->domain, goal_of(visit, NODE_SHARE));
  apply(p, visit);
  space->work += visit->watch->profile->work - before;
  if (!solved || qb_is_pruned(visit))
    return QB_CONTINUE;
  bool fractional = advise(space, visit);
  if (fractional)
    visit->guide = (qb_guide){space->point, p->pricing.bound, probe};
  if (!fractional || space->points_work <= POINTS_SHARE * space->work)
    find_points(space, visit);
  bool may_branch = fractional || (visit->problem->pair_count == 0 &&
                                   qb_has_free_switch_on_square(&p->switches, &p->form.quadratic,
                                                                &visit->node->domain));
  return may_branch && is_strongest(space, visit) ? QB_BRANCH : QB_CONTINUE;
}

bool qb_perspective_has_dived(qb_visit *visit) {
  const perspective_workspace *space = qb_workspace_of(visit, &qb_perspective_bounder);
  return space && space->exchanged < INFINITY && space->applies;
}

const qb_bounder qb_perspective_bounder = {
    .part = {"perspective",
             "the perspective relaxation, for a convex objective or row with on/off variables"},
    .need = need,
    .run = run,
    .create = create,
    .first_bound = bound_root};
