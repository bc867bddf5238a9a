#include "api/result.h"

#include <math.h>
#include <stdlib.h>

void qb_result_take(qb_result *result, const qb_outcome *outcome, double sign) {
  result->status = outcome->status;
  // Adding 0 turns a negative zero into the one that users expect to see.
  result->objective = isfinite(outcome->objective) ? sign * outcome->objective + 0.0 : NAN;
  result->bound = sign * outcome->bound + 0.0;
  result->nodes = outcome->nodes;
  result->iterations = outcome->iterations;
}

void qb_result_free(qb_result *result) {
  if (result)
    qb_arena_free(&result->arena);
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
  return qb_mixed_gap(result->objective, result->bound);
}

double qb_result_relative_gap(const qb_result *result) {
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

int qb_result_solution_count(const qb_result *result) {
  return qb_result_x(result) ? 1 + result->runner_up_count : 0;
}

const double *qb_result_solution_x(const qb_result *result, int solution) {
  if (solution < 0 || solution >= qb_result_solution_count(result))
    return NULL;
  return solution == 0 ? result->x : result->runners_up[solution - 1].x;
}

double qb_result_solution_objective(const qb_result *result, int solution) {
  if (!qb_result_solution_x(result, solution))
    return NAN;
  return solution == 0 ? result->objective : result->runners_up[solution - 1].objective;
}

int qb_result_solutions_proved(const qb_result *result) {
  return result->status == QB_STATUS_OPTIMAL || result->status == QB_STATUS_INFEASIBLE;
}

const char *qb_constraint_kind_name(qb_constraint_kind kind) {
  static const char *const names[] = {"row",       "lower_bound", "upper_bound",
                                      "indicator", "sos1",        "sos2"};
  return (size_t)kind < sizeof names / sizeof *names ? names[kind] : "unknown";
}

int qb_result_conflict_count(const qb_result *result) {
  return result->conflict_count;
}

const qb_constraint *qb_result_conflict(const qb_result *result, int member) {
  return member >= 0 && member < result->conflict_count ? &result->conflict[member] : NULL;
}

int qb_result_conflict_minimal(const qb_result *result) {
  return result->is_minimal;
}
