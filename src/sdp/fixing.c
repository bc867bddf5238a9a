#include "sdp/fixing.h"

#include "base/numeric.h"
#include "linalg/dense.h"

#include <string.h>

// The share of the gap that is spent on a larger shift, to make the matrix safely definite. Without
// it the ellipsoid is unbounded along the relaxation's solution.
static const double GAP_SPENT = 0.5;
// Tightening a continuous range by less than this share is not worth a step in the certificate.
static const double WORTHWHILE_SHARE = 0.05;
// A margin for the checker, which derives the ellipsoid from its own factorisation.
static const double RADIUS_MARGIN = 1 + 1e-6;

qb_fixing qb_fixing_make(const qb_lifting *lifting, qb_arena *arena) {
  qb_fixing fixing = {.lower = QB_TAKE(arena, double, lifting->capacity)};
  fixing.variance = QB_TAKE(arena, double, lifting->capacity);
  fixing.upper = QB_TAKE(arena, double, lifting->capacity);
  return fixing;
}

// The variable's new bound, if coordinate i cannot go beyond `limit`. `outward` is 1 for the upper
// bound and -1 for the lower.
static double tightened_end(const qb_lifting *lifting, int i, double limit, double outward) {
  int j = lifting->quantity[i];
  const qb_placement *place = &lifting->places[j];
  double end = outward > 0 ? lifting->domain.upper[j] : lifting->domain.lower[j];
  double other = outward > 0 ? lifting->domain.lower[j] : lifting->domain.upper[j];
  double value = place->origin + place->scale * limit;
  value += outward * qb_rounding_error(fabs(place->origin) + place->scale * (1 + fabs(limit)), 4);
  value = outward * qb_clear_of_tiny(outward * value);
  if (!(outward * value < outward * end))
    return end;
  if (lifting->two_valued[i] || outward * value <= outward * other)
    return other;
  if (lifting->problem->integer[j])
    return outward > 0 ? floor(value) : ceil(value);
  double width = fabs(end - other);
  return width > QB_TINY && fabs(end - value) >= WORTHWHILE_SHARE * width ? value : end;
}

static void tighten(qb_fixing *fixing, const qb_lifting *lifting, int i, double centre,
                    double radius) {
  double lower = lifting->domain.lower[lifting->quantity[i]];
  double upper = lifting->domain.upper[lifting->quantity[i]];
  fixing->lower[i] = tightened_end(lifting, i, centre - radius, -1);
  fixing->upper[i] = tightened_end(lifting, i, centre + radius, 1);
  fixing->moved += (fixing->lower[i] != lower) + (fixing->upper[i] != upper);
  fixing->empty |= fixing->lower[i] > fixing->upper[i];
  fixing->gain +=
      (1 - (fixing->upper[i] - fixing->lower[i]) / (upper - lower)) / (lifting->size - 1);
}

// The solves are exact for a factor that is off by gamma |U|, which moves x'(U y + u) by at most
// this much for each unit of |x|.
static double solve_error(const qb_dual *dual) {
  const qb_lifting *lifting = &dual->relaxation->lifting;
  double roots = 0, squares = 0;
  for (int i = 1; i < lifting->size; i++) {
    roots += sqrt(dual->best.matrix[qb_at(i, i, lifting->stride)] + dual->shift);
    squares += dual->factor[i] * dual->factor[i];
  }
  return qb_rounding_error(roots + sqrt(squares), lifting->size + 2);
}

// With U'x = e_i, we have y_i + x'u = x'(U y + u), which is at most |x| |U y + u| in size.
QB_VECTORISED static void measure_extents(qb_fixing *fixing, const qb_dual *dual, double room) {
  const qb_lifting *lifting = &dual->relaxation->lifting;
  int count = lifting->size - 1, stride = lifting->stride;
  double *inverse = dual->scratch, reach = RADIUS_MARGIN * sqrt(room) + solve_error(dual);
  const double *offset = dual->factor + 1;
  memset(inverse, 0, qb_at(count, 0, stride) * sizeof *inverse);
  for (int i = 0; i < count; i++)
    inverse[qb_at(i, i, stride)] = 1;
  qb_solve_factor(count, count, dual->factor + qb_at(1, 1, stride), inverse, stride);
  for (int i = 0; i < count; i++) {
    const double *row = inverse + qb_at(i, 0, stride);
    double centre = 0, square = 0;
#pragma omp simd reduction(+ : centre, square)
    for (int j = i; j < count; j++) {
      centre -= row[j] * offset[j];
      square += row[j] * row[j];
    }
    fixing->variance[i + 1] = square;
    tighten(fixing, lifting, i + 1, centre, reach * sqrt(square));
  }
}

void qb_fixing_find(qb_fixing *fixing, qb_dual *dual, double cutoff) {
  *fixing =
      (qb_fixing){.lower = fixing->lower, .upper = fixing->upper, .variance = fixing->variance};
  double gap = cutoff - dual->best.estimate;
  if (!(gap > 0) || isinf(gap))
    return;
  double room = cutoff - qb_dual_prove(dual, GAP_SPENT * gap / (1 + dual->trace.bound));
  fixing->shift = dual->shift;
  fixing->level = dual->level;
  fixing->allowance = dual->allowance;
  fixing->measured = room > 0 && isfinite(room);
  if (fixing->measured)
    measure_extents(fixing, dual, room);
}

static void move_side(qb_domain *domain, int side, double value, const qb_proof_log *proof) {
  double *end = qb_domain_end(domain, side);
  if (*end != value)
    qb_proof_record(proof, (qb_step){.kind = QB_STEP_EXCLUDE, .a = side, .value = value});
  *end = value;
}

void qb_fixing_apply(const qb_fixing *fixing, const qb_dual *dual, qb_domain *domain,
                     const qb_proof_log *proof) {
  const qb_lifting *lifting = &dual->relaxation->lifting;
  qb_dual measured = *dual;
  measured.shift = fixing->shift;
  measured.level = fixing->level;
  measured.allowance = fixing->allowance;
  qb_dual_record(&measured, proof);
  for (int i = 1; i < lifting->size; i++) {
    bool crosses = fixing->lower[i] > fixing->upper[i];
    if (crosses != fixing->empty)
      continue;
    move_side(domain, qb_lower_side(lifting->quantity[i]), fixing->lower[i], proof);
    move_side(domain, qb_upper_side(lifting->quantity[i]), fixing->upper[i], proof);
    if (crosses)
      return;
  }
}
