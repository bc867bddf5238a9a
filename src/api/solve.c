// qb_solve and qb_bound: from the user's model to the problem that is searched, and back.
#include "api/recording.h"
#include "api/run.h"
#include "model/fingerprint.h"
#include "proof/checkpoint_file.h"
#include "search/oversize.h"
#include "search/recast.h"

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

// A search that was saved without a recast, as for a certificate, must go on without one.
static bool resumes_as_it_is(const qb_recast *recast) {
  return recast->options.resume &&
         qb_checkpoint_is_of(recast->options.resume, qb_model_fingerprint(recast->original));
}

static qb_code restore(const qb_recast *recast, qb_result *result, qb_error *error) {
  double sign = recast->model.sense == QB_MAXIMIZE ? -1 : 1;
  qb_outcome outcome = {.status = result->status,
                        .objective = qb_result_x(result) ? sign * result->objective : INFINITY,
                        .bound = sign * result->bound,
                        .nodes = result->nodes,
                        .iterations = result->iterations};
  QB_TRY(qb_recast_restore(recast, result->x, &outcome, error));
  qb_result_take(result, &outcome, sign);
  return QB_OK;
}

static qb_code run_recast(qb_goal goal, const qb_epigraph *epigraph, qb_recast *recast,
                          qb_recording *recording, qb_result **result, qb_error *error) {
  const qb_options *options = &recast->options;
  qb_watch watch = qb_watch_start(options->time_limit);
  watch.profile = recording ? &recording->profile : NULL;
  if (goal == QB_GOAL_SOLVE && !resumes_as_it_is(recast))
    QB_TRY(qb_recast_find(recast, error));
  qb_problem problem;
  QB_TRY(qb_problem_build(&recast->model, &problem, error));
  qb_request request = {.problem = &problem,
                        .options = options,
                        .watch = &watch,
                        .enough = -INFINITY,
                        .history = recording ? &recording->history : NULL};
  qb_result *made =
      calloc(1, sizeof *made + (size_t)epigraph->model.variable_count * sizeof(double));
  qb_run_state state = {0};
  qb_code code = made ? qb_run(goal, request, epigraph, made, &state, error)
                      : qb_out_of_memory(error, "the result");
  qb_problem_free(&problem);
  qb_code restored = state.searched ? restore(recast, made, error) : code;
  if (!state.searched || restored != QB_OK) {
    free(made);
    return restored;
  }
  if (qb_result_x(made))
    qb_epigraph_restore(epigraph, made->x);
  made->seconds = qb_watch_seconds(&watch);
  *result = made;
  qb_error report = {0};
  if (recording)
    report.code = qb_recording_write(recording, epigraph->original, options, made, &report);
  code = add_failure(&state.checkpoint, options, code, error);
  return add_failure(&report, options, code, error);
}

static qb_code run_oversize(qb_goal goal, const qb_model *model, const qb_options *options,
                            qb_result **result, qb_error *error) {
  qb_watch watch = qb_watch_start(options->time_limit);
  qb_outcome outcome = {0};
  qb_result *made = calloc(1, sizeof *made + (size_t)model->variable_count * sizeof(double));
  qb_code code = made ? qb_oversize_run(model, options, &watch,
                                        goal == QB_GOAL_SOLVE ? made->x : NULL, &outcome, error)
                      : qb_out_of_memory(error, "the result");
  if (code != QB_OK) {
    free(made);
    return code;
  }
  qb_result_take(made, &outcome, 1);
  made->seconds = qb_watch_seconds(&watch);
  *result = made;
  return QB_OK;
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
  if (model->matrices)
    return run_oversize(goal, model, options, result, error);
  qb_recording *recording = NULL;
  if (goal == QB_GOAL_SOLVE && options->report)
    QB_TRY(qb_recording_new(options->report, &recording, error));
  qb_epigraph epigraph;
  qb_options chosen = *options;
  qb_code code = qb_epigraph_find(model, &epigraph, error);
  if (code == QB_OK && goal == QB_GOAL_SOLVE && options->start && epigraph.count > 0) {
    chosen.start = qb_epigraph_reduce(&epigraph, options->start);
    code = chosen.start ? QB_OK : qb_out_of_memory(error, "the starting point");
  }
  qb_recast recast = qb_recast_of(&epigraph.model, &chosen);
  if (code == QB_OK)
    code = run_recast(goal, &epigraph, &recast, recording, result, error);
  free(recording);
  qb_recast_free(&recast);
  qb_epigraph_free(&epigraph);
  return code;
}

qb_code qb_solve(const qb_model *model, const qb_options *options, qb_result **result,
                 qb_error *error) {
  return perform(QB_GOAL_SOLVE, model, options, result, error);
}

qb_code qb_bound(const qb_model *model, const qb_options *options, qb_result **result,
                 qb_error *error) {
  return perform(QB_GOAL_BOUND, model, options, result, error);
}
