// Burer's decomposition of the relaxation, written as Douglas-Rachford splitting on one matrix W:
//
//   R = proj_cone(W);   Y = proj_polyhedron(2R - W - C / sigma);   W += step (Y - R)
//
// One source, splitting_body.h, is compiled in float and in double. Nothing here is trusted: the
// bound is computed afterwards, from the multipliers.
#ifndef QB_BOUND_SPLITTING_H
#define QB_BOUND_SPLITTING_H

#include "relax/relaxation.h"

typedef struct qb_splitting_type {
  // NULL for want of memory. The relaxation must outlive the object.
  void *(*create)(qb_relaxation *relaxation);
  void (*destroy)(void *splitting);
  // Builds W from the relaxation's factor and multipliers. Both return false for want of memory.
  bool (*start)(void *splitting, double sigma);
  // Takes up the pool again, after it has changed.
  bool (*load_cuts)(void *splitting);
  // An exact step takes an eigendecomposition; the others linearise the projection at the last one.
  // Returns false if that fails.
  bool (*step)(void *splitting, bool exact);
  // Extrapolates W from where it was at the last few calls, which should be evenly spaced.
  void (*accelerate)(void *splitting);
  // Writes the multipliers and the solution to the relaxation. The last step must have been exact.
  void (*store)(void *splitting);
  // Goes on from the same solution and multipliers with another sigma. Comes between `store` and
  // `load_cuts`.
  void (*rescale)(void *splitting, double sigma);
} qb_splitting_type;

extern const qb_splitting_type qb_float_splitting, qb_double_splitting;

#endif
