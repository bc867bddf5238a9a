// One worker's view of the search: all that bounding code needs, with no thought of threads.
//
// A view is private to its worker. What a visit produces (proof steps, children, excluded regions)
// is committed to the shared state in one piece when the visit is over. The incumbent is the
// worker's own copy. It takes in other workers' points only between visits and in
// qb_primal_round_together. So, as with one thread, the cutoff falls only where the worker looks
// for points.
#ifndef QB_TREE_TREE_H
#define QB_TREE_TREE_H

#include "problem/incumbent.h"
#include "problem/structure.h"
#include "tree/node.h"
#include "tree/request.h"

// What a visit produces. Bounders do not touch it.
typedef struct qb_yield {
  double closed; // the least bound of what it has pruned or cut off
  qb_packed **children;
  size_t child_count, child_capacity;
  const qb_packed *dive; // the child to visit next if its bound is good, or NULL
  qb_bytes steps;        // as the proof sink's encoder has written them
  bool lost;             // some of this is missing for lack of memory, so the visit will not count
} qb_yield;

typedef struct qb_tree {
  qb_request request; // with a watch and a proof log of its own; only the first worker has a log
  // Found by qb_prepare_root, and from then on read by all workers at once.
  qb_structure structure;
  double symmetry_error; // fixing a variable by symmetry may have raised bounds by this much
  qb_incumbent incumbent;
  int64_t iterations; // of this worker
  bool unbounded, out_of_memory;
  int unbounded_variable; // a variable in a nonconvex term that could be given no bound, or -1
  // The rest is for tree.c and shared.c.
  struct qb_shared *shared;
  int seat;     // 0 on the calling thread
  qb_node node; // being visited
  qb_yield yield;
  int64_t counted_iterations;
  qb_options options;
  qb_watch watch;
  qb_profile *profile; // if the thread has brought none
  int caller;          // the part that the thread was in before the search
  qb_proof_log proof;
  qb_bytes work;
  qb_arena arena;
} qb_tree;

// A two-way branching.
typedef struct qb_branch {
  int variable; // or the quantity of the count
  int partner;  // for a pair, the other variable; else -1
  double value; // as in QB_STEP_SPLIT
} qb_branch;

// Returns false if memory runs out. The view must stay where it is, and be freed in any case.
bool qb_tree_open(qb_tree *tree, struct qb_shared *shared, int seat);
void qb_tree_free(qb_tree *tree);

// How far from the incumbent a bound may end.
double qb_tree_tolerance(const qb_tree *tree);
// A region whose bound reaches this need not be searched. It never rises.
double qb_tree_cutoff(const qb_tree *tree);
// Turns a node's bound into one on the problem: allows for underflow and `symmetry_error`, and
// rounds up to the objective's grid.
double qb_tree_settle(const qb_tree *tree, double bound);

// Enters the view's point and bound in the search's history, if it has one. Polls and the ends of
// visits do so too, but are too rare for a short search.
void qb_tree_note(qb_tree *tree);

// Accounts for a region that is left out of the search.
void qb_tree_exclude(qb_tree *tree, double bound);

// Counts the nodes of a nested search. Returns how many more the limit allows.
int64_t qb_tree_count_nodes(qb_tree *tree, int64_t nodes);

// Reserves `count` numbers for nodes, and returns the first.
int64_t qb_tree_take_numbers(qb_tree *tree, int count);
// Opens a copy of the node as it is now, under that number. The caller records the step that says
// so. A visit may open any number of children.
void qb_tree_add_child(qb_tree *tree, const qb_node *node, int64_t number);

// Each of these ends the visit of a node.
void qb_tree_close(qb_tree *tree, const qb_node *node);
void qb_tree_defer(qb_tree *tree, const qb_node *node);
void qb_tree_split(qb_tree *tree, const qb_node *node, qb_branch branch);
// After a split: gives the two children their origins, and names one of them to dive into, or -1.
void qb_tree_annotate(qb_tree *tree, const qb_birth origins[2], int dive);

#endif
