// Open nodes, in a heap with the least bound on top.
#ifndef QB_SEARCH_QUEUE_H
#define QB_SEARCH_QUEUE_H

#include "bound/warm.h"

// A node is one block of memory, with its domain's arrays behind it.
typedef struct qb_node {
  int64_t number; // in order of creation; the root is 0
  double bound;   // on f in its domain, not rounded to the grid
  qb_warm *warm;  // held; may be NULL
  qb_domain domain;
} qb_node;

// It starts as {0}.
typedef struct qb_queue {
  qb_node **nodes;
  size_t count, capacity;
} qb_queue;

// A copy that holds the same warm start, or NULL for want of memory.
qb_node *qb_node_copy(const qb_node *node);
// Accepts NULL.
void qb_node_free(qb_node *node);

// Makes room for that many more nodes, so that pushing them cannot fail.
bool qb_queue_reserve(qb_queue *queue, size_t more);
void qb_queue_push(qb_queue *queue, qb_node *node);
qb_node *qb_queue_pop(qb_queue *queue);
// The least bound, or INFINITY if the queue is empty.
double qb_queue_bound(const qb_queue *queue);
void qb_queue_free(qb_queue *queue);

#endif
