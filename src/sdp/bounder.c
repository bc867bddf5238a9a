#include "sdp/bounder.h"

#include "heuristics/primal.h"
#include "linalg/cost.h"
#include "problem/count.h"
#include "sdp/driver.h"
#include "sdp/enumerate.h"
#include "sdp/fixing.h"
#include "sdp/low_rank.h"
#include "sdp/score.h"
#include "sdp/tailing_off.h"

// A node is requeued, to be lifted again on smaller ranges, once fixing has removed this share of
// its box.
static const double RELIFT_GAIN = 0.15;
// After an attempt at fixing that moves no bound, this many checks make none, unless one is the
// last.
enum { FIXING_PAUSE = 2 };
// Heuristics get this much work for each entry of Y and iteration: about a fifth of the time at the
// root, where the optimum should be found, and less below it.
static const double ROOT_HEURISTIC_WORK = 9, HEURISTIC_WORK = 1.2;
// Float iterations leave a bound uncertain by about this share of the objective's norm.
static const double FLOAT_NOISE = 1e-4;
// The enumeration's budget, in steps per entry of Y and per iteration: about the time of a
// few nodes. It is smaller with triangle cuts, where the subtree that it would save is seldom
// that large.
static const double ENUMERATION_STEPS = 3, STEPS_BESIDE_TRIANGLES = 0.5;
// For that budget, a low-rank solve counts as this many iterations.
static const double LOW_RANK_ITERATIONS = 60;
// Up to this size, a binary node is nearly always enumerated.
enum { SMALL_NODE = 48 };
// A knapsack goes on to the full SDP if the low-rank SDP's own gap exceeds this multiple of the
// node's gap.
static const double WEAK_LOW_RANK = 4;

// A workspace that is outgrown grows by at least this factor.
static const double ROOM_GROWTH = 1.2;

const qb_part qb_linear_block_part = {
    "linear-block", "keeps variables that are in no product out of the SDP's matrix"};
const qb_part qb_fixing_part = {"sdp-fixing", "fixing and tightening by the SDP's dual matrix"};
const qb_part qb_enumeration_part = {"enumeration",
                                     "a depth-first search that finishes small binary nodes"};

extern const qb_bounder qb_low_rank_bounder;

typedef struct sdp_workspace {
  qb_sdp sdp;
  qb_spread spread;
  qb_mixing mixing;
  qb_fixing fixing;
  qb_low_rank low_rank;
  qb_enumeration enumeration;
  float *covariance;
  double *score;
  int64_t lifted; // the visit's generation that the relaxation holds
  qb_tailing_off tailing_off;
  double fixing_cutoff; // f is at least this in the parts that the fixing removes
  int fixing_pause;     // the checks that are still to pass without an attempt at fixing
  int most_free;        // that the arena has room for; 0 while it is empty
  qb_arena arena;
} sdp_workspace;

static void destroy(void *workspace) {
  sdp_workspace *space = workspace;
  if (space->most_free > 0)
    qb_sdp_free(&space->sdp);
  qb_arena_free(&space->arena);
  *space = (sdp_workspace){.lifted = -1};
}

static void *create(qb_visit *visit) {
  return QB_TAKE(&visit->arena, sdp_workspace, 1);
}

// Returns false if memory runs out.
static bool rebuild(sdp_workspace *space, qb_visit *visit, int most_free) {
  qb_arena *arena = &space->arena;
  destroy(space);
  space->most_free = most_free;
  qb_sdp_open(&space->sdp, visit, most_free, arena);
  const qb_lifting *lifting = &space->sdp.relaxation.lifting;
  space->spread = qb_spread_make(lifting, arena);
  space->mixing = qb_mixing_make(lifting, arena);
  space->fixing = qb_fixing_make(lifting, arena);
  space->low_rank = qb_low_rank_make(&space->sdp.relaxation, arena);
  space->enumeration = qb_enumeration_make(visit->tree, lifting, arena);
  space->covariance = QB_TAKE(arena, float, qb_padded_entries(lifting));
  space->score = QB_TAKE(arena, double, visit->problem->variables);
  return !arena->failed && qb_watch_affords(visit->watch, arena->bytes);
}

static int lifted_count(const qb_visit *visit) {
  return qb_lifted_count(visit->problem, &visit->tree->structure, &visit->node->domain);
}

static bool fits(const qb_visit *visit) {
  return lifted_count(visit) > 0 && !qb_node_is_large(visit);
}

// The workspace is sized by the largest node so far, and by where its warm start was saved.
static bool make_room(sdp_workspace *space, qb_visit *visit) {
  const qb_node *node = visit->node;
  int needed = (int)qb_max(lifted_count(visit), node->warm ? qb_warm_free_count(node->warm) : 0);
  if (needed <= space->most_free)
    return true;
  double grown = qb_clamp(ROOM_GROWTH * space->most_free, needed,
                          qb_min(visit->problem->variables, QB_MOST_DENSE));
  if (rebuild(space, visit, (int)grown))
    return true;
  destroy(space);
  visit->tree->out_of_memory = true;
  return false;
}

// Returns false if there is no time or memory for it.
static bool lift(sdp_workspace *space, qb_visit *visit) {
  if (space->lifted == visit->generation)
    return true;
  if (!make_room(space, visit) || !qb_sdp_can_lift(&space->sdp))
    return false;
  int caller = qb_watch_reenter(visit->watch, &qb_sdp_bounder.part);
  qb_iteration_lift(&space->sdp.iteration, &visit->node->domain);
  qb_watch_leave(visit->watch, caller);
  if (space->sdp.relaxation.linear.count > 0) // for the statistics
    qb_watch_leave(visit->watch, qb_watch_enter(visit->watch, &qb_linear_block_part));
  space->lifted = visit->generation;
  space->fixing.measured = false;
  space->fixing.moved = 0;
  space->spread.rank = 0;
  return true;
}

static double entries_of(const qb_sdp *sdp) {
  return (double)sdp->relaxation.lifting.order * sdp->relaxation.lifting.order;
}

// ---- Heuristics, fixing and enumeration at a check ----

// Assembles the dual. Returns the mixing method's multipliers for the diagonal, or NULL.
static const double *mix(sdp_workspace *space) {
  qb_dual_assemble(&space->sdp.dual, 1);
  return space->sdp.iteration.tuning.mixing
             ? qb_mix(&space->mixing, &space->sdp.dual, qb_tree_cutoff(space->sdp.visit->tree))
             : NULL;
}

static void round_solution(sdp_workspace *space, qb_visit *visit) {
  if (qb_is_pruned(visit))
    return;
  double share = visit->node->number == 0 ? ROOT_HEURISTIC_WORK : HEURISTIC_WORK;
  qb_spread_find(&space->spread, &space->sdp.relaxation);
  qb_moments moments = {space->spread.mean, space->spread.deviations,
                        space->spread.deviation_count};
  qb_primal_round_together(visit->primal, visit->tree, &visit->node->domain, &moments,
                           share * entries_of(&space->sdp) * space->sdp.iteration.tuning.interval);
}

// Finds the fixings without applying them. Returns whether they justify lifting the node again.
static bool fixes_much(sdp_workspace *space, qb_visit *visit) {
  double work =
      (QB_CHOLESKY_COST + QB_TRIANGULAR_SOLVE_COST) * qb_cube(space->sdp.relaxation.lifting.size);
  if (!qb_watch_allows(visit->watch, &qb_fixing_part) || !qb_has_time_for(visit->watch, work))
    return false;
  int caller = qb_watch_enter(visit->watch, &qb_fixing_part);
  space->fixing_cutoff = qb_tree_cutoff(visit->tree);
  qb_fixing_find(&space->fixing, &space->sdp.dual, space->fixing_cutoff);
  space->fixing_pause = space->fixing.moved == 0 ? FIXING_PAUSE : 0;
  qb_watch_work(visit->watch, QB_PRODUCT_WORK * work);
  qb_watch_leave(visit->watch, caller);
  return space->fixing.empty || space->fixing.gain >= RELIFT_GAIN;
}

static void apply_fixings(sdp_workspace *space, qb_visit *visit) {
  if (space->fixing.moved == 0)
    return;
  int caller = qb_watch_reenter(visit->watch, &qb_fixing_part);
  qb_fixing_apply(&space->fixing, &space->sdp.dual, &visit->node->domain, visit->proof);
  qb_tree_exclude(visit->tree, space->fixing_cutoff);
  qb_watch_count(visit->watch, QB_TIGHTENED, space->fixing.moved);
  qb_watch_leave(visit->watch, caller);
  if (space->fixing.empty)
    visit->node->bound = INFINITY;
}

static bool may_enumerate(const sdp_workspace *space, const qb_visit *visit) {
  return qb_watch_allows(visit->watch, &qb_enumeration_part) &&
         qb_ellipsoid_fits(&space->sdp.relaxation.lifting);
}

// Returns whether the whole node was searched. The budget is proportional to `iterations`.
static bool enumerate(sdp_workspace *space, qb_visit *visit, double iterations) {
  qb_sdp *sdp = &space->sdp;
  if (!may_enumerate(space, visit) || qb_sdp_must_stop(sdp))
    return false;
  int caller = qb_watch_enter(visit->watch, &qb_enumeration_part);
  double steps =
      sdp->iteration.tuning.cuts >= QB_TRIANGLES ? STEPS_BESIDE_TRIANGLES : ENUMERATION_STEPS;
  double bound =
      qb_enumerate(&space->enumeration, &sdp->dual, steps * iterations * entries_of(sdp));
  qb_watch_count(visit->watch, QB_PRUNED, bound > -INFINITY);
  qb_watch_leave(visit->watch, caller);
  if (qb_raise_bound(visit, bound)) {
    qb_memo_clear(&sdp->lemma); // it proves a lower bound
    qb_ellipsoid_record(&space->enumeration.ellipsoid, &sdp->dual, bound, visit->proof);
  }
  return bound > -INFINITY;
}

static void advise(sdp_workspace *space, qb_visit *visit) {
  const qb_relaxation *relaxation = &space->sdp.relaxation;
  if (space->spread.rank == 0)
    return;
  if (space->sdp.iteration.tuning.by_stiffness && space->fixing.measured)
    qb_score_by_stiffness(&relaxation->lifting, &space->fixing, space->score);
  else
    qb_score_by_covariance(relaxation, &space->spread, space->covariance, space->score);
  visit->advice = (qb_advice){space->spread.mean, space->score};
}

// With a linear block, a descent costs more than rounding may spend on many nodes. But the mean
// nearly meets the rows, so if it is below the cutoff, the descent is almost sure to gain.
static void descend_from_mean(const sdp_workspace *space, qb_visit *visit) {
  if (space->sdp.relaxation.linear.count == 0 || space->spread.rank == 0 ||
      !(qb_problem_value(visit->problem, space->spread.mean, NULL) < qb_tree_cutoff(visit->tree)))
    return;
  qb_primal_improve(visit->primal, space->spread.mean);
}

// Records the bound, then applies the last dual's fixings and sets the branching advice.
static qb_decision finish(sdp_workspace *space, qb_visit *visit, qb_decision decision) {
  qb_sdp_record(&space->sdp);
  if (visit->tree->out_of_memory)
    return QB_REQUEUE;
  if (decision == QB_REQUEUE || decision == QB_BRANCH)
    apply_fixings(space, visit);
  if (decision == QB_BRANCH && !qb_is_pruned(visit))
    advise(space, visit);
  return decision;
}

// ---- The low-rank SDP ----

// The low-rank SDP bounds a knapsack until the full SDP has been needed, which a warm start shows.
// On other nodes it only prepares the enumeration.
static qb_need need_low_rank(qb_visit *visit) {
  if (!qb_lp_is_outdone(visit) || !qb_domain_is_binary(visit->problem, &visit->node->domain) ||
      !fits(visit))
    return QB_USELESS;
  bool knapsack = !visit->node->warm && visit->problem->model->has_count;
  int free = qb_free_count(visit->problem, &visit->node->domain);
  if (!knapsack && free > QB_MOST_LEVELS)
    return QB_USELESS;
  sdp_workspace *space = qb_workspace_of(visit, &qb_low_rank_bounder);
  if (!space || !lift(space, visit) || !qb_low_rank_fits(&space->sdp.relaxation.lifting) ||
      !(knapsack || may_enumerate(space, visit)))
    return QB_USELESS;
  return knapsack || free < SMALL_NODE ? QB_NEEDED : QB_OPTIONAL;
}

static qb_decision check_low_rank(sdp_workspace *space, qb_visit *visit) {
  qb_sdp_raise_bound(&space->sdp, mix(space));
  round_solution(space, visit);
  if (qb_is_pruned(visit))
    return QB_CLOSE;
  if (fixes_much(space, visit))
    return QB_REQUEUE;
  if (enumerate(space, visit, LOW_RANK_ITERATIONS))
    return QB_CLOSE;
  double cutoff = qb_tree_cutoff(visit->tree), gap = cutoff - visit->node->bound;
  return qb_count_is_open(visit->problem, &visit->node->domain) &&
                 cutoff - space->sdp.dual.best.estimate <= WEAK_LOW_RANK * gap
             ? QB_BRANCH
             : QB_CONTINUE;
}

static qb_decision run_low_rank(void *workspace, qb_visit *visit) {
  sdp_workspace *space = workspace;
  qb_low_rank_solve(&space->low_rank, space->sdp.iteration.tuning.norm, visit->tree->incumbent.x,
                    visit->watch);
  return finish(space, visit,
                qb_sdp_must_stop(&space->sdp) ? QB_REQUEUE : check_low_rank(space, visit));
}

const qb_bounder qb_low_rank_bounder = {
    .part = {"low-rank", "a quick low-rank SDP (Burer-Monteiro) for binary nodes"},
    .need = need_low_rank,
    .run = run_low_rank,
    .create = create,
    .destroy = destroy};

// ---- The full SDP ----

// Only a knapsack starts ADMM from its low-rank solution.
static void start(sdp_workspace *space, qb_visit *visit) {
  qb_sdp *sdp = &space->sdp;
  const qb_node *node = visit->node;
  if (sdp->relaxation.rank > 0 && (node->warm || !visit->problem->model->has_count))
    qb_relax(&sdp->relaxation, &node->domain);
  space->fixing.moved = space->fixing_pause = 0;
  space->tailing_off = (qb_tailing_off){0};
  if (!node->warm || !qb_iteration_start_warm(&sdp->iteration, node->warm, &node->domain))
    qb_iteration_start_cold(&sdp->iteration, &space->mixing, &sdp->dual);
}

// Whether the safe bound can be skipped at this check. Below the root it matters only if it may
// prune the node or the iteration is about to end. Otherwise the mixing method's estimate, in
// float, stands in for it.
static bool goes_on_by_estimate(sdp_workspace *space, const qb_visit *visit) {
  double cutoff = qb_tree_cutoff(visit->tree);
  qb_tailing_off tailing_off = space->tailing_off;
  qb_tailing_off_note(&tailing_off, space->mixing.estimate, space->sdp.relaxation.value);
  if (visit->node->number == 0 || !(space->mixing.estimate < cutoff) ||
      qb_is_tailing_off(&tailing_off, &space->sdp.iteration.tuning, cutoff))
    return false;
  space->tailing_off = tailing_off;
  return true;
}

// Switches to double if the remaining gap is small enough to be due to float arithmetic. Returns
// whether it did.
static bool sharpen(sdp_workspace *space, const qb_visit *visit) {
  qb_sdp *sdp = &space->sdp;
  double missing = qb_tree_cutoff(visit->tree) - qb_max(visit->node->bound, sdp->relaxation.value);
  if (sdp->iteration.precise || missing > FLOAT_NOISE * sdp->iteration.tuning.norm ||
      qb_lifting_is_discrete(&sdp->relaxation.lifting))
    return false;
  qb_iteration_sharpen(&sdp->iteration);
  space->tailing_off = (qb_tailing_off){0};
  return true;
}

// A mixing estimate above the cutoff is not used: the safe bound has just refuted it, and it would
// keep the node iterating.
static bool tails_off(sdp_workspace *space, const qb_visit *visit, double estimate, bool mixed) {
  double cutoff = qb_tree_cutoff(visit->tree);
  if (mixed)
    estimate = space->mixing.estimate < cutoff ? space->mixing.estimate : (estimate + cutoff) / 2;
  qb_tailing_off_note(&space->tailing_off, estimate, space->sdp.relaxation.value);
  return qb_is_tailing_off(&space->tailing_off, &space->sdp.iteration.tuning, cutoff);
}

static qb_decision check(void *workspace) {
  sdp_workspace *space = workspace;
  qb_sdp *sdp = &space->sdp;
  qb_visit *visit = sdp->visit;
  const double *mixed = mix(space);
  if (mixed && goes_on_by_estimate(space, visit)) {
    round_solution(space, visit);
    return QB_CONTINUE;
  }
  qb_sdp_raise_bound(sdp, mixed);
  double estimate = sdp->dual.best.estimate;
  bool looks_empty = qb_sdp_looks_empty(sdp);
  round_solution(space, visit);
  if (looks_empty && !qb_is_pruned(visit))
    qb_sdp_prove_empty(sdp);
  if (qb_is_pruned(visit))
    return QB_CLOSE;
  bool ends = tails_off(space, visit, estimate, mixed != NULL);
  if (qb_sdp_must_stop(sdp) ||
      (!looks_empty && (ends || --space->fixing_pause < 0) && fixes_much(space, visit)))
    return QB_REQUEUE;
  if (ends && !sharpen(space, visit))
    return QB_BRANCH;
  space->fixing.moved = 0; // the next iterations invalidate the dual behind the fixings
  return QB_CONTINUE;
}

// If memory runs out, the children use the warm start that this node was given.
static void hand_on_warm_start(const qb_sdp *sdp, qb_node *node) {
  if (sdp->iteration.steps == 0 || sdp->relaxation.rank == 0 || qb_sdp_must_stop(sdp))
    return;
  qb_warm_start *warm = qb_warm_save(&sdp->relaxation, sdp->iteration.sigma);
  if (!warm)
    return;
  qb_warm_start_release(node->warm);
  node->warm = warm;
}

static qb_need need_sdp(qb_visit *visit) {
  if (!fits(visit) || (visit->lp_suffices && !qb_lp_is_outdone(visit)))
    return QB_USELESS;
  return qb_lp_is_outdone(visit) ? QB_NEEDED : QB_OPTIONAL;
}

// The enumeration's ellipsoid ignores the cuts' terms. With triangle cuts it is thus far wider than
// the low-rank SDP's, so only small nodes are enumerated then.
static qb_decision run_sdp(void *workspace, qb_visit *visit) {
  sdp_workspace *space = workspace;
  qb_sdp *sdp = &space->sdp;
  if (!lift(space, visit) || qb_sdp_must_stop(sdp))
    return space->most_free > 0 ? finish(space, visit, QB_CONTINUE) : QB_REQUEUE;
  start(space, visit);
  qb_decision decision = qb_sdp_iterate(sdp, check, space);
  bool thin_ellipsoid =
      sdp->iteration.tuning.by_stiffness || sdp->relaxation.lifting.size <= SMALL_NODE;
  if (decision == QB_BRANCH && thin_ellipsoid && enumerate(space, visit, sdp->iteration.steps))
    decision = QB_CLOSE;
  if (decision == QB_BRANCH)
    descend_from_mean(space, visit);
  decision = finish(space, visit, decision);
  if (decision != QB_CLOSE && !qb_is_pruned(visit))
    hand_on_warm_start(sdp, visit->node);
  return decision;
}

const qb_bounder qb_sdp_bounder = {
    .part = {"sdp", "the doubly nonnegative relaxation, solved by ADMM"},
    .need = need_sdp,
    .run = run_sdp,
    .create = create,
    .destroy = destroy,
    .takes_infinite_ranges = true};
