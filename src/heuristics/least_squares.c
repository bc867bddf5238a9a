#include "heuristics/least_squares.h"

#include "base/numeric.h"

// It gives up after SLOW_STEPS successive steps that each gain less than
// SLOW_GAIN. Runs that succeed nearly always need fewer than MOST_STEPS.
static const double SLOW_GAIN = 0.02;
enum { SLOW_STEPS = 6, MOST_STEPS = 100 };
// The damping is a multiple of the violation, or of LEAST_DAMPING. The multiple changes by
// DAMPING_CHANGE with each step.
static const double FIRST_DAMPING = 0.1, DAMPING_CHANGE = 4, LEAST_DAMPING = 1e-10;

static double excess_of(const qb_nlp *nlp, int r) {
  return nlp->functions[r].equality ? nlp->values[r] : qb_max(nlp->values[r], 0);
}

static double violation_at(qb_nlp *nlp, const double *x) {
  double squares = 0;
  qb_nlp_evaluate(nlp, x);
  for (int r = 0; r < nlp->rows; r++)
    squares += excess_of(nlp, r) * excess_of(nlp, r);
  return sqrt(squares);
}

// The NLP is evaluated at its x. A variable that is pulled against its bound stays there.
static void find_trial(qb_nlp *nlp, double damping, double *diagonal, double *trial) {
  memset(trial, 0, (size_t)nlp->count * sizeof *trial);
  for (int r = 0; r < nlp->rows; r++) {
    double excess = excess_of(nlp, r);
    for (int k = nlp->functions[r].entry; k < nlp->functions[r + 1].entry; k++)
      trial[nlp->column[k]] -= excess * nlp->slopes[k];
    diagonal[nlp->count + r] = nlp->functions[r].equality || excess > 0 ? -1 : -QB_NLP_HELD;
    trial[nlp->count + r] = -excess;
  }
  for (int i = 0; i < nlp->count; i++) {
    bool held = trial[i] > 0 ? nlp->x[i] >= nlp->upper[i] : nlp->x[i] <= nlp->lower[i];
    diagonal[i] = held ? QB_NLP_HELD : damping;
    trial[i] = 0;
  }
  if (qb_nlp_factor(nlp, NULL, diagonal))
    qb_nlp_solve(nlp, trial);
  for (int i = 0; i < nlp->count; i++)
    trial[i] = qb_clamp(nlp->x[i] + trial[i], nlp->lower[i], nlp->upper[i]);
}

bool qb_least_squares(qb_nlp *nlp, double goal, qb_arena *arena) {
  double *diagonal = QB_TAKE(arena, double, nlp->kkt.order);
  double *trial = QB_TAKE(arena, double, nlp->kkt.order);
  if (arena->failed)
    return false;
  double violation = violation_at(nlp, nlp->x), share = FIRST_DAMPING;
  for (int steps = 0, slow = 0;
       steps < MOST_STEPS && slow < SLOW_STEPS && violation > goal && !qb_walk_stopped(nlp->walk);
       steps++) {
    find_trial(nlp, share * qb_max(violation, LEAST_DAMPING), diagonal, trial);
    double next = violation_at(nlp, trial);
    slow = next < (1 - SLOW_GAIN) * violation ? 0 : slow + 1;
    share *= next < violation ? 1 / DAMPING_CHANGE : DAMPING_CHANGE * DAMPING_CHANGE;
    if (next < violation)
      memcpy(nlp->x, trial, (size_t)nlp->count * sizeof *trial);
    violation = next < violation ? next : violation_at(nlp, nlp->x);
  }
  return violation <= goal;
}
