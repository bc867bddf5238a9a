// All the memory of a check, GMP's included. It is freed at once at the end, and the part that a
// certificate can make grow is limited. If memory runs out, the process says so and exits with 2.
// A block belongs to the thread that took it, which alone may resize or free it.
#ifndef QB_CHECK_HEAP_H
#define QB_CHECK_HEAP_H

#include <stddef.h>

// There is no limit until this is called.
void qb_heap_limit(size_t bytes);
// What is left of it.
size_t qb_heap_room(void);
// From opening to closing, GMP allocates here. Closing frees the thread's blocks.
void qb_heap_open(void);
void qb_heap_close(void);
// Frees the thread's blocks.
void qb_heap_free_all(void);
// Reports that an allocation has failed, and exits.
_Noreturn void qb_heap_exhausted(void);

// Zeroed memory whose size follows from the model. It does not count toward the limit.
void *qb_heap_take(size_t size);
#define QB_NEW(type, count) ((type *)qb_heap_take((size_t)(count) * sizeof(type)))
// As realloc and free.
void *qb_heap_resize(void *memory, size_t size);
void qb_heap_free(void *memory);
// Frees the mark, and every block but `kept` that has been taken or resized after it.
void qb_heap_free_since(void *mark, const void *kept);
// Makes room for one more item. New items are zero, and old ones keep the memory that they own.
void *qb_with_room(void *items, size_t count, size_t *capacity, size_t size);

#endif
