// FBBT on a quadratic row, or on the objective cutoff, by interval arithmetic.
//
// For each variable x, the sum is square x^2 + slope x + rest, with a range for the slope and a
// lower bound on the rest. The roots of that parabola propose a new bound, and the arithmetic of
// the certificate's step `interval`, rounded downward, confirms it.
#ifndef QB_PROPAGATE_FBBT_QUADRATIC_H
#define QB_PROPAGATE_FBBT_QUADRATIC_H

#include "problem/proof_log.h"
#include "propagate/agenda.h"

typedef enum qb_narrowing { QB_UNCHANGED, QB_NARROWED, QB_EMPTIED } qb_narrowing;

// One pass over the quadratic rows that are due. Each may be violated by its tolerance.
qb_narrowing qb_narrow_by_quadrics(const qb_problem *problem, qb_domain *domain, qb_agenda *agenda,
                                   const qb_proof_log *proof);
// Cuts off regions in which f is at least `cutoff`. The problem must have quadratic rows.
qb_narrowing qb_narrow_by_cutoff(const qb_problem *problem, qb_domain *domain, double cutoff,
                                 const qb_proof_log *proof);

#endif
