// Affine forms in the model's variables, and exact sums of their multiples and products.
#ifndef QB_CHECK_AFFINE_H
#define QB_CHECK_AFFINE_H

#include "check/lemma.h"

// value times the variable, or value itself if that is QB_UNIT
typedef struct qb_addend {
  int variable;
  double value;
} qb_addend;

// A sum of addends. A variable may be in several.
typedef struct qb_affine {
  const qb_addend *addends;
  int count;
} qb_affine;

static inline int qb_factor_of_variable(int variable) {
  return variable == QB_UNIT ? QB_UNIT : qb_factor(variable, QB_ITSELF);
}

// In a sum, the monomials' coordinates are the variables, moved past the constant's 1.
enum { QB_SUM_OFFSET = 2 };

// The coefficient of the product of two variables, either of which may be QB_UNIT.
qb_exact *qb_sum_at(qb_monomials *sum, int first, int second);
// sum += value * form * the variable
void qb_sum_add(qb_monomials *sum, const qb_exact *value, qb_affine form, int variable);
// sum -= value * the factor of a finite side
void qb_sum_subtract_side(qb_monomials *sum, double value, const qb_region *region, int side);
// The least value of an affine sum on the variables' ranges, rounded down. It may be -INFINITY.
double qb_sum_least(const qb_monomials *sum, const qb_region *region);
// Subtracts value * form from the lemma.
void qb_lemma_subtract_affine(qb_lemma *lemma, const qb_exact *value, qb_affine form);

#endif
