#include "bound/tuning.h"

#include "base/numeric.h"

// Sigma stays put while the movements are within this factor of their balance. Beyond, it takes the
// square root of the excess, up to this factor at a check.
static const double BALANCE_BAND = 2.5;
static const double LARGEST_CHANGE = 1.5;
// It stays within this factor of a cold start's, where float still resolves both parts of W.
static const double SIGMA_RANGE = 1e3;

// What measured fastest on the public sets, for each shape of relaxation. A cold start takes
// sigma = beta |C| / order, less by the square of the weight of coordinate 0 where that is heavy.
typedef struct shape {
  double beta, balance;
  int interval, acceleration;
  bool triangles, mixing, patient;
} shape;

static const shape BOX = {0.7, 4, 20, 0, true, true, false};
static const shape KNAPSACK = {0.5, 7, 10, 0, false, false, false};
static const shape KNAPSACKS = {0.5, 2.5, 10, 0, false, false, false};
static const shape CONTINUOUS_ROWS = {2, 1.5, 20, 4, true, false, true};
static const shape CLIPPED = {5, 3, 20, 3, true, false, false};

// The weight of coordinate 0 up to which beta holds as it stands.
static const double LIGHT = 2.5;
// From this weight on, the linear part decides and triangles gain less than they cost.
static const double HEAVY = 4;

static shape shape_of(const qb_lifting *lifting) {
  if (lifting->clipped < lifting->size)
    return CLIPPED;
  int slacks = lifting->order - lifting->size;
  if (qb_lifting_is_discrete(lifting) && slacks > 0 && lifting->weight >= HEAVY)
    return lifting->structure->slack_count == 1 ? KNAPSACK : KNAPSACKS;
  if (qb_lifting_is_discrete(lifting))
    return BOX;
  return slacks > 0 || lifting->equality_count > 0 ? CONTINUOUS_ROWS : BOX;
}

static double objective_norm(const qb_lifting *lifting) {
  double squares = 0;
  for (int i = 0; i < lifting->size; i++) {
    const double *line = lifting->objective + qb_at(i, 0, lifting->stride);
    for (int j = 0; j < lifting->size; j++)
      squares += line[j] * line[j];
  }
  return squares > DBL_MIN ? sqrt(squares) : 1;
}

qb_tuning qb_tune(const qb_lifting *lifting) {
  shape chosen = shape_of(lifting);
  double norm = objective_norm(lifting), excess = qb_max(1, lifting->weight / LIGHT);
  return (qb_tuning){.norm = norm,
                     .sigma = chosen.beta * norm / (lifting->order * excess * excess),
                     .balance = chosen.balance,
                     .interval = chosen.interval,
                     .acceleration = chosen.acceleration,
                     .triangles = chosen.triangles,
                     .mixing = chosen.mixing,
                     .patient = chosen.patient};
}

// The dual iterate's steps grow with sigma and the primal one's shrink. The one that keeps moving
// has further to go.
double qb_balanced_sigma(const qb_tuning *tuning, const qb_relaxation *relaxation, double sigma) {
  double ratio = (relaxation->dual_movement + FLT_MIN) /
                 (tuning->balance * relaxation->primal_movement + FLT_MIN);
  double excess = ratio / qb_clamp(ratio, 1 / BALANCE_BAND, BALANCE_BAND);
  sigma *= qb_clamp(sqrt(excess), 1 / LARGEST_CHANGE, LARGEST_CHANGE);
  return qb_clamp(sigma, tuning->sigma / SIGMA_RANGE, tuning->sigma * SIGMA_RANGE);
}
