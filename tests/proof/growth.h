// Grows a certificate by asking the checker which lines it takes.
#ifndef QB_TESTS_PROOF_GROWTH_H
#define QB_TESTS_PROOF_GROWTH_H

#include "proof/draft.h"

// Whether the checker takes every line so far.
bool qb_is_taken(qb_draft *draft, const qb_trial *trial);
// Keeps what has been added since `length` only if the checker takes it.
bool qb_keep_if_taken(qb_draft *draft, size_t length, const qb_trial *trial);
// Ends with the highest bound that the checker takes, in halves. Returns false if there is none.
bool qb_add_best_bound(qb_draft *draft, const qb_trial *trial, const char *keyword);

#endif
