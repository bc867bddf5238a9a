// The safe bound from a set of multipliers, with all rounding allowed for, and its record in the
// proof log. The Lagrangian
//
//   L(x) = weight f(x) - the rows' terms - the products
//
// is expanded about a center c, near its minimiser. With d = x - c and H the quadratic part of L,
//   L(x) = L(c) + slope'd + d'Hd >= L(c) + the sum of slope[j] d[j] + curvature[j] d[j]^2,
// and each summand is minimised over its variable's range. The slopes are the reduced costs. One
// that is not exactly 0 on an infinite range can make the bound -INFINITY; repair.h then makes the
// multipliers exact.
#ifndef QB_LEMMA_EXPANSION_H
#define QB_LEMMA_EXPANSION_H

#include "numeric/dyadic.h"
#include "problem/domain.h"
#include "problem/proof_log.h"

// value F(a) F(b), of two finite sides of variables or of the two sides of one row; value >= 0.
typedef struct qb_side_product {
  int a, b;
  double value;
} qb_side_product;

// The quadratic part of a lemma of weight 1.
typedef struct qb_underestimator {
  int *variables; // those in a quadratic term of f
  int variable_count;
  qb_side_product *products;
  size_t product_count;
  double *curvature; // d'Hd >= the sum of curvature[j] d[j]^2, if d is 0 on fixed variables
} qb_underestimator;

// The lemma in rational numbers, each of them times the denominator.
typedef struct qb_exact_expansion {
  qb_dyadic *denominator, *multipliers, *center, *slopes;
  qb_dyadic *pulls, *work; // scratch: one for each quantity, and QB_EXACT_WORK numbers
} qb_exact_expansion;

enum { QB_NO_AIM = -1, QB_EXACT_WORK = 4 };

typedef struct qb_expansion {
  const qb_problem *problem;
  int most_rows; // the problem's rows at first. They may change, but never to more.
  // The caller sets these three. The domain may shrink between uses of the lemma.
  const qb_domain *domain;
  const qb_underestimator *objective; // NULL for a weight of 0
  int aim;                            // the side that a lemma of weight 0 is to move, or QB_NO_AIM
  // The expansion.
  double *multipliers, *center;
  double *blur; // how far the true center may be from `center`
  double value; // at most L(c)
  qb_interval *slopes;
  double *magnitudes; // of each slope: the sum of its terms' magnitudes
  bool is_exact;      // `exact` holds the lemma, and the arrays above only approximate it
  qb_exact_expansion exact;
  qb_long_sum *pulls; // work: the derivative of L's terms by each quantity
  qb_arena arena;
} qb_expansion;

// Returns false if memory runs out. The lemma must be freed in either case.
bool qb_expansion_init(qb_expansion *lemma, const qb_problem *problem);
void qb_expansion_free(qb_expansion *lemma);

// Takes multipliers that are signed as in qb_lp_multipliers, leaving out those of infinite sides,
// and a center, which is moved into the domain.
void qb_expand(qb_expansion *lemma, const double *multipliers, const double *center);

// The sign with which a side's quantity enters its factor.
static inline double qb_side_sign(int side) {
  return qb_is_upper(side) ? -1 : 1;
}

// The side of a row on which a multiplier of this sign acts.
static inline int qb_row_side(const qb_problem *problem, int row, bool positive) {
  return qb_lower_side(problem->variables + row) + !positive;
}

// The least that a variable's summand can be, with a slope in this interval.
double qb_expansion_summand(const qb_expansion *lemma, int variable, qb_interval slope);
// A lower bound on L over the domain.
double qb_expansion_least(const qb_expansion *lemma);
// How far L can rise at points that satisfy the rows only within their tolerances.
double qb_expansion_forgiven(const qb_expansion *lemma);
// The bound on a side that a lemma of weight 0 implies; it is infinite if there is none. The side
// of a row must be the aim. With `leak`, a variable's bound holds up to *leak times the farthest
// that any variable goes from zero toward an infinite side.
double qb_expansion_implied(const qb_expansion *lemma, int side, double *leak);
// Records the steps from LEMMA to LEVEL. `level` is the bound on f that they are meant to prove,
// if any.
void qb_expansion_record(const qb_expansion *lemma, double level, const qb_proof_log *proof);

#endif
