// The smooth problem that a local solve sees: a domain's free variables, and the sides of rows that
// can bind there, all scaled to about 1. Integrality and SOS1 sets are left out.
//
//   minimise g[rows](x)  subject to  g[i](x) <= 0 or = 0,  lower <= x <= upper
#ifndef QB_HEURISTICS_NLP_H
#define QB_HEURISTICS_NLP_H

#include "heuristics/walk.h"
#include "subsolvers/ldl.h"

// On the diagonal of the KKT matrix, this holds a variable in place, and its negative drops a row.
#define QB_NLP_HELD 1e30

// A product of two variables, which are named by their entries in the function's gradient.
typedef struct qb_nlp_product {
  int first, second;
  double coefficient;
} qb_nlp_product;

// Its entries and products end where those of the next function begin.
typedef struct qb_nlp_function {
  int entry, product;
  double constant;
  double factor; // g is the model's row, less its side, times this
  bool equality;
} qb_nlp_function;

typedef struct qb_nlp {
  qb_walk *walk;
  int count, rows;
  int *variables; // of the problem; each is `units` times its x
  double *units, *x, *lower, *upper;
  qb_nlp_function *functions; // the rows, the objective, and one that marks the end
  int *column;                // of each entry
  double *linear;
  qb_nlp_product *products;
  double *values, *slopes; // of the functions and the entries, where they were last evaluated
  qb_ldl kkt;              // over the variables, and then the rows
} qb_nlp;

// Moves the walk to `wanted`, within the domain, and states the problem about that point. Returns
// false if nothing is free, if the problem is too large, or if the arena has failed.
bool qb_nlp_build(qb_nlp *nlp, qb_walk *walk, const qb_domain *domain, const double *wanted,
                  qb_arena *arena);
// Makes the objective 0, which leaves a feasibility problem.
void qb_nlp_drop_objective(qb_nlp *nlp);
// Sets `values` and `slopes`.
void qb_nlp_evaluate(qb_nlp *nlp, const double *x);
// Factors [H + diag(first part of `diagonal`), J'; J, diag(second part)]. H is the Hessian of the
// Lagrangian, or 0 without multipliers. Returns whether the inertia is that of a minimum.
bool qb_nlp_factor(qb_nlp *nlp, const double *multipliers, const double *diagonal);
void qb_nlp_solve(qb_nlp *nlp, double *vector);
// Moves the walk to x.
void qb_nlp_report(const qb_nlp *nlp, const double *x);

#endif
