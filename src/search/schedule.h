// Decides when an optional bounder runs, from what it has gained for its counted work. It never
// reads the clock, so a search on one thread is deterministic.
//
// Each bounder has an account in units of work, and runs while that is not overdrawn. A run is
// charged its work and credited the work that its gain is estimated to save. Every visit also pays
// in a small share of its own work, so a bounder that does not pay is still tried now and then, and
// wastes no more than that share.
#ifndef QB_SEARCH_SCHEDULE_H
#define QB_SEARCH_SCHEDULE_H

#include "tree/bounder.h"

typedef struct qb_bounder_account {
  double balance;
  double cost; // of the last run
} qb_bounder_account;

// It starts as {0}.
typedef struct qb_schedule {
  qb_bounder_account accounts[QB_MOST_BOUNDERS]; // in the order of the bounder table
  double visit_work;                             // a running mean
} qb_schedule;

bool qb_schedule_is_due(const qb_schedule *schedule, int row);
// `gain` runs from 0 for nothing to 1 for a node that is pruned. `levels` estimates the depth of
// the subtree that branching alone would take, and may be INFINITY.
void qb_schedule_note_run(qb_schedule *schedule, int row, double gain, double work, double levels);
void qb_schedule_note_visit(qb_schedule *schedule, double work);

// The gain of a run that has closed a share of the gap, and taken `shrinkage` off the ranges (as
// qb_domain_shrinkage).
double qb_gain_of(double gap_closed, double shrinkage);

#endif
