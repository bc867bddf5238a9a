// The cuts of one thread's McCormick LP: those that are rows now, and those in reserve.
//
// A cut is constant once it is made. It is shared by counting its holders, which are pools and the
// bases of open nodes, on any thread.
#ifndef QB_LP_POOL_H
#define QB_LP_POOL_H

#include "lp/separator.h"

#include <stdatomic.h>

typedef struct qb_held_cut {
  qb_lp_cut cut; // its arrays follow in the same block
  int separator; // its place in the table
  uint64_t hash;
  atomic_int holders;
} qb_held_cut;

typedef struct qb_pool_entry {
  qb_held_cut *held;
  int age; // solves for which it has been idle
} qb_pool_entry;

typedef struct qb_lp_pool {
  qb_pool_entry *rows, *reserve;
  int row_count, most_rows, reserve_count;
  int *places; // a hash table of the rows, as 1 + their place
  size_t mask;
  int separator;   // whose cuts are being added
  int round_start; // the first row of its present round
  double *dense;   // zeros, one for each column
} qb_lp_pool;

qb_held_cut *qb_cut_hold(qb_held_cut *held);
void qb_cut_release(qb_held_cut *held);
bool qb_cut_holds_on(const qb_lp_cut *cut, const qb_domain *domain);

// The arrays belong to the arena, whose `failed` the caller tests.
qb_lp_pool qb_pool_make(int columns, int most_rows, qb_arena *arena);
// Releases all cuts.
void qb_pool_empty(qb_lp_pool *pool);

// The place among the rows of a cut like this one, or -1.
int qb_pool_find(const qb_lp_pool *pool, const qb_held_cut *held);
// Makes the cut the last row. Returns false if it is a row already, or there is no room.
bool qb_pool_append(qb_lp_pool *pool, qb_held_cut *held);
// Drops the other rows.
void qb_pool_keep_rows(qb_lp_pool *pool, const bool *kept);
// Makes rows of the cuts in reserve that the point violates.
void qb_pool_recall(qb_lp_separation *separation);

#endif
