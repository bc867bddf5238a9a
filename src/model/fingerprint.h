// Tells one model from another, by all its numbers in their order and by none of its names.
#ifndef QB_MODEL_FINGERPRINT_H
#define QB_MODEL_FINGERPRINT_H

#include "model/model.h"

// The same on every machine. Checkpoints hold it, so it must not change.
int64_t qb_model_fingerprint(const qb_model *model);

#endif
