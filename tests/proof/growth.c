#include "proof/growth.h"

#include "support/unit.h"

enum { FAR_BOUND = 128 }; // twice any value of f

// A claim of unboundedness needs no finished tree, so it fails only for want of a point.
bool qb_is_taken(qb_draft *draft, const qb_trial *trial) {
  size_t length = draft->length;
  qb_verdict verdict;
  qb_draft_print(draft, "claim unbounded 0\n");
  assert_int_equal(qb_draft_check(draft, trial->model, &verdict), QB_REJECTED);
  draft->length = length;
  return verdict.status != NULL;
}

bool qb_keep_if_taken(qb_draft *draft, size_t length, const qb_trial *trial) {
  bool taken = qb_is_taken(draft, trial);
  draft->length = taken ? draft->length : length;
  return taken;
}

bool qb_add_best_bound(qb_draft *draft, const qb_trial *trial, const char *keyword) {
  size_t length = draft->length;
  int taken = -FAR_BOUND, refused = FAR_BOUND;
  while (taken + 1 < refused) {
    int middle = taken + (refused - taken) / 2;
    qb_draft_print(draft, "%s %dp-1\n", keyword, middle);
    *(qb_is_taken(draft, trial) ? &taken : &refused) = middle;
    draft->length = length;
  }
  qb_draft_print(draft, "%s %dp-1\n", keyword, taken);
  return qb_keep_if_taken(draft, length, trial);
}
