// The K best points that differ in their discrete variables, by Lawler's partitioning.
//
// A region is a box on the discrete variables, and its search gives one point. The rest of the
// region is split into boxes that agree with that point on the first i variables and differ on the
// next. Each is searched as a model of its own, so every reduction stays valid. Once K points are
// known, the last one's value prunes those searches.
#ifndef QB_API_SOLUTIONS_H
#define QB_API_SOLUTIONS_H

#include "api/sequel.h"

// Adds the runners-up to the result, which stays optimal only if the list is proved.
void qb_list_solutions(qb_sequel *sequel);

#endif
