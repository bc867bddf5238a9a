// Anderson acceleration of a fixed-point iteration, in the type `real`. Part of splitting_body.h.
//
// It keeps the last few images of the map with their residuals, and moves to the combination of
// the images whose combined residual is least.
#include "base/memory.h"
#include "base/numeric.h"
#include "linalg/dense.h"

#include <stdlib.h>
#include <string.h>

enum { ANDERSON_MEMORY = 16 };
static const double AMEM = 8;
// Added to the diagonal of the residuals' Gram matrix, relative to the newest entry.
static const double DAMPING = 1e-4;
// A residual whose square has grown by this factor shows that the combination overshot.
static const double OVERSHOOT = 2;

typedef struct anderson {
  size_t measured, length; // a point's entries, of which the first `measured` form its residual
  int count, newest;
  bool has_point;
  real *point; // where the map was last applied
  real *images, *residuals;
  size_t point_capacity, image_capacity, residual_capacity;
  double gram[ANDERSON_MEMORY][ANDERSON_MEMORY];
} anderson;

static void anderson_free(anderson *a) {
  free(a->point);
  free(a->images);
  free(a->residuals);
}

static bool anderson_restart(anderson *a, size_t measured, size_t length) {
  a->measured = measured;
  a->length = length;
  a->count = 0;
  a->has_point = false;
  return QB_RESERVE(a->point, a->point_capacity, length) &&
         QB_RESERVE(a->images, a->image_capacity, ANDERSON_MEMORY * length) &&
         QB_RESERVE(a->residuals, a->residual_capacity, ANDERSON_MEMORY * measured);
}

// Where the caller puts the map's next image.
static real *anderson_next_image(anderson *a) {
  a->newest = a->count == 0 ? 0 : (a->newest + 1) % (int)AMEM;
  return a->images + (size_t)a->newest * a->length;
}

QB_VECTORISED static void anderson_note_residual(anderson *a) {
  const real *image = a->images + (size_t)a->newest * a->length;
  real *restrict residual = a->residuals + (size_t)a->newest * a->measured;
  for (size_t at = 0; at < a->measured; at++)
    residual[at] = image[at] - a->point[at];
  a->count += a->count < AMEM;
  for (int k = 0; k < a->count; k++) {
    const real *other = a->residuals + (size_t)k * a->measured;
    real sum = 0;
#pragma omp simd reduction(+ : sum)
    for (size_t at = 0; at < a->measured; at++)
      sum += residual[at] * other[at];
    a->gram[k][a->newest] = a->gram[a->newest][k] = sum;
  }
}

// The weights that add up to 1 and minimise the damped Gram form.
static bool anderson_weigh(const anderson *a, double *weights) {
  double factor[ANDERSON_MEMORY][ANDERSON_MEMORY], total = 0;
  memcpy(factor, a->gram, sizeof factor);
  for (int k = 0; k < a->count; k++) {
    factor[k][k] += DAMPING * a->gram[a->newest][a->newest] + 1e-6 * a->gram[k][k];
    weights[k] = 1;
  }
  if (!qb_cholesky(a->count, factor[0], ANDERSON_MEMORY))
    return false;
  qb_solve_factor(1, a->count, factor[0], weights, ANDERSON_MEMORY);
  for (int k = a->count - 1; k >= 0; k--) {
    for (int l = k + 1; l < a->count; l++)
      weights[k] -= factor[k][l] * weights[l];
    weights[k] /= factor[k][k];
    total += weights[k];
  }
  for (int k = 0; k < a->count; k++)
    weights[k] /= total;
  return total > 0 && isfinite(total);
}

// Adds differences to the newest image, so that large weights cost no digits.
QB_VECTORISED static void anderson_combine(anderson *a, const double *weights) {
  const real *newest = a->images + (size_t)a->newest * a->length;
  real *restrict point = a->point;
  for (int k = 0; k < a->count; k++) {
    const real *image = a->images + (size_t)k * a->length;
    real weight = (real)weights[k];
    for (size_t at = 0; k != a->newest && at < a->length; at++)
      point[at] += weight * (image[at] - newest[at]);
  }
}

// Takes in the image, and sets `point`. Returns whether that differs from the image.
static bool anderson_advance(anderson *a) {
  int before = (a->newest + (int)AMEM - 1) % (int)AMEM;
  if (a->has_point)
    anderson_note_residual(a);
  a->has_point = true;
  memcpy(a->point, a->images + (size_t)a->newest * a->length, a->length * sizeof(real));
  if (a->count < 2)
    return false;
  double weights[ANDERSON_MEMORY];
  if (a->gram[a->newest][a->newest] > OVERSHOOT * a->gram[before][before] ||
      !anderson_weigh(a, weights)) {
    a->count = 0;
    return false;
  }
  anderson_combine(a, weights);
  return true;
}
