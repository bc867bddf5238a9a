// The settings of the splitting for a node. They follow from its data alone.
#ifndef QB_BOUND_TUNING_H
#define QB_BOUND_TUNING_H

#include "relax/lifting.h"

typedef struct qb_tuning {
  double norm;  // of the objective without its constant; never 0
  double sigma; // for a cold start
  int interval; // iterations from one check to the next
  bool triangles;
} qb_tuning;

qb_tuning qb_tune(const qb_lifting *lifting);

#endif
