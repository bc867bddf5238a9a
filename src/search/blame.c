#include "search/blame.h"

#include "linalg/dense.h"

#include <string.h>

// What a variable's own variance counts, in mean entries of the objective. It decides for
// variables that are in no product.
static const double VARIANCE_SHARE = 1;

// The least variance that an integer with this mean has, which the relaxation does not know of.
static double hidden_variance(const qb_lifting *lifting, const qb_spread *spread, int j) {
  double fraction = spread->mean[j] - floor(spread->mean[j]), scale = lifting->places[j].scale;
  return fraction * (1 - fraction) / (scale * scale);
}

void qb_blame_covariance(const qb_relaxation *relaxation, const qb_spread *spread,
                         float *covariance, double *blame) {
  const qb_lifting *lifting = &relaxation->lifting;
  int size = lifting->size, stride = lifting->stride;
  memset(blame, 0, (size_t)lifting->problem->variables * sizeof *blame);
  qb_gram_float(spread->rank, size, spread->centred, covariance, stride);
  double total = DBL_MIN;
  for (int i = 1; i < size; i++) {
    total += fabs(lifting->objective[i]);
    for (int j = i; j < size; j++) {
      double entry = covariance[qb_at(i, j, stride)],
             cost = lifting->objective[qb_at(i, j, stride)];
      // In a cut all entries matter alike, as the fixed vertex is one like any other.
      double error = lifting->structure->mirrored ? entry * entry : fabs(entry * cost);
      total += fabs(cost);
      blame[lifting->quantity[i]] += error;
      blame[lifting->quantity[j]] += i == j ? 0 : error;
    }
  }
  for (int i = 1; i < size && !lifting->structure->mirrored; i++) {
    int j = lifting->quantity[i];
    double cost = VARIANCE_SHARE * total / size / size;
    if (lifting->two_valued[i] || lifting->problem->integer[j] || lifting->problem->paired[j])
      blame[j] += cost * covariance[qb_at(i, i, stride)];
    if (lifting->problem->integer[j] && !lifting->two_valued[i])
      blame[j] += (cost + fabs(lifting->objective[qb_at(i, i, stride)])) *
                  hidden_variance(lifting, spread, j);
  }
}

void qb_blame_stiffness(const qb_lifting *lifting, const qb_fixing *fixing, double *blame) {
  memset(blame, 0, (size_t)lifting->problem->variables * sizeof *blame);
  for (int i = 1; i < lifting->size; i++)
    blame[lifting->quantity[i]] = 1 / fixing->variance[i];
}
