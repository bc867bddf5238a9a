// Writes one side of a quadratic as a cone with a given T, and proves it.
//
// Vectors and matrices here are dense, over the variables of its products and then the constant 1.
// The terms of other variables are left out. They belong to U, and only a convex side can have any.
#ifndef QB_PROBLEM_CONE_FORM_H
#define QB_PROBLEM_CONE_FORM_H

#include "problem/cones.h"

// The side says: sign (sum - end) <= 0.
typedef struct qb_quadratic_side {
  qb_expression sum;
  double sign, end;
} qb_quadratic_side;

typedef struct qb_cone_form {
  const qb_domain *domain;
  qb_quadratic_side side;
  int order, outside; // the second counts the terms that are left out
  int *variables;     // increasing; the last is QB_ONE
  int *places;        // of each of the problem's variables among those, or -1
  double *matrix;     // of sign (sum - end)
  // multiplier * that >= the sum of weights[k] squares[k]^2 - t u - error, on the domain
  double *t, *u, multiplier, error;
  double *squares, *weights; // a row for each square
  int square_count;
  double *scales;
  double
      unit; // the weights are near this, so that each square over t is of the size of u's variables
  // Work memory
  double *remainder, *sizes;
  int *degrees, *support;
  bool *is_done;
  qb_long_sum *residual;
  double work; // so far, in multiply-adds
} qb_cone_form;

// The arrays belong to the arena, whose `failed` the caller tests.
qb_cone_form qb_cone_form_make(const qb_domain *domain, int variables, int largest_order,
                               qb_arena *arena);
// The variables of its products must be fewer than the largest order.
void qb_cone_form_load(qb_cone_form *form, qb_quadratic_side side);
// Sets t = 1, and u to what is left of the side without its products.
void qb_cone_form_take_convex(qb_cone_form *form);
// The same, but with the linear terms inside the squares. Returns whether that makes the constant
// smaller, and so spares the LP some cancellation.
bool qb_cone_form_center(qb_cone_form *form);
// Finds u and the multiplier for t, which must have a variable. Returns false if there are none.
bool qb_cone_form_match(qb_cone_form *form);
// Finds the squares for t and u, and may lower the multiplier a little. Returns whether the error
// is finite. `unit` is the size of the side's values, or 0 to take it from U.
bool qb_cone_form_factor(qb_cone_form *form, bool is_convex, double unit);

#endif
