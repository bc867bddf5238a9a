// The checker: whether a certificate proves its claim about a model. See
// docs/certificate-format.md.
//
// It shares nothing with the solver but the reading of models. It is not part of the library: it
// exits if memory runs out, and nothing else in the process may use GMP while it runs.
#ifndef QB_CHECK_CHECK_H
#define QB_CHECK_CHECK_H

#include "quadbound.h"

// These are also the exit codes.
typedef enum qb_check_result { QB_VALID = 0, QB_REJECTED = 1, QB_UNREADABLE = 2 } qb_check_result;

// What was proved, in the model's sense. Each number is rounded to its safe side.
typedef struct qb_verdict {
  const char *status;
  double objective; // NaN without a point
  double violation; // the most by which the point misses a side or a bound
  double bound;     // may be infinite; it is capped by the objective
  double uncapped_bound;
  // |objective - bound| over max(1, |objective|) and over |objective|; NaN unless both are finite.
  double gap, relative_gap;
  int64_t nodes;
  char reason[1024]; // all that is set unless the certificate is valid
} qb_verdict;

qb_check_result qb_check(const qb_model *model, const char *path, qb_verdict *verdict);
// With more than one thread, up to so many check lemmas while the caller's reads. The verdict is
// the same.
qb_check_result qb_check_on_threads(const qb_model *model, const char *path, int threads,
                                    qb_verdict *verdict);

#endif
