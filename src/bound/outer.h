// Bounds and narrows a node of a problem with quadrics by linear programs on its envelope.
//
// Unlike the semidefinite relaxation it takes infinite ranges, and its cost follows the number of
// products and not that of the variables.
#ifndef QB_BOUND_OUTER_H
#define QB_BOUND_OUTER_H

#include "base/watch.h"
#include "presolve/intervals.h"

typedef struct qb_outer qb_outer;

// Rounds of cuts for a first bound, which starts from none.
enum { QB_ROOT_CUT_ROUNDS = 100 };

// What a call works on. Parts of the domain in which f is at least `cutoff` may be cut off.
typedef struct qb_outer_job {
  qb_domain *domain;
  double cutoff;
  const qb_trail *trail;
  qb_watch *watch;
} qb_outer_job;

typedef struct qb_outer_result {
  double bound;        // INFINITY if the domain is proved empty, -INFINITY if nothing is proved
  const double *point; // the minimiser, or NULL; it and the rest are valid until the next call
  const double *blame; // with a point: each variable's share of the errors in the products
  const double *ray;   // if not NULL, the envelope falls without end from the point along it
  bool narrowed;       // the multipliers have cut off a part of the domain
} qb_outer_result;

// NULL for want of memory.
qb_outer *qb_outer_new(const qb_problem *problem);
void qb_outer_free(qb_outer *outer);
// How many products the envelope has.
int qb_outer_size(const qb_outer *outer);

// Takes up to `rounds` rounds of cuts, while they gain. Records a lemma and BOUND if the bound is
// above `known`.
qb_outer_result qb_outer_bound(qb_outer *outer, qb_outer_job job, double known, int rounds);
// The multipliers of the problem's rows over a small box around the point, which estimate those of
// a local minimum. NULL if there are none; else valid until the next call.
const double *qb_outer_multipliers_at(qb_outer *outer, const qb_domain *domain, const double *point,
                                      qb_watch *watch);
// Minimises and maximises each variable that is in a product. QB_EMPTIED means that f is at least
// the cutoff throughout.
qb_narrowing qb_outer_tighten(qb_outer *outer, qb_outer_job job);

#endif
