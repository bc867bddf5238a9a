// The rows that FBBT has yet to visit.
//
// A row gives the same result as long as the ranges that it reads are the same. So the agenda keeps
// the ranges that it has seen, from call to call, and a row is due only if one of its own differs.
// A child is then as cheap after its sibling as after its parent, and nodes store nothing.
#ifndef QB_PROPAGATE_AGENDA_H
#define QB_PROPAGATE_AGENDA_H

#include "problem/domain.h"

typedef struct qb_agenda {
  const qb_problem *problem;
  qb_domain seen;
  bool *due;          // of each linear row, and then of each of the problem's quadrics
  qb_sparse quadrics; // for each variable, the places in `due` of the quadrics that it is in
  double work;        // of the last call of FBBT
} qb_agenda;

// Every row starts as due. The arrays belong to the arena, whose `failed` the caller tests.
qb_agenda qb_agenda_make(const qb_problem *problem, qb_arena *arena);
// Makes the rows due that read a range in which the domain differs from the last one.
void qb_agenda_compare(qb_agenda *agenda, const qb_domain *domain);

// The rest take NULL for an agenda on which every row is always due.

// The variable's range may have changed.
void qb_agenda_note(qb_agenda *agenda, const qb_domain *domain, int variable);

// Returns whether the row is due, and if so takes it off the agenda and counts the work for it.
static inline bool qb_agenda_take(qb_agenda *agenda, int row, double work) {
  if (!agenda || !agenda->due[row])
    return !agenda;
  agenda->due[row] = false;
  agenda->work += work;
  return true;
}

// For a row that has emptied the domain, and would do so again.
static inline void qb_agenda_put_back(qb_agenda *agenda, int row) {
  if (agenda)
    agenda->due[row] = true;
}

#endif
