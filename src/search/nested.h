// A search within a search, on one thread.
#ifndef QB_SEARCH_NESTED_H
#define QB_SEARCH_NESTED_H

#include "presolve/stack.h"
#include "tree/request.h"

// Searches the stack's model with its options. The outcome and `x` are mapped back to the original
// model; `x` needs room for the stack's `most_variables`. Unless `sink` is NULL, it receives a
// certificate of the outcome's bound for the original model, without a header.
qb_code qb_search_nested(const qb_stack *stack, qb_watch *watch, const qb_proof_sink *sink,
                         double *x, qb_outcome *outcome);

#endif
