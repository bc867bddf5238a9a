#include "heuristics/general.h"

#include "base/numeric.h"

// On integer models tabu search finds far more for its work, so dives get only a share of the work
// that it has had: the first until a feasible point is known, and the second after that.
static const double FIRST_DIVING_SHARE = 1, DIVING_SHARE = 0.05;
// One start in this many goes through LPs, and the others stay near the wanted point.
enum { STARTS_PER_LP = 3 };
// One mixed-integer start in this many first descends with its integers and pairs relaxed.
enum { STARTS_PER_RELAXATION = 2 };
// A unit step under rows costs about this many without them.
static const double STEP_COST = 8;

qb_general qb_general_take(qb_polytope *polytope, qb_arena *arena) {
  qb_walk *walk = polytope->walk;
  qb_general general = {.walk = walk, .polytope = polytope, .dive = qb_dive_take(polytope, arena)};
  general.kept = QB_TAKE(arena, double, walk->problem->variables);
  for (int j = 0; j < walk->problem->variables; j++)
    general.integers += walk->problem->integer[j];
  if (general.integers > 0)
    general.penalty = qb_penalty_take(walk, arena);
  return general;
}

static bool one_in(qb_walk *walk, int count) {
  return qb_random_between(&walk->random, 1, count) == 1;
}

static bool dive(qb_general *general, const double *wanted, bool by_lp, bool varied) {
  qb_walk *walk = general->walk;
  double before = walk->spent, threshold = 0.5;
  // Indicators of small continuous values must be rounded up, whatever their fraction.
  if (varied)
    threshold = one_in(walk, 2) ? 0 : qb_random_uniform(&walk->random);
  bool settled = qb_dive_run(&general->dive, NULL, wanted, by_lp, threshold) ||
                 (!by_lp && isinf(walk->incumbent->value) &&
                  qb_dive_run(&general->dive, NULL, wanted, true, threshold));
  general->diving += walk->spent - before;
  return settled;
}

static void search_integers(qb_general *general, const double *wanted, double effort, bool by_lp) {
  qb_walk *walk = general->walk;
  double share = isinf(walk->incumbent->value) ? FIRST_DIVING_SHARE : DIVING_SHARE;
  if (effort > 0 && general->diving < share * general->stepping &&
      dive(general, wanted, by_lp, true))
    wanted = general->dive.target;
  qb_walk_round(walk, wanted);
  double before = walk->spent;
  qb_penalty_search(&general->penalty, wanted, STEP_COST * effort);
  general->stepping += walk->spent - before;
}

// A local minimum with the pairs and the fractional integers relaxed, or else `wanted`. Near the
// incumbent this lets the objective choose among the few variables that were drawn afresh.
static const double *relax(qb_general *general, const double *wanted) {
  qb_walk *walk = general->walk;
  qb_domain *domain = &general->dive.domain;
  int n = walk->problem->variables;
  qb_domain_copy(domain, &walk->domain);
  for (int j = 0; j < n; j++)
    if (walk->problem->integer[j] && wanted[j] == floor(wanted[j]))
      domain->lower[j] = domain->upper[j] = wanted[j];
  if (!qb_polytope_search(general->polytope, domain, wanted, QB_ENTER_NEAREST))
    return wanted;
  memcpy(general->kept, walk->here.x, (size_t)n * sizeof(double));
  return general->kept;
}

static void search_mixed(qb_general *general, const double *wanted, double effort, bool by_lp) {
  qb_walk *walk = general->walk;
  double before = walk->spent;
  if (effort > 0 && one_in(walk, STARTS_PER_RELAXATION))
    wanted = relax(general, wanted);
  if (!dive(general, wanted, by_lp, effort > 0) ||
      !qb_polytope_search(general->polytope, &general->dive.domain, general->dive.target,
                          QB_ENTER_NEAREST))
    return;
  qb_point_copy(walk, &walk->best, &walk->here);
  if (general->integers == 0)
    return;
  double reached = walk->here.value;
  (void)qb_walk_offer(walk, &walk->here);
  memcpy(general->kept, walk->here.x, (size_t)walk->problem->variables * sizeof(double));
  qb_penalty_search(&general->penalty, general->kept,
                    qb_min(STEP_COST * effort, walk->spent - before));
  if (qb_improves(walk->best.value, reached))
    qb_polytope_polish(general->polytope);
}

static void search_continuous(qb_general *general, const double *wanted, bool by_lp) {
  qb_walk *walk = general->walk;
  qb_entry_point entry = QB_ENTER_NEAREST;
  if (by_lp)
    entry = one_in(walk, 2) ? QB_ENTER_DOWNHILL : QB_ENTER_ANYWHERE;
  if (qb_polytope_search(general->polytope, &walk->domain, wanted, entry))
    qb_point_copy(walk, &walk->best, &walk->here);
}

void qb_general_search(qb_general *general, const double *wanted, double effort) {
  qb_walk *walk = general->walk;
  const qb_problem *problem = walk->problem;
  bool by_lp = effort > 0 && one_in(walk, STARTS_PER_LP);
  walk->best.value = INFINITY;
  if (general->integers == problem->variables)
    search_integers(general, wanted, effort, by_lp);
  else if (general->integers > 0 || problem->pair_count > 0)
    search_mixed(general, wanted, effort, by_lp);
  else
    search_continuous(general, wanted, by_lp);
}
