// Completes a start that has values for only some variables.
#ifndef QB_CLI_START_H
#define QB_CLI_START_H

#include "quadbound.h"

// Makes `x` the start. Its NaNs are first filled in by a short search with the other values fixed,
// whose time is taken off the limit. If that finds no point, they become 0.
qb_code qb_set_partial_start(qb_options *options, const qb_model *model, double *x,
                             qb_error *error);

#endif
