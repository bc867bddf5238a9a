#include "tree/snapshot.h"

#include <math.h>

static void put_point(const qb_pool *pool, qb_bytes *bytes) {
  bool has_point = isfinite(pool->incumbent.value);
  qb_bytes_put_integer(bytes, has_point);
  for (int j = 0; has_point && j < pool->request.problem->variables; j++)
    qb_bytes_put_number(bytes, pool->incumbent.x[j]);
}

// The point is verified like any other.
static bool get_point(qb_pool *pool, qb_cursor *cursor) {
  if (qb_cursor_integer(cursor) == 0)
    return true;
  for (int j = 0; j < pool->request.problem->variables; j++)
    pool->incumbent.x[j] = qb_cursor_number(cursor);
  bool feasible = qb_incumbent_offer(&pool->incumbent, pool->request.problem, pool->incumbent.x);
  pool->best = pool->incumbent.value;
  return feasible;
}

// A visit under way will be made again, and counted then.
void qb_snapshot_put(const qb_pool *pool, qb_bytes *bytes) {
  put_point(pool, bytes);
  qb_bytes_put_integer(bytes, pool->started);
  if (!pool->started)
    return;
  qb_bytes_put_integer(bytes, pool->created);
  qb_bytes_put_integer(bytes, pool->visited - pool->visiting);
  qb_bytes_put_integer(bytes, pool->iterations);
  qb_bytes_put_integer(bytes, pool->unbounded);
  qb_bytes_put_integer(bytes, pool->structure.mirrored);
  qb_bytes_put_number(bytes, pool->charge);
  qb_bytes_put_number(bytes, pool->closed);
}

static bool is_count(int64_t value) {
  return value >= 0 && value <= INT64_MAX / 2;
}

bool qb_snapshot_get(qb_pool *pool, qb_cursor *cursor) {
  if (!get_point(pool, cursor))
    return false;
  pool->started = qb_cursor_integer(cursor) != 0;
  if (!pool->started)
    return !cursor->failed;
  qb_packed_free(qb_queue_pop(&pool->queue));
  pool->created = qb_cursor_integer(cursor);
  pool->visited = pool->visited_before = qb_cursor_integer(cursor);
  pool->iterations = qb_cursor_integer(cursor);
  pool->unbounded = qb_cursor_integer(cursor) != 0;
  pool->halted = pool->unbounded;
  pool->structure.mirrored = qb_cursor_integer(cursor) != 0;
  pool->charge = qb_cursor_number(cursor);
  pool->closed = qb_cursor_number(cursor);
  return !cursor->failed && is_count(pool->created) && is_count(pool->visited) &&
         is_count(pool->iterations) && pool->charge >= 0 && !isnan(pool->closed);
}

size_t qb_snapshot_node_count(const qb_pool *pool) {
  return pool->started ? pool->queue.count + pool->away.nodes.count + (size_t)pool->visiting : 0;
}

const qb_packed *qb_snapshot_node(const qb_pool *pool, size_t place) {
  if (place < pool->queue.count)
    return pool->queue.nodes[place];
  place -= pool->queue.count;
  if (place < pool->away.nodes.count)
    return pool->away.nodes.nodes[place];
  const qb_seat *seat = pool->seats;
  for (size_t passed = pool->away.nodes.count; !seat->node || passed++ < place;)
    seat++;
  return seat->node;
}
