#include "search/queue.h"

#include <math.h>
#include <stdlib.h>

qb_node *qb_node_copy(const qb_node *node) {
  size_t count = (size_t)node->domain.count;
  qb_node *copy = malloc(sizeof *copy + 2 * count * sizeof(double));
  if (!copy)
    return NULL;
  *copy = *node;
  copy->warm = qb_warm_hold(node->warm);
  copy->domain.lower = (double *)(copy + 1);
  copy->domain.upper = copy->domain.lower + count;
  qb_domain_copy(&copy->domain, &node->domain);
  return copy;
}

void qb_node_free(qb_node *node) {
  if (node)
    qb_warm_release(node->warm);
  free(node);
}

// Among equal bounds the newest goes first, so that a plateau is searched in depth.
static bool precedes(const qb_node *a, const qb_node *b) {
  return a->bound != b->bound ? a->bound < b->bound : a->number > b->number;
}

bool qb_queue_reserve(qb_queue *queue, size_t more) {
  return qb_reserve(&queue->nodes, &queue->capacity, queue->count + more, sizeof(qb_node *));
}

void qb_queue_push(qb_queue *queue, qb_node *node) {
  size_t at = queue->count++;
  for (; at > 0 && precedes(node, queue->nodes[(at - 1) / 2]); at = (at - 1) / 2)
    queue->nodes[at] = queue->nodes[(at - 1) / 2];
  queue->nodes[at] = node;
}

qb_node *qb_queue_pop(qb_queue *queue) {
  qb_node *top = queue->nodes[0], *last = queue->nodes[--queue->count];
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
    qb_node_free(queue->nodes[k]);
  free(queue->nodes);
}
