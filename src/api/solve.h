// For a program that makes its own request, as the ranks of quadbound-mpi do.
#ifndef QB_API_SOLVE_H
#define QB_API_SOLVE_H

#include "search/search.h"

// As qb_search_run, but it gives the request a team and sets up the libraries for it.
qb_code qb_search_with_team(const qb_request *request, double *x, qb_outcome *outcome,
                            qb_error *error);

#endif
