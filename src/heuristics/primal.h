// Finds good feasible points and offers them to the incumbent.
//
// The heuristics follow from the problem's structure. They may leave a node's domain, but not the
// model's. Their work depends on the seed and the data, never on the clock.
#ifndef QB_HEURISTICS_PRIMAL_H
#define QB_HEURISTICS_PRIMAL_H

#include "base/watch.h"
#include "problem/domain.h"
#include "problem/incumbent.h"
#include "problem/moments.h"

typedef struct qb_primal qb_primal;

// The parts for qb_primal_begin, qb_primal_round and qb_primal_improve. One that is turned off
// still offers its starting point. Rounding then still repairs that point, as a search could not
// end without an incumbent.
extern const qb_part qb_multistart_part, qb_rounding_part, qb_local_search_part;
// That of search/sub_search.c.
extern const qb_part qb_sub_search_part;

struct qb_tree;

// The incumbent and the watch must outlive the object.
qb_code qb_primal_new(const qb_problem *problem, uint64_t seed, qb_incumbent *incumbent,
                      qb_watch *watch, qb_primal **primal, qb_error *error);
void qb_primal_free(qb_primal *primal);

// Looks for first points, before any relaxation is solved.
void qb_primal_begin(qb_primal *primal, const qb_domain *domain);
// Looks for better points in the same way, for about as long. Returns false if it cannot look.
bool qb_primal_goes_on(qb_primal *primal);
// Looks for better points while the rest of the search does `work`, in the unit of qb_watch_work.
// It takes several times as much while it succeeds, and a small share once it does not.
void qb_primal_keep_up(qb_primal *primal, double work);
// Repairs any point within the model's bounds, and improves it locally.
void qb_primal_improve(qb_primal *primal, const double *x);
// Rounds a node's relaxation, and improves the points. Spends about `work` multiply-adds, on
// average over the calls: after overspending, it does little more than try the relaxation's mean
// until the balance is restored. Under quadratic rows, and for an LP's point under rows and
// integers, it instead takes a share of the thread's other work since the last call: see pace.h.
void qb_primal_round(qb_primal *primal, const qb_domain *domain, const qb_moments *moments,
                     double work);
// The same, but it also exchanges incumbents with the other workers, and hands rounding jobs to
// idle ones.
void qb_primal_round_together(qb_primal *primal, struct qb_tree *tree, const qb_domain *domain,
                              const qb_moments *moments, double work);

// ---- For sub-searches ----

// Whether there are integers or pairs beside quadratic rows, or beside continuous variables under
// rows. Local search is weakest there.
bool qb_primal_is_mixed(const qb_primal *primal);
// The last relaxation's solution that was rounded, within the model's bounds; NULL before the
// first.
const double *qb_primal_relaxed(const qb_primal *primal);
// Whether that was an SDP under linear rows, whose samples leave little to find.
bool qb_primal_has_samples(const qb_primal *primal);
// The work that the thread has done outside the heuristics since they were made.
double qb_primal_other_work(const qb_primal *primal);
// Counts work as a heuristic's, so that it earns no other heuristic a share.
void qb_primal_charge(qb_primal *primal, double work);

#endif
