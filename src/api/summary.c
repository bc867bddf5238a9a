#include "api/summary.h"

#include "problem/assignment.h"

static bool is_assignment(const qb_problem *problem, const qb_domain *domain, qb_arena *arena) {
  return qb_assignment_find(problem, domain, arena).size > 0;
}

const char *qb_structure_name(const qb_problem *problem, qb_arena *arena) {
  qb_domain domain = qb_domain_of_model(problem, arena);
  const qb_expression *objective = &problem->model->objective;
  int integers = 0;
  for (int j = 0; j < problem->variables; j++)
    integers += problem->integer[j];
  if (problem->variables == 0)
    return "nothing to search";
  if (problem->model->has_count)
    return problem->rows > 2 ? "a quadratic knapsack with several rows" : "a quadratic knapsack";
  if (problem->quadric_count > 0)
    return "a model with quadratic rows";
  if (!arena->failed && is_assignment(problem, &domain, arena))
    return "an assignment";
  bool binary = !arena->failed && integers > 0 && qb_domain_is_binary(problem, &domain);
  if (problem->pair_count > 0)
    return "a model with complementary pairs";
  if (problem->rows == 0)
    return binary ? "a QUBO" : integers > 0 ? "an integer box QP" : "a box QP";
  if (objective->count == objective->linear_count)
    return integers > 0 ? "an integer linear program" : "a linear program";
  return binary ? "a binary QP" : integers > 0 ? "a mixed-integer QP" : "a QP with linear rows";
}

void qb_log_presolve(const qb_stack *stack, const qb_problem *problem) {
  const qb_model *base = stack->base;
  if (!stack->options.log.callback)
    return;
  qb_arena arena = {0};
  qb_log_line(&stack->options.log, QB_LOG_INFO,
              "presolve removed %d of %d variables and %d of %d rows, and found %s",
              base->variable_count - problem->variables, base->variable_count,
              base->row_count - (problem->rows - problem->model->has_count), base->row_count,
              qb_structure_name(problem, &arena));
  qb_arena_free(&arena);
}
