#include "heuristics/sample.h"

#include "base/numeric.h"
#include "linalg/vector.h"

#include <stdlib.h>

// Deviations are multiplied by up to this. Rounding by a random hyperplane amounts to about 1.5.
static const double WIDEST_SPREAD = 1.6;
// Redrawing more than this share of a point is no better than starting afresh.
static const double LARGEST_SHARE = 0.5;
// The distance of a small sample is uniform in its logarithm, from 1 up to this.
static const double FARTHEST_SMALL = 1e3;
// A jitter's deviation is a share of each range, between these. A range counts as at most
// JITTER_SIZES times 1 + |x|.
static const double LEAST_JITTER = 0.03, MOST_JITTER = 0.3, JITTER_SIZES = 4;
enum { DRAW_WORK = 30, NORMAL_WORK = 200 };

static double draw(qb_walk *walk, const qb_domain *domain, int j) {
  double lower = domain->lower[j], upper = domain->upper[j];
  double share = qb_random_uniform(&walk->random);
  if (isfinite(upper - lower))
    return lower + share * (upper - lower);
  double centre = qb_clamp(0, lower, upper);
  return qb_clamp(centre + (2 * share - 1) * (1 + fabs(centre)), lower, upper);
}

void qb_sample_domain(qb_walk *walk, const qb_domain *domain, double *x) {
  for (int j = 0; j < walk->problem->variables; j++)
    x[j] = draw(walk, domain, j);
  walk->spent += DRAW_WORK * walk->problem->variables;
}

void qb_sample_small(qb_walk *walk, const qb_domain *domain, double *x) {
  double reach = pow(FARTHEST_SMALL, qb_random_uniform(&walk->random));
  for (int j = 0; j < walk->problem->variables; j++) {
    double centre = qb_clamp(0, domain->lower[j], domain->upper[j]);
    double lower = qb_max(domain->lower[j], centre - reach);
    double upper = qb_min(domain->upper[j], centre + reach);
    x[j] = lower + qb_random_uniform(&walk->random) * (upper - lower);
  }
  walk->spent += DRAW_WORK * walk->problem->variables;
}

void qb_sample_near(qb_walk *walk, const qb_domain *domain, const double *centre, double *x) {
  int n = walk->problem->variables;
  // Uniform in the logarithm, so that small and large neighbourhoods get as many tries.
  int redrawn = 1 + (int)pow(1 + LARGEST_SHARE * n, qb_random_uniform(&walk->random));
  memcpy(x, centre, (size_t)n * sizeof(double));
  for (int k = 0; k < redrawn; k++) {
    int j = qb_random_between(&walk->random, 0, n - 1);
    x[j] = draw(walk, domain, j);
  }
  walk->spent += n + 2 * DRAW_WORK * redrawn;
}

void qb_sample_around(qb_walk *walk, const double *centre, double *x) {
  const qb_domain *domain = &walk->domain;
  double spread = LEAST_JITTER * pow(MOST_JITTER / LEAST_JITTER, qb_random_uniform(&walk->random));
  for (int j = 0; j < walk->problem->variables; j++) {
    double width =
        qb_min(domain->upper[j] - domain->lower[j], JITTER_SIZES * (1 + fabs(centre[j])));
    x[j] = qb_clamp(centre[j] + spread * width * qb_random_normal(&walk->random), domain->lower[j],
                    domain->upper[j]);
  }
  walk->spent += NORMAL_WORK * walk->problem->variables;
}

QB_VECTORISED static void deviate(double *restrict x, const float *restrict deviation,
                                  double factor, int count) {
  for (int j = 0; j < count; j++)
    x[j] += factor * deviation[j];
}

void qb_sample_moments(qb_walk *walk, const qb_domain *domain, const qb_moments *moments,
                       double *x) {
  int n = walk->problem->variables;
  if (moments->rank == 0) {
    qb_sample_near(walk, domain, moments->mean, x);
  } else {
    double spread = WIDEST_SPREAD * qb_random_uniform(&walk->random);
    memcpy(x, moments->mean, (size_t)n * sizeof(double));
    for (int k = 0; k < moments->rank; k++)
      deviate(x, moments->deviations + qb_at(k, 0, n), spread * qb_random_normal(&walk->random), n);
  }
  for (int j = 0; j < n; j++)
    x[j] =
        isfinite(x[j]) ? qb_clamp(x[j], domain->lower[j], domain->upper[j]) : draw(walk, domain, j);
  walk->spent += (double)moments->rank * (n + NORMAL_WORK) + QB_SCALAR_WORK * n;
}

static int by_falling_length(const void *first, const void *second) {
  const qb_axis *a = first, *b = second;
  if (a->length == b->length)
    return a->deviation - b->deviation;
  return a->length < b->length ? 1 : -1;
}

// The mean's axis also holds the constant 1.
static double axis_length(const qb_moments *moments, int deviation, int n) {
  double squares = deviation < 0;
  for (int j = 0; j < n; j++) {
    double entry = deviation < 0 ? moments->mean[j] : moments->deviations[qb_at(deviation, j, n)];
    squares += entry * entry;
  }
  return isfinite(squares) ? sqrt(squares) : 0;
}

// An axis is sqrt(lambda) v, and the sign of v is anyone's choice.
void qb_sample_spectrum(qb_walk *walk, const qb_moments *moments, qb_axis *axes, double *x) {
  int n = walk->problem->variables, count = moments->rank + 1;
  for (int k = 0; k < count; k++)
    axes[k] = (qb_axis){axis_length(moments, k - 1, n), k - 1};
  qsort(axes, (size_t)count, sizeof *axes, by_falling_length);
  memset(x, 0, (size_t)n * sizeof(double));
  double share = 1;
  for (int k = 0; k < count && axes[k].length > 0; k++) {
    share *= pow(qb_random_uniform(&walk->random), 1.0 / (count - k)); // the largest of the rest
    double factor = share * axes[k].length;
    if (axes[k].deviation < 0)
      qb_vector_add(x, moments->mean, factor, n);
    else
      deviate(x, moments->deviations + qb_at(axes[k].deviation, 0, n),
              qb_random_bits(&walk->random) & 1 ? factor : -factor, n);
  }
  walk->spent += (double)count * (QB_SCALAR_WORK * n + 2 * NORMAL_WORK);
}
