// The minimiser of an objective that is convex but for the rounding of its data, such as a singular
// covariance matrix, over unbounded variables.
//
// As read, such an objective may fall for ever along its null space, by 1e-16 of its terms. It then
// has no bound, and a local search drifts far out. A ridge (Tikhonov regularisation) makes it
// strictly convex, and picks the minimiser of least norm. Nothing is proved by this.
#ifndef QB_SEARCH_RIDGE_H
#define QB_SEARCH_RIDGE_H

#include "problem/incumbent.h"
#include "tree/request.h"

// Searches the model with a ridge, replaces the incumbent with its point, and logs a warning.
// Returns false, and changes nothing, if the model is not of this kind. `status` receives
// QB_STATUS_STALLED, or the limit that has stopped the search.
bool qb_minimize_with_ridge(const qb_request *request, qb_incumbent *incumbent, qb_status *status);

#endif
