// Projection onto the semidefinite matrices on a face, in the type `real`. Part of
// splitting_body.h.
//
// An eigendecomposition is dear, and W moves little from step to step. So the projection is
// linearised at the last eigenvectors U, of which P are the positive ones:
//   G = (Omega o (P W U')) U,   R = G'P + P'G,
// where Omega holds the divided differences of max(0, .) between the eigenvalues.
#include "base/numeric.h"
#include "linalg/dense.h"
#include "relax/relaxation.h"

#include <string.h>

typedef struct cone {
  int order, stride, dimension, rank;
  bool on_face;
  real *basis;   // of the face
  real *vectors; // U, by increasing eigenvalue
  real *columns; // U transposed, where tiles are in use
  real *values;
  real *differences; // Omega
  real *factor;      // R = factor'factor, after an exact projection
  real *first, *second, *work;
  int *integers;
} cone;

static void cone_allocate(cone *c, const qb_lifting *lifting, qb_arena *arena) {
  size_t entries = qb_padded_entries(lifting);
  c->basis = QB_TAKE(arena, real, lifting->problem->rows > 0 ? entries : 0);
  c->vectors = QB_TAKE(arena, real, entries);
  c->columns = QB_TAKE(arena, real, entries);
  c->values = QB_TAKE(arena, real, lifting->capacity);
  c->differences = QB_TAKE(arena, real, entries);
  c->first = c->factor = QB_TAKE(arena, real, entries);
  c->second = QB_TAKE(arena, real, entries);
  c->work = QB_TAKE(arena, real, qb_eigen_work(lifting->capacity));
  c->integers = QB_TAKE(arena, int, qb_eigen_integer_work(lifting->capacity));
}

static void cone_start(cone *c, const qb_relaxation *relaxation) {
  const qb_face *face = &relaxation->face;
  c->order = relaxation->lifting.order;
  c->stride = relaxation->lifting.stride;
  c->dimension = face->dimension;
  c->on_face = face->basis != NULL;
  for (int k = 0; face->basis && k < c->dimension; k++)
    for (int i = 0; i < c->order; i++)
      c->basis[qb_at(k, i, c->stride)] = (real)face->basis[qb_at(k, i, c->stride)];
}

static void cone_multiply(const cone *c, qb_transpose transpose, int lines, int length, int depth,
                          const real *a, const real *b, real *product) {
  QB_BY_TYPE(qb_multiply, product)(transpose, lines, length, depth, a, b, 0, product, c->stride);
}

static bool cone_decompose(cone *c, const real *state) {
  int order = c->order, dimension = c->dimension;
  real *matrix = c->on_face ? c->second : c->vectors;
  if (c->on_face) {
    QB_BY_TYPE(qb_times_symmetric, state)(dimension, order, c->basis, state, c->first, c->stride);
    cone_multiply(c, QB_SECOND_TRANSPOSED, dimension, dimension, order, c->first, c->basis, matrix);
  } else {
    memcpy(matrix, state, qb_at(order, 0, c->stride) * sizeof *matrix);
  }
  if (!QB_BY_TYPE(qb_eigen, matrix)(dimension, matrix, c->stride, c->values, c->work, c->integers))
    return false;
  if (c->on_face)
    cone_multiply(c, QB_AS_IS, dimension, order, dimension, matrix, c->basis, c->vectors);
  c->rank = 0;
  while (c->rank < dimension && c->values[dimension - 1 - c->rank] > 0)
    c->rank++;
  return isfinite(c->values[0]) && isfinite(c->values[dimension - 1]);
}

QB_VECTORISED static void cone_prepare(cone *c) {
  int negative = c->dimension - c->rank;
  for (int k = 0; k < c->rank; k++) {
    real value = c->values[negative + k], root = (real)sqrt(value);
    real *differences = c->differences + qb_at(k, 0, c->stride);
    for (int i = 0; i < negative; i++)
      differences[i] = value / (value - c->values[i]);
    for (int i = negative; i < c->dimension; i++)
      differences[i] = (real)0.5;
    const real *vector = c->vectors + qb_at(negative + k, 0, c->stride);
    real *line = c->factor + qb_at(k, 0, c->stride);
    for (int i = 0; i < c->order; i++)
      line[i] = root * vector[i];
  }
}

static void cone_rescale(cone *c, real ratio) {
  for (int i = 0; i < c->dimension - c->rank; i++)
    c->values[i] *= ratio;
  cone_prepare(c);
}

static bool cone_project(cone *c, const real *state, real *projection) {
  if (!cone_decompose(c, state))
    return false;
  cone_prepare(c);
#ifdef USE_TILES
  if (qb_tiles_pay(c->order))
    qb_tiles_transpose(c->dimension, c->order, c->vectors, c->columns, c->stride);
#endif
  QB_BY_TYPE(qb_gram, projection)(c->rank, c->order, c->factor, projection, c->stride);
  return true;
}

QB_VECTORISED static void cone_weigh(const cone *c, real *restrict matrix) {
  for (int k = 0; k < c->rank; k++)
    for (size_t at = qb_at(k, 0, c->stride); at < qb_at(k, c->dimension, c->stride); at++)
      matrix[at] *= c->differences[at];
}

static void cone_project_linearly(cone *c, const real *state, real *projection) {
  int order = c->order, rank = c->rank, dimension = c->dimension;
  if (rank == 0)
    return;
  const real *positive = c->vectors + qb_at(dimension - rank, 0, c->stride);
#ifdef USE_TILES
  if (qb_tiles_pay(order)) {
    qb_tiles_mirror(order, state, c->second, c->stride);
    qb_tiles_multiply(rank, order, order, positive, c->second, c->first, c->stride);
    qb_tiles_multiply(rank, dimension, order, c->first, c->columns, c->second, c->stride);
    cone_weigh(c, c->second);
    qb_tiles_multiply(rank, order, dimension, c->second, c->vectors, c->first, c->stride);
    qb_tiles_symmetric_product(rank, order, c->first, positive, projection, c->stride);
    return;
  }
#endif
  QB_BY_TYPE(qb_times_symmetric, state)(rank, order, positive, state, c->first, c->stride);
  cone_multiply(c, QB_SECOND_TRANSPOSED, rank, dimension, order, c->first, c->vectors, c->second);
  cone_weigh(c, c->second);
  cone_multiply(c, QB_AS_IS, rank, order, dimension, c->second, c->vectors, c->first);
  QB_BY_TYPE(qb_symmetric_product, state)
  (rank, order, c->first, positive, 0, projection, c->stride);
}
