// Collects the terms of many rows that a file lists in any order, as MPS and QPLIB do.
#ifndef QB_IO_SCATTERED_H
#define QB_IO_SCATTERED_H

#include "io/reader.h"

// Both start as {0}. Links count from 1, so that 0 is none.
typedef struct qb_chain {
  int first, last;
} qb_chain;

typedef struct qb_scattered {
  qb_terms terms;
  int *next; // the link from each term to the next of its row
  size_t capacity;
} qb_scattered;

qb_code qb_scattered_add(qb_reader *reader, qb_scattered *pool, qb_chain *row, qb_term term);
// Replaces reader->terms with those of the row, in the order in which they came.
qb_code qb_scattered_gather(qb_reader *reader, const qb_scattered *pool, qb_chain row);
void qb_scattered_free(qb_scattered *pool);

#endif
