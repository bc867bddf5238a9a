#include "tree/tree.h"

#include "base/numeric.h"
#include "problem/grid.h"
#include "tree/shared.h"

#include <stdlib.h>

// Stays this far inside the requested gap, so that it also holds in a reader's arithmetic.
static const double GAP_USED = 0.999;
// A bound this share of a step above a grid point is safely rounded up to the next.
static const double GRID_CLEARANCE = 1e-6;

static bool publish(void *tree) {
  qb_shared_publish(tree);
  return false;
}

// The schedule needs counted work, so there is a profile even if nobody asks for statistics. That
// of a further worker is added to the caller's at the end.
static void open_profile(qb_tree *tree) {
  if (!tree->watch.profile || tree->seat > 0) {
    tree->watch.profile = tree->profile = QB_TAKE(&tree->arena, qb_profile, 1);
    if (tree->profile)
      qb_profile_start(tree->profile, qb_watch_seconds(&tree->watch));
  }
  tree->caller = qb_watch_reenter(&tree->watch, &qb_setup_part);
}

static void close_profile(qb_tree *tree) {
  qb_shared *shared = tree->shared;
  if (!tree->watch.profile)
    return;
  qb_watch_leave(&tree->watch, tree->caller);
  qb_shared_lock(shared);
  if (tree->seat > 0)
    qb_profile_add(&shared->hired_profile, tree->profile);
  else
    qb_profile_add(tree->watch.profile, &shared->hired_profile);
  qb_shared_unlock(shared);
}

bool qb_tree_open(qb_tree *tree, qb_shared *shared, int seat) {
  const qb_request *request = &shared->request;
  *tree = (qb_tree){.incumbent.value = INFINITY,
                    .unbounded_variable = -1,
                    .shared = shared,
                    .seat = seat,
                    .yield.closed = INFINITY,
                    .options = *request->options,
                    .watch = qb_watch_follow(request->watch, &shared->halted, publish, tree)};
  tree->request = (qb_request){.problem = request->problem,
                               .options = &tree->options,
                               .watch = &tree->watch,
                               .proof = request->sink ? &tree->proof : request->proof,
                               .enough = request->enough,
                               .ceiling = request->ceiling};
  tree->watch.disabled = tree->options.disabled;
  tree->incumbent.watch = &tree->watch;
  if (request->sink)
    tree->proof = (qb_proof_log){request->sink->encode, &tree->yield.steps};
  if (seat > 0) {
    tree->structure = shared->structure;
    tree->symmetry_error = shared->symmetry_error;
    tree->options.log = (qb_log){0};
    tree->options.progress = NULL;
  }
  open_profile(tree);
  tree->incumbent.x = QB_TAKE(&tree->arena, double, request->problem->variables);
  tree->node.domain = qb_domain_of_model(request->problem, &tree->arena);
  return !tree->arena.failed;
}

void qb_tree_free(qb_tree *tree) {
  close_profile(tree);
  if (tree->seat == 0)
    qb_structure_free(&tree->structure);
  free((void *)tree->yield.children);
  qb_bytes_free(&tree->yield.steps);
  qb_bytes_free(&tree->work);
  qb_arena_free(&tree->arena);
}

double qb_relative_gap(double objective, double bound) {
  if (!isfinite(objective) || !isfinite(bound))
    return NAN;
  return objective == bound ? 0 : fabs((objective - bound) / objective);
}

double qb_mixed_gap(double objective, double bound) {
  if (!isfinite(objective) || !isfinite(bound))
    return NAN;
  return fabs(objective - bound) / qb_max(1, fabs(objective));
}

static double value_to_beat(const qb_tree *tree) {
  const double *ceiling = tree->request.ceiling;
  return ceiling ? qb_min(*ceiling, tree->incumbent.value) : tree->incumbent.value;
}

double qb_tree_tolerance(const qb_tree *tree) {
  const qb_options *options = tree->request.options;
  double value = isfinite(value_to_beat(tree)) ? value_to_beat(tree) : 0;
  // With a relative gap above 1, the cutoff could rise as the incumbent falls.
  double allowed = qb_max(options->absolute_gap, qb_min(options->gap, 1) * fabs(value));
  return qb_max(allowed - tree->request.problem->verifier.error, allowed / 2);
}

double qb_tree_settle(const qb_tree *tree, double bound) {
  bound = qb_allow_for_underflow(tree->request.problem, bound);
  if (tree->symmetry_error > 0 && isfinite(bound))
    bound -= tree->symmetry_error + qb_rounding_error(fabs(bound) + tree->symmetry_error, 2);
  return qb_round_up_to_grid(tree->request.problem, bound);
}

double qb_tree_cutoff(const qb_tree *tree) {
  const qb_problem *problem = tree->request.problem;
  if (isinf(value_to_beat(tree)))
    return INFINITY;
  double target = value_to_beat(tree) - GAP_USED * qb_tree_tolerance(tree);
  double next = qb_round_up_to_grid(problem, target);
  double cutoff = next - (1 - GRID_CLEARANCE) * problem->grid + 2 * tree->symmetry_error +
                  qb_rounding_error(fabs(next) + fabs(problem->constant), 16);
  if (problem->grid > 0 && cutoff < target && qb_tree_settle(tree, cutoff) >= target)
    return cutoff;
  return tree->symmetry_error > 0
             ? target + tree->symmetry_error + qb_rounding_error(fabs(target), 4)
             : target;
}

void qb_tree_note(qb_tree *tree) {
  if (tree->shared->request.history)
    qb_shared_publish(tree);
}

void qb_tree_exclude(qb_tree *tree, double bound) {
  tree->yield.closed = qb_min(tree->yield.closed, bound);
}

int64_t qb_tree_count_nodes(qb_tree *tree, int64_t nodes) {
  qb_shared *shared = tree->shared;
  qb_shared_lock(shared);
  int64_t left = tree->options.node_limit - (shared->visited - shared->visited_before);
  nodes = nodes < left ? nodes : left;
  shared->visited += nodes;
  qb_shared_unlock(shared);
  return left - nodes;
}

int64_t qb_tree_take_numbers(qb_tree *tree, int count) {
  return atomic_fetch_add(&tree->shared->created, count);
}

void qb_tree_add_child(qb_tree *tree, const qb_node *node, int64_t number) {
  qb_yield *yield = &tree->yield;
  qb_packed *child = NULL;
  if (qb_reserve((void *)&yield->children, &yield->child_capacity, yield->child_count + 1,
                 sizeof(qb_packed *)))
    child = qb_node_pack(node, &tree->shared->whole, &tree->work);
  if (!child) {
    yield->lost = tree->out_of_memory = true;
    return;
  }
  child->number = number;
  child->origin = (qb_birth){0};
  yield->children[yield->child_count++] = child;
}

void qb_tree_close(qb_tree *tree, const qb_node *node) {
  qb_tree_exclude(tree, node->bound);
  qb_proof_record(tree->request.proof, (qb_step){.kind = QB_STEP_LEAF});
}

void qb_tree_defer(qb_tree *tree, const qb_node *node) {
  int64_t number = qb_tree_take_numbers(tree, 1);
  qb_tree_add_child(tree, node, number);
  qb_proof_record(tree->request.proof, (qb_step){.kind = QB_STEP_DEFER, .node = number});
}

// Opens the child in which variable j lies between `least` and `most`.
static void add_child_between(qb_tree *tree, const qb_node *node, int64_t number, int j,
                              double least, double most) {
  double *lower = &node->domain.lower[j], *upper = &node->domain.upper[j];
  double was_lower = *lower, was_upper = *upper;
  *lower = qb_max(was_lower, least);
  *upper = qb_min(was_upper, most);
  qb_tree_add_child(tree, node, number);
  *lower = was_lower;
  *upper = was_upper;
}

void qb_tree_split(qb_tree *tree, const qb_node *node, qb_branch branch) {
  const qb_problem *problem = tree->request.problem;
  int64_t first = qb_tree_take_numbers(tree, 2);
  int j = branch.variable;
  qb_step_kind kind = QB_STEP_SPLIT;
  if (j >= problem->variables) {
    kind = QB_STEP_SPLIT_COUNT;
    add_child_between(tree, node, first, j, -INFINITY, branch.value);
    add_child_between(tree, node, first + 1, j, branch.value + 1, INFINITY);
  } else if (branch.partner >= 0) {
    kind = QB_STEP_SPLIT_PAIR;
    add_child_between(tree, node, first, j, 0, 0);
    add_child_between(tree, node, first + 1, branch.partner, 0, 0);
  } else {
    double above =
        problem->at_ends[j] ? node->domain.upper[j] : branch.value + (problem->integer[j] ? 1 : 0);
    add_child_between(tree, node, first, j, -INFINITY, branch.value);
    add_child_between(tree, node, first + 1, j, above, INFINITY);
  }
  qb_proof_record(
      tree->request.proof,
      (qb_step){.kind = kind, .a = j, .b = branch.partner, .node = first, .value = branch.value});
}

void qb_tree_annotate(qb_tree *tree, const qb_birth origins[2], int dive) {
  qb_yield *yield = &tree->yield;
  if (yield->lost)
    return;
  qb_packed **children = yield->children + yield->child_count - 2;
  for (int k = 0; k < 2; k++)
    children[k]->origin = origins[k];
  yield->dive = dive < 0 ? NULL : children[dive];
}
