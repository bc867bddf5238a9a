// A search within a search, on one thread and without a certificate.
#ifndef QB_SEARCH_NESTED_H
#define QB_SEARCH_NESTED_H

#include "presolve/stack.h"
#include "tree/request.h"

// Searches the stack's model with its options. The outcome and `x` are mapped back to the original
// model; `x` needs room for the stack's `most_variables`.
qb_code qb_search_nested(const qb_stack *stack, qb_watch *watch, double *x, qb_outcome *outcome);

#endif
