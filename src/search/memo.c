#include "search/memo.h"

#include "base/memory.h"

#include <stdlib.h>

static void keep(void *sink, const qb_step *step) {
  qb_memo *memo = sink;
  if (QB_RESERVE(memo->steps, memo->capacity, memo->count + 1))
    memo->steps[memo->count++] = *step;
  else
    memo->failed = true;
}

void qb_memo_clear(qb_memo *memo) {
  memo->count = 0;
  memo->failed = false;
}

void qb_memo_keep_bound(qb_memo *memo, const qb_dual *dual) {
  qb_trail trail = {keep, memo};
  qb_memo_clear(memo);
  qb_dual_record(dual, &trail);
  qb_trail_record(&trail, (qb_step){.kind = QB_STEP_BOUND});
}

void qb_memo_replay(const qb_memo *memo, const qb_trail *trail) {
  for (size_t k = 0; !memo->failed && k < memo->count; k++)
    qb_trail_record(trail, memo->steps[k]);
}

void qb_memo_free(qb_memo *memo) {
  free(memo->steps);
}
