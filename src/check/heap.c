#include "check/heap.h"

#include "check/check.h"

#include <gmp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <utlist.h>

// The memory that is handed out follows this header.
typedef struct block {
  _Alignas(max_align_t) struct block *prev;
  struct block *next;
  size_t counted;
} block;

// GMP's hooks take no context, so this state cannot be passed around.
static block *blocks;
static size_t held, limit = SIZE_MAX;

static _Noreturn void give_up(const char *cause) {
  (void)fprintf(stderr, "quadbound-check: out of memory%s\n", cause);
  exit(QB_UNREADABLE);
}

void qb_heap_exhausted(void) {
  give_up("");
}

static void *enter(block *fresh, size_t counted) {
  if (!fresh)
    qb_heap_exhausted();
  held += fresh->counted = counted;
  DL_PREPEND(blocks, fresh);
  return fresh + 1;
}

static block *leave(void *memory) {
  if (!memory)
    return NULL;
  block *old = (block *)memory - 1;
  held -= old->counted;
  DL_DELETE(blocks, old);
  return old;
}

void *qb_heap_take(size_t size) {
  return enter(calloc(1, sizeof(block) + size), 0);
}

void *qb_heap_resize(void *memory, size_t size) {
  size += sizeof(block);
  if (size > limit - held)
    give_up(": the certificate needs more than --memory-limit allows");
  return enter(realloc(leave(memory), size), size);
}

void qb_heap_free(void *memory) {
  free(leave(memory));
}

void qb_heap_limit(size_t bytes) {
  limit = bytes;
}

static void *gmp_allocate(size_t size) {
  return qb_heap_resize(NULL, size);
}

static void *gmp_resize(void *memory, size_t old_size, size_t size) {
  (void)old_size;
  return qb_heap_resize(memory, size);
}

static void gmp_free(void *memory, size_t size) {
  (void)size;
  qb_heap_free(memory);
}

void qb_heap_open(void) {
  mp_set_memory_functions(gmp_allocate, gmp_resize, gmp_free);
}

void qb_heap_close(void) {
  mp_set_memory_functions(NULL, NULL, NULL);
  while (blocks)
    qb_heap_free(blocks + 1);
}

void *qb_with_room(void *items, size_t count, size_t *capacity, size_t size) {
  if (count < *capacity)
    return items;
  *capacity = 2 * count + 1;
  char *grown = qb_heap_resize(items, *capacity * size);
  memset(grown + count * size, 0, (*capacity - count) * size);
  return grown;
}
