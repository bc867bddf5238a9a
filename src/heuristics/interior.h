// A primal-dual interior-point method for a local minimum of an NLP, with the inertia correction
// and the filter line search of Waechter and Biegler.
//
// Every row is elastic: g(x) + slack - excess = 0, where a violation costs a penalty that rises
// until none is left. So any point can be a start, the multipliers stay bounded where the rows are
// dependent or leave no interior, and restoring feasibility only means recomputing those two.
#ifndef QB_HEURISTICS_INTERIOR_H
#define QB_HEURISTICS_INTERIOR_H

#include "heuristics/nlp.h"

// All in the NLP's scale.
typedef struct qb_course {
  double barrier, last_barrier; // a large first one forgets more of the start
  double penalty;               // a small one lets the objective lead through infeasible points
  double cutoff;                // gives up once the objective will end above this
  // Far from the rows, a small barrier allows only short steps. So the first is raised to this
  // share of the penalty for a row's mean violation.
  double room;
  bool meets_rows_first; // for local.h
} qb_course;

typedef enum qb_ending {
  QB_ENDS_FEASIBLE, // nearly, and at a minimum unless the iterations have run out
  QB_ENDS_CUT_OFF,
  QB_ENDS_INFEASIBLE,
  QB_ENDS_DIVERGED
} qb_ending;

enum { QB_FILTER_SIZE = 32 };

// What a line search compares.
typedef struct qb_merit {
  double residual, value;
} qb_merit;

typedef struct qb_iterate {
  qb_nlp *nlp;
  int size; // of the point: the NLP's variables, each row's slack, and each row's excess
  double *point, *lower, *upper;
  double *multipliers, *lower_duals, *upper_duals;
  double barrier, penalty;
  // The rest is for interior.c.
  double *gradient, *stiffness; // of the Lagrangian without bounds; of the barrier
  double *step, *trial;
  double *diagonal, *solution; // over the KKT matrix
  double shift, shift_decay;   // of the Hessian
  qb_merit merit, filter[QB_FILTER_SIZE];
  int filtered;
} qb_iterate;

// The caller tests the arena's `failed`.
qb_iterate qb_iterate_take(qb_nlp *nlp, qb_arena *arena);
// Starts from the NLP's x.
qb_ending qb_interior_descend(qb_iterate *iterate, qb_course course);

#endif
