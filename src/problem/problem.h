// The model as the search sees it: minimised, with its objective as a matrix and its structure
// found.
//
//   f(x) = constant + linear'x + x'(quadratic)x
//
// Nothing is substituted, scaled or renumbered, so every step of the search is a statement about
// the model itself. A problem is constant once it is built.
#ifndef QB_PROBLEM_PROBLEM_H
#define QB_PROBLEM_PROBLEM_H

#include "base/error.h"
#include "base/memory.h"
#include "numeric/long_sum.h"
#include "problem/members.h"
#include "problem/symmetric.h"

// A complementarity pair: x[first] * x[second] = 0, stated by a row of the model or an SOS1 set.
typedef struct qb_pair {
  int first, second;
} qb_pair;

// A quadratic row, lower <= sum <= upper. Free rows and rows that only state pairs are not listed.
typedef struct qb_quadric {
  int row;
  double lower, upper;
  qb_expression sum; // the model's own
  qb_members members;
} qb_quadric;

// Judges points on the model that presolve has started from.
typedef struct qb_verifier {
  // f there, at the point that x maps back to. It is INFINITY if that is not feasible, and NaN for
  // want of memory. NULL if the problem's own model decides.
  double (*value)(const void *context, const double *x);
  const void *context;
  double error; // postsolve takes this off every bound
} qb_verifier;

typedef struct qb_problem {
  const qb_model *model;
  int variables, rows;
  double sign; // f is the model's objective times this: 1 or -1
  double constant;
  double *linear;
  qb_symmetric quadratic; // has a table if the rows may hold an assignment
  // The linear rows, numbered as in the model. A quadratic row is empty here, and free in a domain,
  // so whatever reads only these works on a relaxation of the model.
  qb_sparse by_row, by_column;
  qb_quadric *quadrics;
  int quadric_count;
  qb_quadric objective; // as a free row -1; set only if there are quadratic rows
  double *tolerance;    // by how much a point may violate each row
  bool *integer_row;    // all of the row's variables are integers
  bool *whole_row;      // its variables and its coefficients are all integers
  qb_pair *pairs;
  int pair_count;
  // The longer SOS1 sets of a large problem. `pairs` has only each one's neighbouring members, so
  // whatever reads only those works on a relaxation of the model.
  qb_sos1 *long_sets;
  int long_set_count;
  bool *integer;
  bool *constrained; // in some row with a finite side, or in a pair
  bool *paired;
  bool *in_quadric; // in any term of a quadratic row
  // Unconstrained, bounded, and f is concave along it: only its two bounds need be searched.
  bool *at_ends;
  // Every point that is searched has f = constant + a whole multiple of this; 0 if there is none.
  double grid;
  // Replaces the 1 of max(1, |f|) in tolerances that are relative to the objective: see scale.h.
  double unit;
  // An error allowance for products that underflow to 0 in a sum over f or a row. It is 0 unless
  // the model itself has tiny numbers, because derived bounds are never tiny: see QB_TINY.
  double underflow;
  qb_verifier verifier;
  qb_arena arena;
} qb_problem;

// Whether no dense method can take all of the variables.
static inline bool qb_problem_is_large(const qb_problem *problem) {
  return problem->variables > QB_MOST_DENSE;
}

// What stands in for the gap above a bound while there is no incumbent.
static inline double qb_nominal_gap(const qb_problem *problem, double bound) {
  const double share = 0.2;
  return share * qb_max(problem->unit, fabs(bound));
}

// About the memory that building the problem takes, in bytes.
double qb_problem_bytes(const qb_model *model);
// The model must outlive the problem.
qb_code qb_problem_build(const qb_model *model, qb_problem *problem, qb_error *error);
void qb_problem_free(qb_problem *problem);

// Makes `by_column` the transpose of `by_row`.
void qb_problem_fill_columns(qb_problem *problem);

// constant + the sum at x. Unless `size` is NULL, it receives the summed magnitudes of the terms.
qb_long_sum qb_expression_at(const qb_expression *sum, double constant, const double *x,
                             double *size);
// By how much x misses a side of the row, rounded up; `size` as above.
double qb_row_violation(const qb_row *row, const double *x, double *size);
// f(x), summed with twice the working precision. If `allowance` is not NULL, it receives how far
// the true value may be below.
double qb_problem_value(const qb_problem *problem, const double *x, double *allowance);
double qb_problem_activity(const qb_problem *problem, int row, const double *x);
// The quadratic row's sum at x, as accurately. `size` receives the summed magnitudes of its terms.
double qb_quadric_activity(const qb_quadric *quadric, const double *x, double *size);
// Lowers a bound on f that was computed without regard to the problem's `underflow`.
double qb_allow_for_underflow(const qb_problem *problem, double bound);
// Half of what "feasible" promises to users for a row with this side.
double qb_largest_tolerance(double side);
// Bounds, integrality and pairs must hold exactly, and all other rows within their tolerance.
bool qb_problem_feasible(const qb_problem *problem, const double *x);
// The same for any model, but a row that is not whole has its largest tolerance.
bool qb_model_admits(const qb_model *model, const double *x);

#endif
