#include "tree/warm_start.h"

#include <stdlib.h>
#include <string.h>

qb_warm_start *qb_warm_start_new(size_t size) {
  qb_warm_start *warm = malloc(sizeof *warm + size);
  if (!warm)
    return NULL;
  atomic_init(&warm->holders, 1);
  warm->size = size;
  warm->empty = NULL;
  return warm;
}

qb_warm_start *qb_warm_start_hold(qb_warm_start *warm) {
  if (warm)
    warm->holders++;
  return warm;
}

void qb_warm_start_release(qb_warm_start *warm) {
  if (!warm || --warm->holders > 0)
    return;
  if (warm->empty)
    warm->empty(warm->data);
  free(warm);
}

void qb_warm_start_put(const qb_warm_start *warm, qb_bytes *bytes) {
  qb_bytes_put_integer(bytes, warm ? (int64_t)warm->size : 0);
  if (warm)
    qb_bytes_put(bytes, warm->data, warm->size);
}

qb_warm_start *qb_warm_start_get(qb_cursor *cursor) {
  size_t size = (size_t)qb_cursor_integer(cursor);
  const char *block = qb_cursor_take(cursor, size);
  qb_warm_start *warm = block && size > 0 ? qb_warm_start_new(size) : NULL;
  if (warm)
    memcpy(warm->data, block, size);
  return warm;
}
