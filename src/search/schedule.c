#include "search/schedule.h"

// The share of each visit's work that every bounder may spend on trials.
static const double TRIAL_SHARE = 0.02;
// A node that is pruned saves at least the visits of its two children.
static const double VISITS_SAVED = 2;
// An account may be overdrawn by OVERDRAFT times the cost of a run, so that one run that nearly
// pays does not stop a bounder. It holds at most MOST_SAVED runs, so that a bounder that has
// stopped paying soon pauses.
static const double OVERDRAFT = 0.5, MOST_SAVED = 3;
// A subtree with more levels than this outweighs any bounder.
static const double MOST_LEVELS = 30;
// The weight of the latest visit in the mean.
static const double SMOOTHING = 0.1;
// Taking a small share off every range is worth as much as closing this many times that share of
// the gap. Values from 1 to 2 measured alike on MINLPLib and RandQP, and 5 was a tenth slower.
static const double SHRINKAGE_WORTH = 1.5;

bool qb_schedule_is_due(const qb_schedule *schedule, int row) {
  const qb_bounder_account *account = &schedule->accounts[row];
  return account->balance + OVERDRAFT * account->cost >= 0;
}

static void pay_in(qb_bounder_account *account, double amount) {
  account->balance = qb_min(account->balance + amount, MOST_SAVED * account->cost);
}

// A saved visit would have run this bounder too, so its work counts toward the saving.
void qb_schedule_note_run(qb_schedule *schedule, int row, double gain, double work, double levels) {
  qb_bounder_account *account = &schedule->accounts[row];
  account->cost = work;
  double saved = gain * VISITS_SAVED * (schedule->visit_work + work);
  if (levels < MOST_LEVELS)
    saved = qb_min(saved, VISITS_SAVED * schedule->visit_work *
                              (exp2(levels) - exp2(levels * (1 - gain)) + gain));
  pay_in(account, saved - work);
}

void qb_schedule_note_visit(qb_schedule *schedule, double work) {
  schedule->visit_work +=
      (schedule->visit_work > 0 ? SMOOTHING : 1) * (work - schedule->visit_work);
  double share = TRIAL_SHARE * work;
  for (int row = 0; row < QB_MOST_BOUNDERS; row++)
    pay_in(&schedule->accounts[row], share);
}

double qb_gain_of(double gap_closed, double shrinkage) {
  return 1 - (1 - gap_closed) * exp(-SHRINKAGE_WORTH * shrinkage);
}
