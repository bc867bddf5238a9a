// Reliability branching (Achterberg, Koch and Martin), for integers and for ranges.
//
// A side's pseudo-cost is the mean rise of the relaxation for each unit by which branching has
// moved its solution. Until that mean rests on a few nodes, strong branching tries both children,
// within a share of the search's work. Each thread learns on its own.
#ifndef QB_SEARCH_PSEUDO_COSTS_H
#define QB_SEARCH_PSEUDO_COSTS_H

#include "tree/bounder.h"

typedef struct qb_pseudo_cost {
  double rise;       // the sum, per unit of distance
  int count, prunes; // of the children that were seen, and of those that were pruned
} qb_pseudo_cost;

// It starts as {0}.
typedef struct qb_pseudo_costs {
  // For each side of a variable: when its value was fractional, and when its range was split. The
  // entry after the last is the total.
  qb_pseudo_cost *costs[2];
  struct qb_candidate *candidates;
  qb_domain part;
  double probing_work;
  double mean_rise; // of the latest nodes over their parents
  int dive_length;
} qb_pseudo_costs;

// Learns from a node that has been bounded.
void qb_pseudo_costs_learn(qb_pseudo_costs *pseudo, const qb_visit *visit);
// How many levels of branching on the visit's guide would close the node's gap, at the latest
// rises. INFINITY if nothing is known.
double qb_pseudo_costs_levels(const qb_pseudo_costs *pseudo, const qb_visit *visit);
// Chooses by the visit's guide. Returns false if there is none, or no variable would move its
// point.
bool qb_pseudo_costs_choose(qb_pseudo_costs *pseudo, qb_visit *visit, qb_branch *branch);
// After the node has been split so: tells the children their origin, and dives if that is due.
void qb_pseudo_costs_annotate(qb_pseudo_costs *pseudo, qb_visit *visit, qb_branch branch);

#endif
