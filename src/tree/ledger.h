// Takes the steps of a search visit by visit, so that those of several workers do not mingle.
#ifndef QB_TREE_LEDGER_H
#define QB_TREE_LEDGER_H

#include "base/bytes.h"
#include "presolve/trail.h"

typedef struct qb_ledger {
  // Appends a step to the qb_bytes at `bytes`. Any thread may call it at any time.
  void (*scribe)(void *bytes, const qb_step *step);
  // Receives whole visits, a parent's before its children's, from one thread at a time.
  void (*enter)(void *book, const char *steps, size_t count);
  void *book;
} qb_ledger;

#endif
