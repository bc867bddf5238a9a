#include "search/ridge.h"

#include "base/numeric.h"
#include "convex/shape.h"
#include "search/search.h"

// Each square of f grows by this share. It moves a continuous minimum by about its square.
static const double RIDGE = 1e-8;
// The ridge is at least this many times the rounding that a proof of convexity must allow for.
static const double NOISE_MULTIPLE = 8;
// If the ridge is more than this share of f at the minimiser, it is what has stopped the descent.
static const double DECISIVE_SHARE = 0.1;

static bool is_unbounded(const qb_variable *variable) {
  return isinf(variable->upper - variable->lower);
}

// Returns an unbounded variable that has a square, or -1.
static int add_ridge(qb_model *model, qb_arena *arena) {
  qb_expression *sum = &model->objective;
  int n = model->variable_count, unbounded = -1;
  double share = qb_max(RIDGE, NOISE_MULTIPLE * qb_rounding_error(n, n));
  sum->terms = qb_arena_copy(arena, sum->terms, sum->count, 0, sizeof(qb_term));
  for (size_t k = sum->linear_count; sum->terms && k < sum->count; k++) {
    qb_term *term = &sum->terms[k];
    if (term->first != term->second)
      continue;
    term->coefficient *= 1 + share;
    if (unbounded < 0 && is_unbounded(&model->variables[term->first]))
      unbounded = term->first;
  }
  return unbounded;
}

static bool is_convex(const qb_problem *problem, qb_watch *watch) {
  qb_shape shape;
  bool convex = qb_shape_init(&shape, problem) && qb_shape_is_convex(&shape, watch);
  qb_shape_free(&shape);
  return convex;
}

static void warn(const qb_request *request, const qb_problem *ridged, const double *x,
                 int variable) {
  double value = qb_problem_value(request->problem, x, NULL);
  double ridge = qb_problem_value(ridged, x, NULL) - value;
  bool falls = ridge > DECISIVE_SHARE * qb_max(request->problem->unit, fabs(value));
  qb_log_line(&request->options->log, QB_LOG_WARNING,
              "no bound could be proved: the objective's matrix is singular to within the rounding "
              "of its data, and variables such as '%s' are unbounded; %s; give them finite bounds, "
              "or add a small multiple of their squares",
              ridged->model->variables[variable].name,
              falls ? "the objective seems to be unbounded too"
                    : "the point is the best with a slight ridge");
}

static bool search(const qb_request *request, const qb_problem *ridged, double *x,
                   qb_outcome *outcome) {
  qb_options options = *request->options;
  options.log = (qb_log){0};
  options.progress = NULL;
  options.start = NULL;
  options.mpi_hook = NULL;
  qb_request nested = {ridged, &options, request->watch, .enough = -INFINITY};
  return is_convex(ridged, request->watch) && qb_search_run(&nested, x, outcome, NULL) == QB_OK &&
         outcome->status != QB_STATUS_UNBOUNDED && outcome->status != QB_STATUS_INFEASIBLE;
}

// The incumbent may be better, but only by rounding errors that it has gone far to collect.
static void replace_point(qb_incumbent *incumbent, const qb_problem *problem, const double *x) {
  double kept = incumbent->value;
  incumbent->value = INFINITY;
  if (!qb_incumbent_offer(incumbent, problem, x))
    incumbent->value = kept;
}

bool qb_minimize_with_ridge(const qb_request *request, qb_incumbent *incumbent, qb_status *status) {
  qb_arena arena = {0};
  qb_model model = *request->problem->model;
  qb_problem ridged;
  qb_outcome outcome;
  int variable = add_ridge(&model, &arena);
  double *x = QB_TAKE(&arena, double, model.variable_count);
  bool built = variable >= 0 && !arena.failed && qb_problem_build(&model, &ridged, NULL) == QB_OK;
  bool applies = built && search(request, &ridged, x, &outcome);
  if (applies)
    *status = outcome.status == QB_STATUS_OPTIMAL ? QB_STATUS_STALLED : outcome.status;
  if (applies && isfinite(outcome.objective)) {
    replace_point(incumbent, request->problem, x);
    warn(request, &ridged, x, variable);
  }
  if (built)
    qb_problem_free(&ridged);
  qb_arena_free(&arena);
  return applies;
}
