// A recorded tree.
//
// Its file has the title, and then the visits in their order, in words of 8 bytes as qb_bytes puts
// them. A visit is the node's number, its processor seconds and the number of children. Each child
// is its number, its bound, and the bytes of the packed node and of its warm start.
#ifndef QB_SIMULATION_RECORDING_H
#define QB_SIMULATION_RECORDING_H

#include "base/error.h"

#include <stdbool.h>

#define RECORDING_TITLE "quadbound-tree 1\n"

typedef struct qb_recorded_node {
  double bound, seconds;
  double bytes, warm_bytes;
  int64_t first_child, next_sibling; // 0 for none
  bool visited;                      // a replay leaves the others out
} qb_recorded_node;

typedef struct qb_recorded_tree {
  qb_recorded_node *nodes; // by their numbers; the caller frees them, even after a failure
  size_t count, capacity;
  int64_t visits;
} qb_recorded_tree;

qb_code qb_recorded_tree_read(const char *path, qb_recorded_tree *tree, qb_error *error);
// Makes a larger tree, whose root has so many copies of all that was below it.
qb_code qb_recorded_tree_repeat(qb_recorded_tree *tree, int copies, qb_error *error);

#endif
