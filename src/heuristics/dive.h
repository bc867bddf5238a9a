// Fix-and-propagate diving: fixes integers and pairs one at a time near a wanted point, and runs
// FBBT after each. A choice that fails is reversed once; there is no deeper backtracking.
#ifndef QB_HEURISTICS_DIVE_H
#define QB_HEURISTICS_DIVE_H

#include "heuristics/polytope.h"
#include "propagate/fbbt.h"

typedef struct qb_dive {
  qb_walk *walk;
  qb_polytope *polytope;
  qb_domain domain, before;
  qb_domain root; // the model's, after FBBT
  bool has_root, is_empty;
  double *target; // the wanted point, or the last LP's vertex
  double *cost;
  bool guided;      // by LPs
  double threshold; // a fraction above it rounds up
  qb_agenda agenda;
  int last;           // the variable of the last step
  double last_target; // and where it was wanted
} qb_dive;

typedef enum qb_dive_progress { QB_DIVE_OPEN, QB_DIVE_SETTLED, QB_DIVE_FAILED } qb_dive_progress;

qb_dive qb_dive_take(qb_polytope *polytope, qb_arena *arena);
// Dives within `start`, or the model's domain if that is NULL. If `guided`, LPs move the target
// until it is integral. On success `domain` fixes every integer and one side of every pair, and
// `target` lies in it.
bool qb_dive_run(qb_dive *dive, const qb_domain *start, const double *wanted, bool guided,
                 double threshold);
// For a caller that guides the dive itself: the start, FBBT, and one choice. The first
// two return false if the domain is empty.
bool qb_dive_begin(qb_dive *dive, const double *wanted, double threshold);
bool qb_dive_propagate(qb_dive *dive);
qb_dive_progress qb_dive_step(qb_dive *dive);

#endif
