#include "tree/estimate.h"

#include "base/numeric.h"

// Milestones are this factor apart, so the oldest has about half of the visits.
static const double SPACING = 1.22;

static void note(qb_estimate *estimate, qb_milestone now) {
  int last = (estimate->count + QB_MILESTONES - 1) % QB_MILESTONES;
  if (isfinite(now.bound) &&
      (double)now.visits > SPACING * (double)estimate->milestones[last].visits)
    estimate->milestones[estimate->count++ % QB_MILESTONES] = now;
}

double qb_estimate_done(qb_estimate *estimate, qb_milestone now, double cutoff) {
  note(estimate, now);
  qb_milestone then =
      estimate->milestones[estimate->count < QB_MILESTONES ? 0 : estimate->count % QB_MILESTONES];
  if (then.visits == 0 || then.visits >= now.visits || !(now.bound > then.bound) || isinf(cutoff))
    return NAN;
  double rises_to_come = qb_max(cutoff - now.bound, 0) / (now.bound - then.bound);
  return pow((double)then.visits / (double)now.visits, rises_to_come);
}
