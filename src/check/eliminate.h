// Exact changes to a lemma's polynomial, for squares that floating point misses.
#ifndef QB_CHECK_ELIMINATE_H
#define QB_CHECK_ELIMINATE_H

#include "check/lemma.h"

// Sets reduced <= multiple L, everywhere, with multiple > 0. It takes the coordinates of span
// `from` or a later one, but for `kept`, and passes over those along which L is not strictly
// convex.
void qb_eliminate(const qb_lemma *lemma, qb_span from, int kept, qb_polynomial *reduced,
                  qb_exact *multiple);

// Writes L in new coordinates. Those of span `from` or a later one, along which L is strictly
// convex, become free and start at the finite `point`.
void qb_recentre(const qb_lemma *lemma, qb_span from, const double *point, qb_polynomial *moved,
                 qb_coordinate *coordinates);

#endif
