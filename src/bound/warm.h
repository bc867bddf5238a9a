// What a node hands on to its children: sigma, its factor and its multipliers.
//
// It is constant once saved, and is shared by counting its holders.
#ifndef QB_BOUND_WARM_H
#define QB_BOUND_WARM_H

#include "relax/relaxation.h"

typedef struct qb_warm qb_warm;

// Returns it with one holder, or NULL for want of memory.
qb_warm *qb_warm_save(const qb_relaxation *relaxation, double sigma);
// Both accept NULL.
qb_warm *qb_warm_hold(qb_warm *warm);
void qb_warm_release(qb_warm *warm);

// Fills the factor and the multipliers of a fresh relaxation, whose domain lies within the saved
// one. Returns sigma.
double qb_warm_load(const qb_warm *warm, qb_relaxation *relaxation);

#endif
