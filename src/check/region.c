#include "check/region.h"

#include <math.h>

// Below this, adding 1 to a whole double is exact.
static const double WHOLE_LIMIT = 0x1p53;

size_t qb_region_size(const qb_facts *facts) {
  return sizeof(qb_region) + 2 * sizeof(double) * (size_t)(facts->variables + facts->rows);
}

static void narrow_range(qb_region *region, int quantity, double lower, double upper) {
  int side = 2 * quantity;
  region->end[side] = -INFINITY;
  region->end[side + 1] = INFINITY;
  qb_narrow(region, side, lower);
  qb_narrow(region, side + 1, upper);
}

qb_region *qb_region_of_model(const qb_facts *facts) {
  const qb_model *model = facts->model;
  qb_region *region = qb_heap_resize(NULL, qb_region_size(facts));
  *region = (qb_region){facts, QB_NEW(bool, facts->variables), -INFINITY, 0};
  for (int j = 0; j < facts->variables; j++)
    narrow_range(region, j, model->variables[j].lower, model->variables[j].upper);
  for (int r = 0; r < facts->rows; r++) {
    const qb_row *row = &model->rows[r];
    bool linear = row->sum.count == row->sum.linear_count;
    narrow_range(region, facts->variables + r, linear ? row->lower : -INFINITY,
                 linear ? row->upper : INFINITY);
  }
  return region;
}

qb_region *qb_region_copy(const qb_region *region) {
  size_t size = qb_region_size(region->facts);
  return memcpy(qb_heap_resize(NULL, size), region, size);
}

static bool is_integer(const qb_region *region, int quantity) {
  return quantity < region->facts->variables && region->facts->columns[quantity].integer;
}

static bool is_at_ends(const qb_region *region, int quantity) {
  return quantity < region->facts->variables && region->at_ends[quantity];
}

bool qb_is_boxed(const qb_region *region, int quantity) {
  return isfinite(qb_range(region, quantity)[0]) && isfinite(qb_range(region, quantity)[1]);
}

static double next_whole(double value) {
  return fabs(value) < WHOLE_LIMIT ? floor(value) + 1 : value;
}

bool qb_is_two_valued(const qb_region *region, int quantity) {
  const double *range = qb_range(region, quantity);
  return is_at_ends(region, quantity) ||
         (is_integer(region, quantity) && range[1] <= next_whole(range[0]));
}

bool qb_excludes_zero(const qb_region *region, int variable) {
  return qb_range(region, variable)[0] > 0 || qb_range(region, variable)[1] < 0;
}

// Here and below a lower side is negated, so that it reads as an upper one.
void qb_narrow(qb_region *region, int side, double value) {
  int outward = qb_outward(side);
  double end = outward * value, opposite = outward * region->end[side ^ 1];
  if (end >= outward * region->end[side])
    return;
  if (is_integer(region, side / 2))
    end = floor(end);
  if (end < opposite)
    region->bound = INFINITY;
  else if (is_at_ends(region, side / 2))
    end = opposite;
  region->end[side] = outward * end;
}

void qb_fix_at_zero(qb_region *region, int variable) {
  qb_narrow(region, 2 * variable, 0);
  qb_narrow(region, 2 * variable + 1, 0);
}

bool qb_range_beyond(const qb_region *region, int side, double value, double range[2]) {
  int outward = qb_outward(side);
  double start = outward * value, end = outward * region->end[side];
  double opposite = outward * region->end[side ^ 1];
  if (start >= end)
    return false;
  if (start < opposite)
    start = opposite;
  else if (is_at_ends(region, side / 2))
    start = end;
  else if (is_integer(region, side / 2))
    start = next_whole(start);
  range[side % 2] = outward * end;
  range[1 - side % 2] = outward * start;
  return true;
}

qb_region *qb_region_beyond(const qb_region *region, int side, double value) {
  qb_region *part = qb_region_copy(region);
  if (!qb_range_beyond(region, side, value, &part->end[side - side % 2]))
    part->bound = INFINITY;
  return part;
}

void qb_add_half(qb_exact *sum, int sign, const double range[2]) {
  qb_add_product(sum, sign, QB_EXACTLY(range[0]), QB_DYADIC(1, -1));
  qb_add_product(sum, 1, QB_EXACTLY(range[1]), QB_DYADIC(1, -1));
}

void qb_add_origin(qb_exact *sum, int sign, const double range[2]) {
  for (int k = 0; k < 2; k++)
    if (isfinite(range[k]))
      qb_add_product(sum, sign, QB_EXACTLY(range[k]), QB_DYADIC(1, isfinite(range[!k]) ? -1 : 0));
}

bool qb_add_least(qb_exact *sum, double coefficient, const double range[2]) {
  double end = range[coefficient < 0];
  if (isinf(end))
    return coefficient == 0;
  if (end != 0)
    qb_add_product(sum, 1, QB_EXACTLY(coefficient), QB_EXACTLY(end));
  return true;
}

bool qb_row_has_sign(const qb_region *region, int row, int direction, double value, int sign) {
  if (isinf(value))
    return direction * value < 0;
  QB_LOCAL least = qb_exact_of(-direction * value);
  qb_expression sum = qb_linear_row(region->facts, row);
  for (size_t k = 0; k < sum.count; k++)
    if (!qb_add_least(&least, direction * sum.terms[k].coefficient,
                      qb_range(region, sum.terms[k].first)))
      return false;
  return qb_sign(&least) >= sign;
}

static bool is_nonzero(const void *region, int variable) {
  return qb_excludes_zero(region, variable);
}

bool qb_is_plainly_empty(const qb_region *region) {
  const qb_facts *facts = region->facts;
  for (int r = 0; r < facts->rows; r++) {
    const double *range = qb_range(region, facts->variables + r);
    if (qb_row_has_sign(region, r, -1, range[0], 1) || qb_row_has_sign(region, r, 1, range[1], 1))
      return true;
  }
  return qb_holds_for_a_pair(facts, is_nonzero, region);
}
