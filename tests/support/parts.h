// The random parts that samples are made of: objectives, variables and rows.
//
// No expression holds two draws without a sequence point between them, so that a seed gives the
// same sample with any compiler.
#ifndef QB_TESTS_PARTS_H
#define QB_TESTS_PARTS_H

#include "base/random.h"
#include "support/sample.h"

typedef struct qb_texture {
  int range;    // of the coefficients; a small one makes ties
  int sparsity; // one in so many is drawn; 0 for none
  bool fractional;
} qb_texture;

int qb_draw(qb_random *random, int lowest, int highest);
bool qb_one_in(qb_random *random, int count);
qb_texture qb_draw_texture(qb_random *random);
double qb_draw_coefficient(qb_random *random, qb_texture kind);
void qb_fill_linear(qb_random *random, qb_sample *sample, qb_texture kind);
void qb_fill_objective(qb_random *random, qb_sample *sample, qb_texture kind);
void qb_fill_any_objective(qb_random *random, qb_sample *sample);
void qb_scale_objective(qb_sample *sample, double factor);
// A sum of squares, often singular.
void qb_fill_convex_objective(qb_random *random, qb_sample *sample);
void qb_add_unit_variables(qb_sample *sample, int count, bool integer);
// Boxes on either side of 0, now and then a single point.
void qb_add_boxed_variables(qb_random *random, qb_sample *sample, int count, bool integer);
void qb_open_bounds(qb_random *random, qb_sample *sample);
qb_sample_row *qb_add_row(qb_sample *sample, double lower, double upper);
// Adds rows of every kind that hold at one point of the box, with at most so much slack.
void qb_add_rows(qb_random *random, qb_sample *sample, int count, int slack);
// Makes `count` variables, `stride` apart, add up to `total`.
qb_sample_row *qb_add_sum(qb_sample *sample, int first, int stride, int count, double total);
void qb_scale_row(qb_sample_row *row, double factor);

#endif
