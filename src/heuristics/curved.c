#include "heuristics/curved.h"

#include "base/numeric.h"

// While there is no incumbent, one randomised dive in this many is guided by LPs.
enum { STARTS_PER_LP = 3 };
// A smaller fraction is noise.
static const double SMALL_FRACTION = 1e-3;
// A unit step under quadratic rows costs about this many steps without rows.
static const double STEP_COST = 30;

qb_curved qb_curved_take(qb_polytope *polytope, qb_arena *arena) {
  qb_walk *walk = polytope->walk;
  qb_curved curved = {.walk = walk, .dive = qb_dive_take(polytope, arena)};
  curved.plunge = qb_plunge_take(walk->problem, arena);
  for (int j = 0; j < walk->problem->variables; j++)
    curved.integers += walk->problem->integer[j];
  curved.discrete = curved.integers > 0 || walk->problem->pair_count > 0;
  if (curved.integers == walk->problem->variables)
    curved.weighting = qb_weighting_take(walk, arena);
  return curved;
}

static bool dive(qb_curved *curved, const double *wanted, double effort, double threshold) {
  qb_walk *walk = curved->walk;
  bool by_lp = effort > 0 && isinf(walk->incumbent->value) && curved->discrete &&
               qb_random_between(&walk->random, 1, STARTS_PER_LP) == 1;
  return qb_dive_run(&curved->dive, NULL, wanted, by_lp, threshold);
}

// Indicators of small continuous values must be rounded up, whatever their fraction.
static double next_threshold(qb_curved *curved, double effort) {
  qb_random *random = &curved->walk->random;
  if (effort == 0)
    return curved->descents++ % 2 == 0 ? 0.5 : SMALL_FRACTION;
  return qb_random_bits(random) & 1 ? qb_random_uniform(random) : SMALL_FRACTION;
}

// The two ways to a local minimum get the same work.
static void finish(qb_curved *curved, bool varied) {
  qb_walk *walk = curved->walk;
  bool rows_first = curved->rows_first_lead < 0;
  qb_course course = rows_first ? qb_feasible_course()
                     : varied   ? qb_random_course(walk)
                                : qb_near_course();
  course.cutoff = walk->incumbent->value;
  double before = walk->spent;
  (void)qb_local_solve(walk, &curved->dive.domain, curved->dive.target, course);
  curved->rows_first_lead += (rows_first ? 1 : -1) * (walk->spent - before);
}

void qb_curved_search(qb_curved *curved, const double *wanted, double effort) {
  qb_walk *walk = curved->walk;
  double before = walk->spent, threshold = next_threshold(curved, effort);
  if (curved->integers == walk->problem->variables) {
    qb_walk_round(walk, dive(curved, wanted, effort, threshold) ? curved->dive.target : wanted);
    qb_weighting_search(&curved->weighting, STEP_COST * effort);
    return;
  }
  bool plunges = curved->discrete && effort > 0 && curved->plunging < curved->diving;
  if (plunges ? qb_plunge_run(&curved->plunge, &curved->dive, wanted, threshold)
              : dive(curved, wanted, effort, threshold)) {
    finish(curved, effort > 0 && !plunges);
  }
  *(plunges ? &curved->plunging : &curved->diving) += walk->spent - before;
}
