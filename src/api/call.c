#include "api/call.h"

#include "api/resume.h"
#include "api/summary.h"
#include "problem/scale.h"

#include <math.h>
#include <stdlib.h>

// The second search of a stalled model may take twice the nodes of the first, and so many more.
enum { SPARE_NODES = 1000 };

static qb_code run_presolved(qb_call *c, const qb_stack *stack, qb_error *error) {
  qb_problem problem = {.model = stack->model, .sign = stack->model->sense == QB_MAXIMIZE ? -1 : 1};
  if (qb_watch_affords(c->watch, qb_problem_bytes(stack->model))) {
    QB_TRY(qb_problem_build(stack->model, &problem, error));
    qb_verify_points(stack, &problem);
    qb_log_presolve(stack, &problem);
  }
  qb_request request = {.problem = &problem,
                        .options = &stack->options,
                        .watch = c->watch,
                        .enough = -INFINITY,
                        .history = c->history,
                        .ceiling = c->ceiling};
  qb_result *made = calloc(1, sizeof *made + (size_t)stack->most_variables * sizeof(double));
  qb_code code = made ? qb_run(c->goal, request, stack, made, &c->state, error)
                      : qb_out_of_memory(error, "the result");
  qb_problem_free(&problem);
  c->edited = stack->edited;
  if (c->state.searched && !c->state.is_void)
    c->result = made;
  else
    free(made);
  return code;
}

static qb_code presolve_and_run(qb_call *c, const qb_options *options, qb_reduction_set allowed,
                                qb_error *error) {
  qb_stack stack;
  c->state = (qb_run_state){.must_close = c->must_close};
  qb_code code = c->goal == QB_GOAL_SOLVE && options->resume
                     ? qb_presolve_as_saved(&stack, c->model, options, c->watch, error)
                     : qb_presolve(&stack, c->model, options, allowed, c->watch, error);
  if (code == QB_OK)
    code = run_presolved(c, &stack, error);
  qb_stack_free(&stack);
  return code;
}

static qb_code run_without_edits(qb_call *c, qb_options options, qb_error *error) {
  options.checkpoint = options.resume = NULL;
  options.mpi_hook = NULL;
  return presolve_and_run(c, &options, qb_without_edits(qb_reductions_for(&options, true)), error);
}

// A ray is proved exactly, which holds only in the model that it was found in.
static qb_code find_ray_again(qb_call *c, const qb_options *options, qb_error *error) {
  qb_log_line(&options->log, QB_LOG_INFO,
              "the presolved model is unbounded; searching the model itself for a ray");
  return run_without_edits(c, *options, error);
}

// What presolve has rounded may be all that keeps the gap open. The model itself can be far harder,
// so its search has a budget, and counts only if it closes the gap.
static void close_gap_again(qb_call *c, const qb_options *options) {
  qb_call again = {c->goal, c->model, c->watch, .must_close = true};
  qb_options budgeted = *options;
  int64_t budget = SPARE_NODES + 2 * c->result->nodes,
          left = options->node_limit - c->result->nodes;
  budgeted.node_limit = budget < left ? budget : left;
  budgeted.start = qb_result_x(c->result) ? c->result->x : NULL;
  budgeted.start_count = c->model->variable_count;
  if (left <= 0)
    return;
  qb_log_line(&options->log, QB_LOG_INFO,
              "the presolved model has stalled; searching the model itself");
  if (run_without_edits(&again, budgeted, NULL) == QB_OK && again.result) {
    qb_result *stalled = c->result;
    c->result = again.result;
    again.result = stalled;
  }
  free(again.result);
}

// Under a ceiling, a search that has found nothing better also ends as stalled.
static bool has_stalled(const qb_call *c, const qb_options *options) {
  double sign = c->model->sense == QB_MAXIMIZE ? -1 : 1;
  return c->result->status == QB_STATUS_STALLED && isfinite(c->result->bound) &&
         !(c->ceiling && qb_is_within_gap(options, *c->ceiling, sign * c->result->bound));
}

qb_code qb_call_run(qb_call *c, const qb_options *options, qb_error *error) {
  bool searches = c->goal == QB_GOAL_SOLVE;
  qb_code code = presolve_and_run(c, options, qb_reductions_for(options, searches), error);
  if (c->state.is_void)
    return find_ray_again(c, options, error);
  if (code == QB_OK && searches && c->edited && has_stalled(c, options))
    close_gap_again(c, options);
  return code;
}

qb_code qb_set_default_gap(const qb_model *model, qb_options *options, qb_error *error) {
  qb_arena arena = {0};
  if (options->absolute_gap < 0) {
    options->uncapped_gap = QB_DEFAULT_GAP * qb_objective_unit(model, &arena);
    options->absolute_gap = fmin(options->uncapped_gap, QB_DEFAULT_GAP);
  }
  bool failed = arena.failed;
  qb_arena_free(&arena);
  return failed ? qb_out_of_memory(error, "presolve") : QB_OK;
}
