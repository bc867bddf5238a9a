// The searches that follow a solve's first one, on variants of its model: for the K best points, or
// for a conflict. They share the solve's limits and statistics. They write no log and no file, and
// stay in this process.
#ifndef QB_API_SEQUEL_H
#define QB_API_SEQUEL_H

#include "api/call.h"

typedef struct qb_sequel {
  const qb_model *model;
  const qb_options *options;
  qb_watch *watch;
  qb_result *result;    // of the first search; it gains the nodes and iterations of the others
  bool stopped;         // a limit of the solve or its caller has ended the sequel
  qb_status reason;     // which
  double next_progress; // in seconds
} qb_sequel;

typedef struct qb_variant {
  const qb_model *model;         // with the same variables
  const double *start, *ceiling; // both may be NULL; see qb_request for the second
  int64_t most_nodes;
} qb_variant;

qb_sequel qb_sequel_after(const qb_call *first, const qb_options *options);
void qb_sequel_stop(qb_sequel *sequel, qb_status reason);
// The caller frees the result. It is NULL if the sequel had stopped, or the search has failed.
qb_result *qb_sequel_search(qb_sequel *sequel, qb_variant variant);

#endif
