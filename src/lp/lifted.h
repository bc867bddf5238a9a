// The columns of the McCormick LP: the problem's variables, one for each product of two, and then
// those of cones.
//
// The products are the model's own, and those that complete a small semidefinite block or the
// product of a row with a variable (RLT). They follow from the problem alone, so every thread
// numbers them alike.
#ifndef QB_LP_LIFTED_H
#define QB_LP_LIFTED_H

#include "lp/cones.h"

enum { QB_LARGEST_BLOCK = 8 };

// A set of variables with a column for every product among them.
typedef struct qb_block_of_products {
  int size, variables[QB_LARGEST_BLOCK];
} qb_block_of_products;

// Which way the rows and the objective may push a product's column from its true value.
enum { QB_PUSHED_DOWN = 1, QB_PUSHED_UP = 2 };

typedef struct qb_lifted {
  const qb_problem *problem;
  int columns;
  qb_pair *products;            // sorted, with first <= second
  int product_count, own_count; // the second counts the model's own
  int *first_product; // for each variable and one more: the first product whose `first` it is
  char *pushed;       // for each product
  qb_block_of_products *blocks;
  int block_count;
  qb_pair *row_factors; // a linear row, and a variable whose products with it all have columns
  int row_factor_count;
  qb_switches switches;
  qb_lifted_cones cones;
} qb_lifted;

// How many different products the model has, at most.
size_t qb_count_products(const qb_problem *problem);
// The arrays belong to the arena, whose `failed` the caller tests.
qb_lifted qb_lifted_make(const qb_problem *problem, qb_arena *arena);
// The column of x_i x_j, or -1.
int qb_product_column(const qb_lifted *lifted, int i, int j);
// Whether x_i x_j has a column that is pushed in one of these ways.
bool qb_is_pushed(const qb_lifted *lifted, int i, int j, int ways);

#endif
