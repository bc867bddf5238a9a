// Solves a sample by enumeration: of the integers' values, and of the sets of active constraints.
//
// If a quadratic has a minimum on a polyhedron, it has one that is the only stationary point on the
// affine hull of some face, once the lines of the polyhedron are cut by pinning variables to 0. So
// the best feasible solution of all regular KKT systems is the optimum. It computes in long double,
// and relies on rows of small whole numbers, times a scale, to tell singular and feasible.
#ifndef QB_TESTS_ORACLE_H
#define QB_TESTS_ORACLE_H

#include "support/sample.h"

// How far an integer variable may lie above its lower bound, which must be finite.
enum {
  QB_ORACLE_RANGE = 12,
  QB_ORACLE_OPEN_RANGE = 3 // if it has no upper bound, and rows have to see to it
};

typedef struct qb_truth {
  qb_status status; // optimal, infeasible or unbounded
  double value;     // in the sample's sense; infinite unless optimal
  double x[QB_SAMPLE_VARIABLES];
  // The size of the objective's terms over the box, or at x where the box is open. Rounding errors
  // in a value are relative to this.
  double magnitude;
} qb_truth;

qb_truth qb_oracle(const qb_sample *sample);

#endif
