// The interface of bounders: relaxations, which raise a node's bound, and propagators, which
// tighten its ranges. The node loop (search/worker.c) calls them in the order of the table in
// search/bounders.c.
//
// The loop measures what each call has achieved, keeps the statistics, and prunes the node once its
// bound reaches the cutoff. A bounder gets only nodes that are open and have a free variable.
#ifndef QB_TREE_BOUNDER_H
#define QB_TREE_BOUNDER_H

#include "base/numeric.h"
#include "tree/tree.h"

enum { QB_MOST_BOUNDERS = 32 };

typedef enum qb_need {
  QB_USELESS,  // at this node
  QB_OPTIONAL, // the schedule decides, by what the bounder has gained for its work so far
  QB_NEEDED    // it runs unless the user has turned it off
} qb_need;

typedef enum qb_decision {
  QB_CONTINUE, // with the next bounder
  QB_BRANCH,   // no later bounder would repay its cost
  QB_REQUEUE,  // visit the node again: it has shrunk much, or the search must stop
  QB_CLOSE     // the node's bound is final, even if it is below the cutoff
} qb_decision;

// A relaxation's advice for branching.
typedef struct qb_advice {
  const double *point; // its solution; NULL if there is no advice
  const double *score; // for each variable: its share of the relaxation's error
} qb_advice;

struct qb_visit;

// What a relaxation adds to its advice if it is to be branched on by pseudo-costs.
typedef struct qb_guide {
  const double *point; // the guide counts while the advice has this point too
  double value;        // of the relaxation, which may be below the node's bound
  // Estimates that value on a part of the node, or returns NaN. May be NULL.
  double (*probe)(struct qb_visit *visit, qb_domain *part);
} qb_guide;

typedef struct qb_bounder {
  qb_part part;
  // Asked at every node, so it must be cheap.
  qb_need (*need)(struct qb_visit *visit);
  // Reports its cost with qb_watch_work, and polls the watch in long loops. Whatever it concludes
  // must allow for rounding, and go to the proof log.
  qb_decision (*run)(void *workspace, struct qb_visit *visit);

  // ---- The rest is optional. ----

  // Makes the workspace, once for each thread, or returns NULL if memory runs out. Bounders with
  // the same `create` share one. What is taken from the visit's arena needs no `destroy`.
  void *(*create)(struct qb_visit *visit);
  void (*destroy)(void *workspace);
  bool takes_infinite_ranges; // otherwise it is skipped while a variable is unbounded
  // A bound for the root that is quick enough to come before the first heuristics.
  void (*first_bound)(void *workspace, struct qb_visit *visit);
  // Called last on a node that this bounder has run on and that is still open. It may change the
  // decision, and create the children itself.
  qb_decision (*conclude)(void *workspace, struct qb_visit *visit, qb_decision decision);
} qb_bounder;

typedef struct qb_workspace {
  const qb_bounder *owner;
  void *memory;
} qb_workspace;

// All that a bounder works with. Each thread has one.
typedef struct qb_visit {
  qb_tree *tree; // has the incumbent and the root's structure
  const qb_problem *problem;
  qb_watch *watch;
  const qb_proof_log *proof; // NULL without a certificate
  struct qb_primal *primal;  // the heuristics
  qb_node *node;
  qb_advice advice; // of the last relaxation that has run on this node
  qb_guide guide;
  double lp_bound;    // of the McCormick LP on this node; -INFINITY if it has given none
  bool lp_suffices;   // that LP's solution is fractional, and has all of its products right
  int64_t generation; // changes with the node, and whenever a bounder has tightened its ranges
  double *scratch;    // two entries for each variable
  qb_arena arena;     // lasts as long as the thread's search; the loop tests it for failure
  qb_workspace workspaces[QB_MOST_BOUNDERS];
  int workspace_count;
} qb_visit;

// The bounder's workspace, which is created at the first call. It is NULL without a `create`, or
// for lack of memory, which stops the search.
void *qb_workspace_of(qb_visit *visit, const qb_bounder *bounder);
void qb_free_workspaces(qb_visit *visit);

// Returns whether `bound` was above the node's. If so, the caller records its proof.
bool qb_raise_bound(qb_visit *visit, double bound);
// Moves a variable's side to `value`. The last lemma in the proof log must show that f reaches the
// cutoff, or that there is no point, in the region that this cuts off.
void qb_cut_off(qb_visit *visit, int side, double value);

static inline bool qb_is_pruned(const qb_visit *visit) {
  return visit->node->bound >= qb_tree_cutoff(visit->tree) || visit->tree->unbounded;
}

// For a node that is proved to have no point.
static inline qb_decision qb_close_as_empty(qb_visit *visit) {
  visit->node->bound = INFINITY;
  return QB_CLOSE;
}

// Whether the node has too many free variables for the SDP, or for the memory that it would take.
bool qb_node_is_large(const qb_visit *visit);
// The measure for work that a dense method would spend on `size` rows and columns: size^2, or a
// multiple of `size` in a large problem.
double qb_work_scale(const qb_visit *visit, double size);

// The share of the gap between `from` and the cutoff that a bound of `to` closes, from 0 to 1.
double qb_gap_closed(const qb_visit *visit, double from, double to);
// Whether the node's bound is far above the McCormick LP's, or the LP has given no bound. The LP's
// solution is then a poor guide for branching.
bool qb_lp_is_outdone(const qb_visit *visit);

#endif
