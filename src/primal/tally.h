// The rows as a penalty: how much each is violated, and how a unit step of any variable would
// change the weighted sum of that.
#ifndef QB_PRIMAL_TALLY_H
#define QB_PRIMAL_TALLY_H

#include "primal/walk.h"

// Arrays of steps have the step down of variable j at j, and its step up at variables + j.
typedef struct qb_tally_row {
  double activity, lower, upper; // the sides include the tolerance
  double weight, base;           // a row of weight 0 is left out
} qb_tally_row;

typedef struct qb_tally {
  qb_walk *walk;
  qb_tally_row *rows;
  double *change; // for each step
  int violated;   // how many rows are
} qb_tally;

static inline double qb_tally_violation(const qb_tally_row *row, double shift) {
  double below = row->lower - row->activity - shift, above = row->activity + shift - row->upper;
  double worse = below > above ? below : above;
  return worse > 0 ? worse : 0;
}

// Each row's base weight is 1 / its mean coefficient.
qb_tally qb_tally_take(qb_walk *walk, qb_arena *arena);
// Counts afresh at the walk's point, with the base weights.
void qb_tally_start(qb_tally *tally);
void qb_tally_move(qb_tally *tally, int variable, double step);
// Makes the violated rows heavier.
void qb_tally_stress(qb_tally *tally);

#endif
