// The result of a solve, in the model's own sense.
#ifndef QB_API_RESULT_H
#define QB_API_RESULT_H

#include "quadbound.h"
#include "tree/request.h"

typedef struct qb_listed_point {
  double objective;
  double *x;
} qb_listed_point;

struct qb_result {
  qb_status status;
  double objective; // NaN if there is no point
  double bound, seconds;
  int64_t nodes, iterations;
  qb_profile profile;
  qb_listed_point *runners_up; // the points that follow x in the list of the best
  int runner_up_count;
  qb_constraint *conflict;
  int conflict_count;
  bool is_minimal;
  qb_arena arena; // owns those lists
  double x[];
};

// `sign` turns the minimised objective into the model's own.
void qb_result_take(qb_result *result, const qb_outcome *outcome, double sign);

#endif
