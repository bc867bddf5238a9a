// Finds the cuts that the relaxation's latest Y violates.
#ifndef QB_RELAX_SEPARATE_H
#define QB_RELAX_SEPARATE_H

#include "base/watch.h"
#include "relax/relaxation.h"

typedef struct qb_separator {
  float *violations; // one for each pair of coordinates
} qb_separator;

// The array belongs to the arena, whose `failed` the caller tests.
qb_separator qb_separator_make(const qb_lifting *lifting, qb_arena *arena);

// Drops idle cuts and adds violated ones. `sharpness` scales the least violation that counts.
void qb_separate(qb_separator *separator, qb_relaxation *relaxation, bool triangles,
                 double sharpness, qb_watch *watch);

#endif
