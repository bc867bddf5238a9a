#include "heuristics/pace.h"

#include "base/numeric.h"

// The share is fruitful / fruitless work times PATIENCE, between these limits.
static const double PATIENCE = 0.5, LARGEST_SHARE = 1, LEAST_SHARE = 0.05;
// Without an incumbent nothing is pruned, but the model may have no point either.
static const double LEAST_SHARE_WITHOUT_POINT = 0.5;
// A smaller relative gain only polishes the point that was known.
static const double LEAST_GAIN = 1e-4;

void qb_pace_note(qb_pace *pace, double work, double before, double after) {
  pace->fruitless += work;
  if (after + LEAST_GAIN * fabs(after) < before)
    *pace = (qb_pace){.fruitful = pace->fruitful + pace->fruitless};
}

double qb_pace_share(const qb_pace *pace, double incumbent) {
  return qb_clamp(PATIENCE * pace->fruitful / (pace->fruitless + 1),
                  isfinite(incumbent) ? LEAST_SHARE : LEAST_SHARE_WITHOUT_POINT, LARGEST_SHARE);
}
