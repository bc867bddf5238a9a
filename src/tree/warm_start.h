// What a bounder hands on from a node to its children. To the tree it is a block of bytes, which
// is constant once it is filled, and is shared by counting its holders.
//
// A block that may go to another process of the same program must hold no pointers. Checkpoints
// leave blocks out, and so does a search that is short of memory.
#ifndef QB_TREE_WARM_START_H
#define QB_TREE_WARM_START_H

#include "base/bytes.h"

#include <stdatomic.h>

typedef struct qb_warm_start {
  atomic_int holders;
  size_t size;
  void (*empty)(void *data); // releases what the block points to; may be NULL
  max_align_t data[];
} qb_warm_start;

// A block of `size` bytes with one holder, or NULL if memory runs out.
qb_warm_start *qb_warm_start_new(size_t size);
// Both accept NULL.
qb_warm_start *qb_warm_start_hold(qb_warm_start *warm);
void qb_warm_start_release(qb_warm_start *warm);

// NULL can be put too, and is what comes back if memory runs out.
void qb_warm_start_put(const qb_warm_start *warm, qb_bytes *bytes);
qb_warm_start *qb_warm_start_get(qb_cursor *cursor);

#endif
