// The incumbent and the bound of a search over time, in terms of the minimised f.
//
// Its size is fixed. Changes that follow each other closely are merged into the later one, so a
// value never appears before it was known, and at most a hundredth of the time so far after that.
#ifndef QB_BASE_HISTORY_H
#define QB_BASE_HISTORY_H

enum { QB_HISTORY_SIZE = 5400 }; // two for each such step in three years

typedef struct qb_standing {
  double seconds;
  double objective; // INFINITY while there is no point
  double bound;
} qb_standing;

// It starts as {0}.
typedef struct qb_history {
  int count;
  qb_standing standings[QB_HISTORY_SIZE];
} qb_history;

// Standings come in the order of time. One that changes nothing is left out.
void qb_history_note(qb_history *history, qb_standing standing);

#endif
