#include "base/bytes.h"

#include "base/memory.h"

#include <stdlib.h>
#include <string.h>

char *qb_bytes_room(qb_bytes *bytes, size_t more) {
  bool fits = bytes->count + more < bytes->capacity;
  if (!fits && !bytes->failed)
    bytes->failed = !QB_RESERVE(bytes->data, bytes->capacity, bytes->count + more + 1);
  return bytes->failed ? NULL : bytes->data + bytes->count;
}

void qb_bytes_put(qb_bytes *bytes, const void *data, size_t count) {
  char *at = count > 0 ? qb_bytes_room(bytes, count) : NULL;
  if (!at)
    return;
  memcpy(at, data, count);
  bytes->count += count;
}

void qb_bytes_put_integer(qb_bytes *bytes, int64_t value) {
  unsigned char parts[sizeof value];
  for (size_t k = 0; k < sizeof value; k++)
    parts[k] = (unsigned char)((uint64_t)value >> 8 * k);
  qb_bytes_put(bytes, parts, sizeof parts);
}

void qb_bytes_put_number(qb_bytes *bytes, double value) {
  int64_t bits = 0;
  memcpy(&bits, &value, sizeof bits);
  qb_bytes_put_integer(bytes, bits);
}

void qb_bytes_clear(qb_bytes *bytes) {
  bytes->count = 0;
  bytes->failed = false;
}

void qb_bytes_free(qb_bytes *bytes) {
  free(bytes->data);
  *bytes = (qb_bytes){0};
}

const char *qb_cursor_take(qb_cursor *cursor, size_t count) {
  cursor->failed |= count > cursor->left;
  if (cursor->failed)
    return NULL;
  cursor->at += count;
  cursor->left -= count;
  return cursor->at - count;
}

int64_t qb_cursor_integer(qb_cursor *cursor) {
  uint64_t value = 0;
  const char *parts = qb_cursor_take(cursor, sizeof value);
  for (size_t k = 0; parts && k < sizeof value; k++)
    value |= (uint64_t)(unsigned char)parts[k] << 8 * k;
  return (int64_t)value;
}

double qb_cursor_number(qb_cursor *cursor) {
  int64_t bits = qb_cursor_integer(cursor);
  double value = 0;
  memcpy(&value, &bits, sizeof value);
  return value;
}
