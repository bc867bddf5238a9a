// Tightens a node's ranges by its dual matrix: the SDP's counterpart of reduced-cost fixing.
//
// The safe bound gives f >= level + |U y + u|^2, so every point below the cutoff lies in an
// ellipsoid. What lies beyond its extent along a coordinate is cut off: an end of a two-valued
// variable, or a part of any other range.
#ifndef QB_SDP_FIXING_H
#define QB_SDP_FIXING_H

#include "sdp/dual.h"

typedef struct qb_fixing {
  double *lower, *upper; // the tightened range of each coordinate's variable; they may cross
  double *variance; // for each coordinate, the ellipsoid's squared extent if cutoff - level = 1
  bool measured;    // whether there was an ellipsoid
  int moved;        // how many bounds were tightened
  double gain;      // the share of its range that a variable loses, on average
  bool empty;
  double shift, level, allowance; // of the dual's proof, which an enumeration may replace since
} qb_fixing;

// The arrays belong to the arena, whose `failed` the caller tests.
qb_fixing qb_fixing_make(const qb_lifting *lifting, qb_arena *arena);
// Finds what can be cut off with f >= cutoff. It replaces the dual's last proof with its own.
void qb_fixing_find(qb_fixing *fixing, qb_dual *dual, double cutoff);
// Tightens the domain that was lifted. The dual and the multipliers must not have changed since.
void qb_fixing_apply(const qb_fixing *fixing, const qb_dual *dual, qb_domain *domain,
                     const qb_proof_log *proof);

#endif
