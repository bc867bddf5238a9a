#include "perspective/supports.h"

#include "heuristics/primal.h"
#include "propagate/fbbt.h"
#include "propagate/propagators.h"

#include <string.h>

// In a dive, a value this near to a whole number is one.
static const double WHOLE = 0.02;
// A dive's solves stop within this share of the gap to the cutoff.
static const double ROUGH = 0.02;
// How many of the switches that are off, those with the least prices, an exchange tries.
enum { CANDIDATES = 8 };
// The local search that moves an interior point onto its face is dense. Beyond this many variables
// it takes far longer than the solve, and only repairs points that miss a row.
enum { MOST_POLISHED = 500 };

qb_supports qb_supports_make(qb_perspective *perspective, qb_visit *visit) {
  qb_arena *arena = &visit->arena;
  qb_supports s = {perspective, visit, .whole = qb_domain_of_model(visit->problem, arena)};
  s.domain = qb_domain_of_model(visit->problem, arena);
  s.kept = qb_domain_of_model(visit->problem, arena);
  s.best = QB_TAKE(arena, double, visit->problem->variables);
  s.prices = QB_TAKE(arena, double, visit->problem->variables);
  if (!arena->failed)
    (void)qb_fbbt(visit->problem, &s.whole, NULL);
  return s;
}

static bool solves(const qb_supports *s, double share) {
  const qb_tree *tree = s->visit->tree;
  double cutoff = qb_tree_cutoff(tree);
  qb_perspective_goal goal = {cutoff, qb_tree_tolerance(tree) / 100, share};
  return qb_domain_is_bounded(s->visit->problem, &s->domain) &&
         qb_perspective_solve(s->perspective, &s->domain, goal) &&
         s->perspective->pricing.bound < cutoff;
}

// Solves the domain, whose integers are fixed. Returns whether that improves the incumbent.
static bool improves(qb_supports *s) {
  qb_visit *visit = s->visit;
  double before = visit->tree->incumbent.value;
  if (!solves(s, 0))
    return false;
  memcpy(s->best, s->perspective->pricing.centre,
         (size_t)visit->problem->variables * sizeof *s->best);
  (void)qb_incumbent_offer(&visit->tree->incumbent, visit->problem, s->best);
  if (visit->problem->variables <= MOST_POLISHED || !qb_problem_feasible(visit->problem, s->best))
    qb_primal_improve(visit->primal, s->best);
  return visit->tree->incumbent.value < before;
}

// ---- The dive ----

// How far the variable is past a whole number, in the direction that switches it on.
static double fraction_of(const qb_supports *s, int j) {
  double value = s->perspective->pricing.centre[j];
  return s->perspective->switches.on[j] == 0 ? ceil(value) - value : value - floor(value);
}

// The free integer with the largest fraction among those that are not whole, or -1. A small share
// of a switch may carry a variable, so only WHOLE of the largest share counts as off.
static int next_integer(const qb_supports *s) {
  int chosen = -1;
  double largest = WHOLE * WHOLE;
  for (int j = 0; j < s->visit->problem->variables; j++) {
    double fraction = fraction_of(s, j);
    if (s->visit->problem->integer[j] && s->domain.lower[j] < s->domain.upper[j] &&
        fraction > largest && fraction < 1 - WHOLE) {
      largest = fraction;
      chosen = j;
    }
  }
  return chosen;
}

static bool fixes(qb_supports *s, int j, double value) {
  s->domain.lower[j] = s->domain.upper[j] = value;
  return qb_propagate_trial(s->visit, &s->domain) && solves(s, ROUGH);
}

void qb_dive(qb_supports *supports) {
  qb_supports *s = supports;
  const qb_problem *problem = s->visit->problem;
  const double *x = s->perspective->pricing.centre;
  qb_domain_copy(&s->domain, &s->visit->node->domain);
  for (int j = next_integer(s); j >= 0; j = next_integer(s)) {
    double up = ceil(x[j]), down = floor(x[j]);
    bool on_at_zero = s->perspective->switches.on[j] == 0;
    qb_domain_copy(&s->kept, &s->domain);
    if (fixes(s, j, on_at_zero ? down : up))
      continue;
    qb_domain_copy(&s->domain, &s->kept);
    if (!fixes(s, j, on_at_zero ? up : down))
      return;
  }
  for (int j = 0; j < problem->variables; j++)
    if (problem->integer[j])
      s->domain.lower[j] = s->domain.upper[j] = round(x[j]);
  if (qb_propagate_trial(s->visit, &s->domain))
    (void)improves(s);
}

// ---- Exchanges ----

// Fixes the integers as in the incumbent, but with up to two switches turned.
static void load_neighbour(qb_supports *s, int first, int second) {
  const qb_problem *problem = s->visit->problem;
  const qb_switches *switches = &s->perspective->switches;
  const double *x = s->visit->tree->incumbent.x;
  qb_domain_copy(&s->domain, &s->whole);
  for (int j = 0; j < problem->variables; j++)
    if (problem->integer[j] && switches->binary[j] == QB_NO_SWITCH)
      s->domain.lower[j] = s->domain.upper[j] = j == first || j == second ? 1 - x[j] : x[j];
  for (int j = 0; j < problem->variables; j++) {
    int binary = switches->binary[j];
    if (binary != QB_NO_SWITCH && s->domain.lower[binary] != switches->on[binary])
      s->domain.lower[j] = s->domain.upper[j] = 0;
  }
}

static bool is_on(const qb_supports *s, int j) {
  int on = s->perspective->switches.on[j];
  return on >= 0 && s->visit->tree->incumbent.x[j] == on;
}

// At the incumbent's own multipliers. A switch that is on, or no switch, gets INFINITY.
static bool find_prices(qb_supports *s) {
  qb_perspective *p = s->perspective;
  int n = s->visit->problem->variables;
  load_neighbour(s, -1, -1);
  qb_perspective_goal goal = {INFINITY, qb_tree_tolerance(s->visit->tree), 0};
  if (!qb_domain_is_bounded(s->visit->problem, &s->domain) ||
      !qb_perspective_solve(p, &s->domain, goal))
    return false;
  for (int j = 0; j < n; j++)
    s->prices[j] = p->switches.on[j] < 0 || is_on(s, j)
                       ? INFINITY
                       : (2 * p->switches.on[j] - 1) * p->pricing.slopes[j];
  for (int j = 0; j < n; j++)
    if (p->switches.binary[j] != QB_NO_SWITCH)
      s->prices[p->switches.binary[j]] +=
          qb_value_while_on(&p->pricing, &p->node, qb_item_of(&p->switches, &s->whole, j), j);
  return true;
}

static int take_cheapest(qb_supports *s) {
  int cheapest = 0;
  for (int j = 1; j < s->visit->problem->variables; j++)
    cheapest = s->prices[j] < s->prices[cheapest] ? j : cheapest;
  bool found = s->prices[cheapest] < INFINITY;
  s->prices[cheapest] = INFINITY;
  return found ? cheapest : -1;
}

static bool has_work_left(const qb_supports *s, double last_work) {
  return s->visit->watch->profile->work < last_work && !qb_watch_stopped(s->visit->watch);
}

// Tries the entering switch, if any, with each leaving one and with none.
static bool improves_with(qb_supports *s, int entering, double last_work) {
  for (int leaving = -(entering >= 0); leaving < s->visit->problem->variables; leaving++) {
    if (leaving >= 0 && !is_on(s, leaving))
      continue;
    if (!has_work_left(s, last_work))
      return false;
    load_neighbour(s, entering, leaving);
    if (improves(s))
      return true;
  }
  return false;
}

void qb_exchange(qb_supports *supports, double most_work) {
  qb_supports *s = supports;
  double last_work = s->visit->watch->profile->work + most_work;
  for (bool improved = isfinite(s->visit->tree->incumbent.value); improved && find_prices(s);) {
    improved = improves_with(s, -1, last_work);
    for (int k = 0, entering = 0; !improved && k < CANDIDATES && (entering = take_cheapest(s)) >= 0;
         k++)
      improved = improves_with(s, entering, last_work);
  }
}
