#include "api/sequel.h"

#include <math.h>

// The rate of progress calls that quadbound.h promises, however short the searches are.
static const double PROGRESS_SECONDS = 0.05;

qb_sequel qb_sequel_after(const qb_call *first, const qb_options *options) {
  return (qb_sequel){first->model, options, first->watch, .result = first->result};
}

void qb_sequel_stop(qb_sequel *sequel, qb_status reason) {
  if (!sequel->stopped)
    sequel->reason = reason;
  sequel->stopped = true;
}

// A variant's values mean nothing to the caller, who sees those of the first search.
static int relay_progress(const qb_progress *inner, void *context) {
  qb_sequel *sequel = context;
  const qb_result *result = sequel->result;
  const qb_options *options = sequel->options;
  double seconds = qb_watch_seconds(sequel->watch);
  if (options->progress && !sequel->stopped && seconds >= sequel->next_progress) {
    sequel->next_progress = seconds + PROGRESS_SECONDS;
    qb_progress progress = {.seconds = seconds,
                            .nodes = result->nodes + inner->nodes,
                            .open_nodes = inner->open_nodes,
                            .iterations = result->iterations + inner->iterations,
                            .objective = result->objective,
                            .bound = result->bound,
                            .gap = qb_result_gap(result),
                            .done = NAN,
                            .relative_gap = qb_result_relative_gap(result)};
    if (options->progress(&progress, options->progress_user) != 0)
      qb_sequel_stop(sequel, QB_STATUS_INTERRUPTED);
  }
  return sequel->stopped;
}

static qb_options options_for(qb_sequel *sequel, qb_variant variant) {
  qb_options options = *sequel->options;
  options.certificate = options.report = options.checkpoint = options.resume = NULL;
  options.mpi_hook = NULL;
  options.log = (qb_log){0};
  options.progress = relay_progress;
  options.progress_user = sequel;
  options.start = (double *)variant.start; // presolve copies it
  options.start_count = variant.model->variable_count;
  options.node_limit -= sequel->result->nodes;
  if (variant.most_nodes < options.node_limit)
    options.node_limit = variant.most_nodes;
  return options;
}

static bool goes_on(qb_sequel *sequel) {
  if (qb_watch_stopped(sequel->watch))
    qb_sequel_stop(sequel, qb_watch_status(sequel->watch));
  if (sequel->result->nodes >= sequel->options->node_limit)
    qb_sequel_stop(sequel, QB_STATUS_NODE_LIMIT);
  return !relay_progress(&(qb_progress){0}, sequel);
}

qb_result *qb_sequel_search(qb_sequel *sequel, qb_variant variant) {
  if (!goes_on(sequel))
    return NULL;
  qb_options options = options_for(sequel, variant);
  qb_call call = {QB_GOAL_SOLVE, variant.model, sequel->watch, .ceiling = variant.ceiling};
  if (qb_call_run(&call, &options, NULL) == QB_ERROR_MEMORY)
    qb_sequel_stop(sequel, QB_STATUS_MEMORY_LIMIT);
  if (!call.result)
    return NULL;
  sequel->result->nodes += call.result->nodes;
  sequel->result->iterations += call.result->iterations;
  qb_status status = call.result->status;
  if (status == QB_STATUS_TIME_LIMIT || status == QB_STATUS_MEMORY_LIMIT ||
      (status == QB_STATUS_NODE_LIMIT && sequel->result->nodes >= sequel->options->node_limit))
    qb_sequel_stop(sequel, status);
  return call.result;
}
