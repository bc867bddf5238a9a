#include "sdp/levels.h"

#include "linalg/dense.h"

#include <string.h>

enum { STRIDE = QB_STATE_SIZE, VECTOR = 8 };

// The share of the gap that is spent on a larger shift, to make the matrix safely definite.
static const double GAP_SPENT = 0.1;
// The penalty for violating an equality by the norm of its form, in multiples of the gap.
static const double EQUALITY_STIFFNESS = 100;

qb_ellipsoid qb_ellipsoid_make(const qb_lifting *lifting, qb_arena *arena) {
  int size = (int)qb_min(lifting->capacity, QB_MOST_LEVELS + 1);
  qb_ellipsoid ellipsoid = {.lifting = lifting, .start = QB_TAKE(arena, double, STRIDE)};
  ellipsoid.steps = QB_TAKE(arena, double, qb_at(2 * size, 0, STRIDE));
  ellipsoid.matrix = QB_TAKE(arena, double, qb_at(size, 0, STRIDE));
  ellipsoid.work = QB_TAKE(arena, double, qb_at(size, 0, STRIDE));
  return ellipsoid;
}

bool qb_ellipsoid_fits(const qb_lifting *lifting) {
  return lifting->problem->quadric_count == 0 && lifting->size - 1 <= QB_MOST_LEVELS &&
         !lifting->blurred && lifting->outside_count == 0 && qb_lifting_is_discrete(lifting);
}

// ---- The matrix: f >= level + y'(matrix)y, in full, over the coordinates ----

static void load_matrix(qb_ellipsoid *ellipsoid, const qb_dual *dual) {
  const qb_lifting *lifting = ellipsoid->lifting;
  double *matrix = ellipsoid->matrix, drop = 0;
  for (int i = 0; i < lifting->size; i++) {
    for (int j = i; j < lifting->size; j++)
      matrix[qb_at(i, j, STRIDE)] = matrix[qb_at(j, i, STRIDE)] =
          dual->best.matrix[qb_at(i, j, lifting->stride)];
    matrix[qb_at(i, i, STRIDE)] += dual->shift;
    drop += i > 0 ? dual->factor[i] * dual->factor[i] : 0;
  }
  matrix[0] = drop;
  ellipsoid->level = dual->level - dual->allowance;
}

// Writes the side's factor, divided by its row's |scale|. Returns how far below 0 rounding and the
// row's tolerance may put that at a feasible point.
static double write_factor(const qb_lifting *lifting, int side, double *form) {
  int quantity = qb_quantity_of(side);
  const qb_placement *place = &lifting->places[quantity];
  double unit = fabs(place->scale);
  qb_lifting_row_form(lifting, quantity, *qb_domain_end(&lifting->domain, side),
                      qb_is_upper(side) ? -unit : unit, form);
  return lifting->problem->tolerance[quantity - lifting->problem->variables] / unit +
         2 * place->error + qb_rounding_error(fabs(form[0]) + place->reach, 2 * lifting->size + 8);
}

QB_VECTORISED static void add_square(qb_ellipsoid *ellipsoid, const double *form, double weight) {
  int size = ellipsoid->lifting->size;
  for (int i = 0; i < size; i++)
    for (int j = 0; j < size; j++)
      ellipsoid->matrix[qb_at(i, j, STRIDE)] += weight * form[i] * form[j];
}

// Shrinks the ellipsoid by adding squares of the rows. An equality's square is 0 at feasible
// points. For an inequality with multiplier m and slack s, the Lagrangian has dropped a term m s,
// which is at least (m s)^2 / gap at points below the cutoff.
static void stiffen(qb_ellipsoid *ellipsoid, const qb_relaxation *relaxation, double gap) {
  const qb_lifting *lifting = ellipsoid->lifting;
  double *form = ellipsoid->work;
  for (int k = 0; k < lifting->equality_count; k++) {
    int quantity = lifting->equalities[k];
    double width = lifting->domain.upper[quantity] - lifting->domain.lower[quantity];
    double doubt = write_factor(lifting, qb_lower_side(quantity), form) +
                   width / lifting->places[quantity].scale;
    add_square(ellipsoid, form, EQUALITY_STIFFNESS * gap);
    ellipsoid->level -= 2 * EQUALITY_STIFFNESS * gap * doubt * doubt;
  }
  for (size_t k = 0; k < relaxation->pool.count; k++) {
    const qb_cut *cut = &relaxation->pool.cuts[k];
    if (cut->name.family != QB_RLT || cut->name.b != QB_ONE || !(cut->multiplier > 0) ||
        qb_quantity_of(cut->name.a) < lifting->problem->variables)
      continue;
    double doubt = cut->multiplier * write_factor(lifting, cut->name.a, form);
    add_square(ellipsoid, form, cut->multiplier * cut->multiplier / gap);
    ellipsoid->level -= doubt * (4 + 4 * doubt / gap);
  }
}

// ---- The order ----

// The sweep operator on coordinate p. After a sweep on every coordinate, the matrix holds minus its
// inverse. Another sweep on p then leaves minus the inverse of the matrix without p.
QB_VECTORISED static void eliminate(double *matrix, int size, int p, const bool *skipped) {
  double *restrict pivots = matrix + qb_at(p, 0, STRIDE), inverse = 1 / pivots[p];
  int width = (size + VECTOR - 1) / VECTOR * VECTOR;
  for (int i = 1; i < size; i++) {
    if (i == p || skipped[i])
      continue;
    double *restrict row = matrix + qb_at(i, 0, STRIDE), ratio = row[p] * inverse;
    for (int j = 0; j < width; j++)
      row[j] -= ratio * pivots[j];
    row[p] = ratio;
  }
  for (int j = 0; j < width; j++)
    pivots[j] *= inverse;
  pivots[p] = -inverse;
}

// Orders the levels greedily: next comes the coordinate along which the ellipsoid is thinnest,
// given those already fixed.
static void choose_order(qb_ellipsoid *ellipsoid) {
  int size = ellipsoid->lifting->size;
  bool decided[QB_MOST_LEVELS + 1] = {false};
  double *work = ellipsoid->work;
  memcpy(work, ellipsoid->matrix, qb_at(size, 0, STRIDE) * sizeof *work);
  for (int p = 1; p < size; p++)
    eliminate(work, size, p, decided);
  for (int level = size - 2; level >= 0; level--) {
    int chosen = 0;
    for (int i = 1; i < size; i++)
      if (!decided[i] &&
          (chosen == 0 || work[qb_at(i, i, STRIDE)] > work[qb_at(chosen, chosen, STRIDE)]))
        chosen = i;
    ellipsoid->coordinate[level] = chosen;
    decided[chosen] = true;
    eliminate(work, size, chosen, decided);
  }
}

// ---- The steps ----

static void add_limit(qb_ellipsoid *ellipsoid, int side) {
  const qb_lifting *lifting = ellipsoid->lifting;
  if (ellipsoid->limits == QB_MOST_LIMITS)
    return;
  int limit = ellipsoid->limits++;
  ellipsoid->side[limit] = side;
  double *form = ellipsoid->work, most = write_factor(lifting, side, form);
  for (int level = 0; level < ellipsoid->levels; level++) {
    int i = ellipsoid->coordinate[level];
    double low = form[i] * qb_coordinate_end(lifting, i, 0), best = qb_max(low, form[i]);
    qb_ellipsoid_step(ellipsoid, level, 0)[limit] = low - best;
    qb_ellipsoid_step(ellipsoid, level, 1)[limit] = form[i] - best;
    most += best;
  }
  ellipsoid->start[limit] = most + form[0];
}

static void add_limits(qb_ellipsoid *ellipsoid) {
  const qb_lifting *lifting = ellipsoid->lifting;
  ellipsoid->limits = 0;
  for (int side = qb_lower_side(lifting->problem->variables); side < 2 * lifting->domain.count;
       side++)
    if (lifting->binds[side])
      add_limit(ellipsoid, side);
  for (int k = 0; k < lifting->equality_count; k++) {
    add_limit(ellipsoid, qb_lower_side(lifting->equalities[k]));
    add_limit(ellipsoid, qb_upper_side(lifting->equalities[k]));
  }
}

// The factor's rounding error is bounded as in dual.c. The sums in the matrix and those in the
// enumeration each add at most as much again.
static bool add_squares(qb_ellipsoid *ellipsoid) {
  const int *coordinate = ellipsoid->coordinate;
  int levels = ellipsoid->levels;
  double *factor = ellipsoid->work, *offset = ellipsoid->start + ellipsoid->limits;
  double corner = ellipsoid->matrix[0], roots = sqrt(corner), drop = 0;
  for (int i = 0; i < levels; i++) {
    const double *row = ellipsoid->matrix + qb_at(coordinate[i], 0, STRIDE);
    for (int j = i; j < levels; j++)
      factor[qb_at(i, j, STRIDE)] = row[coordinate[j]];
    offset[i] = row[0];
    roots += sqrt(row[coordinate[i]]);
  }
  if (!qb_cholesky(levels, factor, STRIDE))
    return false;
  qb_solve_factor(1, levels, factor, offset, STRIDE);
  for (int level = 0; level < levels; level++) {
    drop += offset[level] * offset[level];
    for (int end = 0; end < 2; end++) {
      double *step = qb_ellipsoid_step(ellipsoid, level, end) + ellipsoid->limits;
      double value = qb_coordinate_end(ellipsoid->lifting, coordinate[level], end);
      for (int i = 0; i <= level; i++)
        step[i] = value * factor[qb_at(i, level, STRIDE)];
    }
  }
  roots += sqrt(drop);
  int rows = ellipsoid->lifting->problem->rows;
  ellipsoid->level += corner - drop - qb_rounding_error(roots * roots, 4 * (levels + rows + 3)) -
                      qb_rounding_error(fabs(ellipsoid->level), 2 * rows + 4);
  return isfinite(ellipsoid->level);
}

bool qb_ellipsoid_find(qb_ellipsoid *ellipsoid, qb_dual *dual, double cutoff) {
  double gap = cutoff - dual->best.estimate;
  if (dual->weight == 0 || !(gap > 0) || isinf(gap))
    return false;
  gap = cutoff - qb_dual_prove(dual, GAP_SPENT * gap / (1 + dual->trace.bound));
  if (!(gap > 0) || isinf(gap))
    return false;
  ellipsoid->levels = ellipsoid->lifting->size - 1;
  ellipsoid->gap = gap;
  load_matrix(ellipsoid, dual);
  stiffen(ellipsoid, dual->relaxation, gap);
  choose_order(ellipsoid);
  add_limits(ellipsoid);
  return add_squares(ellipsoid);
}

// ---- The proof ----

typedef struct relay {
  const qb_proof_log *proof;
  int first_row_side;
} relay;

// Passes the dual's lemma on without its end. The rows' own terms become slacks, which the checker
// squares as `stiffen` does.
static void relay_step(void *context, const qb_step *step) {
  const relay *to = context;
  qb_step passed = *step;
  if (step->kind == QB_STEP_PRODUCT && step->a >= to->first_row_side && step->b == QB_ONE &&
      step->value > 0)
    passed.kind = QB_STEP_SLACK;
  if (step->kind != QB_STEP_LEVEL)
    qb_proof_record(to->proof, passed);
}

void qb_ellipsoid_record(const qb_ellipsoid *ellipsoid, const qb_dual *dual, double bound,
                         const qb_proof_log *proof) {
  const qb_lifting *lifting = ellipsoid->lifting;
  if (!proof)
    return;
  relay to = {proof, qb_lower_side(lifting->problem->variables)};
  qb_dual_record(dual, &(qb_proof_log){relay_step, &to});
  for (int k = 0; k < lifting->equality_count; k++) {
    int quantity = lifting->equalities[k];
    double scale = lifting->places[quantity].scale;
    qb_proof_product(proof, qb_lower_side(quantity), qb_upper_side(quantity),
                     EQUALITY_STIFFNESS * ellipsoid->gap / scale / scale);
  }
  for (int limit = 0; limit < ellipsoid->limits; limit++)
    qb_proof_record(proof, (qb_step){.kind = QB_STEP_SLACK, .a = ellipsoid->side[limit]});
  for (int level = 0; level < ellipsoid->levels; level++)
    qb_proof_record(proof, (qb_step){QB_STEP_ADDEND,
                                     lifting->quantity[ellipsoid->coordinate[level]], .value = 1});
  qb_proof_record(proof, (qb_step){.kind = QB_STEP_EXHAUST, .value = qb_min(bound, DBL_MAX)});
}
