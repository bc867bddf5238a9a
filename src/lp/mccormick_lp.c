#include "lp/mccormick_lp.h"

#include "lemma/repair.h"
#include "propagate/fbbt.h"

#include <stdlib.h>

// Separation goes on while one of the last few rounds has closed ROUND_GAIN of the remaining gap.
// The first node, whose cuts serve the whole tree, has more patience.
static const double ROUND_GAIN = 0.05;
static const double FIRST_ROUND_GAIN = 0.005;
enum { IDLE_ROUNDS = 2 };
enum { FIRST_IDLE_ROUNDS = 5 };
// It also goes on while no branching could help, but never for more rounds than this.
enum { MOST_ROUNDS = 200 };
// Below the first node, the separators that are not essential get this share of the LP's work.
// With 5%, their rows slowed the LP by more than they raised its bound.
static const double CUT_SHARE = 0.01;
// Exact arithmetic is tried if rounding costs more than this share of the bound, and of the gap.
static const double TOLERATED_LOSS = 1e-7, TOLERATED_SHARE = 0.01;
// New ends are moved outward by this share of max(1, |end|), which outweighs their rounding and
// keeps ranges wider than the simplex method's tolerance.
static const double END_MARGIN = 1e-8;
// The pivots of one estimate in strong branching.
enum { PROBE_PIVOTS = 30 };
// The work around one solve for each entry and range: fitting, the lemma and the scores.
static const double UPKEEP_WORK = 20;

qb_mccormick_lp *qb_mccormick_lp_new(const qb_problem *problem) {
  qb_mccormick_lp *program = calloc(1, sizeof *program);
  if (!program)
    return NULL;
  bool made = qb_mccormick_init(&program->mccormick, problem);
  double **vectors[] = {&program->point, &program->ray, &program->cost,
                        &program->objective.curvature};
  for (size_t k = 0; k < sizeof vectors / sizeof *vectors; k++)
    *vectors[k] = QB_TAKE(&program->arena, double, program->mccormick.lifted.columns);
  program->errors = qb_errors_make(&program->mccormick.lifted, &program->arena);
  if (!made || program->arena.failed) {
    qb_mccormick_lp_free(program);
    return NULL;
  }
  return program;
}

void qb_mccormick_lp_free(qb_mccormick_lp *program) {
  if (!program)
    return;
  qb_mccormick_free(&program->mccormick);
  qb_arena_free(&program->arena);
  free(program);
}

// ---- Lemmas ----

// A row whose range crosses is left to FBBT.
bool qb_mccormick_lp_refute(qb_mccormick_lp *program) {
  qb_mccormick *mccormick = &program->mccormick;
  qb_problem_fill_columns(&mccormick->linear);
  if (qb_crossing(&mccormick->domain) >= 0 ||
      !qb_refute(&mccormick->lemma, mccormick->lp, &mccormick->domain, mccormick->job.watch))
    return false;
  qb_record_refutation(&mccormick->lemma, qb_mccormick_proof_log(mccormick));
  return true;
}

void qb_mccormick_lp_expand(qb_mccormick_lp *program, int aim) {
  qb_mccormick *mccormick = &program->mccormick;
  mccormick->lemma.domain = &mccormick->domain;
  mccormick->lemma.objective = aim == QB_NO_AIM ? &program->objective : NULL;
  mccormick->lemma.aim = aim;
  qb_expand(&mccormick->lemma, qb_lp_multipliers(mccormick->lp), qb_lp_point(mccormick->lp));
}

void qb_mccormick_lp_repair(qb_mccormick_lp *program, double tolerance) {
  qb_mccormick *mccormick = &program->mccormick;
  qb_problem_fill_columns(&mccormick->linear);
  (void)qb_repair(&mccormick->lemma, tolerance, (qb_effort){QB_QUICK_WORK, mccormick->job.watch});
}

static double tolerated_loss(const qb_mccormick_lp *program, double value) {
  return TOLERATED_LOSS * qb_max(program->mccormick.problem->unit, fabs(value));
}

static double prove(qb_mccormick_lp *program) {
  const qb_expansion *lemma = &program->mccormick.lemma;
  double cutoff = program->mccormick.job.cutoff;
  qb_mccormick_lp_expand(program, QB_NO_AIM);
  double rounded = qb_expansion_least(lemma), loss = tolerated_loss(program, lemma->value);
  if (isfinite(cutoff))
    loss = qb_max(loss, TOLERATED_SHARE * (cutoff - lemma->value));
  if (lemma->value - rounded <= loss || rounded >= cutoff)
    return rounded;
  qb_mccormick_lp_repair(program, loss / lemma->problem->variables);
  if (qb_expansion_least(lemma) < rounded)
    qb_mccormick_lp_expand(program, QB_NO_AIM);
  return qb_expansion_least(lemma);
}

bool qb_mccormick_lp_move_side(qb_mccormick_lp *program, int side, double value, bool *recorded) {
  qb_mccormick *mccormick = &program->mccormick;
  qb_domain *domain = mccormick->job.domain;
  int j = qb_quantity_of(side);
  double outward = -qb_side_sign(side), old = outward * *qb_domain_end(domain, side);
  double other = outward * *qb_domain_end(domain, qb_opposite(side));
  value = qb_max(outward * value + END_MARGIN * qb_max(1, fabs(value)), other);
  value = qb_kept_end(mccormick->problem, j, old, value, other);
  if (!qb_is_worth_moving(old, value, other, mccormick->problem->integer[j]))
    return false;
  if (!*recorded)
    qb_expansion_record(&mccormick->lemma, 0, qb_mccormick_proof_log(mccormick));
  *recorded = true;
  qb_proof_record(mccormick->job.proof,
                  (qb_step){.kind = QB_STEP_EXCLUDE, .a = side, .value = outward * value});
  *qb_domain_end(domain, side) = outward * value;
  return true;
}

// Reduced-cost fixing: the bound rises by a variable's reduced cost per unit of distance from its
// better end, and so limits that distance.
static bool fix_by_reduced_costs(qb_mccormick_lp *program, double bound, bool recorded) {
  const qb_mccormick *mccormick = &program->mccormick;
  double room = (mccormick->job.cutoff - bound) * (1 + END_MARGIN);
  bool tightened = false;
  for (int j = 0; j < mccormick->problem->variables && isfinite(room) && room > 0; j++) {
    qb_interval slope = mccormick->lemma.slopes[j];
    int side = slope.lower > 0 ? qb_upper_side(j) : qb_lower_side(j);
    double start = *qb_domain_end(&mccormick->domain, qb_opposite(side));
    double step = room / (slope.lower > 0 ? slope.lower : slope.upper);
    if ((slope.lower > 0 || slope.upper < 0) && isfinite(start + step))
      tightened |=
          qb_mccormick_lp_move_side(program, side, start + step + END_MARGIN * step, &recorded);
  }
  return tightened;
}

// ---- Rounds of cuts ----

// If the LP is unbounded, the point is moved along the ray, where the errors that matter lie.
// Returns the LP's value.
static double take_point(qb_mccormick_lp *program, bool unbounded) {
  const qb_problem *linear = &program->mccormick.linear;
  const double *vertex = qb_lp_point(program->mccormick.lp),
               *ray = qb_lp_ray(program->mccormick.lp);
  double reach = 1, length = DBL_MIN, value = linear->constant;
  for (int j = 0; unbounded && j < linear->variables; j++) {
    reach = qb_max(reach, fabs(vertex[j]));
    length = qb_max(length, fabs(ray[j]));
  }
  for (int j = 0; j < linear->variables; j++) {
    program->ray[j] = unbounded ? ray[j] / length : 0;
    program->point[j] = vertex[j] + reach * program->ray[j];
    value += linear->linear[j] * vertex[j];
  }
  return unbounded ? -INFINITY : value;
}

static double ceiling_of(const qb_mccormick_lp *program) {
  double cutoff = program->mccormick.job.cutoff;
  return cutoff + tolerated_loss(program, cutoff) - program->mccormick.linear.constant;
}

// The dual method stops at the cutoff, but goes on if its multipliers do not prove as much.
static qb_lp_status minimize(qb_mccormick_lp *program) {
  qb_mccormick *mccormick = &program->mccormick;
  const qb_problem *linear = &mccormick->linear;
  qb_watch_work(mccormick->job.watch, UPKEEP_WORK * ((double)linear->by_row.start[linear->rows] +
                                                     mccormick->domain.count));
  qb_lp_set_ceiling(mccormick->lp, ceiling_of(program));
  qb_lp_status status = qb_lp_minimize(mccormick->lp, linear->linear, mccormick->job.watch);
  qb_lp_set_ceiling(mccormick->lp, INFINITY);
  if (status != QB_LP_ABOVE)
    return status;
  qb_mccormick_lp_expand(program, QB_NO_AIM);
  return qb_expansion_least(&mccormick->lemma) >= mccormick->job.cutoff
             ? status
             : qb_lp_minimize(mccormick->lp, linear->linear, mccormick->job.watch);
}

static double work_so_far(const qb_mccormick *mccormick) {
  return mccormick->job.watch->profile ? mccormick->job.watch->profile->work : 0;
}

static bool separate(qb_mccormick_lp *program, int round) {
  qb_mccormick *mccormick = &program->mccormick;
  bool is_first = mccormick->nodes <= 1;
  qb_mccormick_purge(mccormick, mccormick->pool.row_count);
  int added = qb_mccormick_separate(mccormick, program->point, true);
  if (is_first || (round == 0 && program->cut_balance >= 0)) {
    double before = work_so_far(mccormick);
    added += qb_mccormick_separate(mccormick, program->point, false);
    program->cut_balance -= is_first ? 0 : work_so_far(mccormick) - before;
  }
  return added > 0;
}

static bool gains(const qb_mccormick_lp *program, double before, double value) {
  const qb_mccormick *mccormick = &program->mccormick;
  double gap = qb_min(mccormick->job.cutoff - value, qb_nominal_gap(mccormick->problem, value));
  return value - before > (mccormick->nodes <= 1 ? FIRST_ROUND_GAIN : ROUND_GAIN) * gap;
}

static bool find_errors(qb_mccormick_lp *program) {
  qb_mccormick *mccormick = &program->mccormick;
  return qb_errors_find(&program->errors, mccormick, program->point);
}

// Solves with rounds of cuts. The errors are those of the last solve, if that has a point.
static qb_lp_status solve(qb_mccormick_lp *program) {
  qb_mccormick *mccormick = &program->mccormick;
  int patience = mccormick->nodes <= 1 ? FIRST_IDLE_ROUNDS : IDLE_ROUNDS;
  double last = -INFINITY;
  for (int round = 0, idle = 0;; round++) {
    qb_lp_status status = minimize(program);
    if (status != QB_LP_OPTIMAL && status != QB_LP_UNBOUNDED)
      return status;
    qb_mccormick_age(mccormick);
    double value = take_point(program, status == QB_LP_UNBOUNDED);
    idle = gains(program, last, value) ? 0 : idle + 1;
    last = value;
    bool can_branch = find_errors(program);
    if (round == MOST_ROUNDS || value > mccormick->job.cutoff || (idle >= patience && can_branch) ||
        !separate(program, round))
      return status;
  }
}

// ---- A node ----

void qb_mccormick_lp_visit(qb_mccormick_lp *program, qb_lp_job job, const qb_warm_start *basis) {
  qb_mccormick *mccormick = &program->mccormick;
  mccormick->nodes++;
  qb_mccormick_move_to(mccormick, job, basis);
  if (!basis)
    (void)qb_mccormick_seed(mccormick);
}

qb_mccormick_lp_result qb_mccormick_lp_bound(qb_mccormick_lp *program, qb_lp_job job,
                                             double known) {
  qb_mccormick *mccormick = &program->mccormick;
  qb_mccormick_lp_result result = {.bound = -INFINITY};
  qb_mccormick_move_to(mccormick, job, NULL);
  if (mccormick->nodes <= 1)
    qb_domain_copy(&mccormick->outer, job.domain);
  double work = work_so_far(mccormick);
  qb_lp_status status = solve(program);
  program->cut_balance += CUT_SHARE * (work_so_far(mccormick) - work);
  if (status == QB_LP_INFEASIBLE && qb_mccormick_lp_refute(program))
    result.bound = INFINITY;
  if (status == QB_LP_INFEASIBLE || status == QB_LP_UNKNOWN)
    return result;
  if (status != QB_LP_UNBOUNDED)
    result.bound = prove(program);
  if (result.bound > known) {
    qb_expansion_record(&mccormick->lemma, result.bound, qb_mccormick_proof_log(mccormick));
    qb_proof_record(job.proof, (qb_step){.kind = QB_STEP_BOUND});
  }
  if (status == QB_LP_ABOVE)
    return result;
  result.tightened = fix_by_reduced_costs(program, result.bound, result.bound > known);
  result.point = program->point;
  result.score = program->errors.score;
  result.ray = status == QB_LP_UNBOUNDED ? program->ray : NULL;
  return result;
}

double qb_mccormick_lp_probe(qb_mccormick_lp *program, qb_domain *part) {
  qb_mccormick *mccormick = &program->mccormick;
  qb_domain *whole = mccormick->job.domain;
  int count = mccormick->pool.row_count;
  mccormick->job.domain = part;
  qb_mccormick_fit(mccormick, false);
  (void)qb_mccormick_renew(mccormick);
  qb_lp_set_ceiling(mccormick->lp, ceiling_of(program));
  double value =
      qb_lp_estimate(mccormick->lp, mccormick->linear.linear, PROBE_PIVOTS, mccormick->job.watch);
  qb_lp_set_ceiling(mccormick->lp, INFINITY);
  qb_mccormick_purge(mccormick, count);
  mccormick->job.domain = whole;
  return value + mccormick->linear.constant;
}
