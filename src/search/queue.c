#include "search/queue.h"

#include <math.h>
#include <stdlib.h>

// Among equal bounds the newest goes first, so that a plateau is searched in depth.
static bool precedes(const qb_packed *a, const qb_packed *b) {
  return a->bound != b->bound ? a->bound < b->bound : a->number > b->number;
}

bool qb_queue_reserve(qb_queue *queue, size_t more) {
  return qb_reserve(&queue->nodes, &queue->capacity, queue->count + more, sizeof(qb_packed *));
}

void qb_queue_push(qb_queue *queue, qb_packed *node) {
  size_t at = queue->count++;
  for (; at > 0 && precedes(node, queue->nodes[(at - 1) / 2]); at = (at - 1) / 2)
    queue->nodes[at] = queue->nodes[(at - 1) / 2];
  queue->nodes[at] = node;
}

qb_packed *qb_queue_pop(qb_queue *queue) {
  qb_packed *top = queue->nodes[0], *last = queue->nodes[--queue->count];
  size_t at = 0;
  for (size_t child = 1; child < queue->count; at = child, child = 2 * at + 1) {
    if (child + 1 < queue->count && precedes(queue->nodes[child + 1], queue->nodes[child]))
      child++;
    if (!precedes(queue->nodes[child], last))
      break;
    queue->nodes[at] = queue->nodes[child];
  }
  queue->nodes[at] = last;
  return top;
}

double qb_queue_bound(const qb_queue *queue) {
  return queue->count > 0 ? queue->nodes[0]->bound : INFINITY;
}

void qb_queue_free(qb_queue *queue) {
  for (size_t k = 0; k < queue->count; k++)
    qb_packed_free(queue->nodes[k]);
  free(queue->nodes);
}
