// Bounds a lemma's polynomial from below, on its region or on a part of it.
//
// A minorant is a sum of terms in one coordinate each, so its least value is plain to see.
#ifndef QB_CHECK_MINORANT_H
#define QB_CHECK_MINORANT_H

#include "check/hint.h"

// On the region, weight f >= linear[0] + the sum of linear[i] z[i] + diagonal[i] z[i]^2.
typedef struct qb_minorant {
  qb_exact weight;
  qb_exact *linear, *diagonal;
  qb_exact least; // the constant, and the least of each coordinate's term that has one
  int unbounded;  // the number of those that have none
} qb_minorant;

typedef struct qb_bounder {
  const qb_lemma *lemma;
  qb_exact level, goal; // the hint in the scale of L, and in that of `squared`
  qb_minorant plain;    // of the polynomial itself
  qb_minorant squared;  // of what is left without the hint's squares, if it has any
  qb_minorant tangent;  // the same, plus a tangent to the squares
  bool has_squares;
  int eliminated;        // coordinates of this span or a later one are minimised over exactly
  qb_polynomial reduced; // after elimination
  qb_hint hint;
} qb_bounder;

void qb_bounder_init(qb_bounder *bounder, const qb_lemma *lemma, int variables, qb_arena *arena);
void qb_bounder_free(qb_bounder *bounder);

// Takes in the finished lemma. The level is a hint, and may be infinite.
void qb_bounder_start(qb_bounder *bounder, double level);
// The following return a bound on f: INFINITY if there is no point, -INFINITY if nothing is proved.
double qb_bound_whole(const qb_bounder *bounder);
// On the points where the variable lies in the range and differs from `value`.
double qb_bound_part(qb_bounder *bounder, int variable, const double range[2], double value);
// Whether an affine polynomial is nonnegative on the whole region.
bool qb_is_nonnegative(const qb_lemma *lemma);

#endif
