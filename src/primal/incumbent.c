#include "primal/incumbent.h"

bool qb_incumbent_offer(qb_incumbent *incumbent, const qb_problem *problem, const double *x) {
  if (!qb_problem_feasible(problem, x))
    return false;
  double value = qb_problem_value(problem, x, NULL);
  if (!(value < incumbent->value))
    return false;
  incumbent->value = value;
  // Adding 0 turns a negative zero into the one that users expect to see.
  for (int j = 0; j < problem->variables; j++)
    incumbent->x[j] = x[j] + 0.0;
  return true;
}
