// The log's line on what presolve has removed, and on the structure of what is left.
#ifndef QB_API_SUMMARY_H
#define QB_API_SUMMARY_H

#include "presolve/stack.h"

// Such as "a QUBO". The work memory comes from the arena.
const char *qb_structure_name(const qb_problem *problem, qb_arena *arena);
void qb_log_presolve(const qb_stack *stack, const qb_problem *problem);

#endif
