#include "base/memory.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/asan_interface.h>
#endif

enum {
  ALIGNMENT = 64,     // a cache line, and the widest vector
  FIRST_CAPACITY = 16 // spares small arrays their first few moves
};

struct qb_block {
  struct qb_block *next;
};

void *qb_arena_take(qb_arena *arena, size_t count, size_t size) {
  const size_t overhead = sizeof(struct qb_block) + ALIGNMENT;
  struct qb_block *block = NULL;
  // calloc leaves the pages of a large array untouched until they are used.
  if (size == 0 || count <= (PTRDIFF_MAX - overhead) / size)
    block = calloc(1, count * size + overhead);
  if (!block) {
    arena->failed = true;
    return NULL;
  }
  block->next = arena->blocks;
  arena->blocks = block;
  arena->bytes += (double)count * (double)size;
  char *start = (char *)(block + 1);
  size_t before = ALIGNMENT - (uintptr_t)start % ALIGNMENT;
#ifdef __SANITIZE_ADDRESS__ // or the slack for alignment would hide small overflows
  ASAN_POISON_MEMORY_REGION(start, before);
  ASAN_POISON_MEMORY_REGION(start + before + count * size, ALIGNMENT - before);
#endif
  return start + before;
}

void *qb_arena_copy(qb_arena *arena, const void *items, size_t count, size_t spare, size_t size) {
  void *copy = qb_arena_take(arena, count + spare, size);
  return copy && count > 0 ? memcpy(copy, items, count * size) : copy;
}

void qb_arena_free(qb_arena *arena) {
  while (arena->blocks) {
    struct qb_block *next = arena->blocks->next;
    free(arena->blocks);
    arena->blocks = next;
  }
  *arena = (qb_arena){0};
}

bool qb_reserve(void *array, size_t *capacity, size_t needed, size_t size) {
  if (needed <= *capacity)
    return true;
  if (needed > PTRDIFF_MAX / 2 / size)
    return false;
  size_t grown = *capacity < FIRST_CAPACITY ? FIRST_CAPACITY : 2 * *capacity;
  if (grown < needed)
    grown = needed;
  void *items = NULL;
  memcpy(&items, array, sizeof items);
  items = realloc(items, grown * size);
  if (!items)
    return false;
  memcpy(array, &items, sizeof items);
  *capacity = grown;
  return true;
}
