#include "check/affine.h"

#include <math.h>

qb_exact *qb_sum_at(qb_monomials *sum, int first, int second) {
  int high = first > second ? first : second, low = first > second ? second : first;
  return qb_monomial_at(sum, high + QB_SUM_OFFSET, low + QB_SUM_OFFSET);
}

void qb_sum_add(qb_monomials *sum, const qb_exact *value, qb_affine form, int variable) {
  for (const qb_addend *a = form.addends; a < form.addends + form.count; a++)
    qb_add_product(qb_sum_at(sum, a->variable, variable), 1, value, QB_EXACTLY(a->value));
}

void qb_sum_subtract_side(qb_monomials *sum, double value, const qb_region *region, int side) {
  int row = side / 2 - region->facts->variables, outward = qb_outward(side);
  qb_term alone = {side / 2, QB_LINEAR, 1};
  qb_expression terms = row < 0 ? (qb_expression){&alone, 1, 1} : qb_linear_row(region->facts, row);
  qb_add_product(qb_sum_at(sum, QB_UNIT, QB_UNIT), -outward, QB_EXACTLY(value),
                 QB_EXACTLY(region->end[side]));
  for (size_t k = 0; k < terms.count; k++)
    qb_add_product(qb_sum_at(sum, terms.terms[k].first, QB_UNIT), outward, QB_EXACTLY(value),
                   QB_EXACTLY(terms.terms[k].coefficient));
}

double qb_sum_least(const qb_monomials *sum, const qb_region *region) {
  QB_LOCAL least = {0};
  for (size_t k = 0; k < sum->count; k++) {
    const qb_monomial *term = &sum->list[k];
    int variable = term->high - QB_SUM_OFFSET, sign = qb_sign(&term->value);
    double end = variable == QB_UNIT || sign == 0 ? 1 : qb_range(region, variable)[sign < 0];
    if (isinf(end))
      return -INFINITY;
    qb_add_product(&least, 1, &term->value, QB_EXACTLY(end));
  }
  return qb_sign(&least) == 0 ? 0 : qb_round_down(&least, QB_DYADIC(1, 0));
}

void qb_lemma_subtract_affine(qb_lemma *lemma, const qb_exact *value, qb_affine form) {
  QB_LOCAL scaled = {0};
  for (const qb_addend *a = form.addends; a < form.addends + form.count; a++) {
    qb_set_product(&scaled, value, QB_EXACTLY(a->value));
    qb_lemma_subtract(lemma, &scaled, qb_factor_of_variable(a->variable), QB_UNIT);
  }
}
