// Bounds a node by a convex underestimator of the objective, minimised over the rows.
//
// It is exact for a linear or convex objective, tight on small boxes, and the only method for
// a domain with infinite ranges. Like every bound, it comes from the multipliers and allows
// for rounding.
#ifndef QB_CONVEX_CONVEX_H
#define QB_CONVEX_CONVEX_H

#include "base/watch.h"
#include "problem/domain.h"
#include "problem/proof_log.h"

typedef struct qb_convex qb_convex;

typedef struct qb_convex_result {
  double bound;        // INFINITY if the domain is proved empty, -INFINITY if nothing is proved
  const double *point; // the underestimator's minimiser, or NULL; valid until the next call
  const double *error; // with a point: each variable's share of f - the underestimator there
  // If not NULL, the underestimator is unbounded below along this ray from `point`, and `error` is
  // measured far along the ray.
  const double *ray;
} qb_convex_result;

qb_code qb_convex_new(const qb_problem *problem, qb_convex **convex, qb_error *error);
void qb_convex_free(qb_convex *convex);

// Sets the cutoff, so that no exact arithmetic is spent on bounds that are far from it.
void qb_convex_aim(qb_convex *convex, double cutoff);

// Whether f is convex, to rounding, where the model's equalities hold.
bool qb_objective_is_convex(qb_convex *convex, qb_watch *watch);
// Whether it is, and there are no quadratic rows.
bool qb_convex_is_exact(qb_convex *convex, qb_watch *watch);
// Whether f is convex only to within rounding, along unbounded variables that are in no quadratic
// row. No bound can then be proved.
bool qb_is_barely_convex(qb_convex *convex, const qb_domain *domain, qb_watch *watch);

// Whether one bound settles the domain as it is: the model is convex and continuous, and that bound
// is not -INFINITY. Finding out is far quicker than giving all variables finite ranges.
bool qb_convex_settles(qb_convex *convex, const qb_domain *domain, qb_watch *watch);

// If `guess` is NULL, the last result's point is taken. Records a lemma and BOUND if the bound is
// above `known`.
qb_convex_result qb_convex_bound(qb_convex *convex, const qb_domain *domain, const double *guess,
                                 double known, const qb_proof_log *proof, qb_watch *watch);

// Cuts off infinite ranges where f is at least `cutoff`, and reports the least bound of the parts
// cut off (INFINITY if there are none). `point` is a feasible point near that value.
double qb_convex_enclose(qb_convex *convex, qb_domain *domain, const double *point, double cutoff,
                         const qb_proof_log *proof, qb_watch *watch);

// An unbounded variable that prevents a convex underestimator of f, or -1. It may also be one along
// which the underestimator was unbounded below, at the last node and at very many before.
int qb_convex_obstacle(qb_convex *convex, const qb_domain *domain, qb_watch *watch);

#endif
