#include "propagate/fbbt.h"

#include "base/numeric.h"
#include "problem/activity.h"
#include "problem/grid.h"
#include "propagate/fbbt_quadratic.h"

// Continuous ranges can shrink for ever in tiny steps, so a move must take at least this share of
// the range.
static const double WORTHWHILE_SHARE = 0.05;
// Integer ranges can also shrink slowly, by one in each round.
enum { MOST_ROUNDS = 30 };
// A derived bound beyond this helps no relaxation, and is left to OBBT.
static const double LARGEST_BOUND = 1e12;
// The work for each entry of a row that is visited.
static const double ENTRY_WORK = 40;

typedef struct propagation {
  const qb_problem *problem;
  qb_domain *domain;
  const qb_proof_log *proof;
  bool changed;
  qb_agenda *agenda; // for qb_fbbt_by, or NULL
} propagation;

// The largest slack that a row's side can have, leaving out the variables that make it infinite.
typedef struct headroom {
  qb_long_sum most;
  int infinite; // how many variables were left out
} headroom;

void qb_record_side_lemma(const qb_proof_log *proof, int side) {
  qb_proof_record(proof, (qb_step){.kind = QB_STEP_LEMMA, .value = 0});
  qb_proof_record(proof, (qb_step){.kind = QB_STEP_PRODUCT, .a = side, .b = QB_ONE, .value = 1});
  qb_proof_record(proof, (qb_step){.kind = QB_STEP_LEVEL});
}

static void note_change(propagation *p, int variable) {
  p->changed = true;
  qb_agenda_note(p->agenda, p->domain, variable);
}

// The side of the variable at which a factor with this slope is largest.
static int best_side(int variable, double slope) {
  return slope > 0 ? qb_upper_side(variable) : qb_lower_side(variable);
}

// Counts only the rounding that really happens, so that x <= 100 y gives exactly x <= 0 at y = 0.
static headroom find_headroom(const propagation *p, int row, int side) {
  const qb_sparse *rows = &p->problem->by_row;
  double sign = qb_is_upper(side) ? -1 : 1;
  headroom room = {.most.high = -sign * *qb_domain_end(p->domain, side)};
  for (size_t k = rows->start[row]; k < rows->start[row + 1]; k++) {
    double slope = sign * rows->value[k];
    double end = *qb_domain_end(p->domain, best_side(rows->index[k], slope));
    if (isinf(end))
      room.infinite++;
    else
      qb_long_add_product(&room.most, slope, end);
  }
  return room;
}

static double quotient_rounded_up(double a, double b) {
  double quotient = a / b;
  bool exact = quotient * b == a && qb_product_error(quotient, b) == 0;
  return exact ? quotient : nextafter(quotient, INFINITY);
}

double qb_kept_end(const qb_problem *problem, int variable, double old, double value,
                   double other) {
  if (problem->at_ends[variable] && value < old)
    return other;
  return problem->integer[variable] ? floor(value) : qb_clear_of_tiny(value);
}

bool qb_is_worth_moving(double old, double value, double other, bool integer) {
  double width = isinf(other) ? qb_max(1, fabs(value)) : old - other;
  return fabs(value) <= LARGEST_BOUND && value < old &&
         (isinf(old) || integer || old - value >= WORTHWHILE_SHARE * width);
}

// The bound that the row implies for variable j, or NaN if it gains too little. It works on y = x
// or -x, whichever the row limits from above: rate y <= rest.
static double implied_bound(const propagation *p, int row, int j, double slope, qb_long_sum rest) {
  double outward = slope > 0 ? -1 : 1, rate = fabs(slope), tolerance = p->problem->tolerance[row];
  double best = outward * *qb_domain_end(p->domain, best_side(j, slope));
  double old = outward * *qb_domain_end(p->domain, best_side(j, -slope));
  bool integer = p->problem->integer[j];
  if (isfinite(best))
    qb_long_add_product(&rest, rate, best);
  double most = qb_long_interval(rest).upper;
  // Rounding in the data must not rule out an integer, nor the zero that a pair may need.
  if (integer)
    most += tolerance;
  else if (most < 0 && most >= -tolerance)
    most = 0;
  double value = quotient_rounded_up(most, rate);
  value = qb_max(integer ? floor(value) : qb_clear_of_tiny(value), best);
  return qb_is_worth_moving(old, value, best, integer) ? outward * value + 0.0 : NAN;
}

static bool propagate_side(propagation *p, int row, int side) {
  headroom room = find_headroom(p, row, side);
  double most = qb_long_interval(room.most).upper;
  if (room.infinite == 0 && most < -p->problem->tolerance[row]) {
    qb_record_side_lemma(p->proof, side);
    qb_proof_record(p->proof, (qb_step){.kind = QB_STEP_BOUND});
    return false;
  }
  const qb_sparse *rows = &p->problem->by_row;
  bool recorded = false;
  for (size_t k = rows->start[row]; room.infinite <= 1 && k < rows->start[row + 1]; k++) {
    int j = rows->index[k];
    double slope = qb_is_upper(side) ? -rows->value[k] : rows->value[k];
    bool infinite = isinf(*qb_domain_end(p->domain, best_side(j, slope)));
    double width = p->domain->upper[j] - p->domain->lower[j];
    if (infinite != (room.infinite == 1) || width == 0 || fabs(slope) * width < most / 2)
      continue;
    double value = implied_bound(p, row, j, slope, room.most);
    if (isnan(value))
      continue;
    if (!recorded)
      qb_record_side_lemma(p->proof, side);
    recorded = true;
    int moved = best_side(j, -slope);
    qb_proof_record(p->proof, (qb_step){.kind = QB_STEP_EXCLUDE, .a = moved, .value = value});
    *qb_domain_end(p->domain, moved) = value;
    note_change(p, j);
  }
  return true;
}

static bool propagate_row(propagation *p, int row) {
  int quantity = p->problem->variables + row;
  double lower = p->domain->lower[quantity], upper = p->domain->upper[quantity];
  qb_activity activity = qb_row_activity(p->problem, p->domain, row);
  // A side can tighten a bound only if one variable can use up all of its slack.
  if (isfinite(lower) &&
      !(activity.highest - lower >= activity.widest + activity.error &&
        isfinite(activity.highest)) &&
      !propagate_side(p, row, qb_lower_side(quantity)))
    return false;
  return isinf(upper) ||
         (upper - activity.lowest >= activity.widest + activity.error &&
          isfinite(activity.lowest)) ||
         propagate_side(p, row, qb_upper_side(quantity));
}

static bool can_be_zero(const qb_domain *domain, int j) {
  return domain->lower[j] <= 0 && domain->upper[j] >= 0;
}

static bool propagate_pair(propagation *p, int nonzero, int other) {
  qb_domain *domain = p->domain;
  if (can_be_zero(domain, nonzero) || (domain->lower[other] == 0 && domain->upper[other] == 0))
    return true;
  if (!can_be_zero(domain, other))
    return false;
  qb_proof_record(p->proof, (qb_step){.kind = QB_STEP_ZERO, .a = other, .b = nonzero});
  domain->lower[other] = domain->upper[other] = 0;
  note_change(p, other);
  return true;
}

static bool propagate_set(propagation *p, const qb_sos1 *set) {
  int at = 0;
  while (at < set->count && can_be_zero(p->domain, set->variables[at]))
    at++;
  for (int k = 0; at < set->count && k < set->count; k++)
    if (k != at && !propagate_pair(p, set->variables[at], set->variables[k]))
      return false;
  return true;
}

static bool propagate_sets(propagation *p) {
  const qb_problem *problem = p->problem;
  for (int k = 0; k < problem->pair_count; k++) {
    qb_pair pair = problem->pairs[k];
    if (!propagate_pair(p, pair.first, pair.second) || !propagate_pair(p, pair.second, pair.first))
      return false;
  }
  for (int s = 0; s < problem->long_set_count; s++)
    if (!propagate_set(p, &problem->long_sets[s]))
      return false;
  return true;
}

static bool propagate_rows(propagation *p) {
  for (int r = 0; r < p->problem->rows; r++) {
    int length = qb_sparse_slice(&p->problem->by_row, r).count;
    if (qb_agenda_take(p->agenda, r, ENTRY_WORK * length) && !propagate_row(p, r)) {
      qb_agenda_put_back(p->agenda, r);
      return false;
    }
  }
  return true;
}

static bool propagate(propagation p) {
  if (qb_domain_crosses(p.domain))
    return false;
  for (int round = 0; p.changed && round < MOST_ROUNDS; round++) {
    p.changed = false;
    if (!propagate_rows(&p) || !propagate_sets(&p))
      return false;
    qb_narrowing outcome = qb_narrow_by_quadrics(p.problem, p.domain, p.agenda, p.proof);
    if (outcome == QB_EMPTIED)
      return false;
    p.changed |= outcome == QB_NARROWED;
  }
  return true;
}

bool qb_fbbt(const qb_problem *problem, qb_domain *domain, const qb_proof_log *proof) {
  return propagate((propagation){problem, domain, proof, .changed = true});
}

bool qb_fbbt_by(qb_agenda *agenda, qb_domain *domain, const qb_proof_log *proof) {
  qb_agenda_compare(agenda, domain);
  return propagate(
      (propagation){agenda->problem, domain, proof, .changed = true, .agenda = agenda});
}

static void round_side(qb_domain *domain, int side, double grid, const qb_proof_log *proof) {
  double *end = qb_domain_end(domain, side);
  // fmod is exact, and so is taking its result away.
  double value = *end - fmod(*end, grid);
  if (qb_is_upper(side) ? value > *end : value < *end)
    value += qb_is_upper(side) ? -grid : grid;
  if (fabs(*end) < 0x1p52 && value != *end) {
    qb_proof_record(proof, (qb_step){.kind = QB_STEP_ROUND, .a = side, .value = value});
    *end = value;
  }
}

void qb_round_rows(const qb_problem *problem, qb_domain *domain, const qb_proof_log *proof) {
  for (int r = 0; r < problem->rows; r++) {
    double grid = problem->whole_row[r] ? qb_row_grid(problem, r) : 0;
    int quantity = problem->variables + r;
    for (int side = qb_lower_side(quantity); grid > 0 && side <= qb_upper_side(quantity); side++)
      if (isfinite(*qb_domain_end(domain, side)))
        round_side(domain, side, grid, proof);
  }
}
