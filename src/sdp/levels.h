// The ellipsoid that holds a binary node's points below the cutoff, laid out for enumeration.
//
// The safe bound gives f >= level + |U y + u|^2 with a triangular U. As in Fincke-Pohst
// enumeration, fixing the coordinates from last to first determines one square at each level, and
// the partial sum bounds the whole subtree. A state is a vector: first the slack left in each limit
// (a side of a row), then the entries of U y + u so far. Each decision adds one vector to it.
#ifndef QB_SDP_LEVELS_H
#define QB_SDP_LEVELS_H

#include "sdp/dual.h"

enum {
  QB_MOST_LEVELS = 128, // with more, there are too many points or many variables get fixed
  QB_MOST_LIMITS = 32,  // further rows, and pairs, are tested only at the leaves
  QB_STATE_SIZE = QB_MOST_LEVELS + QB_MOST_LIMITS
};

typedef struct qb_ellipsoid {
  const qb_lifting *lifting;
  int levels, limits;
  int coordinate[QB_MOST_LEVELS]; // of each level
  int side[QB_MOST_LIMITS];       // of each limit
  double gap;                     // between the cutoff and the bound that it was built from
  double level;                   // with all rounding allowed for, also the enumeration's
  double *start;                  // the state before any decision
  double *steps;                  // for each level, the vectors of its lower and its upper end
  double *matrix, *work;
} qb_ellipsoid;

// The arrays belong to the arena, whose `failed` the caller tests.
qb_ellipsoid qb_ellipsoid_make(const qb_lifting *lifting, qb_arena *arena);
// Whether the node that is lifted is binary, and small enough.
bool qb_ellipsoid_fits(const qb_lifting *lifting);
// Builds the ellipsoid from the dual's best multipliers, and replaces the dual's last proof. It is
// valid only for points below the cutoff. Returns false if there is no ellipsoid.
bool qb_ellipsoid_find(qb_ellipsoid *ellipsoid, qb_dual *dual, double cutoff);
// Records that the ellipsoid holds no point below `bound`. The checker enumerates it again.
void qb_ellipsoid_record(const qb_ellipsoid *ellipsoid, const qb_dual *dual, double bound,
                         const qb_proof_log *proof);

static inline double *qb_ellipsoid_step(const qb_ellipsoid *ellipsoid, int level, int end) {
  return ellipsoid->steps + qb_at(2 * level + end, 0, QB_STATE_SIZE);
}

// The value of a coordinate at its lower (0) or upper (1) end.
static inline double qb_coordinate_end(const qb_lifting *lifting, int coordinate, int end) {
  return end ? 1 : coordinate < lifting->clipped ? -1 : 0;
}

#endif
