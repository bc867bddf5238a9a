// What reductions look up in a model: where each variable occurs, and the ranges of sums.
#ifndef QB_PRESOLVE_SURVEY_H
#define QB_PRESOLVE_SURVEY_H

#include "problem/domain.h"
#include "problem/row_kind.h"

typedef struct qb_variable_use {
  double cost, square; // in the minimised objective
  bool in_product;     // of the objective, with another variable
  bool in_row_product; // in a square or a product of a row
  bool paired;         // in an SOS1 set, or in a row that states pairs
  bool locked[2];      // moving down, or up, can violate a row that holds it linearly
} qb_variable_use;

// Rows without a finite side are left out.
typedef struct qb_survey {
  qb_variable_use *uses;
  qb_sparse columns; // the linear terms of all rows, those of quadratic rows too
  qb_row_kind *kinds;
  bool has_quadratic_rows; // that do not state pairs
} qb_survey;

// The arrays belong to the arena, whose `failed` the caller tests.
qb_survey qb_survey_of(const qb_model *model, qb_arena *arena);

static inline int qb_column_length(const qb_survey *survey, int variable) {
  return (int)(survey->columns.start[variable + 1] - survey->columns.start[variable]);
}

// Whether the variable is in no square, product or pair.
static inline bool qb_occurs_linearly(const qb_variable_use *use) {
  return use->square == 0 && !use->in_product && !use->in_row_product && !use->paired;
}

// ---- Parts of a model ----

static inline bool qb_is_linear(const qb_expression *sum) {
  return sum->count == sum->linear_count;
}

static inline bool qb_is_free_row(const qb_row *row) {
  return isinf(row->lower) && isinf(row->upper);
}

// The order of terms in a qb_expression.
bool qb_precedes(qb_term a, qb_term b);
// 0 if the sum has no such term.
double qb_linear_coefficient(const qb_expression *sum, int variable);
// Where the bound or side is kept.
double *qb_limit_of(const qb_model *model, int side);
// Gives a shallow copy of a model its own arrays of variables and rows, with room for `spare_rows`
// more. The rows still share their terms. The caller tests the arena.
void qb_own_arrays(qb_model *model, int spare_rows, qb_arena *arena);

// Whether a / b is a double, and not near underflow.
bool qb_divides_exactly(double a, double b);
// At least a / b, for b > 0.
double qb_quotient_up(double a, double b);

// ---- Ranges over the variables' bounds ----

// The least value of sign * a linear sum: `finite`, unless some of its terms have none.
typedef struct qb_least {
  qb_long_sum finite;
  int infinite;
} qb_least;

qb_least qb_least_of(const qb_variable *variables, const qb_expression *sum, double sign);
// At most that value, and at most its excess over `limit`.
double qb_least_excess(qb_least least, double limit);

// What sign * sum <= limit implies for the variable of one term, given the sum's least value.
typedef struct qb_implied {
  int side;
  double value; // rounded outward, and for an integer then inward; infinite if nothing follows
} qb_implied;

// The row may be violated by `forgiven`.
qb_implied qb_implied_bound(const qb_variable *variables, qb_term term, double sign, qb_least least,
                            double limit, double forgiven);
// The largest magnitude of the term's monomial.
double qb_reach_of(const qb_variable *variables, qb_term term);
// Holds every value of a sum, linear or not, without the linear term of `omitted`. `work` has a
// zero for each variable, and is left so.
qb_interval qb_range_of(const qb_variable *variables, const qb_expression *sum, int omitted,
                        double *work);

#endif
