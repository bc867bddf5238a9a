// The value and the gradient of f at the origin of a region's coordinates, exactly.
//
// They are updated from one region to the next, so that a lemma pays only for the variables whose
// ranges have changed, and not for the products of all that are fixed.
#ifndef QB_CHECK_GRADIENT_H
#define QB_CHECK_GRADIENT_H

#include "check/region.h"

typedef struct qb_gradient {
  qb_exact value, *slopes;
  double *end; // by a variable's side: the ranges whose origin is the point
} qb_gradient;

// Starts at the point 0.
void qb_gradient_init(qb_gradient *f, const qb_facts *facts);
void qb_gradient_move(qb_gradient *f, const qb_region *region);

#endif
