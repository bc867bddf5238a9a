#include "check/gradient.h"

void qb_gradient_init(qb_gradient *f, const qb_facts *facts) {
  *f = (qb_gradient){.value = qb_exact_of(facts->sign * facts->model->constant),
                     .slopes = QB_NEW(qb_exact, facts->variables),
                     .end = QB_NEW(double, 2 * facts->variables)};
  for (int j = 0; j < facts->variables; j++)
    f->slopes[j] = qb_exact_of(facts->columns[j].linear);
}

// f gains step (slope + square step), and the slope gains 2 square step.
static void move_variable(qb_gradient *f, const qb_column *column, int j, const qb_exact *step) {
  qb_exact *gradient = f->slopes;
  qb_add_product(&gradient[j], 1, step, QB_EXACTLY(column->square));
  qb_add_product(&f->value, 1, step, &gradient[j]);
  qb_add_product(&gradient[j], 1, step, QB_EXACTLY(column->square));
  for (const qb_occurrence *other = column->products; other; other = other->next)
    qb_add_product(&gradient[other->index], 1, step, QB_EXACTLY(other->coefficient));
}

void qb_gradient_move(qb_gradient *f, const qb_region *region) {
  QB_LOCAL step = {0};
  for (int j = 0; j < region->facts->variables; j++) {
    const double *range = qb_range(region, j);
    double *old = &f->end[2 * (size_t)j];
    if (old[0] == range[0] && old[1] == range[1])
      continue;
    qb_set_zero(&step);
    qb_add_origin(&step, 1, range);
    qb_add_origin(&step, -1, old);
    old[0] = range[0];
    old[1] = range[1];
    if (qb_sign(&step) != 0)
      move_variable(f, &region->facts->columns[j], j, &step);
  }
  // Otherwise the digits of points long left would slow all later sums.
  qb_shorten(&f->value);
  for (int j = 0; j < region->facts->variables; j++)
    qb_shorten(&f->slopes[j]);
}
