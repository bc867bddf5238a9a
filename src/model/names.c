#include "model/names.h"

#include <stdlib.h>
#include <string.h>

#define HASH_NONFATAL_OOM 1
#include <uthash.h>

struct qb_name {
  UT_hash_handle hh;
  int index;
  char text[];
};

// NOLINTBEGIN(readability-function-cognitive-complexity): it is that of uthash's macros
int qb_names_find(const qb_name *table, const char *name, size_t length) {
  const qb_name *entry = NULL;
  HASH_FIND(hh, table, name, length, entry);
  return entry ? entry->index : -1;
}

char *qb_names_add(qb_name **table, const char *name, size_t length, int index) {
  qb_name *entry = calloc(1, sizeof *entry + length + 1);
  if (!entry)
    return NULL;
  entry->index = index;
  memcpy(entry->text, name, length);
  HASH_ADD_KEYPTR(hh, *table, entry->text, length, entry);
  if (entry->hh.tbl)
    return entry->text;
  free(entry);
  return NULL;
}
// NOLINTEND(readability-function-cognitive-complexity)

void qb_names_free(qb_name **table) {
  qb_name *entry = *table;
  HASH_CLEAR(hh, *table);
  while (entry) {
    qb_name *next = entry->hh.next;
    free(entry);
    entry = next;
  }
}
