#include "search/pseudo_costs.h"

#include "propagate/propagators.h"
#include "search/branch.h"

#include <stdlib.h>

// A pseudo-cost is trusted once it rests on this many children. Four and eight measured no better.
enum { RELIABLE = 2 };
// Strong branching ends after this many candidates in a row that are no better.
enum { LOOKAHEAD = 6 };
// It may take this share of all work, plus about 20 ms.
static const double PROBING_SHARE = 0.3, SPARE_PROBING = 4e7;
// Beside the rise, the weights of how often a variable's children are pruned, and of an integer's
// fraction. They decide where the bound does not move.
static const double PRUNING_WEIGHT = 0.05, FRACTION_WEIGHT = 0.002;
// A child's rise counts as at least this share of the best, so that the other one's still matters.
static const double LEAST_RISE = 1e-3;
// Rises are measured against at least NOISE of the bound. For ranges it is also TELLING_RISE of the
// gap: one variable's tiny rises would otherwise draw every split.
static const double NOISE = 1e-7, TELLING_RISE = 0.1;
// The weight of the latest node in the mean rise.
static const double SMOOTHING = 0.02;
// A dive rounds up from this fraction, as that tends to fix more, and ends after so many nodes.
static const double ROUNDING_UP = 0.3;
enum { LONGEST_DIVE = 100 };

static const qb_part STRONG_BRANCHING = {.name = "strong branching"};

typedef struct qb_candidate {
  qb_branch branch;
  double rises[2]; // of the children, the lower one first
  double merit;
} candidate;

// The child with the lower values has its upper side moved.
static int side_of(int j, int child) {
  return child == 0 ? qb_upper_side(j) : qb_lower_side(j);
}

static bool is_fractional(const qb_visit *visit, int j) {
  return qb_is_fractional(visit->problem, &visit->node->domain, visit->guide.point, j);
}

static bool has_guide(const qb_visit *visit) {
  return visit->guide.point && visit->guide.point == visit->advice.point &&
         isfinite(visit->guide.value);
}

static void note(qb_pseudo_costs *pseudo, const qb_visit *visit, qb_birth origin, double value) {
  double cutoff = qb_tree_cutoff(visit->tree);
  double rise = qb_max(qb_min(value, cutoff) - origin.value, 0) / origin.distance;
  qb_pseudo_cost *costs = pseudo->costs[origin.is_spatial];
  qb_pseudo_cost *both[] = {&costs[origin.side], &costs[2 * (size_t)visit->problem->variables]};
  for (int k = 0; k < 2; k++) {
    both[k]->rise += isfinite(rise) ? rise : both[k]->rise / qb_max(both[k]->count, 1);
    both[k]->count++;
    both[k]->prunes += value >= cutoff;
  }
}

void qb_pseudo_costs_learn(qb_pseudo_costs *pseudo, const qb_visit *visit) {
  qb_birth origin = visit->node->origin;
  if (!pseudo->candidates || origin.distance == 0 || !(qb_is_pruned(visit) || visit->guide.point))
    return;
  double value = qb_is_pruned(visit) ? INFINITY : visit->guide.value;
  double rise = qb_max(qb_min(value, qb_tree_cutoff(visit->tree)) - origin.value, 0);
  note(pseudo, visit, origin, value);
  if (isfinite(rise))
    pseudo->mean_rise += SMOOTHING * (rise - pseudo->mean_rise);
}

double qb_pseudo_costs_levels(const qb_pseudo_costs *pseudo, const qb_visit *visit) {
  if (!has_guide(visit) || pseudo->mean_rise == 0)
    return INFINITY;
  return (qb_tree_cutoff(visit->tree) - visit->guide.value) / pseudo->mean_rise;
}

// ---- Candidates ----

static bool prepare(qb_pseudo_costs *pseudo, qb_visit *visit) {
  int n = visit->problem->variables;
  if (pseudo->candidates)
    return true;
  for (int k = 0; k < 2; k++)
    pseudo->costs[k] = QB_TAKE(&visit->arena, qb_pseudo_cost, 2 * n + 1);
  pseudo->part = qb_domain_of_model(visit->problem, &visit->arena);
  candidate *candidates = QB_TAKE(&visit->arena, candidate, n);
  visit->tree->out_of_memory |= visit->arena.failed;
  pseudo->candidates = visit->arena.failed ? NULL : candidates;
  return pseudo->candidates != NULL;
}

// For a range, the distance is the width that the child loses.
static qb_birth origin_of(const qb_visit *visit, qb_branch branch, int child) {
  const qb_domain *domain = &visit->node->domain;
  int j = branch.variable;
  double x = visit->guide.point[j], end = branch.value + child * visit->problem->integer[j];
  qb_birth origin = {side_of(j, child), !is_fractional(visit, j), 0, visit->guide.value};
  origin.distance = fabs((origin.is_spatial ? *qb_domain_end(domain, origin.side) : x) - end);
  if (isinf(origin.distance))
    origin.distance = 0;
  return origin;
}

static double expected_rise(const qb_pseudo_costs *pseudo, const qb_visit *visit, qb_birth origin) {
  const qb_pseudo_cost *costs = pseudo->costs[origin.is_spatial];
  qb_pseudo_cost cost =
      costs[costs[origin.side].count > 0 ? origin.side : 2 * visit->problem->variables];
  return origin.distance * cost.rise / qb_max(cost.count, 1);
}

// The fractional integers or, if there are none, the variables with a score.
static int list_candidates(qb_pseudo_costs *pseudo, const qb_visit *visit, bool is_spatial) {
  const qb_problem *problem = visit->problem;
  const qb_domain *domain = &visit->node->domain;
  int count = 0;
  for (int j = 0; j < problem->variables; j++) {
    if (!(is_spatial ? visit->advice.score[j] > 0 : is_fractional(visit, j)) ||
        !qb_can_branch(problem, domain, j))
      continue;
    candidate *next = &pseudo->candidates[count++];
    next->branch = qb_branch_at(problem, domain, j, visit->guide.point[j]);
    for (int child = 0; child < 2; child++)
      next->rises[child] = expected_rise(pseudo, visit, origin_of(visit, next->branch, child));
  }
  return count;
}

// ---- Merit ----

// The most that a candidate of this node has.
typedef struct yardstick {
  bool is_spatial;
  double rise, error;
} yardstick;

static double saturated(double value, double scale) {
  return value / (value + scale + DBL_MIN);
}

static double pruning_rate(qb_pseudo_cost cost) {
  return cost.prunes / (cost.count + 1.0);
}

static double merit_of(const qb_pseudo_costs *pseudo, const qb_visit *visit, const candidate *c,
                       yardstick scale) {
  int j = c->branch.variable;
  const qb_pseudo_cost *costs = pseudo->costs[scale.is_spatial];
  double least = LEAST_RISE * scale.rise;
  double rise = sqrt(qb_max(c->rises[0], least) * qb_max(c->rises[1], least));
  double pruning = pruning_rate(costs[side_of(j, 0)]) + pruning_rate(costs[side_of(j, 1)]);
  double x = visit->guide.point[j];
  return saturated(rise, scale.rise) +
         PRUNING_WEIGHT *
             saturated(pruning, 2 * pruning_rate(costs[2 * (size_t)visit->problem->variables])) +
         (scale.is_spatial ? saturated(visit->advice.score[j], scale.error)
                           : FRACTION_WEIGHT * fabs(x - rint(x)));
}

static yardstick measure(const qb_pseudo_costs *pseudo, const qb_visit *visit, int count,
                         bool is_spatial) {
  yardstick scale = {.is_spatial = is_spatial};
  for (const candidate *c = pseudo->candidates; c < pseudo->candidates + count; c++) {
    scale.rise = qb_max(scale.rise, (c->rises[0] + c->rises[1]) / 2);
    scale.error = qb_max(scale.error, visit->advice.score[c->branch.variable]);
  }
  scale.rise = qb_max(scale.rise, NOISE * qb_max(visit->problem->unit, fabs(visit->guide.value)));
  double gap = qb_tree_cutoff(visit->tree) - visit->guide.value;
  if (is_spatial && isfinite(gap))
    scale.rise = qb_max(scale.rise, TELLING_RISE * gap);
  return scale;
}

static int by_merit(const void *first, const void *second) {
  const candidate *a = first, *b = second;
  return a->merit != b->merit ? (a->merit < b->merit) - (a->merit > b->merit)
                              : a->branch.variable - b->branch.variable;
}

static void rank(qb_pseudo_costs *pseudo, const qb_visit *visit, int count, yardstick scale) {
  for (candidate *c = pseudo->candidates; c < pseudo->candidates + count; c++)
    c->merit = merit_of(pseudo, visit, c, scale);
  qsort(pseudo->candidates, (size_t)count, sizeof(candidate), by_merit);
}

// ---- Strong branching ----

// Returns whether the child looks pruned.
static bool probe(qb_pseudo_costs *pseudo, qb_visit *visit, candidate *c, int child) {
  int j = c->branch.variable;
  qb_birth origin = origin_of(visit, c->branch, child);
  qb_domain_copy(&pseudo->part, &visit->node->domain);
  *qb_domain_end(&pseudo->part, origin.side) = c->branch.value + child * visit->problem->integer[j];
  double value = qb_propagate_trial(visit, &pseudo->part) ? visit->guide.probe(visit, &pseudo->part)
                                                          : INFINITY;
  if (isnan(value))
    return false;
  if (origin.distance > 0)
    note(pseudo, visit, origin, value);
  double cutoff = qb_tree_cutoff(visit->tree);
  if (isfinite(qb_min(value, cutoff)))
    c->rises[child] = qb_max(qb_min(value, cutoff) - visit->guide.value, 0);
  return value >= cutoff;
}

static bool is_reliable(const qb_pseudo_costs *pseudo, int j, bool is_spatial) {
  const qb_pseudo_cost *costs = pseudo->costs[is_spatial];
  return costs[side_of(j, 0)].count >= RELIABLE && costs[side_of(j, 1)].count >= RELIABLE;
}

static bool may_probe(const qb_pseudo_costs *pseudo, qb_visit *visit) {
  return visit->guide.probe && !qb_watch_stopped(visit->watch) &&
         pseudo->probing_work <= PROBING_SHARE * visit->watch->profile->work + SPARE_PROBING;
}

// Returns a fractional integer that has a pruned child, or NULL. A range always has one, if it is
// split near enough to its end.
static const candidate *probe_candidates(qb_pseudo_costs *pseudo, qb_visit *visit, int count,
                                         yardstick scale) {
  double best = -INFINITY;
  for (int k = 0, idle = 0; k < count && idle < LOOKAHEAD && may_probe(pseudo, visit); k++) {
    candidate *c = &pseudo->candidates[k];
    if (!is_reliable(pseudo, c->branch.variable, scale.is_spatial)) {
      double work = visit->watch->profile->work;
      int caller = qb_watch_enter(visit->watch, &STRONG_BRANCHING);
      bool prunes = probe(pseudo, visit, c, 0);
      prunes |= probe(pseudo, visit, c, 1);
      qb_watch_leave(visit->watch, caller);
      pseudo->probing_work += visit->watch->profile->work - work;
      if (prunes && !scale.is_spatial)
        return c;
      c->merit = merit_of(pseudo, visit, c, scale);
    }
    idle = c->merit > best ? 0 : idle + 1;
    best = qb_max(best, c->merit);
  }
  return NULL;
}

bool qb_pseudo_costs_choose(qb_pseudo_costs *pseudo, qb_visit *visit, qb_branch *branch) {
  if (!has_guide(visit) || !prepare(pseudo, visit))
    return false;
  int count = list_candidates(pseudo, visit, false);
  bool is_spatial = count == 0;
  if (is_spatial)
    count = list_candidates(pseudo, visit, true);
  if (count == 0)
    return false;
  rank(pseudo, visit, count, measure(pseudo, visit, count, is_spatial));
  const candidate *pruning =
      count > 1 ? probe_candidates(pseudo, visit, count, measure(pseudo, visit, count, is_spatial))
                : NULL;
  if (!pruning)
    rank(pseudo, visit, count, measure(pseudo, visit, count, is_spatial));
  *branch = (pruning ? pruning : pseudo->candidates)->branch;
  return true;
}

void qb_pseudo_costs_annotate(qb_pseudo_costs *pseudo, qb_visit *visit, qb_branch branch) {
  qb_birth origins[2] = {origin_of(visit, branch, 0), origin_of(visit, branch, 1)};
  double x = visit->guide.point[branch.variable];
  int nearer = x > branch.value + (visit->problem->integer[branch.variable] ? ROUNDING_UP : 0);
  // Splitting ranges seldom leads to a point that the heuristics miss.
  bool has_use = !origins[0].is_spatial || isinf(visit->tree->incumbent.value);
  if (!has_use || ++pseudo->dive_length > LONGEST_DIVE)
    pseudo->dive_length = 0;
  qb_tree_annotate(visit->tree, origins, pseudo->dive_length > 0 ? nearer : -1);
}
