// The value and the gradient of f at the origin of a region's coordinates, exactly.
//
// They are updated from one region to the next, so that a lemma pays only for the variables whose
// ranges have changed, and not for the products of all that are fixed.
#ifndef QB_CHECK_EXPANSION_H
#define QB_CHECK_EXPANSION_H

#include "check/region.h"

typedef struct qb_expansion {
  qb_exact value, *gradient;
  double *end; // by a variable's side: the ranges whose origin is the point
} qb_expansion;

// Starts at the point 0.
void qb_expansion_init(qb_expansion *expansion, const qb_facts *facts);
void qb_expansion_move(qb_expansion *expansion, const qb_region *region);

#endif
