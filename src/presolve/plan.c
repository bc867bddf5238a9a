#include "presolve/plan.h"

#include "model/fingerprint.h"
#include "presolve/rebuild.h"

#include <string.h>

// A step's kind is stored as its place here, so kinds may only be appended.
static const qb_step_kind KINDS[] = {QB_STEP_LIMIT,     QB_STEP_TERM,  QB_STEP_RESTATE,
                                     QB_STEP_DOMINATED, QB_STEP_WHOLE, QB_STEP_ASSUME,
                                     QB_STEP_REFUTE,    QB_STEP_SHIFT, QB_STEP_SOLVE,
                                     QB_STEP_PRICE,     QB_STEP_REMOVE};
enum { KIND_COUNT = sizeof KINDS / sizeof *KINDS };

static void put_step(qb_step step, qb_bytes *bytes) {
  int kind = 0;
  while (kind < KIND_COUNT && KINDS[kind] != step.kind)
    kind++;
  const int numbers[] = {kind, step.a, step.b, step.c};
  for (int k = 0; k < 4; k++)
    qb_bytes_put_integer(bytes, numbers[k]);
  qb_bytes_put_number(bytes, step.value);
  qb_bytes_put_number(bytes, step.other);
}

static qb_step get_step(qb_cursor *cursor) {
  int numbers[4];
  for (int k = 0; k < 4; k++) {
    int64_t number = qb_cursor_integer(cursor);
    cursor->failed |= number < -1 || number > INT32_MAX;
    numbers[k] = cursor->failed ? 0 : (int)number;
  }
  cursor->failed |= numbers[0] < 0 || numbers[0] >= KIND_COUNT;
  qb_step step = {KINDS[cursor->failed ? 0 : numbers[0]], numbers[1], numbers[2], .c = numbers[3]};
  step.value = qb_cursor_number(cursor);
  step.other = qb_cursor_number(cursor);
  return step;
}

void qb_plan_put(const qb_stack *stack, qb_bytes *bytes) {
  qb_bytes_put_integer(bytes, qb_model_fingerprint(stack->original));
  for (const qb_level *level = stack->bottom; level; level = level->above) {
    const qb_edits *edits = level->reduction->edit ? level->reduced.undo : NULL;
    char name[QB_NAME_SIZE] = "";
    memcpy(name, level->reduction->part.name, strlen(level->reduction->part.name));
    qb_bytes_put(bytes, name, sizeof name);
    qb_bytes_put_integer(bytes, edits ? (int64_t)edits->decided_count : 0);
    for (size_t k = 0; edits && k < edits->decided_count; k++)
      put_step(edits->steps[k], bytes);
  }
}

// Edits need no reduction of their name, which serves only the statistics.
static const qb_reduction *find_reduction(const char *name, bool edits) {
  const qb_reduction *found = NULL;
  for (const qb_reduction *const *row = qb_reductions; *row; row++)
    if (((*row)->edit != NULL) == edits &&
        (strncmp((*row)->part.name, name, QB_NAME_SIZE) == 0 || (edits && !found)))
      found = *row;
  return found;
}

static bool repeat_edits(qb_stack *stack, const qb_reduction *reduction, int64_t count,
                         qb_cursor *plan, qb_watch *watch) {
  qb_arena arena = {0};
  qb_survey survey = qb_survey_of(stack->model, &arena);
  qb_editor editor = qb_editor_open(stack->model, &survey, watch);
  editor.scratch.failed = arena.failed;
  int caller = qb_watch_reenter(watch, &reduction->part);
  bool fits = true;
  for (int64_t k = 0; k < count && fits; k++)
    fits = qb_edit(&editor, get_step(plan)) && !plan->failed;
  stack->arena.failed |= editor.scratch.failed;
  fits = fits && qb_push_edits(stack, reduction, &editor);
  qb_watch_leave(watch, caller);
  qb_editor_free(&editor);
  qb_arena_free(&arena);
  return fits;
}

// The levels must come in the order of the table, but for those of the editor among each other.
static bool may_follow(const qb_level *top, const qb_reduction *reduction) {
  if (!top || (top->reduction->edit && reduction->edit))
    return true;
  const qb_reduction *const *row = qb_reductions;
  while (*row != reduction && *row != top->reduction)
    row++;
  return *row != reduction;
}

static qb_code repeat_level(qb_stack *stack, qb_cursor *plan, const char *path, qb_watch *watch,
                            qb_error *error) {
  const char *name = qb_cursor_take(plan, QB_NAME_SIZE);
  int64_t count = qb_cursor_integer(plan);
  const qb_reduction *reduction = plan->failed ? NULL : find_reduction(name, count > 0);
  if (reduction && may_follow(stack->top, reduction) &&
      (count > 0 ? repeat_edits(stack, reduction, count, plan, watch)
                 : qb_push(stack, reduction, watch)))
    return QB_OK;
  return stack->arena.failed
             ? qb_out_of_memory(error, "presolve")
             : qb_fail(error, QB_ERROR_INPUT,
                       "%s: the checkpoint is damaged: its presolve does not fit the model", path);
}

// The gap may have changed since, and must not make a reduction hold back.
qb_code qb_presolve_by_plan(qb_stack *stack, const qb_model *model, const qb_options *options,
                            qb_cursor plan, const char *path, qb_watch *watch, qb_error *error) {
  qb_stack_open(stack, model, options);
  if (qb_cursor_integer(&plan) != qb_model_fingerprint(model))
    return qb_fail(error, QB_ERROR_INPUT, "%s: the checkpoint is from another model", path);
  stack->options.absolute_gap = INFINITY;
  while (plan.left > 0)
    QB_TRY(repeat_level(stack, &plan, path, watch, error));
  stack->options.absolute_gap = options->absolute_gap;
  return qb_stack_close(stack, error);
}
