#include "presolve/stack.h"

#include "presolve/rebuild.h"

#include <stdlib.h>
#include <string.h>

// Within a round, those that remove come before those that change forms. The count comes last, as
// its row must be the model's last.
#define REDUCTIONS(ROW)                                                                            \
  ROW(qb_widening_reduction)                                                                       \
  ROW(qb_product_reduction)                                                                        \
  ROW(qb_disjunction_reduction)                                                                    \
  ROW(qb_epigraph_reduction)                                                                       \
  ROW(qb_row_reduction)                                                                            \
  ROW(qb_fixed_reduction)                                                                          \
  ROW(qb_parallel_reduction)                                                                       \
  ROW(qb_dual_reduction)                                                                           \
  ROW(qb_slack_reduction)                                                                          \
  ROW(qb_pricing_reduction)                                                                        \
  ROW(qb_substitution_reduction)                                                                   \
  ROW(qb_implied_integer_reduction)                                                                \
  ROW(qb_shift_reduction)                                                                          \
  ROW(qb_row_scaling_reduction)                                                                    \
  ROW(qb_big_m_reduction)                                                                          \
  ROW(qb_probing_reduction)                                                                        \
  ROW(qb_spin_reduction)                                                                           \
  ROW(qb_count_reduction)

#define DECLARE(row) extern const qb_reduction row;
REDUCTIONS(DECLARE)

const qb_reduction *const qb_reductions[] = {REDUCTIONS(QB_ADDRESS) NULL};

// Each round takes a few passes over the model, and the later ones find little.
enum { MOST_ROUNDS = 20 };
// Presolve goes on for so many seconds past a time limit. A checkpoint keeps its presolve for good,
// so a short first run should not leave it undone.
static const double GRACE = 0.25;

bool qb_reduced_own_arrays(qb_reduced *reduced, int spare_rows) {
  qb_own_arrays(&reduced->model, spare_rows, reduced->arena);
  return !reduced->arena->failed;
}

qb_reduction_set qb_reductions_for(const qb_options *options, bool searches) {
  qb_reduction_set allowed = 0;
  for (int k = 0; qb_reductions[k]; k++) {
    const qb_reduction *reduction = qb_reductions[k];
    if ((searches || reduction->for_bound) && !qb_is_among(&reduction->part, options->disabled))
      allowed |= (qb_reduction_set)1 << k;
  }
  return allowed;
}

qb_reduction_set qb_without_edits(qb_reduction_set set) {
  for (int k = 0; qb_reductions[k]; k++)
    if (qb_reductions[k]->edit)
      set &= ~((qb_reduction_set)1 << k);
  return set;
}

// ---- Levels ----

void qb_stack_open(qb_stack *stack, const qb_model *model, const qb_options *options) {
  *stack = (qb_stack){model, model, model, *options, .most_variables = model->variable_count};
}

static bool precedes_edits(const qb_reduction *reduction) {
  int k = 0;
  while (qb_reductions[k] != reduction && !qb_reductions[k]->edit)
    k++;
  return !qb_reductions[k]->edit;
}

static bool add_level(qb_stack *stack, const qb_reduction *reduction, const qb_reduced *reduced) {
  qb_level *level = reduced->changes > 0 ? QB_TAKE(&stack->arena, qb_level, 1) : NULL;
  if (!level || stack->arena.failed)
    return false;
  *level = (qb_level){reduction, *reduced, .below = stack->top};
  *(stack->top ? &stack->top->above : &stack->bottom) = level;
  stack->top = level;
  stack->model = &level->reduced.model;
  stack->error += reduced->error;
  stack->verifies |= reduction->edit || reduction->settle;
  if (reduced->model.variable_count > stack->most_variables)
    stack->most_variables = reduced->model.variable_count;
  if (precedes_edits(reduction)) {
    stack->base_level = level;
    stack->base = stack->model;
  }
  return true;
}

static qb_reduced blank_level(qb_stack *stack) {
  return (qb_reduced){stack->model, &stack->options, &stack->arena, .model = *stack->model};
}

bool qb_push(qb_stack *stack, const qb_reduction *reduction, qb_watch *watch) {
  qb_reduced reduced = blank_level(stack);
  int caller = qb_watch_enter(watch, &reduction->part);
  reduction->apply(&reduced);
  qb_watch_count(watch, QB_REDUCTIONS, reduced.changes);
  qb_watch_leave(watch, caller);
  return add_level(stack, reduction, &reduced);
}

static void replace_storage(qb_stack *stack, qb_arena storage, bool shares_objective) {
  if (!shares_objective)
    qb_arena_free(&stack->objective_storage);
  if (shares_objective && !stack->objective_storage.blocks)
    stack->objective_storage = stack->storage;
  else
    qb_arena_free(&stack->storage);
  stack->storage = storage;
}

bool qb_push_edits(qb_stack *stack, const qb_reduction *reduction, qb_editor *editor) {
  qb_reduced reduced = blank_level(stack);
  qb_arena storage = {0};
  if (editor->count > 0)
    qb_rebuild(editor, &reduced, &storage);
  stack->arena.failed |= storage.failed || editor->scratch.failed;
  bool shares_objective = reduced.model.objective.terms == stack->model->objective.terms;
  reduced.source = NULL;
  if (!add_level(stack, reduction, &reduced)) {
    qb_arena_free(&storage);
    return false;
  }
  qb_watch_count(editor->watch, QB_REDUCTIONS, reduced.changes);
  replace_storage(stack, storage, shares_objective);
  stack->edited = true;
  return true;
}

static void map_forward(const qb_level *level, const qb_level *end, double *x) {
  for (; level != end; level = level->above)
    if (level->reduction->edit)
      qb_edits_map_start(&level->reduced, x);
    else if (level->reduction->map_start)
      level->reduction->map_start(&level->reduced, x);
}

// A row that has become a bound has lost its tolerance, on which a feasible start may lean.
static void map_start(const qb_stack *stack, double *x) {
  const qb_level *above_base = stack->base_level ? stack->base_level->above : stack->bottom;
  map_forward(stack->bottom, above_base, x);
  bool feasible = stack->edited && qb_model_admits(stack->base, x);
  map_forward(above_base, NULL, x);
  const qb_variable *variables = stack->model->variables;
  for (int j = 0; feasible && j < stack->model->variable_count; j++)
    x[j] = qb_clamp(x[j], variables[j].lower, variables[j].upper);
}

qb_code qb_stack_close(qb_stack *stack, qb_error *error) {
  qb_options *options = &stack->options;
  if (stack->most_variables > QB_MAX_VARIABLES)
    return qb_fail(error, QB_ERROR_UNSUPPORTED,
                   "restating its semi-continuous variables, indicator rows and SOS2 sets gives "
                   "the model %d variables, which passes the limit of %d",
                   stack->most_variables, QB_MAX_VARIABLES);
  if (options->start) {
    options->start = qb_arena_copy(&stack->arena, options->start, (size_t)options->start_count,
                                   (size_t)stack->most_variables, sizeof(double));
    options->start_count = stack->model->variable_count;
  }
  if (options->start && !stack->arena.failed)
    map_start(stack, options->start);
  return stack->arena.failed ? qb_out_of_memory(error, "presolve") : QB_OK;
}

void qb_stack_free(qb_stack *stack) {
  qb_arena_free(&stack->arena);
  qb_arena_free(&stack->storage);
  qb_arena_free(&stack->objective_storage);
}

// ---- Presolve ----

static double size_of(const qb_model *model) {
  double size = (double)model->objective.count + 3.0 * (model->variable_count + model->row_count);
  for (int r = 0; r < model->row_count; r++)
    size += (double)model->rows[r].sum.count;
  return size;
}

// A rebuild holds each term in a few forms at once. Without the room, the search starts at once.
static bool may_go_on(const qb_stack *stack, const qb_watch *watch) {
  qb_watch trial = *watch;
  return !stack->arena.failed && watch->start + qb_watch_seconds(watch) < watch->deadline + GRACE &&
         qb_watch_affords(&trial, 2 * sizeof(qb_term) * size_of(stack->model));
}

static bool run_editor(qb_stack *stack, const qb_reduction *reduction, const qb_survey *survey,
                       qb_watch *watch) {
  int caller = qb_watch_enter(watch, &reduction->part);
  qb_editor editor = qb_editor_open(stack->model, survey, watch);
  reduction->edit(&editor);
  bool changed = qb_push_edits(stack, reduction, &editor);
  qb_editor_free(&editor);
  qb_watch_leave(watch, caller);
  return changed;
}

// The reductions take ranges to be nonempty, and the search needs no help with such a model.
static bool has_crossed_bounds(const qb_model *model) {
  for (int j = 0; j < model->variable_count; j++)
    if (model->variables[j].lower > model->variables[j].upper)
      return true;
  return false;
}

// Takes the `count` reductions from `first` on in turn, until each has seen the model as it is.
static void edit_to_fixed_point(qb_stack *stack, int first, int count, qb_reduction_set allowed,
                                qb_watch *watch) {
  qb_arena arena = {0};
  qb_survey survey = {0};
  for (int turn = 0, idle = 0; idle < count && turn < MOST_ROUNDS * count; turn++, idle++) {
    int k = first + turn % count;
    if (!(allowed >> k & 1U))
      continue;
    if (!arena.blocks && !may_go_on(stack, watch))
      break;
    if (!arena.blocks)
      survey = qb_survey_of(stack->model, &arena);
    stack->arena.failed |= arena.failed;
    if (!stack->arena.failed && run_editor(stack, qb_reductions[k], &survey, watch)) {
      qb_arena_free(&arena);
      idle = -1;
    }
  }
  qb_arena_free(&arena);
}

qb_code qb_presolve(qb_stack *stack, const qb_model *model, const qb_options *options,
                    qb_reduction_set allowed, qb_watch *watch, qb_error *error) {
  qb_stack_open(stack, model, options);
  for (int k = 0;
       qb_reductions[k] && stack->most_variables <= QB_MAX_VARIABLES && !stack->arena.failed;) {
    int count = 0;
    while (qb_reductions[k + count] && qb_reductions[k + count]->edit)
      count++;
    if (count > 0 && !has_crossed_bounds(stack->model))
      edit_to_fixed_point(stack, k, count, allowed, watch);
    else if (count == 0 && allowed >> k & 1U)
      (void)qb_push(stack, qb_reductions[k], watch);
    k += count > 0 ? count : 1;
  }
  return qb_stack_close(stack, error);
}

void qb_stack_record(const qb_stack *stack, const qb_proof_log *proof) {
  for (const qb_level *level = stack->bottom; level; level = level->above)
    (level->reduction->edit ? qb_edits_record : level->reduction->record)(&level->reduced, proof);
}

// ---- Postsolve ----

// Undoes the levels from `top` down to, but not including, `end`. Returns the sum of their errors.
static double undo(const qb_level *top, const qb_level *end, double *x) {
  double error = 0;
  for (const qb_level *level = top; level != end; level = level->below) {
    error += level->reduced.error;
    if (x && level->reduction->edit)
      qb_edits_postsolve(&level->reduced, x);
    else if (x && level->reduction->postsolve)
      level->reduction->postsolve(&level->reduced, x);
  }
  return error;
}

// Returns the sum of the errors.
static double map_to_base(const qb_stack *stack, double *x) {
  double error = undo(stack->top, stack->base_level, x);
  for (const qb_level *level = stack->base_level; level && x; level = level->below)
    if (level->reduction->settle)
      level->reduction->settle(&level->reduced, x);
  return error;
}

static double value_of(const qb_model *model, const double *x) {
  qb_long_sum value = qb_expression_at(&model->objective, model->constant, x, NULL);
  return (model->sense == QB_MAXIMIZE ? -1 : 1) * qb_long_value(value);
}

static void allow_for(double error, const qb_model *model, const double *x, double *objective,
                      double *bound) {
  if (error == 0)
    return;
  if (x)
    *objective = value_of(model, x);
  if (isfinite(*bound))
    *bound = qb_min(nextafter(*bound - error, -INFINITY), *objective);
}

void qb_postsolve_to_base(const qb_stack *stack, double *x, double *objective, double *bound) {
  allow_for(map_to_base(stack, x), stack->base, x, objective, bound);
  // The point of an unbounded model has not been through the verifier.
  if (x && stack->verifies)
    *objective = value_of(stack->base, x);
}

void qb_postsolve_from_base(const qb_stack *stack, double *x, double *objective, double *bound) {
  allow_for(undo(stack->base_level, NULL, x), stack->original, x, objective, bound);
}

// Without the memory to map it, a point does not count.
static double verified_value(const void *context, const double *x) {
  const qb_stack *stack = context;
  double *mapped = malloc(((size_t)stack->most_variables + 1) * sizeof *mapped);
  if (!mapped)
    return NAN;
  memcpy(mapped, x, (size_t)stack->model->variable_count * sizeof *mapped);
  (void)map_to_base(stack, mapped);
  double value = qb_model_admits(stack->base, mapped) ? value_of(stack->base, mapped) : INFINITY;
  free(mapped);
  return value;
}

void qb_verify_points(const qb_stack *stack, qb_problem *problem) {
  if (stack->verifies)
    problem->verifier = (qb_verifier){verified_value, stack, stack->error};
}
