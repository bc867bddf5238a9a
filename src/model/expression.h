// Turns terms in any order into the canonical sum that a model stores.
#ifndef QB_MODEL_EXPRESSION_H
#define QB_MODEL_EXPRESSION_H

#include "model/model.h"

// Checks the terms against the model's variables. On success the caller owns sum->terms.
qb_code qb_expression_build(const qb_model *model, const qb_term *terms, size_t count,
                            qb_expression *sum, qb_error *error);

#endif
