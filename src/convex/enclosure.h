// Gives finite ranges to the variables that a convex combination of quadratic rows and f bounds.
//
// The combination becomes the objective of a problem of its own. The convex bound then cuts off
// the tails on which that objective is too high.
#ifndef QB_CONVEX_ENCLOSURE_H
#define QB_CONVEX_ENCLOSURE_H

#include "base/watch.h"
#include "problem/domain.h"
#include "problem/proof_log.h"

// Both return false if they prove that nothing is left of the domain. If memory runs out, they
// bound fewer variables.

// Tries each side of a quadratic row alone.
bool qb_enclose_by_quadrics(const qb_problem *problem, qb_domain *domain, const qb_proof_log *proof,
                            qb_watch *watch);
// Cuts off parts in which f is at least `cutoff`, by its Lagrangian. There is one multiplier for
// each row, signed as in qb_lp_multipliers; only those of quadratic rows are read. Unless it
// `encloses`, it cuts off all or nothing, and tries only a convex Lagrangian.
bool qb_enclose_by_lagrangian(const qb_problem *problem, qb_domain *domain,
                              const double *multipliers, double cutoff, bool encloses,
                              const qb_proof_log *proof, qb_watch *watch);

#endif
