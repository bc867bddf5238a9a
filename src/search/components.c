// The bounder that searches each connected component of a node on its own, so that their times add
// up instead of multiplying. A connected node also gets a nested search if presolve removes most of
// its variables. So does a small node of a large problem, which then has all the dense methods.
#include "problem/components.h"
#include "presolve/spins.h"
#include "search/nested.h"
#include "tree/bounder.h"
#include "tree/shared.h"

enum {
  // The components other than the largest must have LEAST_GAIN variables together, and at least one
  // in GAIN_FRACTION of all. That keeps searches from nesting deeply.
  LEAST_GAIN = 4,
  GAIN_FRACTION = 8,
  // Each component first gets this many nodes, so that all have a fair bound if a limit stops the
  // search.
  FIRST_NODES = 8,
  // A nested search has no warm start and one thread, so a connected remainder gets one only up to
  // this many variables.
  LARGEST_REMAINDER = 80,
  SMALL_NODE = 300 // of a large problem
};
// The share of the allowed gap that the components divide among them.
static const double GAP_SHARED = 0.9;
// And the share that the rounding of their objectives may take.
static const double ROUNDING_SHARE = 0.05;

// The work of finding the components or presolving one, for each term of the objective.
static const double TERM_WORK = 20, PRESOLVE_WORK = 200;

extern const qb_bounder qb_components_bounder, qb_constrained_components_bounder;

// What is known of a component's terms in the node.
typedef struct component_result {
  double bound;
  bool finished;
  bool exact; // the point is the component's optimum, with no gap
  // The proof of the bound is held back until it is known to be the best, and what it is used for.
  qb_bytes variables, search;
} component_result;

typedef struct decomposition {
  qb_tree *tree;
  qb_components components;
  component_result *results;
  double *x, *work;
  bool is_settled;        // the smaller components have been fixed in this node
  bool is_tried, is_tied; // it has seen a node with constraints; it has given up on them
} decomposition;

static void *create(qb_visit *visit) {
  qb_arena *arena = &visit->arena;
  decomposition *space = QB_TAKE(arena, decomposition, 1);
  if (!space)
    return NULL;
  *space = (decomposition){visit->tree, .components = qb_components_make(visit->problem, arena)};
  space->results = QB_TAKE(arena, component_result, visit->problem->variables);
  space->x = QB_TAKE(arena, double, visit->problem->variables);
  space->work = QB_TAKE(arena, double, visit->problem->variables);
  return space;
}

// ---- One component ----

// A component as a model of its own.
typedef struct subproblem {
  qb_model model;
  double error;
  int *sources; // of each variable, which one it is in the problem
  qb_stack stack;
  qb_arena arena;
} subproblem;

// It starts from the component's entries of `x`. Returns false if memory runs out.
static bool open_subproblem(decomposition *space, const qb_node *node, int component,
                            subproblem *sub) {
  const qb_components *components = &space->components;
  qb_options options = *space->tree->request.options;
  options.log = (qb_log){0};
  options.progress = NULL;
  options.start = space->work;
  int size = qb_component_size(components, component);
  options.gap = 0;
  options.absolute_gap =
      GAP_SHARED * qb_tree_tolerance(space->tree) * size / components->start[components->count];
  *sub = (subproblem){0};
  sub->model = qb_component_model(components, component, &node->domain, &sub->error, &sub->sources,
                                  &sub->arena);
  options.start_count = sub->model.variable_count;
  for (int i = 0; i < options.start_count; i++)
    space->work[i] = i < size ? space->x[components->members[components->start[component] + i]]
                              : sub->model.variables[i].lower;
  return !sub->arena.failed && qb_presolve(&sub->stack, &sub->model, &options,
                                           qb_without_edits(qb_reductions_for(&options, true)),
                                           space->tree->request.watch, NULL) == QB_OK;
}

static void close_subproblem(subproblem *sub) {
  qb_stack_free(&sub->stack);
  qb_arena_free(&sub->arena);
}

// Whether the sum at the point is within the limits, in spite of rounding.
static bool is_surely_within(const qb_expression *sum, const double *x, double lower,
                             double upper) {
  double value = 0, lost = 0;
  for (size_t k = 0; k < sum->count; k++) {
    qb_term term = sum->terms[k];
    double first = term.coefficient * x[term.first];
    double second = term.second == QB_LINEAR ? 1 : x[term.second];
    lost += qb_product_error(term.coefficient, x[term.first]) * qb_max(fabs(second), 1) +
            qb_product_error(first, second) + fabs(qb_sum_error(value, first * second));
    value += first * second;
  }
  return value - lower >= 2 * lost && upper - value >= 2 * lost;
}

// Fixing a component at a point that needs a row's tolerance would leave the node no exact point.
static bool is_exact_optimum(const qb_problem *problem, const subproblem *sub, const double *x,
                             double bound) {
  const qb_model *model = &sub->model;
  bool exact = sub->error == 0 && is_surely_within(&model->objective, x, -INFINITY, bound);
  for (int r = 0; r < model->row_count && exact; r++)
    exact = is_surely_within(&model->rows[r].sum, x, model->rows[r].lower, model->rows[r].upper);
  for (int i = 0; i < model->variable_count; i++)
    exact &= !problem->at_ends[sub->sources[i]] || x[i] == model->variables[i].lower ||
             x[i] == model->variables[i].upper;
  return exact;
}

static void append_steps(void *bytes, const char *steps, size_t count) {
  if (count > 0)
    qb_bytes_put(bytes, steps, count);
}

// `x` may be NULL.
static void record_variables(const subproblem *sub, const double *x, const qb_proof_log *proof) {
  const qb_expression *sum = &sub->model.objective;
  size_t k = 0;
  for (int i = 0; i < sub->model.variable_count; i++) {
    double slope =
        k < sum->linear_count && sum->terms[k].first == i ? sum->terms[k++].coefficient : 0;
    qb_proof_record(
        proof, (qb_step){QB_STEP_TAKE, sub->sources[i], .value = slope, .other = x ? x[i] : 0});
  }
}

static void free_proof(component_result *result) {
  qb_bytes_free(&result->variables);
  qb_bytes_free(&result->search);
}

// Returns false if memory runs out.
static bool search_subproblem(qb_tree *tree, const subproblem *sub, double *x, qb_outcome *outcome,
                              component_result *result) {
  const qb_proof_sink *outer = tree->shared->request.sink;
  qb_proof_sink sink = {outer ? outer->encode : NULL, append_steps, &result->search};
  if (qb_search_nested(&sub->stack, tree->request.watch, outer ? &sink : NULL, x, outcome) != QB_OK)
    return false;
  bool has_point = isfinite(outcome->objective);
  if (outer)
    record_variables(sub, has_point ? x : NULL, &(qb_proof_log){outer->encode, &result->variables});
  result->bound = outcome->bound - sub->error;
  result->finished = outcome->status == QB_STATUS_OPTIMAL || outcome->status == QB_STATUS_STALLED ||
                     outcome->status == QB_STATUS_INFEASIBLE;
  result->exact = has_point && is_exact_optimum(tree->request.problem, sub, x, outcome->bound);
  return !result->variables.failed && !result->search.failed;
}

// Leaves in `fresh` the proof that is no longer needed.
static void keep_better(component_result *result, component_result *fresh) {
  result->finished = fresh->finished;
  if (fresh->bound >= result->bound) {
    component_result old = *result;
    *result = *fresh;
    *fresh = old;
  }
}

// The component's root counts as this visit, and its other nodes as nodes of the whole search.
static void solve_component(decomposition *space, const qb_node *node, int component,
                            int64_t most_nodes) {
  qb_tree *tree = space->tree;
  component_result *result = &space->results[component], fresh = {0};
  if (result->finished || result->exact || tree->out_of_memory ||
      qb_watch_stopped(tree->request.watch))
    return;
  subproblem sub;
  qb_outcome outcome = {0};
  bool opened = open_subproblem(space, node, component, &sub);
  double *x =
      QB_TAKE(&sub.arena, double, qb_max(sub.model.variable_count, sub.stack.most_variables));
  int64_t left = qb_tree_count_nodes(tree, 0);
  sub.stack.options.node_limit = left < most_nodes ? left + 1 : most_nodes;
  if (opened && x && search_subproblem(tree, &sub, x, &outcome, &fresh)) {
    for (int i = 0; i < sub.model.variable_count && isfinite(outcome.objective); i++)
      space->x[sub.sources[i]] = x[i];
    keep_better(result, &fresh);
    tree->iterations += outcome.iterations;
    (void)qb_tree_count_nodes(tree, outcome.nodes > 0 ? outcome.nodes - 1 : 0);
    tree->out_of_memory |= outcome.status == QB_STATUS_MEMORY_LIMIT;
  } else {
    tree->out_of_memory = true;
  }
  free_proof(&fresh);
  close_subproblem(&sub);
}

// ---- All components ----

static bool is_constrained(const qb_problem *problem) {
  return problem->rows > 0 || problem->pair_count > 0;
}

static bool decomposes(const qb_components *components) {
  int free = components->start[components->count],
      gain = free - qb_component_size(components, components->largest);
  return gain >= LEAST_GAIN && GAIN_FRACTION * gain >= free;
}

static bool is_small_part(const qb_components *components) {
  return qb_problem_is_large(components->problem) &&
         components->start[components->count] <= SMALL_NODE;
}

static bool shrinks(decomposition *space, const qb_node *node) {
  int free = space->components.start[space->components.count];
  double most =
      is_small_part(&space->components) ? QB_MOST_DENSE : qb_min(free / 2.0, LARGEST_REMAINDER);
  subproblem sub;
  bool pays = open_subproblem(space, node, space->components.largest, &sub) &&
              sub.stack.model->variable_count <= most;
  qb_watch_work(space->tree->request.watch, PRESOLVE_WORK * (double)sub.model.objective.count);
  close_subproblem(&sub);
  return pays;
}

// Offers the components' points as one solution, and adds up their bounds.
static void gather(decomposition *space, qb_node *node) {
  const qb_components *components = &space->components;
  const qb_problem *problem = components->problem;
  qb_incumbent_offer(&space->tree->incumbent, problem, space->x);
  for (int j = 0; j < problem->variables; j++)
    space->work[j] = components->component[j] < 0 ? space->x[j] : 0;
  double error = 0, bound = qb_problem_value(problem, space->work, &error);
  double magnitude = fabs(bound);
  for (int component = 0; component < components->count; component++) {
    if (space->results[component].bound == INFINITY) {
      node->bound = INFINITY;
      return;
    }
    bound += space->results[component].bound;
    magnitude += fabs(space->results[component].bound);
  }
  node->bound =
      qb_max(bound - error - qb_rounding_error(magnitude, components->count + 2), node->bound);
}

// Searches all components but the largest. If they are solved with no gap and the largest is big,
// fixes their variables and returns true. That leaves the largest to the main search, which has the
// threads and the checkpoints.
static bool settle_smaller(decomposition *space, qb_node *node, int64_t most_nodes) {
  const qb_components *components = &space->components;
  bool exact = components->count > 1 &&
               qb_component_size(components, components->largest) > LARGEST_REMAINDER;
  for (int component = 0; component < components->count; component++)
    if (component != components->largest) {
      solve_component(space, node, component, most_nodes);
      exact &= space->results[component].exact;
    }
  for (int j = 0; exact && j < components->problem->variables; j++)
    if (components->component[j] != components->largest)
      node->domain.lower[j] = node->domain.upper[j] = space->x[j];
  return exact;
}

static qb_decision solve_components(decomposition *space, qb_node *node) {
  qb_tree *tree = space->tree;
  const qb_components *components = &space->components;
  double tolerance = qb_tree_tolerance(tree);
  for (int component = 0; component < components->count; component++)
    space->results[component] = (component_result){.bound = -INFINITY};
  for (int round = components->count > 1 ? 0 : 1; round < 2; round++) {
    int64_t most_nodes = round == 0 ? FIRST_NODES : INT64_MAX;
    space->is_settled = settle_smaller(space, node, most_nodes);
    if (!space->is_settled)
      solve_component(space, node, components->largest, most_nodes);
    gather(space, node);
    if (node->bound >= qb_tree_cutoff(tree))
      return QB_CLOSE;
    if (space->is_settled || qb_tree_count_nodes(tree, 0) == 0)
      return QB_REQUEUE;
  }
  // A better incumbent may allow a smaller gap than the components were given, and then the node is
  // visited again. Otherwise only rounding keeps a node open whose components are all finished.
  bool finished = qb_tree_tolerance(tree) >= tolerance;
  for (int component = 0; component < components->count; component++)
    finished &= space->results[component].finished;
  // Under constraints, the joint point may instead have missed a tolerance of the whole model.
  space->is_tied = finished && is_constrained(components->problem);
  return space->is_tied ? QB_CONTINUE : finished ? QB_CLOSE : QB_REQUEUE;
}

// Hands the proofs of the components to the visit, unless they have changed nothing.
static void record_components(decomposition *space, bool raised, const qb_proof_log *proof) {
  qb_bytes *steps = &space->tree->yield.steps;
  bool recorded = false;
  for (int component = 0; component < space->components.count; component++) {
    component_result *result = &space->results[component];
    bool settled = space->is_settled && component != space->components.largest;
    if ((raised || settled) && result->search.count > 0) {
      append_steps(steps, result->variables.data, result->variables.count);
      qb_proof_record(proof, (qb_step){.kind = settled ? QB_STEP_SETTLE : QB_STEP_COMPONENT});
      append_steps(steps, result->search.data, result->search.count);
      recorded = true;
    }
    free_proof(result);
  }
  if (recorded)
    qb_proof_record(proof, (qb_step){.kind = QB_STEP_COMBINE});
}

static void find_components(decomposition *space, qb_visit *visit) {
  const qb_problem *problem = visit->problem;
  qb_components_find(&space->components, &visit->node->domain);
  qb_watch_work(visit->watch, TERM_WORK * (double)(problem->model->objective.count +
                                                   problem->by_row.start[problem->rows]));
}

// Constraints that hold a small problem together seldom let go in its nodes, so only the first is
// looked at then.
static qb_need need_constrained(qb_visit *visit) {
  decomposition *space =
      is_constrained(visit->problem) ? qb_workspace_of(visit, &qb_components_bounder) : NULL;
  if (!space || space->is_tied)
    return QB_USELESS;
  find_components(space, visit);
  bool apart = decomposes(&space->components) || is_small_part(&space->components);
  space->is_tied = !apart && !space->is_tried && !qb_problem_is_large(visit->problem);
  space->is_tried = true;
  return apart ? QB_NEEDED : QB_USELESS;
}

// Presolve has shrunk the whole model as far as it goes, so only a node with fixings can shrink.
static qb_need need(qb_visit *visit) {
  const qb_problem *problem = visit->problem;
  decomposition *space =
      is_constrained(problem) ? NULL : qb_workspace_of(visit, &qb_components_bounder);
  if (!space)
    return QB_USELESS;
  const qb_components *components = &space->components;
  find_components(space, visit);
  if (decomposes(components) || is_small_part(components))
    return QB_NEEDED;
  return components->start[components->count] < problem->variables && qb_spins_suit(problem->model)
             ? QB_OPTIONAL
             : QB_USELESS;
}

static qb_decision run(void *workspace, qb_visit *visit) {
  decomposition *space = workspace;
  const qb_domain *domain = &visit->node->domain;
  for (int j = 0; j < visit->problem->variables; j++)
    space->x[j] = qb_clamp(visit->tree->incumbent.x[j], domain->lower[j], domain->upper[j]);
  if ((!decomposes(&space->components) && !shrinks(space, visit->node)) ||
      qb_components_error(&space->components, domain) >
          ROUNDING_SHARE * qb_tree_tolerance(visit->tree))
    return QB_CONTINUE;
  double bound = visit->node->bound;
  qb_decision decision = solve_components(space, visit->node);
  record_components(space, visit->node->bound > bound, visit->proof);
  return decision;
}

const qb_bounder qb_components_bounder = {
    .part = {"components", "a search of its own for each connected component"},
    .need = need,
    .run = run,
    .create = create};

// It comes before the LPs, which would take on all components at once.
const qb_bounder qb_constrained_components_bounder = {
    .part = {.name = "components"}, .need = need_constrained, .run = run, .create = create};
