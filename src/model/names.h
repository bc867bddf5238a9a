// A table from names to indices. It keeps its own copy of each name, and an empty one is NULL.
#ifndef QB_MODEL_NAMES_H
#define QB_MODEL_NAMES_H

#include <stddef.h>

typedef struct qb_name qb_name;

// The index of the name, which need not be terminated, or -1.
int qb_names_find(const qb_name *table, const char *name, size_t length);
// Enters a name that is not yet there. Returns the terminated copy, or NULL if memory runs out.
char *qb_names_add(qb_name **table, const char *name, size_t length, int index);
void qb_names_free(qb_name **table);

#endif
