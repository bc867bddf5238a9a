// Split cuts: linear inequalities that hold both where a whole form I is at most 0, and where it is
// at least 1. Whoever finds one may round as it likes, as its side is computed safely here.
#ifndef QB_LP_SPLIT_CUT_H
#define QB_LP_SPLIT_CUT_H

#include "lp/separator.h"

// The multipliers of a row's side in the two cases; or a variable, with its coefficient in I first.
typedef struct qb_split_entry {
  int index;
  double values[2];
} qb_split_entry;

// Why a cut holds. In each case, the variables' ranges bound what is left of it after the multiples
// of the rows and of the case's own inequality are taken off.
typedef struct qb_split {
  double constant;       // of I
  double multipliers[2]; // of I <= 0 and of I >= 1
  int row_count, count;
  qb_split_entry entries[]; // the rows, and then the variables
} qb_split;

typedef struct qb_split_cutter {
  const qb_problem *problem;
  qb_split *split; // with room for the rows asked for, and all variables
  double *wanted;  // the coefficient of each of the split's variables in the cut, by its place
  // Work memory
  qb_long_sum (*residuals)[2]; // by variable, and zero between uses
  int *columns;
  double *values;
  qb_premise *premises;
  qb_domain stated; // the model's own ranges
} qb_split_cutter;

// The arrays belong to the arena, whose `failed` the caller tests.
qb_split_cutter qb_split_cutter_make(const qb_problem *problem, int most_rows, qb_arena *arena);
// Offers the cut with nearly the wanted coefficients, for the separation's outer domain. The split
// must list every variable of its rows. Returns whether the cut was taken.
bool qb_offer_split_cut(qb_split_cutter *cutter, qb_lp_separation *separation);
// A separator's `record`.
void qb_record_split_cut(void *workspace, const qb_lp_cut *cut, const qb_domain *domain,
                         qb_step multiplier, const qb_proof_log *proof);

#endif
