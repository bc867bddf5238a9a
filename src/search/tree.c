#include "search/tree.h"

#include "base/numeric.h"
#include "presolve/grid.h"

// Stays this far inside the requested gap, so that it also holds in a reader's arithmetic.
static const double GAP_USED = 0.999;
// A bound this share of a step above a grid point is safely rounded up to the next.
static const double GRID_CLEARANCE = 1e-6;

double qb_relative_gap(double objective, double bound) {
  if (!isfinite(objective) || !isfinite(bound))
    return NAN;
  return fabs(objective - bound) / qb_max(1, fabs(objective));
}

double qb_tree_tolerance(const qb_tree *tree) {
  const qb_options *options = tree->request.options;
  double value = isfinite(tree->incumbent.value) ? tree->incumbent.value : 0;
  // With a relative gap above 1, the cutoff could rise as the incumbent falls.
  return qb_max(options->absolute_gap, qb_min(options->gap, 1) * fabs(value));
}

// What a bound from the search proves of the problem.
static double settle(const qb_tree *tree, double bound) {
  if (tree->charge > 0 && isfinite(bound))
    bound -= tree->charge + qb_rounding_error(fabs(bound) + tree->charge, 2);
  return qb_round_up_to_grid(tree->request.problem, bound);
}

double qb_tree_cutoff(const qb_tree *tree) {
  const qb_problem *problem = tree->request.problem;
  if (isinf(tree->incumbent.value))
    return INFINITY;
  double target = tree->incumbent.value - GAP_USED * qb_tree_tolerance(tree);
  double next = qb_round_up_to_grid(problem, target);
  double cutoff = next - (1 - GRID_CLEARANCE) * problem->grid + 2 * tree->charge +
                  qb_rounding_error(fabs(next) + fabs(problem->constant), 16);
  if (problem->grid > 0 && cutoff < target && settle(tree, cutoff) >= target)
    return cutoff;
  return tree->charge > 0 ? target + tree->charge + qb_rounding_error(fabs(target), 4) : target;
}

double qb_tree_bound(const qb_tree *tree) {
  double bound = qb_min(tree->closed, qb_queue_bound(&tree->queue));
  if (tree->visiting)
    bound = qb_min(bound, tree->visiting->bound);
  return qb_min(settle(tree, bound), tree->incumbent.value);
}

void qb_tree_exclude(qb_tree *tree, double bound) {
  tree->closed = qb_min(tree->closed, bound);
}

void qb_tree_close(qb_tree *tree, const qb_node *node) {
  qb_tree_exclude(tree, node->bound);
  qb_trail_record(tree->request.trail, (qb_step){.kind = QB_STEP_LEAF});
}

// Makes all the children or, for want of memory, none.
static bool make_children(qb_tree *tree, const qb_node *node, int count, qb_node **children) {
  bool made = qb_queue_reserve(&tree->queue, (size_t)count);
  for (int k = 0; k < count; k++) {
    children[k] = made ? qb_node_copy(node) : NULL;
    made = children[k] != NULL;
  }
  if (!made) {
    qb_node_free(children[0]);
    tree->out_of_memory = true;
    qb_tree_close(tree, node);
    return false;
  }
  for (int k = 0; k < count; k++) {
    children[k]->number = tree->created++;
    qb_queue_push(&tree->queue, children[k]);
  }
  return true;
}

void qb_tree_defer(qb_tree *tree, const qb_node *node) {
  qb_node *child = NULL;
  if (make_children(tree, node, 1, &child))
    qb_trail_record(tree->request.trail, (qb_step){.kind = QB_STEP_DEFER, .node = child->number});
}

static void fix_at_zero(qb_domain *domain, int variable) {
  domain->lower[variable] = qb_max(domain->lower[variable], 0);
  domain->upper[variable] = qb_min(domain->upper[variable], 0);
}

void qb_tree_split(qb_tree *tree, const qb_node *node, qb_branch branch) {
  const qb_problem *problem = tree->request.problem;
  qb_node *children[2] = {NULL, NULL};
  if (!make_children(tree, node, 2, children))
    return;
  int j = branch.variable;
  if (branch.partner >= 0) {
    fix_at_zero(&children[0]->domain, j);
    fix_at_zero(&children[1]->domain, branch.partner);
  } else {
    children[0]->domain.upper[j] = branch.value;
    children[1]->domain.lower[j] =
        problem->at_ends[j] ? node->domain.upper[j] : branch.value + (problem->integer[j] ? 1 : 0);
  }
  qb_trail_record(tree->request.trail,
                  (qb_step){.kind = branch.partner >= 0 ? QB_STEP_SPLIT_PAIR : QB_STEP_SPLIT,
                            .a = j,
                            .b = branch.partner,
                            .node = children[0]->number,
                            .value = branch.value});
}
