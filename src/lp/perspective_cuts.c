// Perspective cuts x^2 >= 2 a x - a^2 y, for a variable x that is 0 unless its switch is on, as y
// says (Frangioni and Gentile). They are the tangents of x^2 / y.
#include "lp/separator.h"

// The simplex method could not resolve the square of a slope outside this range.
static const double SMALLEST_SLOPE = 1e-6, LARGEST_SLOPE = 1e7;
// A switch that is this near to on leaves the square to its plain tangent.
static const double NEARLY_ON = 1 - 1e-6;
// The work of one square.
static const double SQUARE_WORK = 100;

typedef struct perspective {
  int variable;
  qb_premise zero; // the side that keeps x from the sign of a while it is off, unless it is paired
  double slope;
} perspective;

static int column_of(const qb_lifted *lifted, int j) {
  int column = lifted->switches.binary[j] == QB_NO_SWITCH ? -1 : qb_product_column(lifted, j, j);
  return column >= 0 && lifted->pushed[column - lifted->problem->variables] & QB_PUSHED_DOWN
             ? column
             : -1;
}

static void *create(const qb_problem *problem, const qb_lifted *lifted, qb_arena *arena) {
  for (int j = 0; j < problem->variables; j++)
    if (column_of(lifted, j) >= 0)
      return qb_arena_copy(arena, &lifted->switches, 1, 0, sizeof lifted->switches);
  return NULL;
}

// The proof divides by the variable's coefficient in its link, which must be exact.
static bool find_zero(const qb_switches *switches, const qb_domain *domain, qb_item item,
                      perspective *reason) {
  if (switches->paired[reason->variable])
    return true;
  int side = item.zeros[reason->slope > 0];
  reason->zero = (qb_premise){side, *qb_domain_end(domain, side)};
  return qb_is_power_of_two(qb_factor_coefficient(switches->problem, side, reason->variable));
}

static void separate_square(const qb_switches *switches, qb_lp_separation *separation, int j,
                            int column) {
  const double *x = separation->point;
  int binary = switches->binary[j], on = switches->on[binary];
  double y = on ? x[binary] : 1 - x[binary];
  if (y > NEARLY_ON || x[column] * y >= x[j] * x[j])
    return;
  qb_item item = qb_item_of(switches, separation->domain, j);
  double a = qb_clamp(x[j] / qb_max(y, DBL_MIN), item.ends[0], item.ends[1]);
  perspective reason = {j, .slope = qb_shortened(qb_clamp(a, -LARGEST_SLOPE, LARGEST_SLOPE))};
  a = reason.slope;
  if (item.binary == QB_NO_SWITCH || fabs(a) < SMALLEST_SLOPE ||
      !find_zero(switches, separation->domain, item, &reason))
    return;
  (void)qb_offer_cut(separation, &(qb_lp_cut){.count = 3,
                                              .columns = (int[]){column, j, binary},
                                              .values = (double[]){1, -2 * a, (on ? a : -a) * a},
                                              .lower = on ? 0 : -a * a,
                                              .premise_count = !switches->paired[j],
                                              .premises = &reason.zero,
                                              .reason = &reason,
                                              .reason_size = sizeof reason});
}

static void separate(void *switches, qb_lp_separation *separation) {
  for (int j = 0; j < separation->problem->variables; j++) {
    int column = column_of(separation->lifted, j);
    if (column < 0)
      continue;
    qb_watch_work(separation->watch, SQUARE_WORK);
    separate_square(switches, separation, j, column);
  }
}

// -2 a x (1 - y), by the link's product with 1 - y. Its big M is cancelled exactly.
static void record_link(const qb_switches *switches, const perspective *reason,
                        const qb_proof_log *proof) {
  int binary = switches->binary[reason->variable], side = reason->zero.side;
  int gate = qb_off_side(switches, binary);
  double size =
      fabs(2 * reason->slope / qb_factor_coefficient(switches->problem, side, reason->variable));
  double part =
      (qb_is_upper(gate) ? -1 : 1) * qb_factor_coefficient(switches->problem, side, binary);
  qb_proof_record(proof, (qb_step){QB_STEP_MOVED_PRODUCT, side, gate, .value = size,
                                   .other = reason->zero.end, .last = qb_is_upper(gate)});
  qb_record_chord(binary, size * part, proof);
  qb_record_chord(binary, fma(size, part, -(size * part)), proof);
}

// The cut is (x - a y)^2 - 2 a x (1 - y) + a^2 y (1 - y).
static void record(void *workspace, const qb_lp_cut *cut, const qb_domain *domain, qb_step times,
                   const qb_proof_log *proof) {
  (void)domain;
  const qb_switches *switches = workspace;
  const perspective *reason = cut->reason;
  int j = reason->variable, binary = switches->binary[j], on = switches->on[binary];
  double a = reason->slope;
  times.kind = QB_STEP_TIMES;
  qb_proof_record(proof, times);
  qb_record_form((qb_affine_form){2, (int[]){j, binary}, (double[]){1, on ? -a : a}, on ? 0 : -a},
                 proof);
  qb_proof_record(proof, (qb_step){QB_STEP_SQUARE, .value = 1});
  qb_record_chord(binary, a * a, proof);
  if (switches->paired[j])
    qb_proof_record(proof, (qb_step){QB_STEP_PAIR, j, binary, .value = -2 * a});
  else
    record_link(switches, reason, proof);
  qb_proof_record(proof, (qb_step){QB_STEP_TIMES, .value = 1});
}

const qb_separator qb_perspective_separator = {
    .part = {"perspective-cuts", "perspective cuts on squares of on/off variables, in the LP"},
    .create = create,
    .separate = separate,
    .record = record,
    .is_essential = true};
