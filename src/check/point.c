#include "check/point.h"

#include <math.h>

void qb_add_at(qb_exact *total, const double *x, qb_expression sum, int sign, double constant) {
  QB_LOCAL term = {0};
  qb_add(total, sign, QB_EXACTLY(constant));
  for (size_t k = 0; k < sum.count; k++) {
    const qb_term *t = &sum.terms[k];
    qb_set_product(&term, QB_EXACTLY(t->coefficient), QB_EXACTLY(x[t->first]));
    qb_add_product(total, sign, &term, QB_EXACTLY(t->second == QB_LINEAR ? 1 : x[t->second]));
  }
}

int qb_sign_at(const double *x, qb_expression sum, int sign, double constant, double value) {
  if (isinf(value))
    return value < 0 ? 1 : -1;
  QB_LOCAL total = qb_exact_of(-value);
  qb_add_at(&total, x, sum, sign, constant);
  return qb_sign(&total);
}

bool qb_keeps_constraints(const qb_model *model, const double *x) {
  for (int s = 0; s < model->set_count; s++)
    for (int k = 0, nonzero = 0; k < model->sets[s].count; k++)
      if (x[model->sets[s].variables[k]] != 0 && nonzero++ > 0)
        return false;
  for (int r = 0; r < model->row_count; r++) {
    const qb_row *row = &model->rows[r];
    if (qb_sign_at(x, row->sum, 1, 0, row->lower) < 0 ||
        qb_sign_at(x, row->sum, 1, 0, row->upper) > 0)
      return false;
  }
  return true;
}
