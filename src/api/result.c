#include "api/result.h"

#include "search/search.h"

#include <math.h>
#include <stdlib.h>

void qb_result_free(qb_result *result) {
  free(result);
}

const char *qb_status_name(qb_status status) {
  static const char *const names[] = {"optimal",     "infeasible", "unbounded",
                                      "time_limit",  "node_limit", "memory_limit",
                                      "interrupted", "stalled",    "converged"};
  return (size_t)status < sizeof names / sizeof *names ? names[status] : "unknown";
}

qb_status qb_result_status(const qb_result *result) {
  return result->status;
}

const double *qb_result_x(const qb_result *result) {
  return isnan(result->objective) ? NULL : result->x;
}

double qb_result_objective(const qb_result *result) {
  return result->objective;
}

double qb_result_bound(const qb_result *result) {
  return result->bound;
}

double qb_result_gap(const qb_result *result) {
  return qb_relative_gap(result->objective, result->bound);
}

int64_t qb_result_nodes(const qb_result *result) {
  return result->nodes;
}

int64_t qb_result_iterations(const qb_result *result) {
  return result->iterations;
}

double qb_result_seconds(const qb_result *result) {
  return result->seconds;
}
