#include "propagate/fbbt_quadratic.h"

#include "base/numeric.h"
#include "propagate/fbbt.h"

// The cutoff is relaxed by this share of its size, so that the confirmation in directed rounding
// succeeds.
static const double CUTOFF_TOLERANCE = 1e-9;
// Roots are sought this share of the sum's size beyond the side, for the same reason.
static const double ROOT_MARGIN = 1e-13;
// The work for each term of a row that is visited.
static const double TERM_WORK = 300;

// A sum of lower bounds, of which `unbounded` are -INFINITY and left out.
typedef struct floor_sum {
  double value, magnitude;
  int unbounded;
} floor_sum;

// The inequality sign * (sum - end) <= tolerance.
typedef struct inequality {
  const qb_problem *problem;
  qb_domain *domain;
  const qb_proof_log *proof;
  const qb_quadric *quadric;
  int reason; // as in QB_STEP_INTERVAL
  double sign, tolerance;
  floor_sum total;
  qb_agenda *agenda; // may be NULL
} inequality;

// The inequality as square x^2 + slope x + rest <= tolerance.
typedef struct parabola {
  double square;
  qb_interval slope;
  double rest, size;
} parabola;

static qb_interval range_of(const qb_domain *domain, int j) {
  return (qb_interval){domain->lower[j], domain->upper[j]};
}

static qb_interval negated(qb_interval x) {
  return (qb_interval){-x.upper, -x.lower};
}

// Zero times infinity is 0 here, as an infinite end is never reached.
static double times(double a, double b) {
  return a == 0 || b == 0 ? 0 : a * b;
}

static void add_floor(floor_sum *sum, double value, int count) {
  sum->unbounded += isfinite(value) ? 0 : count;
  sum->value += isfinite(value) ? count * value : 0;
  sum->magnitude += isfinite(value) ? fabs(value) : 0;
}

static double least_product(double coefficient, qb_interval x, qb_interval y) {
  if (coefficient < 0)
    x = negated(x);
  return fabs(coefficient) * qb_min(qb_min(times(x.lower, y.lower), times(x.lower, y.upper)),
                                    qb_min(times(x.upper, y.lower), times(x.upper, y.upper)));
}

// At most square x^2 + slope x, or its limit.
static double floor_at(double square, double slope, double x) {
  if (isinf(x))
    return square != 0 ? square * INFINITY : times(slope, x);
  double value = (square * x + slope) * x;
  value -= qb_rounding_error((fabs(square * x) + fabs(slope)) * fabs(x), 3);
  return isfinite(value) ? value : -INFINITY;
}

static double least_parabola(double square, double slope, qb_interval x) {
  if (isinf(slope))
    return (slope > 0 ? x.lower < 0 : x.upper > 0) ? -INFINITY : INFINITY;
  double vertex = square > 0 ? -slope / (2 * square) : NAN;
  if (x.lower <= vertex && vertex <= x.upper)
    return slope * vertex / 2 * (1 + 4 * DBL_EPSILON) - DBL_MIN;
  return qb_min(floor_at(square, slope, x.lower), floor_at(square, slope, x.upper));
}

// Adds (count 1) or removes (count -1) lower bounds on the member's terms. Adding takes only its
// products with later variables, so that each is counted once. Removing takes all its products.
static void add_member(const inequality *job, const qb_member *member, int count, floor_sum *sum) {
  qb_interval x = range_of(job->domain, member->variable);
  add_floor(sum, least_parabola(job->sign * member->square, job->sign * member->linear, x), count);
  for (const qb_partner *p = member->partners; p < member->partners + member->partner_count; p++)
    if (count < 0 || p->variable > member->variable)
      add_floor(sum,
                least_product(job->sign * p->coefficient, x, range_of(job->domain, p->variable)),
                count);
}

static qb_interval slope_of(const inequality *job, const qb_member *member) {
  floor_sum low = {0}, high = {0};
  add_floor(&low, job->sign * member->linear, 1);
  add_floor(&high, -job->sign * member->linear, 1);
  for (const qb_partner *p = member->partners; p < member->partners + member->partner_count; p++) {
    double one = job->sign * p->coefficient * job->domain->lower[p->variable];
    double other = job->sign * p->coefficient * job->domain->upper[p->variable];
    add_floor(&low, qb_min(one, other), 1);
    add_floor(&high, -qb_max(one, other), 1);
  }
  int steps = 2 * member->partner_count;
  return (qb_interval){
      low.unbounded ? -INFINITY : low.value - qb_rounding_error(low.magnitude, steps),
      high.unbounded ? INFINITY : qb_rounding_error(high.magnitude, steps) - high.value};
}

// If ranges have shrunk since the total was summed, the rest comes out too low, which is safe.
static parabola parabola_of(const inequality *job, const qb_member *member) {
  floor_sum rest = job->total;
  add_member(job, member, -1, &rest);
  double error =
      qb_rounding_error(rest.magnitude, (int)job->quadric->sum.count + 4) + job->problem->underflow;
  return (parabola){job->sign * member->square, slope_of(job, member),
                    rest.unbounded > 0 ? -INFINITY : rest.value - error, rest.magnitude};
}

static bool exceeds(parabola p, qb_interval x, double tolerance) {
  double least = qb_min(least_parabola(p.square, p.slope.lower, x),
                        least_parabola(p.square, p.slope.upper, x));
  return isfinite(least) && least + p.rest > tolerance;
}

// Approximately the greatest value in the range with square x^2 + slope x <= room; else its lower
// end.
static double last_within(double square, double slope, double room, qb_interval x) {
  if (isinf(slope))
    return slope > 0 ? qb_clamp(0, x.lower, x.upper) : x.upper > 0 ? x.upper : x.lower;
  if (floor_at(square, slope, x.upper) <= room)
    return x.upper;
  double root = sqrt(slope * slope + 4 * square * room);
  double value = slope > 0 ? 2 * room / (slope + root) : (root - slope) / (2 * square);
  return value >= x.lower && value <= x.upper ? value : x.lower;
}

static void move_side(const inequality *job, int side, double value) {
  qb_proof_record(job->proof,
                  (qb_step){.kind = QB_STEP_INTERVAL, .a = side, .b = job->reason, .value = value});
  *qb_domain_end(job->domain, side) = value;
  qb_agenda_note(job->agenda, job->domain, qb_quantity_of(side));
}

// Treats a lower side as the upper side of -x.
static bool tighten_side(const inequality *job, parabola p, int side) {
  int j = qb_quantity_of(side);
  qb_interval x = range_of(job->domain, j);
  bool integer = job->problem->integer[j];
  if (!qb_is_upper(side)) {
    x = negated(x);
    p.slope = negated(p.slope);
  }
  double room = job->tolerance + ROOT_MARGIN * p.size - p.rest;
  double value = qb_max(last_within(p.square, p.slope.lower, room, x),
                        last_within(p.square, p.slope.upper, room, x));
  value = qb_kept_end(job->problem, j, x.upper, value, x.lower);
  qb_interval beyond = {job->problem->at_ends[j] ? x.upper : value + (integer ? 1 : 0), x.upper};
  if (!qb_is_worth_moving(x.upper, value, x.lower, integer) || !exceeds(p, beyond, 0))
    return false;
  move_side(job, side, qb_is_upper(side) ? value : -value);
  return true;
}

// Empties a range in two proof steps, as it may be infinite on both sides.
static void cut_off_all(const inequality *job, int j) {
  double inside = qb_clamp(0, job->domain->lower[j], job->domain->upper[j]);
  move_side(job, qb_upper_side(j), inside);
  move_side(job, qb_lower_side(j), inside + qb_max(1, fabs(inside)));
}

// `job.total` holds the constant.
static qb_narrowing tighten(inequality job) {
  qb_members members = job.quadric->members;
  for (int m = 0; m < members.count; m++)
    add_member(&job, &members.list[m], 1, &job.total);
  qb_narrowing outcome = QB_UNCHANGED;
  for (int m = 0; m < members.count; m++) {
    int j = members.list[m].variable;
    bool fixed = job.domain->lower[j] == job.domain->upper[j];
    if (fixed && m > 0)
      continue;
    parabola p = parabola_of(&job, &members.list[m]);
    if (exceeds(p, range_of(job.domain, j), job.tolerance)) {
      cut_off_all(&job, j);
      return QB_EMPTIED;
    }
    for (int side = qb_lower_side(j); side <= qb_upper_side(j) && isfinite(p.rest); side++)
      if (tighten_side(&job, p, side))
        outcome = QB_NARROWED;
  }
  return outcome;
}

// `job` has its row, and no side yet.
static qb_narrowing tighten_both_sides(inequality job) {
  qb_narrowing outcome = QB_UNCHANGED;
  for (int upper = 0; upper < 2 && outcome != QB_EMPTIED; upper++) {
    double end = upper ? job.quadric->upper : job.quadric->lower;
    job.reason = qb_lower_side(job.problem->variables + job.quadric->row) + upper;
    job.sign = upper ? 1 : -1;
    job.total = (floor_sum){-job.sign * end, fabs(end), 0};
    qb_narrowing step = isinf(end) ? QB_UNCHANGED : tighten(job);
    outcome = step > outcome ? step : outcome;
  }
  return outcome;
}

qb_narrowing qb_narrow_by_quadrics(const qb_problem *problem, qb_domain *domain, qb_agenda *agenda,
                                   const qb_proof_log *proof) {
  qb_narrowing outcome = QB_UNCHANGED;
  for (int k = 0; k < problem->quadric_count && outcome != QB_EMPTIED; k++) {
    const qb_quadric *quadric = &problem->quadrics[k];
    if (!qb_agenda_take(agenda, problem->rows + k, TERM_WORK * (double)quadric->sum.count))
      continue;
    qb_narrowing step = tighten_both_sides(
        (inequality){problem, domain, proof, quadric, .tolerance = problem->tolerance[quadric->row],
                     .agenda = agenda});
    if (step == QB_EMPTIED)
      qb_agenda_put_back(agenda, problem->rows + k);
    outcome = step > outcome ? step : outcome;
  }
  return outcome;
}

qb_narrowing qb_narrow_by_cutoff(const qb_problem *problem, qb_domain *domain, double cutoff,
                                 const qb_proof_log *proof) {
  if (isinf(cutoff))
    return QB_UNCHANGED;
  floor_sum constant = {problem->constant - cutoff, fabs(problem->constant) + fabs(cutoff), 0};
  return tighten((inequality){problem, domain, proof, &problem->objective, QB_ONE, problem->sign,
                              CUTOFF_TOLERANCE * qb_max(problem->unit, fabs(cutoff)), constant,
                              NULL});
}
