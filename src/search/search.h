// The one search: best-first branch and bound over a problem.
#ifndef QB_SEARCH_SEARCH_H
#define QB_SEARCH_SEARCH_H

#include "tree/request.h"

// `x` receives the best point, and has one entry for each variable.
qb_code qb_search_run(const qb_request *request, double *x, qb_outcome *outcome, qb_error *error);

#endif
