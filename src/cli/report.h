// Prints a result on standard output, for people or as JSON. Every value reads back as the same
// double, so that no rounding moves a bound. A failed write is left in the stream's error flag.
#ifndef QB_CLI_REPORT_H
#define QB_CLI_REPORT_H

#include "quadbound.h"

#include <stdbool.h>

// What the flags have asked for. A conflict that the result has is printed in any case.
typedef struct qb_extras {
  bool solutions, conflict;
} qb_extras;

void qb_print_result(const qb_model *model, const qb_result *result, qb_extras extras);
// False if memory ran out, and then nothing is printed.
bool qb_print_json(const qb_model *model, const qb_result *result, qb_extras extras);

// The same two for the result of qb_bound.
void qb_print_bound(const qb_model *model, const qb_result *result);
bool qb_print_bound_json(const qb_model *model, const qb_result *result);

#endif
