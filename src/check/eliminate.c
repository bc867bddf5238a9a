#include "check/eliminate.h"

// Minimises over z[k], and multiplies by pivot / previous. By Bareiss's rule the result is dyadic.
static void pivot_on(qb_polynomial *polynomial, int order, int k, const qb_exact *pivot,
                     const qb_exact *previous) {
  QB_LOCAL sum = {0};
  QB_LOCAL half = {0};
  for (int i = 0; i < order; i++) {
    const qb_exact *link = qb_coefficient(polynomial, i, k);
    qb_set_product(&half, link, QB_DYADIC(1, -1));
    for (int j = 0; i != k && j <= i; j++) {
      qb_exact *entry = qb_coefficient(polynomial, i, j);
      if (j == k || (entry->small == 0 && link->small == 0))
        continue;
      qb_set_product(&sum, pivot, entry);
      qb_add_product(&sum, -1, link, i == j ? &half : qb_coefficient(polynomial, j, k));
      qb_set_quotient(entry, &sum, previous);
    }
  }
  for (int i = 0; i < order; i++)
    qb_set_zero(qb_coefficient(polynomial, i, k));
}

static void multiply(qb_exact *x, const qb_exact *factor) {
  QB_LOCAL product = {0};
  qb_set_product(&product, x, factor);
  qb_set(x, &product);
}

// The numbers grow with each pivot by the length of the quadratic coefficients, which often share a
// long weight. So it eliminates in y = g z from g L, where g is their greatest common divisor.
void qb_eliminate(const qb_lemma *lemma, qb_span from, int kept, qb_polynomial *reduced,
                  qb_exact *multiple) {
  const qb_polynomial *given = &lemma->polynomial;
  size_t size = qb_packed_size(lemma->order);
  QB_LOCAL divisor = {0};
  QB_LOCAL pivot = {0};
  for (size_t k = 0; k < size; k++)
    if (qb_sign(&given->square[k]) != 0)
      qb_set_divisor(&divisor, &divisor, &given->square[k]);
  if (qb_sign(&divisor) == 0)
    qb_set(&divisor, QB_DYADIC(1, 0));
  for (size_t k = 0; k < size; k++)
    qb_set_quotient(&reduced->square[k], &given->square[k], &divisor);
  for (int i = 0; i < lemma->order; i++)
    qb_set_product(&reduced->linear[i], &given->linear[i], i == 0 ? &divisor : QB_DYADIC(1, 0));
  reduced->curved = true;

  qb_set(multiple, QB_DYADIC(1, 0));
  for (int k = 1; k < lemma->order; k++) {
    qb_set_product(&pivot, qb_coefficient(reduced, k, k), QB_DYADIC(1, 1));
    if (k == kept || lemma->coordinates[k].span < from || qb_sign(&pivot) <= 0)
      continue;
    pivot_on(reduced, lemma->order, k, &pivot, multiple);
    qb_set(multiple, &pivot);
  }

  multiply(multiple, &divisor);
  for (int i = 1; i < lemma->order; i++)
    multiply(&reduced->linear[i], &divisor);
  multiply(&divisor, &divisor);
  for (size_t k = 0; k < size; k++)
    multiply(&reduced->square[k], &divisor);
}

void qb_recentre(const qb_lemma *lemma, qb_span from, const double *point, qb_polynomial *moved,
                 qb_coordinate *coordinates) {
  for (int i = 0; i < lemma->order; i++)
    for (int j = 0; j <= i; j++)
      qb_set(qb_coefficient(moved, i, j), qb_coefficient(&lemma->polynomial, i, j));
  moved->curved = true;
  for (int i = 1; i < lemma->order; i++) {
    const qb_coordinate *old = &lemma->coordinates[i];
    bool freed = old->span >= from && qb_sign(qb_coefficient(moved, i, i)) > 0;
    const qb_exact *step = QB_EXACTLY(freed ? point[i] : 0);
    coordinates[i].span = freed ? QB_FREE : old->span;
    qb_set(&coordinates[i].scale, &old->scale);
    qb_set(&coordinates[i].origin, &old->origin);
    qb_add_product(&coordinates[i].origin, 1, step, &old->scale);
    // a z^2 + b z gains (b + a step) step + 2 a step z, so the slope takes a step on each side.
    qb_add_product(&moved->linear[i], 1, step, qb_coefficient(moved, i, i));
    qb_add_product(&moved->linear[0], 1, step, &moved->linear[i]);
    for (int j = 1; j < lemma->order; j++)
      qb_add_product(&moved->linear[j], 1, step, qb_coefficient(moved, i, j));
  }
}
