// Where a user's model is not convex. It serves descriptions and advice, and no bound rests on it.
#ifndef QB_REPORT_CONVEXITY_H
#define QB_REPORT_CONVEXITY_H

#include "base/memory.h"
#include "base/watch.h"
#include "model/model.h"

// Of the minimised objective.
typedef enum qb_curvature {
  QB_CURVATURE_LINEAR,
  QB_CURVATURE_CONVEX,
  QB_CURVATURE_NEARLY_CONVEX, // not convex, but by no more than rounded data would explain
  QB_CURVATURE_CONCAVE,
  QB_CURVATURE_INDEFINITE,
  QB_CURVATURE_NOT_CONVEX, // concave or indefinite; the matrix is too large to tell which
  QB_CURVATURE_UNKNOWN     // the matrix is too large to factor quickly
} qb_curvature;

typedef struct qb_convexity {
  qb_curvature objective;
  // Quadratic rows that the solver takes for neither convex nor cones, nor complementary pairs.
  int nonconvex_rows;
  int equalities, first_equality; // among those
  bool *is_nonconvex;             // of each variable: it is in a product of such a row or objective
} qb_convexity;

// The array belongs to the arena, whose `failed` the caller tests. The watch limits the memory.
qb_convexity qb_convexity_of(const qb_model *model, qb_watch *watch, qb_arena *arena);

#endif
