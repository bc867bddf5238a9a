#include "support/parts.h"

#include <math.h>

int qb_draw(qb_random *random, int lowest, int highest) {
  return qb_random_between(random, lowest, highest);
}

bool qb_one_in(qb_random *random, int count) {
  return qb_draw(random, 1, count) == 1;
}

qb_texture qb_draw_texture(qb_random *random) {
  static const int RANGES[] = {1, 3, 50, 50}, SPARSITIES[] = {0, 1, 1, 1, 1, 1, 1, 2, 2, 2, 4, 4};
  qb_texture drawn = {.range = RANGES[qb_draw(random, 0, 3)]};
  drawn.sparsity = SPARSITIES[qb_draw(random, 0, 11)];
  drawn.fractional = qb_one_in(random, 4);
  return drawn;
}

double qb_draw_coefficient(qb_random *random, qb_texture kind) {
  if (kind.sparsity == 0 || !qb_one_in(random, kind.sparsity))
    return 0;
  return kind.fractional ? kind.range * (2 * qb_random_uniform(random) - 1)
                         : qb_draw(random, -kind.range, kind.range);
}

void qb_fill_linear(qb_random *random, qb_sample *sample, qb_texture kind) {
  for (int j = 0; j < sample->variables; j++)
    sample->linear[j] = qb_draw_coefficient(random, kind);
  if (qb_one_in(random, 4))
    sample->constant = qb_draw_coefficient(random, kind);
}

void qb_fill_objective(qb_random *random, qb_sample *sample, qb_texture kind) {
  enum { ZERO, CONCAVE, CONVEX, VERY_CONVEX, ANY };
  int diagonal = qb_draw(random, ZERO, ANY + 1);
  for (int i = 0; i < sample->variables; i++) {
    for (int j = i; j < sample->variables; j++)
      sample->product[i][j] = qb_draw_coefficient(random, kind);
    const double factors[] = {[ZERO] = 0, [CONCAVE] = -1, [CONVEX] = 1, [VERY_CONVEX] = 3};
    if (diagonal < ANY)
      sample->product[i][i] = factors[diagonal] * fabs(sample->product[i][i]);
  }
  kind.sparsity = qb_one_in(random, 8) ? 0 : 1;
  qb_fill_linear(random, sample, kind);
}

void qb_fill_any_objective(qb_random *random, qb_sample *sample) {
  qb_fill_objective(random, sample, qb_draw_texture(random));
}

void qb_scale_objective(qb_sample *sample, double factor) {
  sample->constant *= factor;
  for (int i = 0; i < sample->variables; i++) {
    sample->linear[i] *= factor;
    for (int j = i; j < sample->variables; j++)
      sample->product[i][j] *= factor;
  }
}

void qb_fill_convex_objective(qb_random *random, qb_sample *sample) {
  for (int k = qb_draw(random, 1, sample->variables + 2); k > 0; k--) {
    int form[QB_SAMPLE_VARIABLES];
    for (int j = 0; j < sample->variables; j++) {
      form[j] = qb_draw(random, -2, 2);
      for (int i = 0; i <= j; i++)
        sample->product[i][j] += (i == j ? 1 : 2) * form[i] * form[j];
    }
  }
  qb_fill_linear(random, sample, (qb_texture){.range = 9, .sparsity = 1});
}

void qb_add_unit_variables(qb_sample *sample, int count, bool integer) {
  for (; count > 0; count--) {
    sample->upper[sample->variables] = 1;
    sample->integer[sample->variables++] = integer;
  }
}

void qb_add_boxed_variables(qb_random *random, qb_sample *sample, int count, bool integer) {
  for (; count > 0; count--) {
    int j = sample->variables++;
    sample->integer[j] = integer;
    sample->lower[j] = qb_one_in(random, 2) ? 0 : qb_draw(random, -4, 2);
    sample->upper[j] = sample->lower[j] + (qb_one_in(random, 12) ? 0 : qb_draw(random, 1, 5));
  }
}

void qb_open_bounds(qb_random *random, qb_sample *sample) {
  for (int j = 0; j < sample->variables; j++) {
    if (!sample->integer[j] && qb_one_in(random, 2))
      sample->lower[j] = -INFINITY;
    if (!sample->integer[j] && !qb_one_in(random, 3))
      sample->upper[j] = INFINITY;
  }
}

qb_sample_row *qb_add_row(qb_sample *sample, double lower, double upper) {
  sample->row[sample->rows] = (qb_sample_row){.lower = lower, .upper = upper};
  return &sample->row[sample->rows++];
}

void qb_add_rows(qb_random *random, qb_sample *sample, int count, int slack) {
  double point[QB_SAMPLE_VARIABLES];
  for (int j = 0; j < sample->variables; j++) {
    int steps = sample->integer[j] ? 1 : 2, width = (int)(sample->upper[j] - sample->lower[j]);
    point[j] = sample->lower[j] + (double)qb_draw(random, 0, steps * width) / steps;
  }
  for (; count > 0; count--) {
    enum { EQUAL, RANGE, AT_LEAST, AT_MOST };
    int kind = qb_draw(random, EQUAL, AT_MOST + 1);
    qb_sample_row *row = qb_add_row(sample, -INFINITY, INFINITY);
    double sum = 0;
    for (int j = 0; j < sample->variables; j++) {
      row->entry[j] = qb_one_in(random, 4) ? 0 : qb_draw(random, -5, 5);
      sum += row->entry[j] * point[j];
    }
    if (kind < AT_MOST)
      row->lower = sum - (kind == EQUAL ? 0 : qb_draw(random, 0, slack));
    if (kind != AT_LEAST)
      row->upper = sum + (kind == EQUAL ? 0 : qb_draw(random, 0, slack));
  }
}

qb_sample_row *qb_add_sum(qb_sample *sample, int first, int stride, int count, double total) {
  qb_sample_row *row = qb_add_row(sample, total, total);
  for (int k = 0; k < count; k++)
    row->entry[first + k * stride] = 1;
  return row;
}

void qb_scale_row(qb_sample_row *row, double factor) {
  row->lower *= factor;
  row->upper *= factor;
  for (int j = 0; j < QB_SAMPLE_VARIABLES; j++)
    row->entry[j] *= factor;
}
