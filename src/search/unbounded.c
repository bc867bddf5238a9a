#include "search/unbounded.h"

#include "base/numeric.h"
#include "lemma/ray.h"
#include "subsolvers/active_set.h"

#include <string.h>

// The search of the recession cone ends at a negative curvature of this share of f's largest
// coefficient.
static const double CLEAR_CURVATURE = 1e-7;
// Boxes in which the model is searched, in multiples of its own scale. The first is well
// conditioned, and in the second the terms of highest order prevail.
static const double RADII[] = {10, 1000};
// These searches only have to find a good point, which they nearly always do at their root.
enum { CONE_NODES = 200, BOX_NODES = 30 };
static const double BOX_GAP = 1e-3;

typedef struct ray_search {
  const qb_request *request;
  const qb_problem *problem;
  const qb_domain *domain;
  qb_incumbent *incumbent;
  qb_active_set *solver;
  qb_domain face;
  double *start, *x, *direction;
  bool only_descends; // f is barely convex, so the searches would only follow its rounding errors
  bool has_direction; // `direction` has negative curvature, and lies in the recession cone
  // A variant of the model that shares its terms and names.
  qb_model variant;
  bool found;
  qb_arena arena;
} ray_search;

static void try_ray(ray_search *job, const double *x, const double *direction) {
  if (job->found ||
      !qb_ray_prove(job->problem, x, direction, job->request->proof, job->request->watch))
    return;
  job->found = true;
  memmove(job->incumbent->x, x, (size_t)job->problem->variables * sizeof *x);
  job->incumbent->value = qb_problem_value(job->problem, x, NULL);
}

static void fix(qb_domain *domain, int j, double value) {
  domain->lower[j] = domain->upper[j] = value;
}

// Chooses the face through the start on which pairs hold and bounded integers stay fixed. Where
// both variables of a pair are 0, `turn` says which is free to move.
static void choose_face(ray_search *job, int turn) {
  const qb_problem *problem = job->problem;
  qb_domain *face = &job->face;
  qb_domain_copy(face, job->domain);
  for (int j = 0; j < problem->variables; j++) {
    job->x[j] = qb_clamp(job->start[j], face->lower[j], face->upper[j]);
    if (problem->integer[j] && isfinite(face->upper[j] - face->lower[j]))
      fix(face, j, job->x[j]);
  }
  for (int p = 0; p < problem->pair_count; p++) {
    int first = problem->pairs[p].first, second = problem->pairs[p].second;
    fix(face, job->x[first] != 0 || (job->x[second] == 0 && turn == 0) ? second : first, 0);
  }
}

// The descent does not see quadratic rows, so the start's own direction and the axes are tried too.
static void try_plain_rays(ray_search *job) {
  int n = job->problem->variables;
  try_ray(job, job->start, job->start);
  for (int side = 0; side < 2 * n && !qb_watch_stopped(job->request->watch); side++) {
    if (isfinite(*qb_domain_end(job->domain, side)))
      continue;
    memset(job->x, 0, (size_t)n * sizeof(double));
    job->x[qb_quantity_of(side)] = qb_is_upper(side) ? 1 : -1;
    try_ray(job, job->start, job->x);
  }
}

static void descend_from_start(ray_search *job) {
  const qb_problem *problem = job->problem;
  if (problem->quadric_count > 0)
    try_plain_rays(job);
  if (job->has_direction)
    try_ray(job, job->start, job->direction);
  for (int turn = 0; turn < 1 + (problem->pair_count > 0) && !job->found; turn++) {
    choose_face(job, turn);
    if (qb_active_set_descend(job->solver, &problem->quadratic, problem->linear, &job->face, job->x,
                              job->request->watch) != QB_DESCENT_UNBOUNDED)
      continue;
    // The slope may be negative only where the descent has ended.
    try_ray(job, job->start, qb_active_set_ray(job->solver));
    try_ray(job, job->x, qb_active_set_ray(job->solver));
  }
}

static qb_code search_variant(ray_search *job, qb_options options, double enough, double *x,
                              double *value, qb_error *error) {
  qb_problem problem;
  QB_TRY(qb_problem_build(&job->variant, &problem, error));
  options.log = (qb_log){0};
  options.progress = NULL;
  options.start = NULL;
  qb_request request = {
      .problem = &problem, .options = &options, .watch = job->request->watch, .enough = enough};
  qb_outcome outcome = {.objective = INFINITY};
  qb_code code = qb_search_run(&request, x, &outcome, error);
  qb_problem_free(&problem);
  *value = outcome.objective;
  return code;
}

static qb_expression quadratic_part(qb_expression sum) {
  return (qb_expression){sum.terms + sum.linear_count, sum.count - sum.linear_count, 0};
}

// Minimises f's quadratic part over the recession cone, within the unit box.
static qb_code search_cone(ray_search *job, qb_error *error) {
  const qb_model *model = job->problem->model;
  qb_model *cone = &job->variant;
  cone->constant = 0;
  cone->objective = quadratic_part(model->objective);
  for (int j = 0; j < model->variable_count; j++)
    cone->variables[j] =
        (qb_variable){model->variables[j].name, QB_CONTINUOUS,
                      isinf(job->domain->lower[j]) ? -1 : 0, isinf(job->domain->upper[j]) ? 1 : 0};
  for (int r = 0; r < model->row_count; r++) {
    const qb_row *row = &model->rows[r];
    cone->rows[r] =
        (qb_row){row->name, isinf(row->lower) ? row->lower : 0, isinf(row->upper) ? row->upper : 0,
                 row->sum.count > row->sum.linear_count ? quadratic_part(row->sum) : row->sum, 0};
  }
  double largest = 0, least = 0;
  for (size_t k = 0; k < cone->objective.count; k++) {
    const qb_term *term = &cone->objective.terms[k];
    const qb_variable *first = &cone->variables[term->first],
                      *second = &cone->variables[term->second];
    if (first->lower < first->upper && second->lower < second->upper)
      largest = qb_max(largest, fabs(term->coefficient));
  }
  if (largest == 0)
    return QB_OK;
  qb_options options = *job->request->options;
  options.node_limit = CONE_NODES;
  options.gap = 0;
  options.absolute_gap = CLEAR_CURVATURE * largest;
  QB_TRY(search_variant(job, options, -options.absolute_gap, job->direction, &least, error));
  job->has_direction = least < 0;
  if (job->has_direction && isfinite(job->incumbent->value))
    try_ray(job, job->incumbent->x, job->direction);
  return QB_OK;
}

// About how far from zero the finite data and the incumbent reach.
static double scale_of(const ray_search *job) {
  double scale = 1;
  for (int side = 0; side < 2 * job->domain->count; side++)
    if (isfinite(*qb_domain_end(job->domain, side)))
      scale = qb_max(scale, fabs(*qb_domain_end(job->domain, side)));
  for (int j = 0; j < job->problem->variables && isfinite(job->incumbent->value); j++)
    scale = qb_max(scale, fabs(job->incumbent->x[j]));
  return ceil(scale);
}

// If f is unbounded, its minimiser in a large box lies far along a ray, so a descent from there
// finds the ray. That also works for a ray of zero curvature, along which f falls only from some
// points.
static qb_code search_box(ray_search *job, double radius, qb_error *error) {
  const qb_model *model = job->problem->model;
  qb_model *box = &job->variant;
  box->constant = model->constant;
  box->objective = model->objective;
  for (int r = 0; r < model->row_count; r++)
    box->rows[r] = model->rows[r];
  for (int j = 0; j < model->variable_count; j++) {
    box->variables[j] = model->variables[j];
    box->variables[j].lower = qb_max(job->domain->lower[j], -radius);
    box->variables[j].upper = qb_min(job->domain->upper[j], radius);
  }
  qb_options options = *job->request->options;
  options.node_limit = BOX_NODES;
  options.gap = BOX_GAP;
  double least = INFINITY;
  QB_TRY(search_variant(job, options, -INFINITY, job->start, &least, error));
  if (isinf(least))
    return QB_OK;
  descend_from_start(job);
  if (!job->found)
    (void)qb_incumbent_offer(job->incumbent, job->problem, job->x);
  if (!job->found && isinf(job->incumbent->value))
    (void)qb_incumbent_offer(job->incumbent, job->problem, job->start);
  return QB_OK;
}

static bool goes_on(ray_search *job) {
  return !job->found && !qb_watch_stopped(job->request->watch);
}

static qb_code search_all_ways(ray_search *job, qb_error *error) {
  const qb_problem *problem = job->problem;
  int n = problem->variables;
  job->face = qb_domain_of_model(problem, &job->arena);
  job->start = QB_TAKE(&job->arena, double, n);
  job->x = QB_TAKE(&job->arena, double, n);
  job->direction = QB_TAKE(&job->arena, double, n);
  job->variant = *problem->model;
  job->variant.variables = QB_TAKE(&job->arena, qb_variable, n);
  job->variant.rows = QB_TAKE(&job->arena, qb_row, problem->rows);
  if (job->arena.failed)
    return qb_out_of_memory(error, "the search for a ray");
  QB_TRY(qb_active_set_new(problem, &job->solver, error));
  if (isfinite(job->incumbent->value)) {
    memcpy(job->start, job->incumbent->x, (size_t)n * sizeof(double));
    descend_from_start(job);
  }
  if (job->only_descends)
    return QB_OK;
  if (goes_on(job))
    QB_TRY(search_cone(job, error));
  double scale = scale_of(job);
  for (size_t k = 0; k < sizeof RADII / sizeof *RADII && goes_on(job); k++)
    if (RADII[k] * scale < QB_INFINITE_BOUND)
      QB_TRY(search_box(job, RADII[k] * scale, error));
  return QB_OK;
}

qb_code qb_find_ray(const qb_request *request, const qb_domain *domain, qb_convex *convex,
                    qb_incumbent *incumbent, bool *found, qb_error *error) {
  ray_search job = {
      .request = request, .problem = request->problem, .domain = domain, .incumbent = incumbent};
  bool has_point = isfinite(incumbent->value);
  if (!convex)
    return qb_out_of_memory(error, "the search for a ray");
  // An underestimator rules out every ray if it is bounded, and else suggests one.
  qb_convex_result relaxed = qb_convex_bound(convex, domain, has_point ? incumbent->x : NULL,
                                             -INFINITY, NULL, request->watch);
  if (relaxed.ray && has_point)
    try_ray(&job, incumbent->x, relaxed.ray);
  if (relaxed.ray)
    try_ray(&job, relaxed.point, relaxed.ray);
  bool searches = relaxed.bound == -INFINITY && !qb_problem_is_large(job.problem);
  job.only_descends = searches && qb_is_barely_convex(convex, domain, request->watch);
  qb_code code = searches && goes_on(&job) ? search_all_ways(&job, error) : QB_OK;
  if (job.solver)
    qb_active_set_free(job.solver);
  qb_arena_free(&job.arena);
  *found = job.found;
  return code;
}
