// One run of local search under quadratic rows: a dive fixes the integers and the pairs, and a
// local NLP solve moves the other variables. If all variables are integers, a search by unit steps
// follows the dive instead.
#ifndef QB_HEURISTICS_CURVED_H
#define QB_HEURISTICS_CURVED_H

#include "heuristics/dive.h"
#include "heuristics/local.h"
#include "heuristics/plunge.h"
#include "heuristics/weighting.h"

typedef struct qb_curved {
  qb_walk *walk;
  qb_dive dive;
  qb_plunge plunge;
  double plunging, diving; // the work that each kind of run has taken
  qb_weighting weighting;
  double rows_first_lead; // how much more work the local solves have had that meet the rows first
  unsigned descents;
  int integers;
  bool discrete; // there are integers or pairs
} qb_curved;

qb_curved qb_curved_take(qb_polytope *polytope, qb_arena *arena);
// Searches from `wanted`, and offers what it finds to the incumbent. An effort of 0 stays as near
// to `wanted` as it can; any other picks a starting strategy at random.
void qb_curved_search(qb_curved *curved, const double *wanted, double effort);

#endif
