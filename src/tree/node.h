// The two forms of a node: unpacked, while a worker visits it, and packed, in the queue, in a
// checkpoint or on its way to another process.
//
// Every node but the one being visited is packed. A packed domain takes two bits for each range
// that is as in the model or fixed at one of its ends there, and two doubles more for any other.
#ifndef QB_TREE_NODE_H
#define QB_TREE_NODE_H

#include "problem/domain.h"
#include "tree/warm_start.h"

// The branching that has made a node, from which pseudo-costs learn.
typedef struct qb_birth {
  int side;        // that it has moved
  bool is_spatial; // it has split a range, and not at a fractional value of an integer
  double distance; // that the parent's solution had to move; 0 if nothing is known
  double value;    // of the parent's relaxation
} qb_birth;

typedef struct qb_node {
  int64_t number;       // in order of creation; the root is 0
  double bound;         // on f in its domain, not rounded to the grid
  qb_warm_start *warm;  // the SDP's: a counted reference, or NULL
  qb_warm_start *basis; // the LP's, likewise. It stays in its process, as does the origin.
  qb_birth origin;
  qb_domain domain;
} qb_node;

// One block of memory.
typedef struct qb_packed {
  int64_t number;
  double bound;
  qb_warm_start *warm, *basis;
  qb_birth origin;
  size_t size;
  char domain[];
} qb_packed;

static inline bool qb_packed_is_warm(const qb_packed *packed) {
  return packed->warm || packed->basis;
}

// `whole` is the model's domain. The result holds the warm starts too, or is NULL if memory runs
// out. `work` is overwritten.
qb_packed *qb_node_pack(const qb_node *node, const qb_domain *whole, qb_bytes *work);
// Fills the node, whose domain has its arrays. The warm starts move to it.
void qb_node_unpack(qb_packed *packed, const qb_domain *whole, qb_node *node);
// Releases the warm starts.
void qb_packed_cool(qb_packed *packed);
// Accepts NULL.
void qb_packed_free(qb_packed *packed);

// Serialises a node. The format is the same on every machine and in later releases, except for the
// warm start, which only the same build can read, and does not validate.
void qb_packed_put(const qb_packed *packed, bool with_warm, qb_bytes *bytes);
// NULL if memory runs out or, with the cursor failed, if the bytes are no node of this model.
qb_packed *qb_packed_get(qb_cursor *cursor, bool with_warm, const qb_domain *whole);

#endif
