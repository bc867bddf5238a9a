// Chooses the variables that a sub-search leaves free. The others keep their values in a centre,
// which is the incumbent, or else a rounded relaxation.
//
// A discrete variable is an integer or a side of a pair. Other variables are fixed only by a cover.
#ifndef QB_SEARCH_NEIGHBOURHOOD_H
#define QB_SEARCH_NEIGHBOURHOOD_H

#include "base/random.h"
#include "problem/problem.h"

typedef enum qb_neighbourhood_kind {
  QB_DISPUTED,  // those where a relaxation differs from the centre, as in RINS and RENS
  QB_ADJACENT,  // those that rows connect to a random one
  QB_SCATTERED, // those of random rows
  QB_COVERED,   // adjacent ones, but with a factor of each product fixed, which leaves a MILP
  QB_NEIGHBOURHOOD_KINDS
} qb_neighbourhood_kind;

typedef struct qb_neighbourhood {
  const qb_problem *problem;
  qb_random random;
  int discrete_count;
  bool has_products; // of two different variables that are not binary
  bool *fixed;       // the result
  // The rest is for neighbourhood.c.
  qb_sparse rows_of, partners_of; // by variable, without values
  int *order, *reached;
  bool *is_reached;
  int reached_count, left;
} qb_neighbourhood;

// The caller tests the arena's `failed`.
qb_neighbourhood qb_neighbourhood_make(const qb_problem *problem, uint64_t seed, qb_arena *arena);
// Frees about `count` discrete variables. Only QB_DISPUTED reads `relaxed`.
void qb_neighbourhood_draw(qb_neighbourhood *neighbourhood, qb_neighbourhood_kind kind, int count,
                           const double *centre, const double *relaxed);

#endif
