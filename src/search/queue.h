// Open nodes, in a heap with the least bound on top.
#ifndef QB_SEARCH_QUEUE_H
#define QB_SEARCH_QUEUE_H

#include "search/node.h"

// It starts as {0}.
typedef struct qb_queue {
  qb_packed **nodes;
  size_t count, capacity;
} qb_queue;

// Makes room for that many more nodes, so that pushing them cannot fail.
bool qb_queue_reserve(qb_queue *queue, size_t more);
void qb_queue_push(qb_queue *queue, qb_packed *node);
qb_packed *qb_queue_pop(qb_queue *queue);
// The least bound, or INFINITY if the queue is empty.
double qb_queue_bound(const qb_queue *queue);
void qb_queue_free(qb_queue *queue);

#endif
