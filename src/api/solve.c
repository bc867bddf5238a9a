// qb_solve and qb_bound: from the user's model to the problem that is searched, and back.
#include "api/conflict.h"
#include "api/recording.h"
#include "api/solutions.h"
#include "base/machine.h"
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

// What the options ask for beyond the first search.
static void follow_up(const qb_call *c, const qb_options *options) {
  qb_sequel sequel = qb_sequel_after(c, options);
  if (c->result->status == QB_STATUS_INFEASIBLE)
    qb_find_conflict(&sequel);
  else if (options->solutions > 1)
    qb_list_solutions(&sequel);
}

// Advice is a courtesy, so there is none if memory is short.
static qb_tips advise(const qb_model *model, const qb_options *options, qb_status status) {
  qb_tips tips = {0};
  if (status == QB_STATUS_OPTIMAL || status == QB_STATUS_INFEASIBLE ||
      status == QB_STATUS_UNBOUNDED || !(options->log.callback || options->report))
    return tips;
  qb_watch watch = qb_watch_start(INFINITY);
  watch.memory_limit = QB_MEGABYTE * options->memory_limit;
  qb_arena arena = {0};
  qb_convexity convexity = qb_convexity_of(model, &watch, &arena);
  if (!arena.failed)
    tips = qb_tips_for(model, &convexity, &arena);
  qb_arena_free(&arena);
  for (int k = 0; k < tips.count; k++)
    qb_log_line(&options->log, QB_LOG_INFO, "advice: %s %s", tips.list[k].finding,
                tips.list[k].cure);
  return tips;
}

static qb_code run_model(qb_goal goal, const qb_model *model, const qb_options *options,
                         qb_watch *watch, qb_result **result, qb_error *error) {
  qb_call c = {goal, model, .watch = watch};
  if (goal == QB_GOAL_SOLVE && options->report)
    QB_TRY(qb_recording_start(options->report, &c.history, error));
  qb_code code = qb_call_run(&c, options, error);
  qb_error report = {0};
  if (c.result) {
    if (goal == QB_GOAL_SOLVE)
      follow_up(&c, options);
    stop_clock(watch, *result = c.result);
    qb_tips tips = goal == QB_GOAL_SOLVE ? advise(model, options, c.result->status) : (qb_tips){0};
    if (c.history)
      report.code = qb_recording_write(c.history, model, options, c.result, &tips, &report);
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
  if (goal == QB_GOAL_SOLVE)
    (void)advise(model, options, made->status);
  *result = made;
  return QB_OK;
}

static qb_code check_search(const qb_model *model, const qb_options *options, qb_error *error) {
  if (options->method == QB_METHOD_PADM)
    return qb_fail(
        error, QB_ERROR_ARGUMENT,
        "the method of a search must be 'burer', 'prsm' or 'apg'; 'padm' is only for a bound");
  if (options->start && options->start_count != model->variable_count)
    return qb_fail(error, QB_ERROR_ARGUMENT, "the starting point has %d values for %d variables",
                   options->start_count, model->variable_count);
  if (options->solutions == 1)
    return QB_OK;
  if (options->checkpoint || options->resume)
    return qb_fail(error, QB_ERROR_ARGUMENT,
                   "solutions above 1 cannot be combined with checkpoint or resume: the list takes "
                   "many searches, and a checkpoint holds one");
  return qb_refuse_matrices(model, "have several solutions listed", error);
}

static qb_code perform(qb_goal goal, const qb_model *model, const qb_options *options,
                       qb_result **result, qb_error *error) {
  if (result)
    *result = NULL;
  if (!model || !result)
    return qb_fail(error, QB_ERROR_ARGUMENT, "%s needs a model and a place for the result",
                   goal == QB_GOAL_SOLVE ? "qb_solve" : "qb_bound");
  options = qb_options_or_defaults(options);
  if (goal == QB_GOAL_SOLVE)
    QB_TRY(check_search(model, options, error));
  qb_options chosen = *options;
  chosen.start = goal == QB_GOAL_SOLVE ? options->start : NULL;
  QB_TRY(qb_set_default_gap(model, &chosen, error));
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
