#include "io/scattered.h"

#include <stdlib.h>

qb_code qb_scattered_add(qb_reader *reader, qb_scattered *pool, qb_chain *row, qb_term term) {
  if (!QB_RESERVE(pool->next, pool->capacity, pool->terms.count + 1))
    return qb_reader_out_of_memory(reader);
  QB_TRY(qb_reader_push(reader, &pool->terms, term));
  int link = (int)pool->terms.count;
  pool->next[link - 1] = 0;
  if (row->last)
    pool->next[row->last - 1] = link;
  else
    row->first = link;
  row->last = link;
  return QB_OK;
}

qb_code qb_scattered_gather(qb_reader *reader, const qb_scattered *pool, qb_chain row) {
  qb_terms *terms = &reader->terms;
  terms->count = 0;
  for (int link = row.first; link; link = pool->next[link - 1]) {
    if (!QB_RESERVE(terms->items, terms->capacity, terms->count + 1))
      return qb_reader_out_of_memory(reader);
    terms->items[terms->count++] = pool->terms.items[link - 1];
  }
  return QB_OK;
}

void qb_scattered_free(qb_scattered *pool) {
  free(pool->terms.items);
  free(pool->next);
}
