// Advice: what in a user's model may make its search slow, each with a cure. It depends on the
// model alone, so an inspection and a stopped search give the same.
#ifndef QB_REPORT_TIPS_H
#define QB_REPORT_TIPS_H

#include "report/convexity.h"

enum { QB_MOST_TIPS = 8, QB_FINDING_SIZE = 320 };

typedef struct qb_tips {
  int count;
  struct {
    const char *topic, *cure; // constants
    char finding[QB_FINDING_SIZE];
  } list[QB_MOST_TIPS];
} qb_tips;

// The least and the greatest of some magnitudes. It starts as {0}, which means that there are none.
typedef struct qb_magnitudes {
  double least, most;
} qb_magnitudes;

// Leaves out 0 and infinities.
void qb_magnitudes_add(qb_magnitudes *span, double value);
void qb_magnitudes_add_terms(qb_magnitudes *span, const qb_expression *sum, size_t first,
                             size_t end);

// The work memory comes from the arena, whose `failed` the caller tests.
qb_tips qb_tips_for(const qb_model *model, const qb_convexity *convexity, qb_arena *arena);

#endif
