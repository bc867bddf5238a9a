#include "tree/queue.h"

#include "base/numeric.h"

#include <stdlib.h>
#include <string.h>

// Among equal bounds the newest goes first, so that a plateau is searched depth first.
bool qb_queue_precedes(const qb_packed *a, const qb_packed *b) {
  return a->bound != b->bound ? a->bound < b->bound : a->number > b->number;
}

bool qb_queue_reserve(qb_queue *queue, size_t more) {
  return qb_reserve(&queue->nodes, &queue->capacity, queue->count + more, sizeof(qb_packed *));
}

void qb_queue_push(qb_queue *queue, qb_packed *node) {
  size_t at = queue->heaped++, stacked = queue->count++ - at;
  memmove(queue->nodes + at + 1, queue->nodes + at, stacked * sizeof(qb_packed *));
  queue->warm += qb_packed_is_warm(node);
  for (; at > 0 && qb_queue_precedes(node, queue->nodes[(at - 1) / 2]); at = (at - 1) / 2)
    queue->nodes[at] = queue->nodes[(at - 1) / 2];
  queue->nodes[at] = node;
}

void qb_queue_stack(qb_queue *queue, qb_packed *node) {
  queue->nodes[queue->count++] = node;
}

qb_packed *qb_queue_pop(qb_queue *queue) {
  if (queue->count > queue->heaped)
    return queue->nodes[--queue->count];
  qb_packed *top = queue->nodes[0], *last = queue->nodes[--queue->count];
  queue->heaped--;
  queue->warm -= qb_packed_is_warm(top);
  size_t at = 0;
  for (size_t child = 1; child < queue->count; at = child, child = 2 * at + 1) {
    if (child + 1 < queue->count && qb_queue_precedes(queue->nodes[child + 1], queue->nodes[child]))
      child++;
    if (!qb_queue_precedes(queue->nodes[child], last))
      break;
    queue->nodes[at] = queue->nodes[child];
  }
  queue->nodes[at] = last;
  return top;
}

double qb_queue_bound(const qb_queue *queue) {
  double bound = queue->heaped > 0 ? queue->nodes[0]->bound : INFINITY;
  for (size_t k = queue->heaped; k < queue->count; k++)
    bound = qb_min(bound, queue->nodes[k]->bound);
  return bound;
}

static int compare(const void *a, const void *b) {
  const qb_packed *first = *(qb_packed *const *)a, *second = *(qb_packed *const *)b;
  return qb_queue_precedes(second, first) - qb_queue_precedes(first, second);
}

// A sorted array is a heap.
void qb_queue_sort(qb_queue *queue) {
  if (queue->heaped > 0)
    qsort(queue->nodes, queue->heaped, sizeof(qb_packed *), compare);
}

void qb_queue_pour(qb_queue *queue, qb_queue *source) {
  for (size_t k = 0; k < source->count; k++)
    qb_queue_push(queue, source->nodes[k]);
  source->count = source->heaped = source->warm = 0;
}

void qb_queue_shed(qb_queue *queue, size_t most) {
  if (queue->warm <= most)
    return;
  qb_queue_sort(queue);
  for (size_t k = queue->heaped; queue->warm > most;) {
    qb_packed *node = queue->nodes[--k];
    queue->warm -= qb_packed_is_warm(node);
    qb_packed_cool(node);
  }
}

void qb_queue_free(qb_queue *queue) {
  for (size_t k = 0; k < queue->count; k++)
    qb_packed_free(queue->nodes[k]);
  free(queue->nodes);
}
