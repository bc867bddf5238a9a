// Explains an infeasible model by a conflict (an irreducible infeasible subsystem).
//
// A deletion filter leaves out blocks of constraints, and halves a block if the rest is then not
// infeasible. A block goes only on a proof, so the set is a conflict whenever the filter stops.
#ifndef QB_API_CONFLICT_H
#define QB_API_CONFLICT_H

#include "api/sequel.h"

// Adds the conflict to an infeasible result, and logs it. Without the option `explain`, it looks
// only for crossed bounds.
void qb_find_conflict(qb_sequel *sequel);

#endif
