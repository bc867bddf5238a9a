// Judges whether iterating on will close a node sooner than branching would.
#ifndef QB_SEARCH_PACE_H
#define QB_SEARCH_PACE_H

#include "bound/tuning.h"

enum { QB_PACE_MEMORY = 16 };

// It starts as {0}.
typedef struct qb_pace {
  int checks;
  double bounds[QB_PACE_MEMORY], values[QB_PACE_MEMORY]; // of the last checks, in a ring
} qb_pace;

// Notes a check's bound, and the objective at the relaxation's iterate.
void qb_pace_note(qb_pace *pace, double bound, double value);
bool qb_pace_is_too_slow(const qb_pace *pace, const qb_tuning *tuning, double cutoff);

#endif
