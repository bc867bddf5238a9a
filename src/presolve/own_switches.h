// A semi-continuous variable often has a binary of its own already, to count it or to charge for
// it. That can stand for "the variable is not 0", so that no second one need be added.
//
// This is part of linearisation.h.
#ifndef QB_PRESOLVE_OWN_SWITCHES_H
#define QB_PRESOLVE_OWN_SWITCHES_H

#include "presolve/gates.h"

// For each variable: it is semi-continuous with a gap and a gate, and where it is 0, a row shuts
// the gate or shutting it does no harm, also to the variables before it. NULL if the arena fails.
bool *qb_find_own_switches(const qb_branches *branches, const qb_gate *gates, qb_arena *arena);

#endif
