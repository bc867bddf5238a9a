#include "search/recast.h"

#include "base/numeric.h"
#include "presolve/count.h"

static void add_count(qb_recast *recast) {
  const qb_model *original = recast->original;
  qb_row *rows = QB_TAKE(&recast->arena, qb_row, original->row_count + 1);
  qb_term *terms = QB_TAKE(&recast->arena, qb_term, original->variable_count);
  if (!recast->arena.failed)
    recast->model = qb_model_with_count(original, rows, terms);
}

static void remove_spins(qb_recast *recast) {
  recast->spins = qb_spins_remove(recast->original, &recast->model, &recast->arena);
  int count = recast->model.variable_count;
  double *start = QB_TAKE(&recast->arena, double, count);
  if (recast->spins.removed == 0 || recast->arena.failed)
    return;
  qb_log_line(&recast->options.log, QB_LOG_INFO, "%d of the %d variables follow from the others",
              recast->spins.removed, recast->spins.variables);
  if (!recast->options.start)
    return;
  for (int i = 0; i < count; i++) {
    int j = recast->spins.kept[i];
    double value = recast->options.start[j];
    start[i] = recast->original->variables[j].type == QB_INTEGER ? value : round(value);
  }
  recast->options.start = start;
  recast->options.start_count = count;
}

qb_recast qb_recast_of(const qb_model *original, const qb_options *options) {
  return (qb_recast){.original = original, .model = *original, .options = *options};
}

qb_code qb_recast_find(qb_recast *recast, qb_error *error) {
  if (qb_count_suits(recast->original))
    add_count(recast);
  else if (!recast->options.certificate && qb_spins_suit(recast->original))
    remove_spins(recast);
  return recast->arena.failed ? qb_out_of_memory(error, "presolve") : QB_OK;
}

void qb_recast_free(qb_recast *recast) {
  qb_arena_free(&recast->arena);
}

qb_code qb_recast_restore(const qb_recast *recast, double *x, qb_outcome *outcome,
                          qb_error *error) {
  if (recast->spins.removed > 0 && isfinite(outcome->objective))
    qb_spins_restore(&recast->spins, x);
  if (recast->spins.error == 0)
    return QB_OK;
  if (isfinite(outcome->objective)) {
    qb_problem problem;
    QB_TRY(qb_problem_build(recast->original, &problem, error));
    outcome->objective = qb_problem_value(&problem, x, NULL);
    qb_problem_free(&problem);
  }
  outcome->bound =
      qb_min(nextafter(outcome->bound - recast->spins.error, -INFINITY), outcome->objective);
  double allowed =
      qb_max(recast->options.absolute_gap, recast->options.gap * fabs(outcome->objective));
  if (outcome->status == QB_STATUS_OPTIMAL && !(outcome->objective - outcome->bound <= allowed))
    outcome->status = QB_STATUS_STALLED;
  return QB_OK;
}
