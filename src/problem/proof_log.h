// The proof log: the justification of each step of the search, from which a certificate is written.
//
// Whatever tightens a domain or bounds a node records why, in the order in which it happens. A NULL
// proof log records nothing. Each step speaks of the current node's domain as the steps before have
// left it, and of the minimised objective f. docs/certificate-format.md says how each one is
// checked.
//
// A lemma is LEMMA, any number of terms, and LEVEL. It defines
//   L(x) = weight f(x) - the sum of the terms,
// which is at most weight f(x) at every point that is searched, as no term is negative there.
// What bounds L from below thus bounds f or, if the weight is 0 and L > 0, leaves no point.
#ifndef QB_PROBLEM_PROOF_LOG_H
#define QB_PROBLEM_PROOF_LOG_H

#include <gmp.h>
#include <stdint.h>

typedef enum qb_step_kind {
  // ---- The tree. The root is node 0, and every node that is named is visited once. ----
  QB_STEP_NODE,  // visits `node`; one of the next four ends the visit
  QB_STEP_LEAF,  // the node has no children: its bound stands, its own or an ancestor's
  QB_STEP_DEFER, // its one child `node` has the same domain
  // Child `node` has variable a <= value. Child `node` + 1 has a >= value, or the next whole number
  // for an integer. For a variable that is `at_ends`, value is its lower bound and each child takes
  // one bound.
  QB_STEP_SPLIT,
  QB_STEP_SPLIT_COUNT, // likewise for the count (model/count.h), which it does not name
  QB_STEP_SPLIT_PAIR,  // child `node` has variable a = 0, and child `node` + 1 has b = 0
  QB_STEP_DETACH,      // moves the variable's side a to value; child `node` takes the rest

  // ---- Lemmas. F(side) is the factor that the side names. ----
  QB_STEP_LEMMA, // value is the weight, at least 0
  // An RLT product, value F(a) F(b); either may be QB_ONE. value >= 0, unless a and b are the two
  // sides of a variable that is two-valued or fixed.
  QB_STEP_PRODUCT,
  // value F(a) F(b), with the sides standing at `other` and `last` in place of their ends. Either
  // both stand at or outside their ends; or a and b are one side of an integer, and stand at
  // neighbouring whole numbers; or a is fixed where it stands, and value may have any sign.
  QB_STEP_MOVED_PRODUCT,
  QB_STEP_TRIANGLE, // value (F(a) F(b) F(c) + the same of their opposites), of sides of three
                    // variables; the cubic parts cancel. value >= 0
  QB_STEP_CONFLICT, // value F(a) F(b), of any sign: a and b are sides of two-valued variables, and
                    // the side c of a row cannot hold if both factors are positive
  // value ((k + the sum of the z)^2 - 1 + the sum of (1 - z^2)) / 2, with each z a variable mapped
  // onto [-1, 1]; see qb_hypermetric. value >= 0
  QB_STEP_HYPERMETRIC,
  QB_STEP_PAIR, // value x[a] x[b], of any sign, for a pair
  // value (a - its midpoint) z + |value| half its width, of any sign, for a quantity a whose range
  // is a point or nearly so. z is the variable b mapped onto [-1, 1], or 1 if b is QB_ONE.
  QB_STEP_EQUALITY,
  // value times the factor of the side a of a quadratic row, with the model's own end. value >= 0,
  // unless the row is an equality.
  QB_STEP_QUADRIC,
  QB_STEP_ADDEND, // value x[a], or value if a is QB_ONE, goes into the next form or SQUARE
  QB_STEP_SQUARE, // value times the square of the sum of the addends since the last one; value >= 0
  QB_STEP_TIMES,  // the values of the terms that follow are multiplied by value >= 0
  // A cone (problem/cones.h) is two CONE_FACTORs, its CONE_SQUAREs and CONE. Each takes the
  // addends.
  QB_STEP_CONE_FACTOR, // T or U, which is at least value F(a), or nearly
  QB_STEP_CONE_SQUARE, // a Y, with the weight value
  QB_STEP_CONE,        // of the side a, or of f for QB_ONE, times value; `other` is the margin
  QB_STEP_BUDGET,      // value (U - the weighted quotients) of the lemma's cone number a
  QB_STEP_TANGENT,     // value (s - 2 other Y + other^2 T), for the square b of the cone a
  // A split cut. value and `other` are multipliers for the cases I <= 0 and I >= 1.
  QB_STEP_CASES,    // the addends are the whole form I
  QB_STEP_CASE_ROW, // of the side a
  QB_STEP_CUT,      // value times the addends, which those show to be nonnegative; value >= 0
  // Ends the lemma. value is a hint that L - value is a sum of squares, or nearly. If L is affine
  // it is bounded from the ranges instead, and the hint is not used.
  QB_STEP_LEVEL,
  QB_STEP_PLAIN, // ends a lemma whose products cancel but for rounding, and is bounded as if affine
  // Ends a large lemma over bounded variables. Without the ADDENDs that are left over, L is
  // strictly convex with a least value of about `value`. So L is at least that plus the addends.
  QB_STEP_FACTORED,

  // ---- Uses of the last lemma ----
  QB_STEP_BOUND, // it bounds the node, or after SUPPOSE the region that is cut off
  // Moves side a to value: the lemma bounds the region that is cut off, or shows it to be empty.
  // The side of a row needs an affine lemma of weight 0, which bounds the row as it stands: weight
  // 0 and terms that add up to (the row's bound - the row), nearly.
  QB_STEP_EXCLUDE,
  // For infinite sides that LP multipliers bound only up to a residual on other such variables.
  // After an affine lemma of weight 0, REACH notes what it says of the variable's side a. ENCLOSE
  // then puts every variable so noted, on each of its infinite sides, within value of zero.
  QB_STEP_REACH,
  QB_STEP_ENCLOSE,

  // ---- Other ways to tighten the domain ----
  // Moves the variable's side a to value, once the lemma and the BOUND that follow have dealt with
  // the region that is cut off. They speak of that region's domain.
  QB_STEP_SUPPOSE,
  QB_STEP_ENDS, // only the two bounds of variable a are searched from here on; at the root
  // Moves the variable's side a to value: a point beyond can move there without getting worse or
  // violating a row (dual fixing).
  QB_STEP_MONOTONE,
  // Fixes variable a at its lower bound: mirroring all variables in the box changes f by no more
  // than rounding. At the root of a model without constraints.
  QB_STEP_MIRROR,
  QB_STEP_ROUND, // moves the side a of a row inward to value, as its activity lies on a grid
  QB_STEP_ZERO,  // fixes variable a at 0, as it is paired with b, which cannot be 0
  // Moves the variable's side a to value. Beyond, interval arithmetic shows that the side b of a
  // quadratic row is violated or, if b is QB_ONE, bounds f.
  QB_STEP_INTERVAL,
  QB_STEP_TERMWISE, // the least values of the terms of f bound the node

  // ---- Enumeration. LATTICE starts with L = f and the identity as the basis. ----
  QB_STEP_LATTICE,
  QB_STEP_TILT,      // subtracts value F(a) from L; value >= 0
  QB_STEP_SHEAR,     // adds value times the column of variable b to that of a, or to the origin
  QB_STEP_EXCHANGE,  // swaps the columns of the variables a and b
  QB_STEP_ENUMERATE, // f >= value at each feasible point with L < value, which bounds the node

  // ---- Enumeration of a binary node, in a lemma of weight 1 ----
  QB_STEP_SLACK,   // the term value F(a), for a row's side that the search backtracks on
  QB_STEP_EXHAUST, // ends the lemma: no point is below value. The ADDENDs give the levels.

  // ---- Components ----
  QB_STEP_TAKE,      // variable a is in the next one, with the slope value, and is `other` at its
                     // optimum
  QB_STEP_COMPONENT, // the steps of a search of its model follow, up to CLAIM
  QB_STEP_SETTLE,    // likewise, and then its variables are fixed at the optimum
  QB_STEP_GRID,      // value is the grid of that model's objective
  QB_STEP_CLAIM,     // value is its bound
  QB_STEP_COMBINE,   // their bounds add up to the node's

  // ---- Symmetry. It lasts while only lemmas, BOUND, EXCLUDE and DETACH follow. ----
  QB_STEP_SWAP,     // exchanges the images of the quantities a and b, starting from the identity
  QB_STEP_SYMMETRY, // that permutation keeps the model and the domain
  QB_STEP_ORBITS,   // gives each variable the tightest range in its orbit

  // ---- Before the tree ----
  QB_STEP_WIDEN, // moves side a of an integral quantity out to the integer that it nearly is
  QB_STEP_COUNT, // adds the count to the model
  // Products with a binary (presolve/linearisation.h):
  QB_STEP_LINK,      // rows state that variable a is 0 while the binary b is c
  QB_STEP_GATE,      // an indicator row is added to say so
  QB_STEP_UNFOLD,    // row a becomes an indicator row for where variable b is on
  QB_STEP_COMPARE,   // there it gives b the bounds of another variable
  QB_STEP_RELEASE,   // likewise, and that one leaves the model with the row
  QB_STEP_SWITCH,    // the semi-continuous variable a is in its range while it is on
  QB_STEP_LINEARISE, // row a, or the objective, loses the products of variables with their gates
  // Restates the semi-continuous variables, indicator rows and SOS2 sets (model/disjunctions.h).
  QB_STEP_DISJUNCTIONS,
  // The free variable a, which occurs only in the objective and the row of side b, is solved for
  // from that side. All later steps speak of the model that results.
  QB_STEP_SUBSTITUTE,

  // ---- Edits of the model, which follow those. See presolve/editor.h. ----
  QB_STEP_LIMIT,     // moves side a to value, for the reason of row b or of none
  QB_STEP_TERM,      // value x[a] x[b], or value x[a], goes into the next RESTATE
  QB_STEP_RESTATE,   // row a becomes value <= those terms <= other, with pivot b and binary c
  QB_STEP_DOMINATED, // fixes the variable at its side a
  QB_STEP_WHOLE,     // variable a is an integer, by the equality b
  QB_STEP_ASSUME,    // moves the integer's side a to value, for the LIMIT steps up to REFUTE
  QB_STEP_REFUTE,    // row a is then violated, so the integer lies beyond that value
  QB_STEP_SHIFT,     // variable a becomes value + other times itself
  QB_STEP_SOLVE,     // variable a is substituted from the equality b
  QB_STEP_PRICE,     // the row of side a cancels the cost of variable b
  QB_STEP_REMOVE,    // variable a is fixed, or will occur nowhere
  QB_STEP_COST,      // in the new objective, x[a] x[b] has the rounded coefficient value
  QB_STEP_REBUILD,   // carries out the last five kinds, drops free rows, and renumbers

  // ---- Removing spins (presolve/spins.h). QB_ONE is the spin that is 1. ----
  QB_STEP_SPINS,
  QB_STEP_EDGE,     // the weight between a and b is rounded to value
  QB_STEP_MERGE,    // spin a follows b
  QB_STEP_STAR,     // spin a is replaced by a triangle among b, c and d
  QB_STEP_BINARIES, // the new objective is value plus the TERMs since SPINS

  // ---- After the tree ----
  QB_STEP_RAY, // entry a of a ray from the point, along which f is unbounded, is value

  // ---- Anywhere ----
  QB_STEP_LOST // a step was lost for lack of memory, so the log proves nothing
} qb_step_kind;

enum { QB_HYPERMETRIC_MEMBERS = 7 };

// The z of a side is -1 at that side. The number of sides plus the constant is odd.
typedef struct qb_hypermetric {
  int16_t sides[QB_HYPERMETRIC_MEMBERS]; // of different variables, padded with -1
  int16_t constant;                      // k
} qb_hypermetric;

static inline int qb_member_count(const qb_hypermetric *row) {
  int count = 0;
  for (int m = 0; m < QB_HYPERMETRIC_MEMBERS; m++)
    count += row->sides[m] >= 0;
  return count;
}

typedef struct qb_step {
  qb_step_kind kind;
  int a, b, c;
  int64_t node;
  double value;
  // If not NULL, this integer stands in for `value` in a weight, a term or a ray. Rational
  // multipliers are brought to integers by giving the lemma their common denominator as its weight.
  mpz_srcptr exact;
  double other, last; // further numbers
  qb_hypermetric members;
  int d;
} qb_step;

typedef struct qb_proof_log {
  void (*record)(void *context, const qb_step *step);
  void *context;
} qb_proof_log;

static inline void qb_proof_record(const qb_proof_log *proof, qb_step step) {
  if (proof)
    proof->record(proof->context, &step);
}

static inline void qb_proof_product(const qb_proof_log *proof, int a, int b, double value) {
  if (value != 0)
    qb_proof_record(proof, (qb_step){.kind = QB_STEP_PRODUCT, .a = a, .b = b, .value = value});
}

#endif
