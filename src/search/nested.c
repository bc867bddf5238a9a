#include "search/nested.h"

#include "search/search.h"

#include <math.h>

qb_code qb_search_nested(const qb_stack *stack, qb_watch *watch, double *x, qb_outcome *outcome) {
  qb_problem problem;
  QB_TRY(qb_problem_build(stack->model, &problem, NULL));
  qb_request request = {
      .problem = &problem, .options = &stack->options, .watch = watch, .enough = -INFINITY};
  qb_code code = qb_search_run(&request, x, outcome, NULL);
  qb_problem_free(&problem);
  if (code != QB_OK)
    return code;
  double *point = isfinite(outcome->objective) ? x : NULL;
  qb_postsolve_to_base(stack, point, &outcome->objective, &outcome->bound);
  qb_postsolve_from_base(stack, point, &outcome->objective, &outcome->bound);
  return code;
}
