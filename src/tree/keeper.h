// Looks after a search from outside, as checkpoints do. Every call comes on the thread that called
// the search, without the pool's lock.
#ifndef QB_TREE_KEEPER_H
#define QB_TREE_KEEPER_H

#include "base/error.h"

struct qb_pool;

typedef struct qb_keeper {
  // Before the root. It may load the pool with a search that has started.
  qb_code (*begin)(void *context, struct qb_pool *pool, qb_error *error);
  // About twenty times a second, while visits go on.
  void (*attend)(void *context, struct qb_pool *pool);
  // After the last visit of a search that has not failed, and before the nodes that are still open
  // go to the ledger as leaves.
  void (*end)(void *context, struct qb_pool *pool);
  void *context;
} qb_keeper;

#endif
