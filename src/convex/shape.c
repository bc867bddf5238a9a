#include "convex/shape.h"

#include "convex/groups.h"
#include "convex/screening.h"

#include <stdlib.h>

// Penalties that are tried, relative to f's largest coefficient. Larger ones drown f in rounding.
static const double PENALTIES[] = {1, 32, 1024, 32768};
// If no penalty makes f convex, this one needs a shift within a few percent of the least on the
// equalities' null space.
static const double NONCONVEX_PENALTY = 32;
// A 2 x 2 principal minor that is negative by more than this share rules out convexity without
// a factorisation.
static const double MINOR_SLACK = 1e-6;

static bool has_equalities(const qb_problem *problem, const qb_domain *domain) {
  for (int r = 0; r < problem->rows; r++)
    if (qb_is_equality(problem, domain, r))
      return true;
  return false;
}

// ---- Fitting ----

static bool is_exactly_convex(qb_shape *shape, int g, qb_effort effort) {
  const int *members = shape->members + shape->starts[g];
  int order = shape->starts[g + 1] - shape->starts[g];
  if (!qb_is_exactly_convex(shape->problem, &shape->under, members, order, effort))
    return false;
  for (int a = 0; a < order; a++)
    shape->under.curvature[members[a]] = 0;
  shape->is_singular = true;
  return true;
}

// A concave square is replaced by its secant, and a convex one is kept.
static bool fit_square(qb_convex_block *block) {
  block->rows->shift = qb_max(-block->matrix[0], 0);
  block->rows->curvature = qb_max(block->matrix[0], 0);
  return block->rows->shift == 0 || block->rows->may_shift;
}

// Returns the most by which the group's chords underestimate f, or INFINITY if it stays nonconvex.
static double fit_group(qb_shape *shape, const qb_recipe *how, int g) {
  qb_convex_block *block = &shape->block;
  const int *members = shape->members + shape->starts[g];
  if (!qb_assemble_group(shape, how, g))
    return INFINITY;
  bool is_square = block->order == 1 && block->terms == 1;
  if (is_square ? !fit_square(block)
                : !qb_block_is_nearly_convex(block) && !qb_block_find_shifts(block))
    return INFINITY;
  bool verified = is_square || qb_block_verify(block);
  double loss = 0;
  for (int a = 0; a < block->order; a++) {
    const qb_block_row *row = &block->rows[a];
    shape->under.curvature[members[a]] = row->curvature;
    shape->sizes[members[a]] = is_square ? row->curvature : row->size + row->shift;
    loss += row->shift > 0 ? row->shift * row->width * row->width / 4 : 0;
    if (!qb_add_chord(shape, members[a], row->shift))
      return INFINITY;
  }
  shape->is_linear &= is_square && block->rows->curvature == 0;
  if (!verified && how->may_be_exact && !qb_seems_indefinite(shape, g, how->watch))
    verified = is_exactly_convex(shape, g, (qb_effort){QB_PATIENT_WORK, how->watch});
  return verified ? loss : INFINITY;
}

// Sets the obstacle to the group's unbounded quadratic variable with the least diagonal entry.
static void note_obstacle(qb_shape *shape, const qb_domain *domain, int g) {
  for (int a = shape->starts[g], worst = -1; a < shape->starts[g + 1]; a++) {
    int j = shape->members[a];
    if (shape->is_quadratic[j] && isinf(qb_width_of(domain, j)) &&
        (worst < 0 || qb_shape_entry(shape, j, j) < qb_shape_entry(shape, worst, worst)))
      shape->obstacle = worst = j;
  }
}

static double follow(qb_shape *shape, const qb_recipe *how) {
  shape->is_singular = false;
  shape->is_linear = true;
  double loss = !qb_watch_stopped(how->watch) && qb_form_groups(shape, how) ? 0 : INFINITY;
  for (int g = 0; isfinite(loss) && g < shape->group_count; g++) {
    loss += qb_watch_stopped(how->watch) ? INFINITY : fit_group(shape, how, g);
    if (isinf(loss) && how->penalty == 0)
      note_obstacle(shape, how->domain, g);
  }
  return loss;
}

// Fits with and without penalties, and keeps the better. Penalties shrink the shifts of a dense
// block, but they also merge blocks that do better apart.
static bool follow_the_better(qb_shape *shape, qb_recipe how) {
  double plain = follow(shape, &how);
  if (plain == 0 || !has_equalities(shape->problem, how.domain))
    return isfinite(plain);
  how.penalty = shape->penalty;
  if (follow(shape, &how) < plain)
    return true;
  how.penalty = 0;
  return isfinite(plain) && isfinite(follow(shape, &how));
}

// Whether the last fit can be reused. Penalties alone do not depend on the ranges, and curvatures
// stay valid when more variables are fixed.
static bool still_fits(const qb_shape *shape, const qb_domain *domain) {
  const qb_problem *problem = shape->problem;
  if (!shape->is_reusable ||
      (shape->is_singular && !shape->was_bounded && qb_domain_is_bounded(problem, domain)))
    return false;
  for (int j = 0; j < problem->variables; j++) {
    double width = qb_width_of(domain, j);
    if ((shape->was_fixed[j] && width != 0 &&
         (shape->is_quadratic[j] || shape->penalty_count > 0)) ||
        (isinf(width) && shape->under.curvature[j] < 0))
      return false;
  }
  for (size_t p = 0; p < shape->penalty_count; p++)
    if (!qb_is_equality(problem, domain,
                        qb_quantity_of(shape->under.products[p].a) - problem->variables))
      return false;
  return true;
}

bool qb_shape_fit(qb_shape *shape, const qb_domain *domain, qb_watch *watch) {
  if (shape->under.variable_count == 0 || still_fits(shape, domain))
    return true;
  if (qb_problem_is_large(shape->problem))
    return false;
  bool is_convex = qb_shape_is_convex(shape, watch);
  shape->obstacle = -1;
  shape->is_reusable = shape->is_sharpened = false;
  shape->was_bounded = qb_domain_is_bounded(shape->problem, domain);
  qb_recipe how = {.domain = domain, .watch = watch};
  for (how.cancelling = is_convex ? QB_NO_TERMS : QB_WITHOUT_SQUARE; how.cancelling <= QB_ALL_TERMS;
       how.cancelling++)
    for (int exact = 0; exact < 2; exact++) {
      how.may_be_exact = exact;
      if (follow_the_better(shape, how)) {
        shape->is_reusable = shape->under.product_count == shape->penalty_count;
        return true;
      }
    }
  return false;
}

void qb_shape_sharpen(qb_shape *shape, qb_watch *watch) {
  for (int g = 0; g < shape->group_count && !shape->is_sharpened; g++) {
    bool is_blunt = false;
    for (int a = shape->starts[g]; a < shape->starts[g + 1]; a++)
      is_blunt |= shape->under.curvature[shape->members[a]] < 0;
    if (is_blunt)
      (void)is_exactly_convex(shape, g, (qb_effort){QB_QUICK_WORK, watch});
  }
  shape->is_sharpened = true;
}

// ---- The model as a whole ----

static bool has_negative_minor(const qb_shape *shape, const qb_domain *domain) {
  const qb_expression *objective = &shape->problem->model->objective;
  for (size_t k = objective->linear_count; k < objective->count; k++) {
    int i = objective->terms[k].first, j = objective->terms[k].second;
    if (qb_width_of(domain, i) > 0 && qb_width_of(domain, j) > 0 &&
        (qb_shape_entry(shape, i, i) < 0 ||
         qb_shape_entry(shape, i, j) * qb_shape_entry(shape, i, j) * (1 - MINOR_SLACK) >
             qb_shape_entry(shape, i, i) * qb_shape_entry(shape, j, j)))
      return true;
  }
  return false;
}

static bool is_convex_with(qb_shape *shape, double penalty, qb_watch *watch) {
  const qb_domain *domain = &shape->whole;
  qb_recipe how = {.domain = domain, .penalty = penalty, .watch = watch};
  bool convex = !qb_watch_stopped(watch) && (penalty > 0 || !has_negative_minor(shape, domain)) &&
                qb_form_groups(shape, &how);
  for (int g = 0; convex && g < shape->group_count; g++)
    convex = qb_assemble_group(shape, &how, g) && qb_block_is_nearly_convex(&shape->block);
  return convex;
}

bool qb_shape_is_convex(qb_shape *shape, qb_watch *watch) {
  double largest = shape->largest;
  if (shape->is_surveyed)
    return shape->is_convex;
  shape->is_surveyed = true;
  shape->penalty = largest;
  if (qb_problem_is_large(shape->problem))
    return shape->is_convex = largest == 0;
  shape->is_convex = largest == 0 || is_convex_with(shape, 0, watch);
  bool may_help = has_equalities(shape->problem, &shape->whole);
  for (size_t k = 0; k < sizeof PENALTIES / sizeof *PENALTIES && may_help && !shape->is_convex;
       k++) {
    // If any penalty makes the matrix definite, so does twice one that makes it semidefinite.
    shape->penalty = 2 * PENALTIES[k] * largest;
    shape->is_convex = is_convex_with(shape, PENALTIES[k] * largest, watch);
  }
  if (!shape->is_convex)
    shape->penalty = NONCONVEX_PENALTY * largest;
  return shape->is_convex;
}

bool qb_shape_init(qb_shape *shape, const qb_problem *problem) {
  *shape = (qb_shape){.problem = problem, .is_linear = true, .obstacle = -1};
  qb_arena *arena = &shape->arena;
  int n = problem->variables;
  shape->under.variables = QB_TAKE(arena, int, n);
  shape->under.curvature = QB_TAKE(arena, double, n);
  shape->sizes = QB_TAKE(arena, double, n);
  shape->is_quadratic = QB_TAKE(arena, bool, n);
  shape->was_fixed = QB_TAKE(arena, bool, n);
  shape->group_of = QB_TAKE(arena, int, n);
  shape->members = QB_TAKE(arena, int, n);
  shape->starts = QB_TAKE(arena, int, n + 1);
  shape->place = QB_TAKE(arena, int, n);
  shape->block.rows = QB_TAKE(arena, qb_block_row, n);
  shape->whole = qb_domain_of_model(problem, arena);
  if (arena->failed)
    return false;
  const qb_expression *objective = &problem->model->objective;
  for (size_t k = objective->linear_count; k < objective->count; k++) {
    const qb_term *term = &objective->terms[k];
    shape->is_quadratic[term->first] = shape->is_quadratic[term->second] = true;
    shape->largest = qb_max(shape->largest, fabs(term->coefficient));
  }
  for (int j = 0; j < n; j++)
    if (shape->is_quadratic[j])
      shape->under.variables[shape->under.variable_count++] = j;
  return true;
}

void qb_shape_free(qb_shape *shape) {
  free(shape->under.products);
  free(shape->block.matrix);
  free(shape->block.scratch);
  qb_arena_free(&shape->arena);
}
