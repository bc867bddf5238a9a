// Steps that are held back from the trail until it is known that they are needed.
#ifndef QB_SEARCH_MEMO_H
#define QB_SEARCH_MEMO_H

#include "presolve/trail.h"

#include <stdbool.h>

// It starts as {0}. It cannot hold steps with an `exact` value.
typedef struct qb_memo {
  qb_step *steps;
  size_t count, capacity;
  bool failed; // for want of memory
} qb_memo;

// Empties the memo, and returns a trail that records into it.
qb_trail qb_memo_begin(qb_memo *memo);
void qb_memo_replay(const qb_memo *memo, const qb_trail *trail);
void qb_memo_free(qb_memo *memo);

#endif
