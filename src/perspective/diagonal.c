#include "perspective/diagonal.h"

#include "base/numeric.h"
#include "linalg/cost.h"
#include "linalg/dense.h"
#include "linalg/vector.h"

#include <string.h>

// Beyond this order, a Newton step takes about a second.
enum { LARGEST_CORE = 2000, MOST_STEPS = 60, MOST_HALVINGS = 30 };
// The path ends where mu is this share of the mean of w d, which is about the share of the trace
// that is then missing. On the way mu falls by MU_FALL whenever the Newton decrement is below
// CENTRED.
static const double LAST_MU = 2e-3, MU_FALL = 0.15, CENTRED = 1.5;
// A smaller diagonal entry of Q could underflow in the scaling.
static const double LEAST_SQUARE = 1e-100;
// A Newton step, in matrix products of the core's order, and its part that cannot be interrupted.
static const double STEP_COST = 2.5, UNBROKEN_COST = QB_TRIANGULAR_SOLVE_COST + QB_CHOLESKY_COST;

// Returns false if the form is concave along some variable.
static bool find_core(qb_diagonal *diagonal) {
  const qb_symmetric *quadratic = diagonal->quadratic;
  for (int j = 0; j < quadratic->order; j++) {
    qb_slice row = qb_symmetric_row(quadratic, j);
    bool coupled = false;
    for (int k = 0; k < row.count && !coupled; k++)
      coupled = row.index[k] != j && row.value[k] != 0;
    if (coupled ? !(quadratic->diagonal[j] > LEAST_SQUARE) : quadratic->diagonal[j] < 0)
      return false;
    diagonal->d[j] = coupled ? 0 : quadratic->diagonal[j];
    diagonal->place[j] = coupled ? diagonal->order : -1;
    if (coupled)
      diagonal->variables[diagonal->order++] = j;
  }
  return true;
}

static void copy_core(qb_diagonal *diagonal) {
  for (int i = 0; i < diagonal->order; i++) {
    int j = diagonal->variables[i];
    qb_slice row = qb_symmetric_row(diagonal->quadratic, j);
    for (int k = 0; k < row.count; k++)
      if (diagonal->place[row.index[k]] >= 0)
        diagonal->matrix[qb_at(i, diagonal->place[row.index[k]], diagonal->order)] = row.value[k];
    diagonal->roots[i] = sqrt(diagonal->quadratic->diagonal[j]);
  }
}

// Factors the scaled Q less the diagonal `shares + length * step`, and less a margin. Scaling, this
// subtraction and the factorisation change no entry by more than (order + 8) eps, so success proves
// that Q - D is semidefinite (Higham, Accuracy and Stability of Numerical Algorithms, chapter 10).
static bool factors(qb_diagonal *diagonal, double length) {
  int order = diagonal->order;
  double margin = qb_rounding_error(order, order + 8);
  for (int i = 0; i < order; i++) {
    double *row = diagonal->factor + qb_at(i, 0, order);
    double share = diagonal->shares[i] + length * diagonal->step[i];
    if (!(share > 0))
      return false;
    for (int j = i + 1; j < order; j++)
      row[j] = diagonal->matrix[qb_at(i, j, order)] / (diagonal->roots[i] * diagonal->roots[j]);
    row[i] = 1 - share - margin;
  }
  qb_watch_work(diagonal->watch, QB_PRODUCT_WORK * QB_CHOLESKY_COST * qb_cube(order));
  // OpenBLAS lets a NaN through, which then reaches the last pivot.
  return qb_cholesky(order, diagonal->factor, order) &&
         isfinite(diagonal->factor[qb_at(order - 1, order - 1, order)]);
}

// Takes the longest step of 1, 1/2, ... times `length` that keeps Q - D definite.
static bool advance(qb_diagonal *diagonal, double length, double shrink) {
  for (int k = 0; k < MOST_HALVINGS; k++) {
    if (!qb_has_time_for(diagonal->watch, QB_CHOLESKY_COST * qb_cube(diagonal->order)))
      return false;
    if (factors(diagonal, length)) {
      for (int i = 0; i < diagonal->order; i++) {
        int j = diagonal->variables[i];
        diagonal->shares[i] += length * diagonal->step[i];
        diagonal->d[j] = diagonal->shares[i] * diagonal->quadratic->diagonal[j];
      }
      return true;
    }
    length *= shrink;
    if (length < 1e-8)
      break;
  }
  return false;
}

bool qb_diagonal_start(qb_diagonal *diagonal, const qb_symmetric *quadratic, qb_watch *watch,
                       qb_arena *arena) {
  *diagonal = (qb_diagonal){quadratic, watch, .d = QB_TAKE(arena, double, quadratic->order)};
  diagonal->variables = QB_TAKE(arena, int, quadratic->order);
  diagonal->place = QB_TAKE(arena, int, quadratic->order);
  if (arena->failed || !find_core(diagonal) || diagonal->order > LARGEST_CORE)
    return false;
  int order = diagonal->order;
  double **vectors[] = {&diagonal->roots, &diagonal->shares, &diagonal->step, &diagonal->gradient};
  double **matrices[] = {&diagonal->matrix, &diagonal->factor};
  for (size_t k = 0; k < sizeof vectors / sizeof *vectors; k++)
    *vectors[k] = QB_TAKE(arena, double, order);
  for (size_t k = 0; k < sizeof matrices / sizeof *matrices; k++)
    *matrices[k] = QB_TAKE(arena, double, qb_at(order, 0, order));
  if (arena->failed || order == 0)
    return !arena->failed;
  copy_core(diagonal);
  for (int i = 0; i < order; i++)
    diagonal->step[i] = 1;
  // The second test keeps the start away from the boundary.
  if (!advance(diagonal, 0.25, 0.125))
    return false;
  for (int i = 0; i < order; i++)
    diagonal->step[i] = -diagonal->shares[i];
  diagonal->mu = diagonal->shares[0];
  return advance(diagonal, 0.5, 0.5);
}

// With S the inverse of Q - D, the barrier's Hessian is S o S plus a diagonal. Needs the factor of
// Q - D, and overwrites it. Returns the Newton decrement, or NaN.
static double find_step(qb_diagonal *diagonal, const double *weights) {
  int order = diagonal->order;
  double *hessian = diagonal->factor;
  qb_watch_work(diagonal->watch, QB_PRODUCT_WORK * STEP_COST * qb_cube(order));
  if (!qb_invert_from_factor(order, hessian, order))
    return NAN;
  for (int i = 0; i < order; i++) {
    double *row = hessian + qb_at(i, 0, order), reciprocal = 1 / diagonal->shares[i];
    diagonal->step[i] = diagonal->gradient[i] = weights[i] / diagonal->mu - row[i] + reciprocal;
    for (int j = i; j < order; j++)
      row[j] *= row[j];
    row[i] += reciprocal * reciprocal;
  }
  if (!qb_cholesky(order, hessian, order))
    return NAN;
  qb_solve_by_factor(order, hessian, order, diagonal->step);
  return sqrt(qb_vector_dot(diagonal->step, diagonal->gradient, order));
}

// A step that merely keeps Q - D definite may end at the boundary, so it is shortened once more.
static bool take_step(qb_diagonal *diagonal, double decrement) {
  double length = 1 / 0.7;
  for (int k = 0; decrement > 0.5 && k < MOST_HALVINGS && !qb_watch_stopped(diagonal->watch) &&
                  !factors(diagonal, length);
       k++)
    length *= 0.6;
  return advance(diagonal, 0.7 * length, 0.5);
}

void qb_diagonal_maximise(qb_diagonal *diagonal, const double *weights) {
  int order = diagonal->order;
  if (order == 0 || !advance(diagonal, 0, 0))
    return;
  for (int k = 0; k < MOST_STEPS; k++) {
    if (!qb_has_time_for(diagonal->watch, UNBROKEN_COST * qb_cube(order)))
      return;
    double decrement = find_step(diagonal, weights);
    if (!(decrement >= 0) || !take_step(diagonal, decrement))
      return;
    double last = LAST_MU * qb_vector_dot(weights, diagonal->shares, order) / order;
    if (decrement < CENTRED && diagonal->mu <= 2 * last)
      return;
    if (decrement < CENTRED)
      diagonal->mu = qb_max(MU_FALL * diagonal->mu, last);
  }
}
