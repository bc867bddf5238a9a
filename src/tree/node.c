#include "tree/node.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

// The domain is a code for each quantity, and then the two bounds of each TIGHTENED one.
typedef enum range_code { AS_IN_MODEL, AT_LOWER, AT_UPPER, TIGHTENED } range_code;
enum { CODE_BITS = 2, CODES_PER_BYTE = 4 };

static size_t size_of_codes(const qb_domain *whole) {
  return ((size_t)whole->count + CODES_PER_BYTE - 1) / CODES_PER_BYTE;
}

static range_code code_for(const qb_domain *domain, const qb_domain *whole, int q) {
  double lower = domain->lower[q], upper = domain->upper[q];
  if (lower == whole->lower[q] && upper == whole->upper[q])
    return AS_IN_MODEL;
  if (lower == upper && (lower == whole->lower[q] || upper == whole->upper[q]))
    return lower == whole->lower[q] ? AT_LOWER : AT_UPPER;
  return TIGHTENED;
}

static range_code code_at(const char *codes, int q) {
  return (range_code)((unsigned char)codes[q / CODES_PER_BYTE] >> q % CODES_PER_BYTE * CODE_BITS &
                      TIGHTENED);
}

static void put_domain(const qb_domain *domain, const qb_domain *whole, qb_bytes *bytes) {
  char *codes = qb_bytes_room(bytes, size_of_codes(whole));
  if (!codes)
    return;
  bytes->count = size_of_codes(whole);
  memset(codes, 0, bytes->count);
  for (int q = 0; q < whole->count; q++) {
    range_code code = code_for(domain, whole, q);
    ((unsigned char *)bytes->data)[q / CODES_PER_BYTE] |= code << q % CODES_PER_BYTE * CODE_BITS;
    if (code == TIGHTENED) {
      qb_bytes_put_number(bytes, domain->lower[q]);
      qb_bytes_put_number(bytes, domain->upper[q]);
    }
  }
}

static qb_packed *allocate(const qb_packed *head, const char *domain) {
  qb_packed *packed = malloc(sizeof *packed + head->size);
  if (!packed)
    return NULL;
  *packed = *head;
  memcpy(packed->domain, domain, head->size);
  return packed;
}

qb_packed *qb_node_pack(const qb_node *node, const qb_domain *whole, qb_bytes *work) {
  qb_bytes_clear(work);
  put_domain(&node->domain, whole, work);
  qb_packed head = {
      .number = node->number, .bound = node->bound, .origin = node->origin, .size = work->count};
  qb_packed *packed = work->failed ? NULL : allocate(&head, work->data);
  if (packed) {
    packed->warm = qb_warm_start_hold(node->warm);
    packed->basis = qb_warm_start_hold(node->basis);
  }
  return packed;
}

void qb_node_unpack(qb_packed *packed, const qb_domain *whole, qb_node *node) {
  node->number = packed->number;
  node->bound = packed->bound;
  node->warm = packed->warm;
  node->basis = packed->basis;
  node->origin = packed->origin;
  packed->warm = packed->basis = NULL;
  qb_cursor ends = {.at = packed->domain, .left = packed->size};
  const char *codes = qb_cursor_take(&ends, size_of_codes(whole));
  double *lower = node->domain.lower, *upper = node->domain.upper;
  for (int q = 0; q < whole->count; q++) {
    range_code code = code_at(codes, q);
    lower[q] = code == AT_UPPER ? whole->upper[q] : whole->lower[q];
    upper[q] = code == AT_LOWER ? whole->lower[q] : whole->upper[q];
    if (code == TIGHTENED) {
      lower[q] = qb_cursor_number(&ends);
      upper[q] = qb_cursor_number(&ends);
    }
  }
}

void qb_packed_cool(qb_packed *packed) {
  qb_warm_start_release(packed->warm);
  qb_warm_start_release(packed->basis);
  packed->warm = packed->basis = NULL;
}

void qb_packed_free(qb_packed *packed) {
  if (packed)
    qb_packed_cool(packed);
  free(packed);
}

// ---- As bytes ----

void qb_packed_put(const qb_packed *packed, bool with_warm, qb_bytes *bytes) {
  qb_bytes_put_integer(bytes, packed->number);
  qb_bytes_put_number(bytes, packed->bound);
  qb_bytes_put_integer(bytes, (int64_t)packed->size);
  qb_bytes_put(bytes, packed->domain, packed->size);
  if (with_warm)
    qb_warm_start_put(packed->warm, bytes);
}

static bool is_domain(qb_cursor ends, const qb_domain *whole) {
  const char *codes = qb_cursor_take(&ends, size_of_codes(whole));
  for (int side = 0; codes && side < 2 * whole->count; side++)
    if (code_at(codes, qb_quantity_of(side)) == TIGHTENED && isnan(qb_cursor_number(&ends)))
      return false;
  return !ends.failed && ends.left == 0;
}

qb_packed *qb_packed_get(qb_cursor *cursor, bool with_warm, const qb_domain *whole) {
  qb_packed head = {.number = qb_cursor_integer(cursor)};
  head.bound = qb_cursor_number(cursor);
  head.size = (size_t)qb_cursor_integer(cursor);
  const char *domain = qb_cursor_take(cursor, head.size);
  if (!domain || head.number < 0 || isnan(head.bound) ||
      !is_domain((qb_cursor){.at = domain, .left = head.size}, whole)) {
    cursor->failed = true;
    return NULL;
  }
  qb_packed *packed = allocate(&head, domain);
  if (packed && with_warm)
    packed->warm = qb_warm_start_get(cursor);
  return packed;
}
