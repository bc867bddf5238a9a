// How much work a heuristic may do for each unit of work of the rest of the search. That is much
// while there is no incumbent or while the heuristic succeeds, and little once it does not.
#ifndef QB_HEURISTICS_PACE_H
#define QB_HEURISTICS_PACE_H

// All work is in the unit of qb_watch_work.
typedef struct qb_pace {
  double fruitful;  // its work up to its last success; start it at the work of a fair trial
  double fruitless; // and since
} qb_pace;

// Enters work that has taken the incumbent's value from `before` to `after`.
void qb_pace_note(qb_pace *pace, double work, double before, double after);
double qb_pace_share(const qb_pace *pace, double incumbent);

#endif
