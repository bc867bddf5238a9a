// The interface of the McCormick LP's separators, and their table.
//
// A cut is a linear inequality on the LP's columns: the problem's variables, and then its products.
// The LP's pool keeps it from node to node, and uses it wherever its premises hold. Each use in a
// bound is recorded as terms of that bound's lemma, so the checker keeps no cuts.
#ifndef QB_LP_SEPARATOR_H
#define QB_LP_SEPARATOR_H

#include "base/watch.h"
#include "lp/lifted.h"
#include "problem/domain.h"
#include "problem/proof_log.h"

// The side of a variable or a row is at `end`, or tighter.
typedef struct qb_premise {
  int side;
  double end;
} qb_premise;

// the sum of values[k] * x[columns[k]] >= lower, with each column once
typedef struct qb_lp_cut {
  int count;
  const int *columns;
  const double *values;
  double lower;
  bool is_equation;  // the sum equals `lower`, so its multiplier may have any sign
  int premise_count; // ends that are the model's own need not be listed
  const qb_premise *premises;
  const void *reason; // whatever `record` needs; it holds no pointers to itself
  size_t reason_size;
} qb_lp_cut;

// One round of separation.
typedef struct qb_lp_separation {
  const qb_problem *problem;
  const qb_domain *domain;   // the node's
  const qb_domain *outer;    // holds `domain` and most other nodes, so cuts from it last longer
  const double *point;       // the LP's solution, for each column
  const double *multipliers; // of the problem's rows
  const qb_lifted *lifted;   // the columns of products
  struct qb_lp_pool *pool;
  bool is_first; // the LP is at its first node, where more effort pays
  qb_watch *watch;
} qb_lp_separation;

typedef struct qb_separator {
  qb_part part;
  // Takes the workspace from the arena, whose `failed` the caller tests. NULL if the problem has no
  // cuts of this kind.
  void *(*create)(const qb_problem *problem, const qb_lifted *lifted, qb_arena *arena);
  // Offers the cuts that the point violates, and reports its work to the watch.
  void (*separate)(void *workspace, qb_lp_separation *separation);
  // Records terms that add up to exactly m (the cut's sum - c) on the domain, for some c >= lower.
  // m is the `value` of `multiplier`, or its `exact` if that is set.
  void (*record)(void *workspace, const qb_lp_cut *cut, const qb_domain *domain, qb_step multiplier,
                 const qb_proof_log *proof);

  // ---- The rest is optional. ----

  // Adds the cuts that an LP without a basis should start from. There is no point yet.
  void (*seed)(void *workspace, qb_lp_separation *separation);
  // For a cut that was active in the parent: adds what it becomes on the node's smaller ranges.
  void (*renew)(void *workspace, const qb_lp_cut *cut, qb_lp_separation *separation);
  // The relaxation does not converge without its cuts, and they are cheap to find. So it runs in
  // every round, and its cuts are not pooled. Others run below the first node only as they pay.
  bool is_essential;
} qb_separator;

#define QB_SEPARATORS(ROW)                                                                         \
  ROW(qb_mccormick_separator)                                                                      \
  ROW(qb_square_separator)                                                                         \
  ROW(qb_cone_separator)                                                                           \
  ROW(qb_perspective_separator)                                                                    \
  ROW(qb_rlt_separator)                                                                            \
  ROW(qb_mir_separator)

#define QB_SEPARATOR_NUMBER(separator) separator##_number,
enum { QB_SEPARATORS(QB_SEPARATOR_NUMBER) QB_SEPARATOR_COUNT };
#define QB_DECLARE_SEPARATOR(separator) extern const qb_separator separator;
QB_SEPARATORS(QB_DECLARE_SEPARATOR)
extern const qb_separator *const qb_separators[QB_SEPARATOR_COUNT];

// Copies the cut into the pool, unless it is hardly violated, badly scaled, or nearly parallel to
// another of this round. Returns whether it was taken.
bool qb_offer_cut(qb_lp_separation *separation, const qb_lp_cut *cut);
// The same without those tests.
bool qb_add_lp_cut(qb_lp_separation *separation, const qb_lp_cut *cut);

#endif
