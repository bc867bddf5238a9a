// The sides of quadratic rows that are convex or second-order cones, and a convex objective.
//
// Each is written with affine forms as
//   the sum of weights[k] Y_k^2 <= T U,  T >= 0, U >= 0,
// where T = 1 if it is convex. That inequality is proved with all rounding allowed for, in the way
// in which the checker proves it again: see "Cones" in docs/certificate-format.md.
#ifndef QB_PROBLEM_CONES_H
#define QB_PROBLEM_CONES_H

#include "problem/domain.h"
#include "problem/proof_log.h"

// constant + the sum of values[k] x[variables[k]], by increasing variable
typedef struct qb_affine_form {
  int count;
  int *variables;
  double *values, constant;
} qb_affine_form;

// The places of a cone's forms.
enum { QB_CONE_T, QB_CONE_U, QB_FIRST_SQUARE };
// T and U are each raised by so many margins.
enum { QB_CONE_MARGINS = 3 };

typedef struct qb_cone {
  int side; // of the row. QB_ONE stands for f, which is then added to U.
  int square_count;
  qb_affine_form *forms;
  double *weights;
  double margin;  // 0 if it is convex
  bool is_convex; // T is 1
  bool is_tight;  // the allowance for rounding is too small to matter
  // The proof
  double multiplier; // of the row
  int sign_sides[2]; // T or U is at least the factor of this side, times the next
  double sign_multipliers[2];
  qb_affine_form scales; // of the variables and the constant
} qb_cone;

typedef struct qb_cones {
  // In the order of the rows, with the objective last. A convex sum of single squares is not
  // listed, as their tangents describe it.
  qb_cone *list;
  int count;
  // For both sides of each quadric and then, as a lower side, the objective: it is such a sum, or a
  // tight cone. Cuts alone then enforce it, and no range need be split for it.
  bool *is_convex;
} qb_cones;

// The arrays belong to the arena, whose `failed` the caller tests.
qb_cones qb_cones_find(const qb_problem *problem, qb_arena *arena);
// States the cone in a lemma.
void qb_record_cone(const qb_cone *cone, const qb_proof_log *proof);
// Records the form as addends.
void qb_record_form(qb_affine_form form, const qb_proof_log *proof);

#endif
