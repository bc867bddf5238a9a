// The McCormick LP: the linear relaxation of a problem, as a problem of its own that lasts from
// node to node.
//
// Its columns are those of lifted.h. Its rows are the cutoff, the problem's rows, those of cones,
// and the pool's cuts. No row ever changes: on smaller ranges a McCormick inequality gives way to a
// new one. So a parent's basis is dual feasible for its children.
//
// Each row is a term that a lemma can state, exactly except for a weaker constant. So a proof for
// the LP is one for the model, and `proof` translates its steps.
#ifndef QB_LP_MCCORMICK_H
#define QB_LP_MCCORMICK_H

#include "lemma/expansion.h"
#include "lp/pool.h"
#include "subsolvers/lp.h"
#include "tree/warm_start.h"

enum { QB_CUTOFF_ROW = 0, QB_FIRST_MODEL_ROW = 1 };

// What a call works on. Parts of the domain in which f is at least `cutoff` may be cut off.
typedef struct qb_lp_job {
  qb_domain *domain;
  double cutoff;
  const qb_proof_log *proof;
  qb_watch *watch;
} qb_lp_job;

typedef struct qb_mccormick {
  const qb_problem *problem;
  qb_lifted lifted;
  qb_lp_job job;
  // The LP
  qb_problem linear; // only what a linear program and its lemmas read
  qb_model shell;    // which that problem needs
  qb_domain domain;
  int first_cut_row;
  int *budgets;             // for each row before that: 1 + the cone whose budget it holds, or 0
  size_t entry_capacity[4]; // of the four arrays of entries
  qb_lp *lp;
  qb_expansion lemma;
  // Its cuts
  qb_lp_pool pool;
  void *separators[QB_SEPARATOR_COUNT]; // their workspaces, or NULL
  qb_domain outer;                      // of the first node, widened to hold all others
  int64_t nodes;                        // that it has been given
  bool *kept;                           // work: for each row
  char *basis;                          // work: for each quantity
  // The translation
  qb_proof_log proof;
  bool weight_is_open; // a lemma of weight 0 has begun, and may yet use the cutoff
  qb_arena arena;
} qb_mccormick;

// Returns false if memory runs out. The object must be freed in either case, and must not move.
bool qb_mccormick_init(qb_mccormick *mccormick, const qb_problem *problem);
void qb_mccormick_free(qb_mccormick *mccormick);

// Begins a job. It drops the cuts that do not hold on its domain or have long been idle, takes in
// the basis unless that is NULL, and renews its cuts.
void qb_mccormick_move_to(qb_mccormick *mccormick, qb_lp_job job, const qb_warm_start *basis);
// Fits the ranges to the job's domain again. With `cuts_off`, the LP leaves out the points with f
// above the cutoff.
void qb_mccormick_fit(qb_mccormick *mccormick, bool cuts_off);
// The basis of the last solve with its active cuts, or NULL if memory runs out.
qb_warm_start *qb_mccormick_save(const qb_mccormick *mccormick);

// These three return how many cuts they have added. They leave the last solution readable. The
// first gives the LP a start, and the second renews its active cuts on the job's domain.
int qb_mccormick_seed(qb_mccormick *mccormick);
int qb_mccormick_renew(qb_mccormick *mccormick);
// Runs the essential separators, or the others.
int qb_mccormick_separate(qb_mccormick *mccormick, const double *point, bool essential);
// After a solve: counts it toward the age of the idle cuts.
void qb_mccormick_age(qb_mccormick *mccormick);
// Drops the cuts that have been idle for long, and all from number `count` on.
void qb_mccormick_purge(qb_mccormick *mccormick, int count);

// A proof log that translates lemmas about `linear` and passes them to the job's. Those that use
// the cutoff row prove that f is at least the cutoff, not infeasibility.
const qb_proof_log *qb_mccormick_proof_log(qb_mccormick *mccormick);

#endif
