#include "search/pace.h"

#include "base/numeric.h"

// A node goes on while this many such gains would reach the cutoff.
static const double LOOK_AHEAD = 6;
// No node gets more checks than this, however it promises.
enum { MOST_CHECKS = 100 };
// With no cutoff, the aim is to gain this share of the objective's norm.
static const double BLIND_AIM = 0.05;

// A box whose gap is this many norms has more levels below it than any search reaches. A split
// would double its work for little, so it takes the same aim.
static const double HOPELESS = 1.5;

void qb_pace_note(qb_pace *pace, double bound, double value) {
  if (pace->checks > 0)
    bound = qb_max(bound, pace->bounds[(pace->checks - 1) % QB_PACE_MEMORY]);
  pace->bounds[pace->checks % QB_PACE_MEMORY] = bound;
  pace->values[pace->checks % QB_PACE_MEMORY] = value;
  pace->checks++;
}

// The gain of the iterate's value counts too, as it shows a rising relaxation while new cuts hold
// the bound back. A patient node also trusts the value itself.
bool qb_pace_is_too_slow(const qb_pace *pace, const qb_tuning *tuning, double cutoff) {
  if (pace->checks <= tuning->look_back)
    return false;
  int now = (pace->checks - 1) % QB_PACE_MEMORY;
  int then = (pace->checks - 1 - tuning->look_back) % QB_PACE_MEMORY;
  double gain =
      qb_max(pace->bounds[now] - pace->bounds[then], pace->values[now] - pace->values[then]);
  double level = tuning->patient ? qb_max(pace->bounds[now], pace->values[now]) : pace->bounds[now];
  double missing = isinf(cutoff) ? BLIND_AIM * tuning->norm : cutoff - level;
  if (tuning->mixing && missing > HOPELESS * tuning->norm)
    missing = BLIND_AIM * tuning->norm;
  return pace->checks >= MOST_CHECKS || !(LOOK_AHEAD * gain / tuning->look_back >= missing);
}
