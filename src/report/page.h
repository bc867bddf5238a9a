// The report of a search: one HTML page that needs no other file and runs no script.
#ifndef QB_REPORT_PAGE_H
#define QB_REPORT_PAGE_H

#include "base/history.h"
#include "base/options.h"
#include "base/profile.h"
#include "report/tips.h"

// The numbers are in the model's sense, as in a qb_result.
typedef struct qb_report {
  const qb_model *model;
  const qb_options *options;
  qb_status status;
  const char *status_name;
  const double *x; // or NULL
  double objective, bound, gap, seconds;
  int64_t nodes, iterations;
  const qb_history *history;
  const qb_profile *profile;
  const qb_tips *tips; // may be NULL
  const qb_constraint *conflict;
  int conflict_count;
  bool is_minimal;
} qb_report;

qb_code qb_report_write(const qb_report *report, const char *path, qb_error *error);

#endif
