// Split cuts: affine forms that are nonnegative both where a whole form I is at most 0, and where
// it is at least 1.
//
// Each of the two sums is at most 0 at the region's points in its case. Without `cases`, both
// cases hold every point.
#include "check/steps.h"

#include <math.h>

void qb_forget_cases(qb_checker *checker) {
  qb_monomials_clear(&checker->cases[0]);
  qb_monomials_clear(&checker->cases[1]);
}

const char *qb_step_cases(qb_checker *checker, const qb_fields *fields) {
  qb_affine form = qb_take_addends(checker);
  for (const qb_addend *a = form.addends; a < form.addends + form.count; a++)
    if (a->value != floor(a->value) ||
        (a->variable != QB_UNIT && !checker->facts.columns[a->variable].integer))
      return "the form of a split must have whole coefficients and integer variables";
  if (fields->value[0] < 0 || fields->value[1] < 0)
    return qb_negative_multiplier;
  qb_forget_cases(checker);
  qb_sum_add(&checker->cases[0], QB_EXACTLY(fields->value[0]), form, QB_UNIT);
  qb_sum_add(&checker->cases[1], QB_EXACTLY(-fields->value[1]), form, QB_UNIT);
  qb_add(qb_sum_at(&checker->cases[1], QB_UNIT, QB_UNIT), 1, QB_EXACTLY(fields->value[1]));
  return NULL;
}

const char *qb_step_case_row(qb_checker *checker, const qb_fields *fields) {
  if (isinf(checker->region->end[fields->index[0]]))
    return qb_infinite_side;
  if (fields->value[0] < 0 || fields->value[1] < 0)
    return qb_negative_multiplier;
  for (int k = 0; k < 2; k++)
    qb_sum_subtract_side(&checker->cases[k], fields->value[k], checker->region, fields->index[0]);
  return NULL;
}

const char *qb_step_cut(qb_checker *checker, const qb_fields *fields) {
  qb_affine cut = qb_take_addends(checker);
  if (qb_sign(&fields->exact) < 0)
    return qb_negative_multiplier;
  for (int k = 0; k < 2; k++) {
    qb_sum_add(&checker->cases[k], QB_DYADIC(1, 0), cut, QB_UNIT);
    if (qb_sum_least(&checker->cases[k], checker->region) < 0)
      return qb_because(checker, "the cut does not follow in its %s case", k ? "second" : "first");
  }
  qb_forget_cases(checker);
  qb_lemma_subtract_affine(&checker->lemma, &fields->exact, cut);
  return NULL;
}
