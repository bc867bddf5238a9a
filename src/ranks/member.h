// A rank other than the coordinator.
#ifndef QB_RANKS_MEMBER_H
#define QB_RANKS_MEMBER_H

#include "ranks/link.h"

// Waits for the briefing, and searches until the coordinator dismisses it. It prints nothing, and
// leaves every failure to the coordinator.
void qb_member_run(qb_link *link);

#endif
