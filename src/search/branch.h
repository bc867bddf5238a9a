// Chooses the branching variable and the branching point.
#ifndef QB_SEARCH_BRANCH_H
#define QB_SEARCH_BRANCH_H

#include "tree/bounder.h"

// Returns false if no range is wide enough to branch on.
bool qb_choose_branch(const qb_problem *problem, const qb_domain *domain, qb_advice advice,
                      qb_branch *branch);
// What goes before any variable: a knapsack's count, or a pair that the point violates. Returns
// false if there is neither, or no point.
bool qb_choose_structure(const qb_problem *problem, const qb_domain *domain, const double *point,
                         qb_branch *branch);

bool qb_can_branch(const qb_problem *problem, const qb_domain *domain, int j);
// Whether j is an integer with a fractional value within its range.
bool qb_is_fractional(const qb_problem *problem, const qb_domain *domain, const double *point,
                      int j);
// Where to split variable j, if an LP has given it this value.
qb_branch qb_branch_at(const qb_problem *problem, const qb_domain *domain, int j, double value);

#endif
