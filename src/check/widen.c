// The step that moves a limit of an integral quantity out to the integer that it nearly is.
#include "base/numeric.h"
#include "check/heap.h"
#include "check/steps.h"

#include <string.h>

// How near the limit must be, as powers of two: relative to the integer, and absolutely.
enum { NEARNESS = -44, FARTHEST = -20 };

static void *copy_of(const void *items, int count, size_t size) {
  void *copy = qb_heap_resize(NULL, (size_t)count * size);
  return count > 0 ? memcpy(copy, items, (size_t)count * size) : copy;
}

qb_model *qb_model_to_change(qb_checker *checker) {
  const qb_model *model = checker->stated;
  if (!checker->changed) {
    checker->changed = copy_of(model, 1, sizeof *model);
    checker->changed->variables =
        copy_of(model->variables, model->variable_count, sizeof(qb_variable));
    checker->changed->rows = copy_of(model->rows, model->row_count, sizeof(qb_row));
  }
  return checker->changed;
}

bool qb_is_whole_sum(const qb_model *model, qb_expression sum) {
  for (size_t k = 0; k < sum.count; k++) {
    qb_term term = sum.terms[k];
    if (term.coefficient != floor(term.coefficient) ||
        model->variables[term.first].type != QB_INTEGER ||
        (term.second != QB_LINEAR && model->variables[term.second].type != QB_INTEGER))
      return false;
  }
  return true;
}

const char *qb_step_widen(qb_checker *checker, const qb_fields *fields) {
  if (checker->started || checker->rewritten || checker->editing || checker->gating)
    return "this step must come before all others";
  qb_model *model = qb_model_to_change(checker);
  int side = fields->index[0], q = side / 2, r = q - model->variable_count;
  double *limit = r < 0 ? (side % 2 ? &model->variables[q].upper : &model->variables[q].lower)
                        : (side % 2 ? &model->rows[r].upper : &model->rows[r].lower);
  if (r < 0 ? model->variables[q].type != QB_INTEGER : !qb_is_whole_sum(model, model->rows[r].sum))
    return "the quantity need not be whole";
  if (isinf(*limit))
    return "the side is infinite";
  double whole = side % 2 ? ceil(*limit) : floor(*limit);
  QB_LOCAL distance = qb_exact_of(qb_outward(side) * whole);
  qb_add(&distance, -qb_outward(side), QB_EXACTLY(*limit));
  double allowed = qb_min(ldexp(qb_max(1, fabs(whole)), NEARNESS), ldexp(1, FARTHEST));
  if (qb_compare(&distance, QB_EXACTLY(allowed)) > 0)
    return "the side is not nearly whole";
  *limit = whole;
  return NULL;
}
