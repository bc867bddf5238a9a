// What a search knows: the open nodes, the incumbent, and the bounds of all that is closed.
//
// At every moment the open nodes, the node being visited and the closed regions cover the space, so
// the least of their bounds is a bound on the problem.
#ifndef QB_SEARCH_TREE_H
#define QB_SEARCH_TREE_H

#include "primal/incumbent.h"
#include "search/queue.h"
#include "search/search.h"

typedef struct qb_tree {
  qb_request request;
  qb_structure structure;
  qb_incumbent incumbent;
  qb_queue queue;
  const qb_node *visiting; // NULL between visits
  double closed;           // the least bound of a pruned node, or of a part that was cut off
  double charge;           // what fixing a variable by symmetry may have cost every bound
  int64_t created, visited, iterations;
  bool unbounded, out_of_memory;
  int endless; // a variable in a nonconvex term that could be given no bound, or -1
} qb_tree;

// A two-way split of a node.
typedef struct qb_branch {
  int variable;
  int partner;  // for a pair, the other variable; else -1
  double value; // as in QB_STEP_SPLIT
} qb_branch;

// How far from the incumbent a bound may end.
double qb_tree_tolerance(const qb_tree *tree);
// A region whose bound reaches this need not be searched. It never rises.
double qb_tree_cutoff(const qb_tree *tree);
// The bound on the whole problem.
double qb_tree_bound(const qb_tree *tree);

// Accounts for a region that is left out of the search.
void qb_tree_exclude(qb_tree *tree, double bound);

// Each of these ends the visit of a node. For want of memory, the last two close it instead.
void qb_tree_close(qb_tree *tree, const qb_node *node);
void qb_tree_defer(qb_tree *tree, const qb_node *node);
void qb_tree_split(qb_tree *tree, const qb_node *node, qb_branch branch);

#endif
