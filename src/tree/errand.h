// A relaxation's moments, copied so that an idle worker can round them while their owner iterates.
#ifndef QB_TREE_ERRAND_H
#define QB_TREE_ERRAND_H

#include "base/bytes.h"
#include "primal/primal.h"

// It starts as {0}.
typedef struct qb_errand {
  qb_domain domain;
  qb_moments moments;
  double work;
  qb_bytes store; // holds the arrays
} qb_errand;

// Returns false for want of memory.
bool qb_errand_fill(qb_errand *errand, int variables, const qb_domain *domain,
                    const qb_moments *moments, double work);

#endif
