// A worker visits nodes: it runs the bounders of a table on each, and then closes it or branches.
// It owns all the work memory that this takes.
#ifndef QB_SEARCH_WORKER_H
#define QB_SEARCH_WORKER_H

#include "search/pseudo_costs.h"
#include "search/schedule.h"

typedef struct qb_worker {
  qb_visit visit;
  const qb_bounder *const *bounders; // ends with NULL
  bool has_run[QB_MOST_BOUNDERS];    // on this node
  qb_pseudo_costs pseudo_costs;
  qb_schedule schedule;
  qb_domain before; // the node's domain before the last bounder ran
  int64_t noisy_branchings, unbounded_nodes;
} qb_worker;

// The worker visits the tree's `node`. The caller may then set `visit.primal`, which the worker
// frees. The worker must be freed even after a failure.
qb_code qb_worker_start(qb_worker *worker, qb_tree *tree, const qb_bounder *const *bounders,
                        qb_error *error);
void qb_worker_free(qb_worker *worker);

// Whether the bounder is on, and has any use at this node.
qb_need qb_need_of(qb_visit *visit, const qb_bounder *bounder);
// The node loop. It never returns QB_CONTINUE.
qb_decision qb_bound_node(qb_worker *worker);
// Bounds the node, and ends its visit in the tree.
void qb_visit_node(qb_worker *worker);

#endif
