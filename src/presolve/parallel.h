// Rows that repeat another or its negative, as when a range is written as two rows.
#ifndef QB_PRESOLVE_PARALLEL_H
#define QB_PRESOLVE_PARALLEL_H

#include "presolve/domain.h"
#include "presolve/trail.h"

// Gives the first of such rows the sides of all, and marks the others as `repeated`.
qb_code qb_merge_parallel_rows(const qb_problem *problem, qb_domain *domain, bool *repeated,
                               const qb_trail *trail, qb_error *error);

#endif
