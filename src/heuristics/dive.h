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
  double *target; // the wanted point, or the last LP's vertex
  double *cost;
  bool guided;      // by LPs
  double threshold; // a fraction above it rounds up
  qb_row_queue queue;
  double next_pass;   // the walk's work at which the quadratic rows are due
  bool is_behind;     // they have not seen the last choice
  int last;           // the variable of the last step
  double last_target; // and where it was wanted
} qb_dive;

typedef enum qb_dive_progress { QB_DIVE_OPEN, QB_DIVE_SETTLED, QB_DIVE_FAILED } qb_dive_progress;

qb_dive qb_dive_take(qb_polytope *polytope, qb_arena *arena);
// Dives within `start`. If `guided`, LPs move the target until it is integral. On success `domain`
// fixes every integer and one side of every pair, and `target` lies in it.
bool qb_dive_run(qb_dive *dive, const qb_domain *start, const double *wanted, bool guided,
                 double threshold);
// For a caller that sets the domain and guides the dive itself: FBBT on all rows, and one choice.
bool qb_dive_propagate(qb_dive *dive);
qb_dive_progress qb_dive_step(qb_dive *dive);

#endif
