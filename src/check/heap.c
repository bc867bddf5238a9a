#include "check/heap.h"

#include "check/check.h"

#include <gmp.h>
#include <pthread.h>
#include <stdatomic.h>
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

// A thread tells the others what it holds only when that has changed by more than this.
enum { UNREPORTED_BYTES = 1 << 16 };

// GMP's hooks take no context, so this state cannot be passed around.
static _Thread_local block *blocks;
static _Thread_local size_t held, reported;
static atomic_size_t reported_by_all;
static size_t limit = SIZE_MAX;

static _Noreturn void give_up(const char *cause) {
  static pthread_mutex_t once = PTHREAD_MUTEX_INITIALIZER; // only one thread may call exit
  (void)pthread_mutex_lock(&once);
  (void)fprintf(stderr, "quadbound-check: out of memory%s\n", cause);
  exit(QB_UNREADABLE);
}

static void report(size_t slack) {
  if (held > reported + slack || reported > held + slack) {
    reported_by_all += held - reported;
    reported = held;
  }
}

size_t qb_heap_room(void) {
  size_t total = reported_by_all - reported + held;
  return total < limit ? limit - total : 0;
}

void qb_heap_exhausted(void) {
  give_up("");
}

static void *enter(block *fresh, size_t counted) {
  if (!fresh)
    qb_heap_exhausted();
  held += fresh->counted = counted;
  report(UNREPORTED_BYTES);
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
  if (size < sizeof(block) || size > qb_heap_room())
    give_up(": the certificate needs more than --memory-limit allows");
  return enter(realloc(leave(memory), size), size);
}

void qb_heap_free(void *memory) {
  free(leave(memory));
}

void qb_heap_free_since(void *mark, const void *kept) {
  for (block *at = blocks, *next = NULL; at + 1 != mark; at = next) {
    next = at->next;
    if (at + 1 != kept)
      qb_heap_free(at + 1);
  }
  qb_heap_free(mark);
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
  qb_heap_free_all();
}

void qb_heap_free_all(void) {
  while (blocks)
    qb_heap_free(blocks + 1);
  report(0);
}

void *qb_with_room(void *items, size_t count, size_t *capacity, size_t size) {
  if (count < *capacity)
    return items;
  *capacity = 2 * count + 1;
  char *grown = qb_heap_resize(items, *capacity * size);
  memset(grown + count * size, 0, (*capacity - count) * size);
  return grown;
}
