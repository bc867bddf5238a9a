// The connected components of a node. Two free variables are adjacent if the objective has their
// product, or if they share a constraint: a row with a finite side, or an SOS1 set.
#ifndef QB_PROBLEM_COMPONENTS_H
#define QB_PROBLEM_COMPONENTS_H

#include "problem/domain.h"

typedef struct qb_components {
  const qb_problem *problem;
  int count, largest; // how many there are, and which has the most variables
  int *members;       // the free variables, by component and then in order
  int *start;         // component c has the members start[c] .. start[c + 1] - 1
  int *component;     // of each variable, or -1 if it is fixed
  // Of each free variable, among the members of its component. That of a fixed one is work memory.
  int *place;
  // Constraints are numbered with the rows first, and each component's are in a list that ends with
  // -1.
  int *first_constraint, *next_constraint;
} qb_components;

// The arrays belong to the arena, whose `failed` the caller tests.
qb_components qb_components_make(const qb_problem *problem, qb_arena *arena);
void qb_components_find(qb_components *components, const qb_domain *domain);

static inline int qb_component_size(const qb_components *components, int component) {
  return components->start[component + 1] - components->start[component];
}

// The sum of the errors that qb_component_model would report.
double qb_components_error(const qb_components *components, const qb_domain *domain);
// The terms of f that hold a variable of the component, with the fixed ones at their values, as a
// model to minimise under the component's constraints. The members are its first variables, and the
// fixed variables of those constraints follow. `error` receives what rounding may have changed the
// terms by, and `sources` the problem's number of each variable. The model borrows the names, and
// its arrays belong to the arena, whose `failed` the caller tests.
qb_model qb_component_model(const qb_components *components, int component, const qb_domain *domain,
                            double *error, int **sources, qb_arena *arena);

#endif
