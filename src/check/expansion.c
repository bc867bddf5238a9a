#include "check/expansion.h"

void qb_expansion_init(qb_expansion *expansion, const qb_facts *facts) {
  *expansion = (qb_expansion){.value = qb_exact_of(facts->sign * facts->model->constant),
                              .gradient = QB_NEW(qb_exact, facts->variables),
                              .end = QB_NEW(double, 2 * facts->variables)};
  for (int j = 0; j < facts->variables; j++)
    expansion->gradient[j] = qb_exact_of(facts->columns[j].linear);
}

// f gains step (slope + square step), and the slope gains 2 square step.
static void move_variable(qb_expansion *expansion, const qb_column *column, int j,
                          const qb_exact *step) {
  qb_exact *gradient = expansion->gradient;
  qb_add_product(&gradient[j], 1, step, QB_EXACTLY(column->square));
  qb_add_product(&expansion->value, 1, step, &gradient[j]);
  qb_add_product(&gradient[j], 1, step, QB_EXACTLY(column->square));
  for (const qb_occurrence *other = column->products; other; other = other->next)
    qb_add_product(&gradient[other->index], 1, step, QB_EXACTLY(other->coefficient));
}

void qb_expansion_move(qb_expansion *expansion, const qb_region *region) {
  QB_LOCAL step = {0};
  for (int j = 0; j < region->facts->variables; j++) {
    const double *range = qb_range(region, j);
    double *old = &expansion->end[2 * (size_t)j];
    if (old[0] == range[0] && old[1] == range[1])
      continue;
    qb_set_zero(&step);
    qb_add_origin(&step, 1, range);
    qb_add_origin(&step, -1, old);
    old[0] = range[0];
    old[1] = range[1];
    if (qb_sign(&step) != 0)
      move_variable(expansion, &region->facts->columns[j], j, &step);
  }
  // Otherwise the digits of points long left would slow all later sums.
  qb_shorten(&expansion->value);
  for (int j = 0; j < region->facts->variables; j++)
    qb_shorten(&expansion->gradient[j]);
}
