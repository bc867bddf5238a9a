// The state of a check, and one function for each kind of line.
//
// At all times the optimum is at least the least bound of the open and the closed regions, less
// the charge. A step returns why it is rejected, or NULL.
#ifndef QB_CHECK_STEPS_H
#define QB_CHECK_STEPS_H

#include "base/error.h"
#include "base/memory.h"
#include "check/affine.h"
#include "check/check.h"
#include "check/minorant.h"
#include "check/reader.h"

typedef enum qb_lemma_state {
  QB_NO_LEMMA,
  QB_IN_LEMMA,
  QB_HAS_LEMMA,
  QB_IN_LATTICE,
  QB_IN_COMPONENTS
} qb_lemma_state;

// NOLINTNEXTLINE(clang-analyzer-optin.performance.Padding): there is one, grouped by topic
typedef struct qb_checker {
  qb_facts facts;
  qb_step_reader reader;
  qb_verdict *verdict;
  char cause[512]; // room for a reason that holds numbers

  int threads;                  // how many may check lemmas
  struct qb_deferral *deferral; // NULL if this one does

  int version;
  const qb_model *stated;      // the model as read
  qb_model *changed;           // as the steps before the tree have left it, or NULL
  bool rewritten;              // one of those was not `widen`, `disjunctions` or on gates
  struct qb_editing *editing;  // NULL unless there are steps of presolve
  struct qb_spin_graph *spins; // from `spins` to `binaries`, and else NULL
  bool started;                // the tree has started, so the model is final

  struct qb_gating *gating;    // NULL unless there are steps on gates
  const qb_model *disjunctive; // the model that `disjunctions` has restated, or NULL
  qb_arena arena;              // holds the restatement

  // The tree
  struct qb_open_node *open;
  int64_t node;      // the one being visited
  qb_region *region; // its region, or the supposed part of it; NULL between visits
  qb_region *kept;   // during a supposition, what is left of the node's region; else NULL
  double least;      // of the bounds of closed regions
  int64_t least_node, least_line;
  qb_exact charge; // what `mirror` may have added to the optimum

  // The last lemma
  qb_lemma_state lemma_state;
  struct qb_lattice *lattice;       // NULL until the first one
  struct qb_exhaustion *exhaustion; // likewise
  qb_lemma lemma;
  qb_minorant_work bounder;
  qb_addend *addends; // that no line has taken yet
  int addend_count;
  qb_exact scale; // of its next terms, if `is_scaled`
  bool is_scaled;
  struct qb_lemma_cones *cones; // NULL until the first one
  qb_monomials cases[2];        // of its next split cut

  struct qb_decomposition *decomposition; // NULL until the first `take`
  int depth;                              // how many components this certificate is nested in

  // What `reach` has noted
  struct qb_note {
    bool noted, needed;
  } * notes; // by a variable's side
  double radius;

  // The symmetries of this visit
  struct qb_orbits {
    bool current; // else the arrays are out of date, and stand for the identity
    int *image;   // by quantity: the permutation that is being stated
    int *leader;  // by quantity: union-find links to the orbit's representative
  } orbits;

  // The claim
  double *x;
  qb_exact *ray;
  double objective; // NaN without a point
  double grid, gap, absolute_gap;
} qb_checker;

typedef const char *qb_rule(qb_checker *checker, const qb_fields *fields);

// Formats a reason, which lasts until the next one.
const char *qb_because(qb_checker *checker, const char *format, ...) QB_PRINTF(2, 3);

const char *qb_check_line(qb_checker *checker, char *text, qb_fields *fields);
qb_checker qb_checker_for(const qb_model *model, qb_verdict *verdict);

// tree.c
void qb_tree_start(qb_checker *checker);
// A node that is named but not finished, or -1.
int64_t qb_tree_unfinished(const qb_checker *checker);
// Counts the bound of a region that is searched no further.
void qb_close(qb_checker *checker, double bound);
void qb_close_at(qb_checker *checker, double bound, int64_t node, int64_t line);
// Calls `action` on the region of each open node that was named at that line or later.
void qb_for_nodes_since(qb_checker *checker, int64_t line,
                        void (*action)(qb_checker *checker, qb_region *region));
qb_rule qb_step_node, qb_step_leaf, qb_step_defer, qb_step_split, qb_step_split_pair,
    qb_step_detach;

// count.c, and the second in tree.c
qb_rule qb_step_count, qb_step_split_count;

// terms.c
extern const char qb_negative_multiplier[], qb_infinite_side[];
// Takes the work memory for lemmas, once the model is final.
void qb_prepare_lemmas(qb_checker *checker);
void qb_begin_lemma(qb_checker *checker, const qb_exact *weight);
// The form lasts until the next addend.
qb_affine qb_take_addends(qb_checker *checker);
void qb_scale_multiplier(const qb_checker *checker, qb_exact *multiplier);
qb_rule qb_step_lemma, qb_step_times, qb_step_product, qb_step_moved_product, qb_step_triangle,
    qb_step_hypermetric, qb_step_conflict, qb_step_pair, qb_step_equality, qb_step_quadric,
    qb_step_addend, qb_step_square, qb_step_level, qb_step_plain;

// cones.c
void qb_forget_cones(qb_checker *checker);
// Replaces each quotient in L with the end of its range at which L is least.
const char *qb_remove_quotients(qb_checker *checker);
qb_rule qb_step_cone_factor, qb_step_cone_square, qb_step_cone, qb_step_budget, qb_step_tangent;

// split_cut.c
void qb_forget_cases(qb_checker *checker);
qb_rule qb_step_cases, qb_step_case_row, qb_step_cut;

// factored.c
qb_rule qb_step_factored;

// lattice.c
qb_rule qb_step_lattice, qb_step_tilt, qb_step_shear, qb_step_exchange, qb_step_enumerate;

// exhaust.c
qb_rule qb_step_slack, qb_step_exhaust;

// spins.c
qb_rule qb_step_spins, qb_step_edge, qb_step_merge, qb_step_star, qb_step_binaries;

// components.c
qb_rule qb_step_take, qb_step_component, qb_step_settle, qb_step_combine;

// narrow.c
enum { QB_WHOLE_BOX = -1 };
// Sets the bound that the lemma proves beyond the value on that side, or on its whole box.
const char *qb_prove(qb_checker *checker, int side, double value, double *bound);
void qb_forget_notes(qb_checker *checker);
qb_rule qb_step_bound, qb_step_exclude, qb_step_suppose, qb_step_reach, qb_step_enclose;

// shortcuts.c
qb_rule qb_step_ends, qb_step_monotone, qb_step_mirror, qb_step_round, qb_step_zero;

// interval.c and substitute.c
qb_rule qb_step_interval, qb_step_termwise, qb_step_substitute;

// widen.c
// The checker's own copy of the model, for a step to change. It shares the rows' terms.
qb_model *qb_model_to_change(qb_checker *checker);
// Whether the sum has whole coefficients and only integer variables.
bool qb_is_whole_sum(const qb_model *model, qb_expression sum);
qb_rule qb_step_widen;

// products.c
qb_rule qb_step_link, qb_step_gate, qb_step_unfold, qb_step_compare, qb_step_release,
    qb_step_switch, qb_step_linearise;
// Why the point is none of the model before those steps; or NULL.
const char *qb_check_products(qb_checker *checker);

// disjunctions.c
qb_rule qb_step_disjunctions;
// Why the point, or the ray from it, violates a disjunction as the model states it; or NULL.
const char *qb_check_disjunctions(qb_checker *checker, bool along_ray);
// edit.c and rebuild.c
qb_rule qb_step_limit, qb_step_term, qb_step_restate, qb_step_dominated, qb_step_whole,
    qb_step_assume, qb_step_refute, qb_step_shift, qb_step_solve, qb_step_price, qb_step_remove,
    qb_step_cost, qb_step_rebuild;
// Why no other kind of step can follow yet, or NULL.
const char *qb_editing_fault(const qb_checker *checker);

// orbits.c
qb_rule qb_step_swap, qb_step_symmetry, qb_step_orbits;

// claim.c
// Whether the sum at the point is within the row's sides, with the tolerance unless `exactly`. The
// verdict's violation takes in how far it misses the sides of `as_read`, unless that is NULL.
bool qb_sum_meets(qb_checker *checker, qb_expression sum, const qb_row *row, const qb_row *as_read,
                  bool exactly);
// Those of the model of which the point speaks: the one before the steps of presolve.
const qb_facts *qb_point_facts(const qb_checker *checker);
qb_rule qb_step_x, qb_step_ray, qb_step_objective, qb_step_grid, qb_step_gap, qb_step_claim;

#endif
