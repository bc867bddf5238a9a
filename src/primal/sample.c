#include "primal/sample.h"

#include "base/numeric.h"

// Deviations are multiplied by up to this. Rounding by a random hyperplane amounts to about 1.5.
static const double WIDEST_SPREAD = 1.6;
// Redrawing more than this share of a point is no better than starting afresh.
static const double LARGEST_SHARE = 0.5;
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
