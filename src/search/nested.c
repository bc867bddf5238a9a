#include "search/nested.h"

#include "search/search.h"

#include <math.h>

// Returns false if the steps were lost for lack of memory.
static bool hand_over(qb_bytes *steps, const qb_proof_sink *sink) {
  bool complete = !steps->failed;
  if (sink && complete)
    sink->enter(sink->context, steps->data, steps->count);
  qb_bytes_free(steps);
  return complete;
}

static bool record_presolve(const qb_stack *stack, const qb_proof_sink *sink) {
  qb_bytes steps = {0};
  if (sink)
    qb_stack_record(stack, &(qb_proof_log){sink->encode, &steps});
  return hand_over(&steps, sink);
}

static bool record_claim(double grid, double bound, const qb_proof_sink *sink) {
  qb_bytes steps = {0};
  if (sink) {
    sink->encode(&steps, &(qb_step){.kind = QB_STEP_GRID, .value = grid});
    sink->encode(&steps, &(qb_step){.kind = QB_STEP_CLAIM, .value = bound});
  }
  return hand_over(&steps, sink);
}

qb_code qb_search_nested(const qb_stack *stack, qb_watch *watch, const qb_proof_sink *sink,
                         double *x, qb_outcome *outcome) {
  qb_problem problem;
  if (!record_presolve(stack, sink))
    return QB_ERROR_MEMORY;
  QB_TRY(qb_problem_build(stack->model, &problem, NULL));
  qb_request request = {.problem = &problem,
                        .options = &stack->options,
                        .watch = watch,
                        .enough = -INFINITY,
                        .sink = sink};
  qb_code code = qb_search_run(&request, x, outcome, NULL);
  double grid = problem.grid;
  qb_problem_free(&problem);
  if (code != QB_OK)
    return code;
  double *point = isfinite(outcome->objective) ? x : NULL;
  qb_postsolve_to_base(stack, point, &outcome->objective, &outcome->bound);
  qb_postsolve_from_base(stack, point, &outcome->objective, &outcome->bound);
  return record_claim(grid, outcome->bound, sink) ? QB_OK : QB_ERROR_MEMORY;
}
