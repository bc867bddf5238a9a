// qb_solve and qb_bound: each joins the problem, the search and the certificate.
#include "api/solve.h"

#include "api/recording.h"
#include "api/result.h"
#include "linalg/blas_threads.h"
#include "model/fingerprint.h"
#include "presolve/epigraph.h"
#include "presolve/lp.h"
#include "proof/certificate.h"
#include "proof/checkpoint.h"
#include "proof/checkpoint_file.h"
#include "search/oversize.h"
#include "search/plain.h"
#include "search/recast.h"

#include <math.h>
#include <stdlib.h>

typedef enum task { SOLVE, BOUND } task;

// Leaves the thread, and the libraries' settings, as they were.
static qb_code run_with_team(task job, qb_request request, double *x, qb_outcome *outcome,
                             qb_error *error) {
  qb_team team;
  qb_team_open(&team, request.options->threads);
  qb_team *before = qb_team_join(&team);
  bool own_lp = qb_lp_begin_thread();
  qb_blas_enter();
  request.team = &team;
  qb_code code = job == SOLVE ? qb_search_run(&request, x, outcome, error)
                              : qb_plain_bound(&request, outcome, error);
  qb_blas_leave();
  if (own_lp)
    qb_lp_end_thread();
  (void)qb_team_join(before);
  qb_team_close(&team);
  return code;
}

qb_code qb_search_with_team(const qb_request *request, double *x, qb_outcome *outcome,
                            qb_error *error) {
  return run_with_team(SOLVE, *request, x, outcome, error);
}

static void take_outcome(qb_result *result, const qb_outcome *outcome, double sign) {
  result->status = outcome->status;
  // Adding 0 turns a negative zero into the one that users expect to see.
  result->objective = isfinite(outcome->objective) ? sign * outcome->objective + 0.0 : NAN;
  result->bound = sign * outcome->bound + 0.0;
  result->nodes = outcome->nodes;
  result->iterations = outcome->iterations;
}

static qb_code search(task job, const qb_request *request, qb_result *result, qb_error *error) {
  qb_outcome outcome = {0};
  qb_code code = run_with_team(job, *request, result->x, &outcome, error);
  take_outcome(result, &outcome, request->problem->sign);
  return code;
}

// To a checker, a converged bound is a search that was limited to its root.
static qb_claim claim_of(task job, const qb_request *request, const qb_result *result) {
  return (qb_claim){.status = result->status == QB_STATUS_CONVERGED ? QB_STATUS_NODE_LIMIT
                                                                    : result->status,
                    .x = qb_result_x(result),
                    .objective = result->objective,
                    .bound = result->bound,
                    .grid = job == SOLVE ? request->problem->grid : 0,
                    .gap = request->options->gap,
                    .absolute_gap = request->options->absolute_gap};
}

// The result of a search stands, whatever becomes of these two.
typedef struct outputs {
  bool searched, lost_steps;
  qb_error checkpoint; // its code is QB_OK unless the last save has failed
} outputs;

static qb_code search_and_save(task job, qb_request request, qb_result *result, outputs *state,
                               qb_error *error) {
  qb_checkpoint checkpoint;
  bool keeps = job == SOLVE && (request.options->checkpoint || request.options->resume);
  if (keeps)
    qb_checkpoint_open(&checkpoint, &request);
  qb_code code = search(job, &request, result, error);
  if (keeps)
    state->lost_steps = !qb_checkpoint_close(&checkpoint, &state->checkpoint);
  state->searched = code == QB_OK;
  return code;
}

static qb_code search_and_certify(task job, qb_request request, const qb_epigraph *epigraph,
                                  qb_result *result, outputs *state, qb_error *error) {
  qb_certificate *certificate = NULL;
  qb_ledger ledger;
  if (request.options->certificate) {
    QB_TRY(qb_certificate_open(request.options->certificate, request.problem->model, &certificate,
                               error));
    request.trail = qb_certificate_trail(certificate);
    qb_epigraph_record(epigraph, request.trail);
    ledger = qb_certificate_ledger(certificate);
    request.ledger = &ledger;
  }
  qb_code code = search_and_save(job, request, result, state, error);
  if (!certificate || code != QB_OK || state->lost_steps) {
    qb_certificate_discard(certificate);
    return code;
  }
  qb_watch_enter(request.watch, QB_PHASE_FILES);
  qb_claim claim = claim_of(job, &request, result);
  return qb_certificate_commit(certificate, &claim, error);
}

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
  take_outcome(result, &outcome, sign);
  return QB_OK;
}

static qb_code run(task job, const qb_epigraph *epigraph, qb_recast *recast,
                   qb_recording *recording, qb_result **result, qb_error *error) {
  const qb_options *options = &recast->options;
  qb_watch watch = qb_watch_start(options->time_limit);
  watch.profile = recording ? &recording->profile : NULL;
  if (job == SOLVE && !resumes_as_it_is(recast))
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
  outputs state = {0};
  qb_code code = made ? search_and_certify(job, request, epigraph, made, &state, error)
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

static qb_code run_oversize(task job, const qb_model *model, const qb_options *options,
                            qb_result **result, qb_error *error) {
  qb_watch watch = qb_watch_start(options->time_limit);
  qb_outcome outcome = {0};
  qb_result *made = calloc(1, sizeof *made + (size_t)model->variable_count * sizeof(double));
  qb_code code =
      made ? qb_oversize_run(model, options, &watch, job == SOLVE ? made->x : NULL, &outcome, error)
           : qb_out_of_memory(error, "the result");
  if (code != QB_OK) {
    free(made);
    return code;
  }
  take_outcome(made, &outcome, 1);
  made->seconds = qb_watch_seconds(&watch);
  *result = made;
  return QB_OK;
}

static qb_code perform(task job, const qb_model *model, const qb_options *options,
                       qb_result **result, qb_error *error) {
  if (result)
    *result = NULL;
  if (!model || !result)
    return qb_fail(error, QB_ERROR_ARGUMENT, "%s needs a model and a place for the result",
                   job == SOLVE ? "qb_solve" : "qb_bound");
  options = qb_options_or_defaults(options);
  if (job == SOLVE && options->method == QB_METHOD_PADM)
    return qb_fail(
        error, QB_ERROR_ARGUMENT,
        "the method of a search must be 'burer', 'prsm' or 'apg'; 'padm' is only for a bound");
  if (job == SOLVE && options->start && options->start_count != model->variable_count)
    return qb_fail(error, QB_ERROR_ARGUMENT, "the starting point has %d values for %d variables",
                   options->start_count, model->variable_count);
  if (model->matrices)
    return run_oversize(job, model, options, result, error);
  qb_recording *recording = NULL;
  if (job == SOLVE && options->report)
    QB_TRY(qb_recording_new(options->report, &recording, error));
  qb_epigraph epigraph;
  qb_options chosen = *options;
  qb_code code = qb_epigraph_find(model, &epigraph, error);
  if (code == QB_OK && job == SOLVE && options->start && epigraph.count > 0) {
    chosen.start = qb_epigraph_reduce(&epigraph, options->start);
    code = chosen.start ? QB_OK : qb_out_of_memory(error, "the starting point");
  }
  qb_recast recast = qb_recast_of(&epigraph.model, &chosen);
  if (code == QB_OK)
    code = run(job, &epigraph, &recast, recording, result, error);
  free(recording);
  qb_recast_free(&recast);
  qb_epigraph_free(&epigraph);
  return code;
}

qb_code qb_solve(const qb_model *model, const qb_options *options, qb_result **result,
                 qb_error *error) {
  return perform(SOLVE, model, options, result, error);
}

qb_code qb_bound(const qb_model *model, const qb_options *options, qb_result **result,
                 qb_error *error) {
  return perform(BOUND, model, options, result, error);
}
