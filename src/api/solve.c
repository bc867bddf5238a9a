// qb_solve and qb_bound: from the user's model to the problem that is searched, and back.
#include "api/recording.h"
#include "api/resume.h"
#include "api/run.h"
#include "api/summary.h"
#include "base/machine.h"
#include "problem/scale.h"
#include "qap/oversize.h"

#include <math.h>
#include <stdlib.h>

// Only one failure can be returned. Beside an earlier one, this one goes to the log.
static qb_code add_failure(const qb_error *failure, const qb_options *options, qb_code code,
                           qb_error *error) {
  if (failure->code == QB_OK)
    return code;
  if (code == QB_OK)
    return qb_fail(error, QB_ERROR_OUTPUT, "%s", failure->message);
  qb_log_line(&options->log, QB_LOG_WARNING, "%s", failure->message);
  return code;
}

static void stop_clock(const qb_watch *watch, qb_result *result) {
  result->seconds = qb_watch_seconds(watch);
  result->profile = *watch->profile;
  (void)qb_profile_switch(&result->profile, 0, result->seconds);
}

// The second search of a stalled model may take twice the nodes of the first, and so many more.
enum { SPARE_NODES = 1000 };

// One call of qb_solve or qb_bound.
typedef struct call {
  qb_goal goal;
  const qb_model *model;
  qb_watch *watch;
  qb_history *history; // NULL without a report
  qb_result *result;   // NULL unless a search has ended
  bool must_close;     // a search that leaves the gap open gives no result
  bool edited;         // the editor has changed the model that was searched
  qb_run_state state;
} call;

static qb_code run_presolved(call *c, const qb_stack *stack, qb_error *error) {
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
                        .history = c->history};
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

static qb_code presolve_and_run(call *c, const qb_options *options, qb_reduction_set allowed,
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

static qb_code run_without_edits(call *c, qb_options options, qb_error *error) {
  options.checkpoint = options.resume = NULL;
  options.mpi_hook = NULL;
  return presolve_and_run(c, &options, qb_without_edits(qb_reductions_for(&options, true)), error);
}

// A ray is proved exactly, which holds only in the model that it was found in.
static qb_code find_ray_again(call *c, const qb_options *options, qb_error *error) {
  qb_log_line(&options->log, QB_LOG_INFO,
              "the presolved model is unbounded; searching the model itself for a ray");
  return run_without_edits(c, *options, error);
}

// What presolve has rounded may be all that keeps the gap open. The model itself can be far harder,
// so its search has a budget, and counts only if it closes the gap.
static void close_gap_again(call *c, const qb_options *options) {
  call again = {c->goal, c->model, c->watch, .must_close = true};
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

static qb_code run_model(qb_goal goal, const qb_model *model, const qb_options *options,
                         qb_watch *watch, qb_result **result, qb_error *error) {
  call c = {goal, model, .watch = watch};
  if (goal == QB_GOAL_SOLVE && options->report)
    QB_TRY(qb_recording_start(options->report, &c.history, error));
  qb_code code =
      presolve_and_run(&c, options, qb_reductions_for(options, goal == QB_GOAL_SOLVE), error);
  if (c.state.is_void)
    code = find_ray_again(&c, options, error);
  else if (code == QB_OK && goal == QB_GOAL_SOLVE && c.edited &&
           c.result->status == QB_STATUS_STALLED && isfinite(c.result->bound))
    close_gap_again(&c, options);
  qb_error report = {0};
  if (c.result) {
    stop_clock(watch, *result = c.result);
    if (c.history)
      report.code = qb_recording_write(c.history, model, options, c.result, &report);
    code = add_failure(&c.state.checkpoint, options, code, error);
  }
  free(c.history);
  return add_failure(&report, options, code, error);
}

static qb_code run_oversize(qb_goal goal, const qb_model *model, const qb_options *options,
                            qb_watch *watch, qb_result **result, qb_error *error) {
  qb_outcome outcome = {0};
  qb_result *made = calloc(1, sizeof *made + (size_t)model->variable_count * sizeof(double));
  qb_code code = made ? qb_oversize_run(model, options, watch,
                                        goal == QB_GOAL_SOLVE ? made->x : NULL, &outcome, error)
                      : qb_out_of_memory(error, "the result");
  if (code != QB_OK) {
    free(made);
    return code;
  }
  qb_result_take(made, &outcome, 1);
  stop_clock(watch, made);
  *result = made;
  return QB_OK;
}

static qb_code set_default_gap(const qb_model *model, qb_options *options, qb_error *error) {
  qb_arena arena = {0};
  if (options->absolute_gap < 0) {
    options->uncapped_gap = QB_DEFAULT_GAP * qb_objective_unit(model, &arena);
    options->absolute_gap = fmin(options->uncapped_gap, QB_DEFAULT_GAP);
  }
  bool failed = arena.failed;
  qb_arena_free(&arena);
  return failed ? qb_out_of_memory(error, "presolve") : QB_OK;
}

static qb_code perform(qb_goal goal, const qb_model *model, const qb_options *options,
                       qb_result **result, qb_error *error) {
  if (result)
    *result = NULL;
  if (!model || !result)
    return qb_fail(error, QB_ERROR_ARGUMENT, "%s needs a model and a place for the result",
                   goal == QB_GOAL_SOLVE ? "qb_solve" : "qb_bound");
  options = qb_options_or_defaults(options);
  if (goal == QB_GOAL_SOLVE && options->method == QB_METHOD_PADM)
    return qb_fail(
        error, QB_ERROR_ARGUMENT,
        "the method of a search must be 'burer', 'prsm' or 'apg'; 'padm' is only for a bound");
  if (goal == QB_GOAL_SOLVE && options->start && options->start_count != model->variable_count)
    return qb_fail(error, QB_ERROR_ARGUMENT, "the starting point has %d values for %d variables",
                   options->start_count, model->variable_count);
  qb_options chosen = *options;
  chosen.start = goal == QB_GOAL_SOLVE ? options->start : NULL;
  QB_TRY(set_default_gap(model, &chosen, error));
  qb_profile profile;
  qb_profile_start(&profile, 0);
  qb_watch watch = qb_watch_start(chosen.time_limit);
  watch.memory_limit = QB_MEGABYTE * chosen.memory_limit;
  watch.profile = &profile;
  watch.disabled = chosen.disabled;
  return (model->matrices ? run_oversize : run_model)(goal, model, &chosen, &watch, result, error);
}

qb_code qb_solve(const qb_model *model, const qb_options *options, qb_result **result,
                 qb_error *error) {
  return perform(QB_GOAL_SOLVE, model, options, result, error);
}

qb_code qb_bound(const qb_model *model, const qb_options *options, qb_result **result,
                 qb_error *error) {
  return perform(QB_GOAL_BOUND, model, options, result, error);
}
