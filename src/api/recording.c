#include "api/recording.h"

#include "api/result.h"
#include "report/page.h"

#include <math.h>
#include <stdlib.h>

qb_code qb_recording_start(const char *path, qb_history **history, qb_error *error) {
  QB_TRY(qb_output_check(path, error));
  *history = calloc(1, sizeof **history);
  return *history ? QB_OK : qb_out_of_memory(error, "the report");
}

qb_code qb_recording_write(qb_history *history, const qb_model *model, const qb_options *options,
                           const qb_result *result, const qb_tips *tips, qb_error *error) {
  const double *x = qb_result_x(result);
  double sign = model->sense == QB_MAXIMIZE ? -1 : 1;
  qb_history_note(history, (qb_standing){result->seconds, x ? sign * result->objective : INFINITY,
                                         sign * result->bound});
  const qb_report report = {.model = model,
                            .options = options,
                            .status = result->status,
                            .status_name = qb_status_name(result->status),
                            .x = x,
                            .objective = result->objective,
                            .bound = result->bound,
                            .gap = qb_result_relative_gap(result),
                            .seconds = result->seconds,
                            .nodes = result->nodes,
                            .iterations = result->iterations,
                            .history = history,
                            .tips = tips,
                            .conflict = result->conflict,
                            .conflict_count = result->conflict_count,
                            .is_minimal = result->is_minimal,
                            .profile = &result->profile};
  return qb_report_write(&report, options->report, error);
}
