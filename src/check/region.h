// A region: the feasible points whose variables lie in given ranges, and a bound on f there.
//
// Quantities are the variables and then the rows. Quantity q has the sides 2q (lower) and 2q + 1
// (upper). The ranges of rows follow from the rest, and only the count's leaves points out. Ends
// and bounds are kept as doubles, which are compared, negated and rounded to whole numbers, all
// exactly.
#ifndef QB_CHECK_REGION_H
#define QB_CHECK_REGION_H

#include "check/exact.h"
#include "check/facts.h"

typedef struct qb_region {
  const qb_facts *facts;
  bool *at_ends;  // by variable, shared by all regions: only the two ends of its range count
  double bound;   // INFINITY if the region is known to be empty
  size_t pending; // 1 + the place in the log of a deferred raise of the bound, or 0
  double end[];   // by side
} qb_region;

// 1 for an upper side and -1 for a lower one.
static inline int qb_outward(int side) {
  return side % 2 ? 1 : -1;
}

// The lower and the upper end of a quantity.
static inline const double *qb_range(const qb_region *region, int quantity) {
  return &region->end[2 * (size_t)quantity];
}

size_t qb_region_size(const qb_facts *facts);
// Regions are freed with qb_heap_free.
qb_region *qb_region_of_model(const qb_facts *facts);
qb_region *qb_region_copy(const qb_region *region);

static inline bool qb_is_fixed(const qb_region *region, int quantity) {
  return qb_range(region, quantity)[0] == qb_range(region, quantity)[1];
}

bool qb_is_boxed(const qb_region *region, int quantity);
// Whether the quantity is a variable that takes no value between its ends.
bool qb_is_two_valued(const qb_region *region, int quantity);
bool qb_excludes_zero(const qb_region *region, int variable);

// Drops the points beyond `value` on that side.
void qb_narrow(qb_region *region, int side, double value);
void qb_fix_at_zero(qb_region *region, int variable);
// A range that holds the variable's values beyond `value`. Returns false if there are none.
bool qb_range_beyond(const qb_region *region, int side, double value, double range[2]);
// A new region that holds the points beyond `value` on a variable's side.
qb_region *qb_region_beyond(const qb_region *region, int side, double value);

// sum += (sign range[0] + range[1]) / 2
void qb_add_half(qb_exact *sum, int sign, const double range[2]);
// Adds sign times the middle of the range, or else its finite end, if it has one.
void qb_add_origin(qb_exact *sum, int sign, const double range[2]);
// Adds the least value of coefficient * x over the range. Returns false if it has none.
bool qb_add_least(qb_exact *sum, double coefficient, const double range[2]);
// Whether, by the variables' ranges alone, direction * (row - value) has at least this sign.
bool qb_row_has_sign(const qb_region *region, int row, int direction, double value, int sign);
// Whether a row or a pair cannot hold, by the variables' ranges alone.
bool qb_is_plainly_empty(const qb_region *region);

#endif
