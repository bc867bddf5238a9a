// What a search is asked to do, and what comes of it.
#ifndef QB_TREE_REQUEST_H
#define QB_TREE_REQUEST_H

#include "base/history.h"
#include "base/options.h"
#include "base/watch.h"
#include "linalg/team.h"
#include "problem/problem.h"
#include "tree/checkpoint_hook.h"
#include "tree/proof_sink.h"

typedef struct qb_request {
  const qb_problem *problem;
  const qb_options *options; // the watch enforces the time limit
  qb_watch *watch;
  const qb_proof_log *proof; // may be NULL
  double enough;             // a point with f below this interrupts the search; -INFINITY for none
  // If not NULL, it takes the steps instead of `proof`. A search with `proof` but no sink runs on
  // one thread.
  const qb_proof_sink *sink;
  // NULL for a nested search, which has one thread and leaves the memory limit to the outer one.
  qb_team *team;
  const qb_checkpoint_hook *checkpoint_hook; // may be NULL
  qb_history *history;                       // may be NULL
  // If not NULL, nodes are pruned as if a point of this value were known. A search that finds no
  // better one ends as stalled, with a bound within the gap of this value.
  const double *ceiling;
} qb_request;

// In terms of the minimised f.
typedef struct qb_outcome {
  qb_status status;
  double objective; // INFINITY if there is no point
  double bound;
  int64_t nodes, iterations;
} qb_outcome;

// Both are NaN unless the two numbers are finite.
// |objective - bound| / max(1, |objective|): relative for large objectives, else absolute.
double qb_mixed_gap(double objective, double bound);
// |objective - bound| / |objective|: 0 if they are equal, and else infinite for an objective of 0.
double qb_relative_gap(double objective, double bound);

#endif
