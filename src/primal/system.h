// The smooth problem that a local solve sees: the free variables and the rows that hold any, all
// scaled to about 1. It is evaluated at the walk's point.
#ifndef QB_PRIMAL_SYSTEM_H
#define QB_PRIMAL_SYSTEM_H

#include "primal/walk.h"

// One side of a row as factor * (activity - end) <= 0, or = 0.
typedef struct qb_system_row {
  int row;
  const qb_quadric *quadric; // NULL for a linear row
  double end, factor;
} qb_system_row;

typedef struct qb_system {
  qb_walk *walk;
  int count;               // of free variables
  int *variables, *places; // the free ones; and each variable's place among them, or -1
  double *units;           // x = unit * y, for the solver's variables y
  double *y, *lower, *upper;
  qb_system_row *equalities, *inequalities; // the equalities are independent
  int equality_count, inequality_count;
  double objective_factor;
  double *basis; // count + 1 lines, which are free for other uses after the start
} qb_system;

qb_system qb_system_take(qb_walk *walk, qb_arena *arena);
// Moves the walk to `wanted`, within the domain. Variables that the domain leaves free keep the
// model's bounds. Returns false if there are none, or if the system is too large.
bool qb_system_start(qb_system *system, const qb_domain *domain, const double *wanted);
void qb_system_move(qb_system *system, const double *y);
// For both of these, `gradient` may be NULL.
double qb_system_objective(qb_system *system, double *gradient);
double qb_system_residual(qb_system *system, qb_system_row row, double *gradient);

#endif
