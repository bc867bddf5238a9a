// Tangents s - 2 a Y + a^2 T >= 0 to the quotients s = Y^2 / T of cones.
#include "lp/separator.h"

// A slope a is dropped below the first, and limited to the second, as the simplex method could not
// resolve its square.
static const double SMALLEST_SLOPE = 1e-7, LARGEST_SLOPE = 1e7;
// Where T is near 0, the slope is at most this multiple of that at the cone's nearest point.
static const double STEEPNESS = 8;
// A quotient gets no cut if it misses by less than this share of the cone's mean violation.
static const double SHARE_OF_MEAN = 0.1;
// The work of one quotient.
static const double QUOTIENT_WORK = 60;

typedef struct tangent {
  int cone, square;
  double slope;
} tangent;

typedef struct cone_workspace {
  const qb_lifted_cones *cones;
  int *numbers, stated; // of each cone in the present lemma, from 1; and how many have one
  tangent *found;       // for each square of one cone
  double *misses;       // likewise: by how much the point violates it, weighted
} cone_workspace;

static void *create(const qb_problem *problem, const qb_lifted *lifted, qb_arena *arena) {
  (void)problem;
  const qb_lifted_cones *cones = &lifted->cones;
  cone_workspace *space = cones->found.count > 0 ? QB_TAKE(arena, cone_workspace, 1) : NULL;
  if (!space)
    return NULL;
  space->cones = cones;
  space->numbers = QB_TAKE(arena, int, cones->found.count);
  space->found = QB_TAKE(arena, tangent, cones->column_count);
  space->misses = QB_TAKE(arena, double, cones->column_count);
  return space;
}

// Without a point, the cut is added whether it is violated or not.
static void offer(qb_lp_separation *separation, tangent reason) {
  const qb_lifted_cone *lifted = &separation->lifted->cones.list[reason.cone];
  int y = QB_FIRST_SQUARE + reason.square, columns[3] = {lifted->first_quotient + reason.square};
  double a = reason.slope, values[3] = {1};
  qb_lp_cut cut = {1, columns, values, .reason = &reason, .reason_size = sizeof reason};
  for (int k = 0; k < 2; k++) {
    qb_form_column form = lifted->forms[k ? y : QB_CONE_T];
    columns[cut.count] = form.column;
    values[cut.count] = (k ? -2 * a : a * a) * form.scale;
    cut.count += form.column >= 0;
  }
  qb_long_sum lower = {0};
  qb_long_add_product(&lower, 2 * a, lifted->cone->forms[y].constant);
  qb_long_add_product(&lower, -a * a, qb_raised_constant(lifted->cone, QB_CONE_T));
  cut.lower = qb_long_interval(lower).lower;
  (void)(separation->point ? qb_offer_cut : qb_add_lp_cut)(separation, &cut);
}

static double form_at(const qb_lifted_cone *lifted, int k, const double *point) {
  qb_form_column form = lifted->forms[k];
  return (k == QB_CONE_T ? qb_raised_constant(lifted->cone, k) : lifted->cone->forms[k].constant) +
         (form.column < 0 ? 0 : form.scale * point[form.column]);
}

static double slope_at(bool is_convex, double s, double y, double t) {
  double size = fabs(y) / qb_max(t, DBL_MIN);
  if (!is_convex && y != 0) {
    double radius = hypot(2 * y, s - t);
    double nearest = s > t ? (radius + s - t) / fabs(2 * y) : fabs(2 * y) / (radius - s + t);
    size = qb_min(size, STEEPNESS * nearest);
  }
  return size < SMALLEST_SLOPE ? 0 : qb_shortened(copysign(qb_min(size, LARGEST_SLOPE), y));
}

// A cone that the point's variables satisfy gets no cuts, even if a quotient is too low.
static void separate_cone(cone_workspace *space, qb_lp_separation *separation, int c) {
  const qb_lifted_cone *lifted = &space->cones->list[c];
  const qb_cone *cone = lifted->cone;
  const double *x = separation->point;
  double t = form_at(lifted, QB_CONE_T, x), excess = 0, missed = 0;
  for (int k = 0; k < cone->square_count; k++) {
    double s = x[lifted->first_quotient + k], y = form_at(lifted, QB_FIRST_SQUARE + k, x);
    double a = slope_at(cone->is_convex, s, y, t);
    space->found[k] = (tangent){c, k, a};
    space->misses[k] = cone->weights[k] * (a * (2 * y - a * t) - s);
    excess += cone->weights[k] * s + space->misses[k];
    missed += qb_max(space->misses[k], 0);
  }
  qb_affine_form u = cone->forms[QB_CONE_U];
  for (int k = 0; k < u.count; k++)
    excess -= u.values[k] * x[u.variables[k]];
  qb_watch_work(separation->watch, QUOTIENT_WORK * cone->square_count);
  if (cone->side != QB_ONE && excess <= qb_raised_constant(cone, QB_CONE_U) && t > 0)
    return;
  for (int k = 0; k < cone->square_count; k++)
    if (space->misses[k] * cone->square_count > SHARE_OF_MEAN * missed &&
        space->found[k].slope != 0)
      offer(separation, space->found[k]);
}

static void separate(void *workspace, qb_lp_separation *separation) {
  cone_workspace *space = workspace;
  for (int c = 0; c < space->cones->found.count; c++)
    separate_cone(space, separation, c);
}

// Two tangents bound each Y by T and U. They touch where all quotients are equal and add up to T.
static void seed(void *workspace, qb_lp_separation *separation) {
  const qb_cones *found = &((cone_workspace *)workspace)->cones->found;
  for (int c = 0; c < found->count; c++) {
    int count = found->list[c].square_count;
    for (int k = 0; k < 2 * count; k++)
      offer(separation, (tangent){c, k / 2, qb_shortened((k % 2 ? -1 : 1) / sqrt(count))});
  }
}

// ---- The record ----

void qb_cones_start_lemma(void *workspace) {
  cone_workspace *space = workspace;
  space->stated = 0;
  for (int c = 0; c < space->cones->found.count; c++)
    space->numbers[c] = 0;
}

static int number_of(cone_workspace *space, int cone, const qb_proof_log *proof) {
  if (space->numbers[cone] == 0) {
    qb_record_cone(space->cones->list[cone].cone, proof);
    space->numbers[cone] = ++space->stated;
  }
  return space->numbers[cone] - 1;
}

void qb_record_budget(void *workspace, int cone, qb_step multiplier, const qb_proof_log *proof) {
  multiplier.kind = QB_STEP_BUDGET;
  multiplier.a = number_of(workspace, cone, proof);
  qb_proof_record(proof, multiplier);
}

static void record(void *workspace, const qb_lp_cut *cut, const qb_domain *domain, qb_step term,
                   const qb_proof_log *proof) {
  (void)domain;
  const tangent *reason = cut->reason;
  term.kind = QB_STEP_TANGENT;
  term.a = number_of(workspace, reason->cone, proof);
  term.b = reason->square;
  term.other = reason->slope;
  qb_proof_record(proof, term);
}

const qb_separator qb_cone_separator = {.part = {.name = "mccormick"},
                                        .create = create,
                                        .separate = separate,
                                        .record = record,
                                        .seed = seed,
                                        .is_essential = true};
