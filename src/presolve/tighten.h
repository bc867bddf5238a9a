// Ranges of variables and rows from linear programs, made safe by their multipliers.
#ifndef QB_PRESOLVE_TIGHTEN_H
#define QB_PRESOLVE_TIGHTEN_H

#include "presolve/lp.h"
#include "presolve/trail.h"

typedef struct qb_tightener qb_tightener;

qb_code qb_tightener_new(const qb_problem *problem, qb_tightener **tightener, qb_error *error);
void qb_tightener_free(qb_tightener *tightener);

// Each of these returns false only if it has proved, on the trail too, that the domain is empty.

// One LP: can the rows hold in the domain?
bool qb_tighten_is_feasible(qb_tightener *tightener, const qb_domain *domain, const qb_trail *trail,
                            qb_watch *watch);
// Gives a finite range to every variable that the rows bound.
bool qb_tighten_enclose(qb_tightener *tightener, qb_domain *domain, const qb_trail *trail,
                        qb_watch *watch);
// Narrows both sides of each quantity that is `wanted`. An implied equality or fixing comes out as
// a range about as wide as rounding.
bool qb_tighten_ranges(qb_tightener *tightener, const bool *wanted, qb_domain *domain,
                       const qb_trail *trail, qb_watch *watch);

#endif
