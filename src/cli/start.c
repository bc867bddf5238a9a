#include "cli/start.h"

#include "base/options.h"
#include "cli/process.h"
#include "model/model.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

// With few values given, completing them is as hard as the model itself. So it gets the root and a
// short dive, and at most this share of the time limit.
enum { COMPLETION_NODES = 20 };
static const double COMPLETION_SHARE = 0.25;

static int stop_on_signal(const qb_progress *progress, void *user) {
  (void)progress;
  (void)user;
  return qb_stop_requested();
}

// It has no log and writes no file.
static void set_budget(qb_options *budget, const qb_options *options) {
  budget->node_limit = COMPLETION_NODES;
  budget->time_limit = COMPLETION_SHARE * options->time_limit;
  budget->memory_limit = options->memory_limit;
  budget->gap = options->gap;
  budget->absolute_gap = options->absolute_gap;
  budget->threads = options->threads;
  budget->seed = options->seed;
  memcpy(budget->disabled, options->disabled, sizeof budget->disabled);
  qb_options_set_progress(budget, stop_on_signal, NULL);
}

// A value outside its variable's domain is moved into it.
static qb_variable fixed_at(const qb_model *model, int j, double value) {
  qb_variable variable = model->variables[j];
  if (isnan(value))
    return variable;
  if (value != 0 || !qb_is_semi(model, j))
    value = fmin(fmax(value, variable.lower), variable.upper);
  variable.lower = variable.upper = variable.type == QB_INTEGER ? round(value) : value;
  return variable;
}

// A failure here only leaves the start incomplete. The search proper meets and reports it again.
static void complete(qb_options *options, const qb_model *model, double *x) {
  size_t count = (size_t)model->variable_count;
  qb_model fixed = *model;
  fixed.variables = malloc(count * sizeof *fixed.variables);
  qb_options *budget = NULL;
  qb_result *result = NULL;
  if (fixed.variables && qb_options_new(&budget, NULL) == QB_OK) {
    for (int j = 0; j < model->variable_count; j++)
      fixed.variables[j] = fixed_at(model, j, x[j]);
    set_budget(budget, options);
    (void)qb_solve(&fixed, budget, &result, NULL);
  }
  if (result && qb_result_x(result))
    memcpy(x, qb_result_x(result), count * sizeof *x);
  if (result)
    options->time_limit = fmax(0, options->time_limit - qb_result_seconds(result));
  qb_result_free(result);
  qb_options_free(budget);
  free(fixed.variables);
}

qb_code qb_set_partial_start(qb_options *options, const qb_model *model, double *x,
                             qb_error *error) {
  int given = 0;
  for (int j = 0; j < model->variable_count; j++)
    given += !isnan(x[j]);
  if (given < model->variable_count) {
    qb_log_line(&options->log, QB_LOG_INFO, "completing a start with %d of %d values", given,
                model->variable_count);
    complete(options, model, x);
  }
  for (int j = 0; j < model->variable_count; j++)
    x[j] = isnan(x[j]) ? 0 : x[j];
  return qb_options_set_start(options, x, model->variable_count, error);
}
