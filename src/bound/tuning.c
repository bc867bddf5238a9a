#include "bound/tuning.h"

#include "base/numeric.h"

// sigma = beta |C| / order. These are the betas that measured fastest on the public sets.
static const double BOX_BETA = 0.5;
static const double KNAPSACK_BETA = 0.01;
static const double ROWS_BETA = 2;
static const double CLIPPED_BETA = 5;

// A check costs about as much as this many iterations. Knapsack nodes end sooner than others.
static const double INTERVAL = 20;
static const double KNAPSACK_INTERVAL = 10;

static double objective_norm(const qb_lifting *lifting) {
  double squares = 0;
  for (int i = 0; i < lifting->size; i++)
    for (size_t at = qb_at(i, 0, lifting->stride); at < qb_at(i, lifting->size, lifting->stride);
         at++)
      squares += lifting->objective[at] * lifting->objective[at];
  return squares > DBL_MIN ? sqrt(squares) : 1;
}

qb_tuning qb_tune(const qb_lifting *lifting) {
  qb_tuning tuning = {
      .norm = objective_norm(lifting), .interval = (int)INTERVAL, .triangles = true};
  double beta = BOX_BETA;
  if (lifting->clipped < lifting->size) {
    beta = CLIPPED_BETA;
  } else if (!qb_lifting_is_discrete(lifting)) {
    beta = lifting->order > lifting->size || lifting->equality_count > 0 ? ROWS_BETA : BOX_BETA;
  } else if (lifting->structure->slack_count > 0) {
    beta = KNAPSACK_BETA;
    tuning.interval = (int)KNAPSACK_INTERVAL;
    tuning.triangles = false;
  }
  tuning.sigma = beta * tuning.norm / lifting->order;
  return tuning;
}
