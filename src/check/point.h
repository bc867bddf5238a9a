// Exact tests of a point, for the steps that look at single points.
#ifndef QB_CHECK_POINT_H
#define QB_CHECK_POINT_H

#include "check/exact.h"
#include "model/model.h"

// total += sign * (sum + constant) at the point
void qb_add_at(qb_exact *total, const double *x, qb_expression sum, int sign, double constant);
// The sign of that amount less the value, which may be infinite.
int qb_sign_at(const double *x, qb_expression sum, int sign, double constant, double value);
// Whether the point satisfies the model's rows and SOS1 sets.
bool qb_keeps_constraints(const qb_model *model, const double *x);

#endif
