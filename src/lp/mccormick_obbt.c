#include "lp/mccormick_obbt.h"

#include "propagate/fbbt.h"

#include <string.h>

// An integer at a vertex may be this much below the whole number that it stands for.
static const double NEARLY_WHOLE = 1e-8;
// A side's promise at first, and the weight of its latest LP: five failures put it to rest.
static const double FIRST_PROMISE = 0.25, SMOOTHING = 0.3;
// Each pass adds this to the promise of a side that it leaves out, so that all get another turn.
static const double TRIAL_PROMISE = 0.005;
// A side is left out if it promises less than this.
static const double LEAST_PROMISE = 0.05;

qb_mccormick_obbt qb_mccormick_obbt_make(qb_mccormick_lp *program, qb_arena *arena) {
  const qb_lifted *lifted = &program->mccormick.lifted;
  int n = lifted->problem->variables;
  qb_mccormick_obbt obbt = {.program = program};
  obbt.bends = QB_TAKE(arena, bool, n);
  obbt.open = QB_TAKE(arena, bool, 2 * n);
  obbt.promise = QB_TAKE(arena, double, 2 * n);
  for (int p = 0; p < lifted->product_count && !arena->failed; p++)
    if (lifted->pushed[p] && (lifted->products[p].first != lifted->products[p].second ||
                              lifted->pushed[p] & QB_PUSHED_UP))
      obbt.bends[lifted->products[p].first] = obbt.bends[lifted->products[p].second] = true;
  for (int side = 0; side < 2 * n && !arena->failed; side++)
    obbt.promise[side] = FIRST_PROMISE;
  return obbt;
}

// Closes the sides that the vertex is so near that OBBT could not move them.
static void filter(qb_mccormick_obbt *obbt, const double *x) {
  const qb_mccormick *mccormick = &obbt->program->mccormick;
  const qb_domain *domain = mccormick->job.domain;
  for (int side = 0; side < 2 * mccormick->problem->variables; side++) {
    int j = qb_quantity_of(side);
    double outward = -qb_side_sign(side), value = outward * x[j];
    bool integer = mccormick->problem->integer[j];
    obbt->open[side] =
        obbt->open[side] &&
        qb_is_worth_moving(outward * *qb_domain_end(domain, side),
                           integer ? floor(value + NEARLY_WHOLE) : value,
                           outward * *qb_domain_end(domain, qb_opposite(side)), integer);
  }
}

static qb_narrowing tighten_side(qb_mccormick_obbt *obbt, int side) {
  qb_mccormick_lp *program = obbt->program;
  qb_mccormick *mccormick = &program->mccormick;
  const qb_expansion *lemma = &mccormick->lemma;
  memset(program->cost, 0, (size_t)mccormick->linear.variables * sizeof(double));
  program->cost[qb_quantity_of(side)] = qb_side_sign(side);
  qb_lp_status status = qb_lp_minimize(mccormick->lp, program->cost, mccormick->job.watch);
  if (status == QB_LP_INFEASIBLE && qb_mccormick_lp_refute(program))
    return QB_EMPTIED;
  if (status != QB_LP_OPTIMAL)
    return QB_UNCHANGED;
  filter(obbt, qb_lp_point(mccormick->lp));
  if (!obbt->open[side])
    return QB_UNCHANGED;
  qb_mccormick_lp_expand(program, side);
  if (isinf(qb_expansion_implied(lemma, side, NULL)))
    qb_mccormick_lp_repair(program, DBL_MAX);
  double value = qb_expansion_implied(lemma, side, NULL);
  value -= qb_side_sign(side) * qb_expansion_forgiven(lemma);
  bool recorded = false;
  return isfinite(value) && qb_mccormick_lp_move_side(program, side, value, &recorded)
             ? QB_NARROWED
             : QB_UNCHANGED;
}

static void open_sides(qb_mccormick_obbt *obbt, const qb_domain *domain) {
  const qb_problem *problem = obbt->program->mccormick.problem;
  for (int side = 0; side < 2 * problem->variables; side++) {
    int j = qb_quantity_of(side);
    bool wanted =
        isinf(*qb_domain_end(domain, side)) || (obbt->bends[j] && qb_domain_is_free(domain, j) &&
                                                !qb_domain_is_two_valued(problem, domain, j));
    obbt->open[side] = wanted && obbt->promise[side] >= LEAST_PROMISE;
    if (wanted && !obbt->open[side])
      obbt->promise[side] += TRIAL_PROMISE;
  }
}

// The open side with the most promise, or -1. Infinite ones come first.
static int next_side(const qb_mccormick_obbt *obbt) {
  const qb_mccormick *mccormick = &obbt->program->mccormick;
  int chosen = -1;
  double most = -1;
  for (int side = 0; side < 2 * mccormick->problem->variables; side++) {
    double promise = obbt->promise[side] + isinf(*qb_domain_end(mccormick->job.domain, side));
    if (obbt->open[side] && promise > most) {
      most = promise;
      chosen = side;
    }
  }
  return chosen;
}

qb_narrowing qb_mccormick_obbt_pass(qb_mccormick_obbt *obbt, qb_lp_job job, double work) {
  qb_mccormick *mccormick = &obbt->program->mccormick;
  qb_narrowing outcome = QB_UNCHANGED;
  double last_work = job.watch->profile->work + work;
  mccormick->job = job;
  open_sides(obbt, job.domain);
  filter(obbt, obbt->program->point);
  qb_mccormick_fit(mccormick, true);
  for (int side = next_side(obbt);
       side >= 0 && outcome != QB_EMPTIED && job.watch->profile->work < last_work &&
       !qb_watch_stopped(job.watch);
       side = next_side(obbt)) {
    int j = qb_quantity_of(side);
    double before = job.domain->upper[j] - job.domain->lower[j];
    qb_narrowing step = tighten_side(obbt, side);
    double taken = step == QB_UNCHANGED ? 0
                   : isinf(before)      ? 1
                                   : 1 - (job.domain->upper[j] - job.domain->lower[j]) / before;
    obbt->promise[side] += SMOOTHING * (taken - obbt->promise[side]);
    obbt->open[side] = false;
    outcome = step > outcome ? step : outcome;
  }
  return outcome;
}
