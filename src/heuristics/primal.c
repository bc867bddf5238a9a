#include "heuristics/primal.h"

#include "base/numeric.h"
#include "heuristics/anneal.h"
#include "heuristics/assignment.h"
#include "heuristics/box.h"
#include "heuristics/curved.h"
#include "heuristics/general.h"
#include "heuristics/knapsack.h"
#include "heuristics/pace.h"
#include "heuristics/priced.h"
#include "heuristics/sample.h"
#include "heuristics/stable.h"
#include "tree/shared.h"

#include <stdlib.h>

// The first search spends this times the squared number of variables: about 2 ms for a hundred.
static const double FIRST_WORK = 400;
// Under general rows a run costs more, and so does the search that it shortens.
static const double GENERAL_FACTOR = 4;
// Under quadratic rows a local solve costs as much as many runs.
static const double CURVED_FACTOR = 10;
// But no more than about a fifth of a second, after which the relaxation is the better guide.
static const double MOST_FIRST_WORK = 5e8;
// Local solves gain more from the relaxations' points than from random ones, so they stop sooner.
static const double MOST_CURVED_WORK = 1e8;
// QAPs and stable sets get more, as their relaxations are expensive and their optima hard to hit. A
// QAP of n items gets n times its factor.
static const double ASSIGNMENT_FACTOR = 0.25, STABLE_FACTOR = 25;
// A box under priced rows also gets the work of this many LPs, for the prices to settle.
static const double FIRST_LPS = 20;
// The shortest run, in the same measure: two or three moves for each variable.
static const double RUN_WORK = 12;
// No run takes more than this share of all the work allowed so far, which matters on large models.
static const double LARGEST_RUN_SHARE = 0.125;
// Descents from the mean have an account of their own with this share of the work, so that they
// neither crowd out the samples nor wait for the debt of a long run.
static const double MEAN_SHARE = 0.4;
// A mean whose integers are whole is the likeliest to lead to a point, so it may overdraw that
// account by the work of this many descents.
static const double SETTLED_CREDIT = 5, WHOLE = 1e-6;
// Annealing gains more from one long run than from many short ones, so each takes this share.
static const double ANNEALING_SHARE = 0.5;
// The pace halves with each turn that finds nothing, between these two.
static const double FASTEST_PACE = 8, SLOWEST_PACE = 0.1;
// Beside sub-searches, which gain more for their work, rounding keeps this much of its share.
static const double MIXED_SHARE = 0.3;
// The SDP's vectorised work takes about this much of the time that a local solve's does.
static const double SDP_SHARE = 0.4;
// A worker that has handed out a rounding job still does this share of the rounding itself.
static const double KEPT_ROUNDING = 0.25;
enum {
  RUNS_PER_RETURN = 4, // one run in this many starts near the incumbent, the others from a sample
  EXTRA_TRIES = 3,     // the first search is repeated while it has found no point
  START_WORK = 1000,   // what any run costs beside its loops
  // Up to here the active-set method finishes what coordinate descent cannot, within a second.
  LARGEST_POLISHED_BOX = 600
};

const qb_part qb_multistart_part = {"multistart", "tabu or local search from random starts"};
const qb_part qb_rounding_part = {"rounding", "randomised rounding of a relaxation's solution"};
const qb_part qb_local_search_part = {"local-search",
                                      "a descent from a given start, or from a bounder's point"};

const qb_part qb_sub_search_part = {"sub-search", "short searches with most integers fixed"};

typedef enum structure {
  BOX,
  KNAPSACK,
  ASSIGNMENT,
  STABLE,
  PRICED,
  GENERAL,
  CURVED,
  LARGE
} structure;

struct qb_primal {
  qb_walk walk;
  structure structure;
  qb_box box;
  qb_knapsack knapsack;
  qb_permuter permuter;
  qb_stable stable;
  qb_general general;
  qb_priced priced;
  qb_curved curved;
  qb_annealer annealer;
  qb_polytope polytope;
  double *start, *relaxed;
  qb_axis *axes;                  // for an assignment
  double allowed;                 // the work budget so far; the walk is in debt beyond it
  double mean_balance, mean_work; // that of the last descent from a mean
  double tabu_lead;               // how much more work tabu runs have had than plain descents
  double pace; // of qb_primal_keep_up: its work for each unit of the rest of the search
  qb_pace rounding;
  double excluded; // of the thread's work: that of the heuristics, and all before them
  double seen;     // the other work at the last rounding
  uint64_t runs;
  bool has_relaxed, has_samples;
  bool discrete; // there are integers or pairs
  bool idle;     // there is no variable, or the model's bounds cross
  qb_arena arena;
};

static bool is_unconstrained(const qb_problem *problem) {
  for (int j = 0; j < problem->variables; j++)
    if (problem->constrained[j])
      return false;
  return true;
}

static qb_code prepare_structure(qb_primal *primal, qb_error *error) {
  qb_walk *walk = &primal->walk;
  qb_arena *arena = &primal->arena;
  if (qb_problem_is_large(walk->problem) && walk->problem->rows > 0 && qb_knapsack_suits(walk)) {
    primal->structure = KNAPSACK;
    primal->knapsack = qb_knapsack_take(walk, arena);
    return QB_OK;
  }
  if (qb_problem_is_large(walk->problem)) {
    primal->structure = LARGE;
    primal->annealer = qb_annealer_take(walk, arena);
    return QB_OK;
  }
  if (walk->problem->quadric_count > 0) {
    primal->structure = CURVED;
    QB_TRY(qb_polytope_prepare(&primal->polytope, walk, arena, error));
    primal->curved = qb_curved_take(&primal->polytope, arena);
    return QB_OK;
  }
  primal->permuter = qb_permuter_take(walk, arena);
  primal->stable = qb_stable_take(walk, arena);
  if (primal->permuter.assignment.size > 0) {
    primal->structure = ASSIGNMENT;
    primal->axes = QB_TAKE(arena, qb_axis, walk->problem->variables + 2);
  } else if (primal->stable.adjacent) {
    primal->structure = STABLE;
  } else if (is_unconstrained(walk->problem)) {
    primal->structure = BOX;
    primal->box = qb_box_take(walk, arena);
    if (primal->box.curved_count > 0 && walk->problem->variables <= LARGEST_POLISHED_BOX)
      return qb_polytope_prepare(&primal->polytope, walk, arena, error);
  } else if (qb_knapsack_suits(walk)) {
    primal->structure = KNAPSACK;
    primal->knapsack = qb_knapsack_take(walk, arena);
  } else {
    QB_TRY(qb_polytope_prepare(&primal->polytope, walk, arena, error));
    primal->general = qb_general_take(&primal->polytope, arena);
    QB_TRY(qb_priced_prepare(&primal->priced, &primal->general, arena, error));
    primal->structure = primal->priced.count > 0 ? PRICED : GENERAL;
  }
  return QB_OK;
}

static double thread_work(const qb_primal *primal) {
  const qb_profile *profile = primal->walk.watch->profile;
  return profile ? profile->work : 0;
}

static qb_code prepare(qb_primal *primal, qb_error *error) {
  qb_walk *walk = &primal->walk;
  qb_walk_prepare(walk, &primal->arena);
  primal->start = QB_TAKE(&primal->arena, double, walk->problem->variables);
  primal->relaxed = QB_TAKE(&primal->arena, double, walk->problem->variables);
  if (!primal->arena.failed)
    QB_TRY(prepare_structure(primal, error));
  if (primal->arena.failed)
    return qb_out_of_memory(error, "the heuristics");
  primal->excluded = thread_work(primal);
  primal->discrete = walk->problem->pair_count > 0;
  for (int j = 0; j < walk->problem->variables; j++)
    primal->discrete |= walk->problem->integer[j];
  primal->idle = walk->problem->variables == 0;
  for (int q = 0; q < walk->domain.count; q++)
    primal->idle |= walk->domain.lower[q] > walk->domain.upper[q];
  return QB_OK;
}

qb_code qb_primal_new(const qb_problem *problem, uint64_t seed, qb_incumbent *incumbent,
                      qb_watch *watch, qb_primal **primal, qb_error *error) {
  qb_primal *made = calloc(1, sizeof *made);
  if (!made)
    return qb_out_of_memory(error, "the heuristics");
  made->walk =
      (qb_walk){.problem = problem, .incumbent = incumbent, .watch = watch, .random = {seed}};
  made->pace = FASTEST_PACE;
  qb_code code = prepare(made, error);
  if (code == QB_OK)
    *primal = made;
  else
    qb_primal_free(made);
  return code;
}

void qb_primal_free(qb_primal *primal) {
  if (!primal)
    return;
  qb_priced_free(&primal->priced);
  qb_polytope_free(&primal->polytope);
  qb_arena_free(&primal->arena);
  free(primal);
}

// Makes `x` the next start, within the model's bounds.
static void set_start(qb_primal *primal, const double *x) {
  const qb_domain *domain = &primal->walk.domain;
  for (int j = 0; j < primal->walk.problem->variables; j++)
    primal->start[j] = qb_clamp(isfinite(x[j]) ? x[j] : 0, domain->lower[j], domain->upper[j]);
}

static void round_start(qb_primal *primal) {
  qb_walk_round(&primal->walk, primal->start);
  qb_point_evaluate(&primal->walk, &primal->walk.here);
}

static void offer_start(qb_primal *primal) {
  round_start(primal);
  (void)qb_walk_offer(&primal->walk, &primal->walk.here);
}

static void run(qb_primal *primal, double effort) {
  switch (primal->structure) {
  case BOX:
    round_start(primal);
    if (!qb_box_search(&primal->box, effort) && primal->polytope.solver)
      qb_polytope_polish(&primal->polytope);
    break;
  case KNAPSACK:
    round_start(primal);
    qb_knapsack_search(&primal->knapsack, effort);
    break;
  case ASSIGNMENT:
    qb_permuter_search(&primal->permuter, primal->start, effort);
    break;
  case STABLE:
    qb_stable_search(&primal->stable, primal->start, effort);
    break;
  case PRICED:
    qb_priced_search(&primal->priced, primal->start, effort);
    break;
  case GENERAL:
    qb_general_search(&primal->general, primal->start, effort);
    break;
  case LARGE:
    round_start(primal);
    qb_anneal(&primal->annealer, effort);
    break;
  case CURVED:
    qb_curved_search(&primal->curved, primal->start, effort);
    primal->walk.best.value = INFINITY;
    break;
  }
  (void)qb_walk_offer(&primal->walk, &primal->walk.best);
  primal->walk.spent += START_WORK;
}

// Term `index` of 1 1 2 1 1 2 4 1 ..., the sequence of Luby, Sinclair and Zuckerman. It gives runs
// of every length an equal share of the work.
static double luby(uint64_t index) {
  for (;;) {
    uint64_t block = 1;
    while (block < index)
      block = 2 * block + 1;
    if (block == index)
      return (double)(block + 1) / 2;
    index -= block / 2;
  }
}

static double squared_size(const qb_primal *primal) {
  double size =
      primal->structure == PRICED ? primal->priced.count : primal->walk.problem->variables;
  return size * size;
}

static bool may_run(qb_primal *primal) {
  return !primal->idle && qb_walk_within(&primal->walk, primal->allowed);
}

// Without moments, the start is drawn from the domain.
static void run_tabu(qb_primal *primal, const qb_domain *domain, const qb_moments *moments) {
  qb_walk *walk = &primal->walk;
  primal->runs++;
  // Under quadratic rows, local minima near the incumbent are far likelier to beat it than others,
  // wherever the node lies.
  bool curved = primal->structure == CURVED, has_point = isfinite(walk->incumbent->value);
  uint64_t turn = primal->runs % RUNS_PER_RETURN;
  if (has_point && (turn == 0 || (curved && turn == 1)))
    qb_sample_near(walk, curved ? &walk->domain : domain, walk->incumbent->x, primal->start);
  else if (has_point && curved && !primal->discrete && turn == 2)
    qb_sample_around(walk, walk->incumbent->x, primal->start);
  else if (moments && (has_point || !curved || turn > 1))
    qb_sample_moments(walk, domain, moments, primal->start);
  else if (curved && turn % 2 == 0)
    qb_sample_small(walk, domain, primal->start);
  else
    qb_sample_domain(walk, domain, primal->start);
  double effort = RUN_WORK * squared_size(primal) * luby(primal->runs);
  run(primal, primal->structure == LARGE ? ANNEALING_SHARE * primal->allowed
                                         : qb_min(effort, LARGEST_RUN_SHARE * primal->allowed));
}

// Runs until the walk is in debt. Samples of a relaxation move whole clusters of variables, which
// tabu search cannot, so half of the work goes to plain descents from many of them.
static void run_many(qb_primal *primal, const qb_domain *domain, const qb_moments *moments) {
  qb_walk *walk = &primal->walk;
  bool clusters = moments && moments->rank > 0 && primal->structure < GENERAL;
  while (may_run(primal)) {
    double before = walk->spent;
    if (clusters && primal->tabu_lead >= 0) {
      if (primal->axes && moments->rank <= walk->problem->variables + 1)
        qb_sample_spectrum(walk, moments, primal->axes, primal->start);
      else
        qb_sample_moments(walk, domain, moments, primal->start);
      run(primal, 0);
      primal->tabu_lead -= walk->spent - before;
    } else {
      run_tabu(primal, domain, moments);
      primal->tabu_lead += clusters ? walk->spent - before : 0;
    }
  }
}

static double first_work(const qb_primal *primal) {
  double work = FIRST_WORK * squared_size(primal);
  if (primal->structure == ASSIGNMENT)
    work *= ASSIGNMENT_FACTOR * primal->permuter.assignment.size;
  if (primal->structure == STABLE)
    work *= STABLE_FACTOR;
  if (primal->structure == PRICED)
    work += FIRST_LPS * qb_polytope_lp_work(&primal->polytope);
  if (primal->structure == CURVED)
    return qb_min(GENERAL_FACTOR * CURVED_FACTOR * work, MOST_CURVED_WORK);
  return qb_min(primal->structure == GENERAL ? GENERAL_FACTOR * work : work, MOST_FIRST_WORK);
}

// Takes all items, and drops those of least profit for their weight. That passes close to the sets
// at the breakpoints of the parametric minimum cut.
static void peel(qb_primal *primal, const qb_domain *domain) {
  set_start(primal, domain->upper);
  run(primal, 0);
}

// ---- The ways in ----

typedef struct call {
  bool allowed;
  int caller;
  double spent, value;
} call;

static call enter(const qb_primal *primal, const qb_part *part) {
  const qb_watch *watch = primal->walk.watch;
  bool allowed = qb_watch_allows(watch, part);
  return (call){allowed, qb_watch_enter(watch, allowed ? part : &qb_tree_part), primal->walk.spent,
                primal->walk.incumbent->value};
}

static void leave(qb_primal *primal, call made) {
  double work = QB_STEP_WORK * (primal->walk.spent - made.spent);
  qb_primal_charge(primal, work);
  qb_pace_note(&primal->rounding, work, made.value, primal->walk.incumbent->value);
  qb_watch_leave(primal->walk.watch, made.caller);
}

void qb_primal_begin(qb_primal *primal, const qb_domain *domain) {
  qb_walk *walk = &primal->walk;
  call made = enter(primal, &qb_multistart_part);
  for (int j = 0; j < walk->problem->variables; j++)
    primal->start[j] = qb_clamp(0, domain->lower[j], domain->upper[j]);
  offer_start(primal);
  if (primal->structure == ASSIGNMENT) // which gives a permutation even if the time is up
    run(primal, 0);
  if (made.allowed && primal->structure == KNAPSACK && walk->problem->model->has_count)
    peel(primal, domain);
  for (int tries = 0; made.allowed && tries <= EXTRA_TRIES; tries++) {
    primal->allowed = walk->spent + first_work(primal);
    run_many(primal, domain, NULL);
    if (isfinite(walk->incumbent->value) || walk->spent > MOST_FIRST_WORK)
      break;
  }
  primal->allowed = walk->spent;
  leave(primal, made);
}

bool qb_primal_goes_on(qb_primal *primal) {
  call made = enter(primal, &qb_multistart_part);
  primal->allowed = primal->walk.spent + first_work(primal);
  if (made.allowed)
    run_many(primal, &primal->walk.domain, NULL);
  leave(primal, made);
  return made.allowed && !primal->idle;
}

void qb_primal_keep_up(qb_primal *primal, double work) {
  call made = enter(primal, &qb_multistart_part);
  double before = primal->walk.incumbent->value;
  primal->allowed += primal->pace * work / QB_STEP_WORK;
  if (made.allowed && may_run(primal)) {
    run_many(primal, &primal->walk.domain, NULL);
    primal->pace = primal->walk.incumbent->value < before ? FASTEST_PACE
                                                          : qb_max(primal->pace / 2, SLOWEST_PACE);
  }
  leave(primal, made);
}

void qb_primal_improve(qb_primal *primal, const double *x) {
  call made = enter(primal, &qb_local_search_part);
  set_start(primal, x);
  offer_start(primal);
  if (made.allowed && !primal->idle)
    run(primal, 0);
  primal->allowed += primal->walk.spent - made.spent;
  leave(primal, made);
}

// Where points are scarce, their search keeps pace with the rest of the thread's work. Only samples
// of an SDP under linear rows are worth what the caller offers in any case, and so is a job on an
// idle thread.
static double allowance(qb_primal *primal, const qb_moments *moments, double offered) {
  double others = (qb_primal_other_work(primal) - primal->seen) / QB_STEP_WORK;
  primal->seen = qb_primal_other_work(primal);
  if (!(primal->structure == CURVED || (primal->structure == GENERAL && primal->discrete)) ||
      others == 0)
    return offered;
  double value = primal->walk.incumbent->value;
  double paced = qb_pace_share(&primal->rounding, value) * others;
  paced *= qb_primal_is_mixed(primal) && isfinite(value) ? MIXED_SHARE : 1;
  if (moments->rank == 0)
    return paced;
  return primal->structure == GENERAL ? offered : SDP_SHARE * paced;
}

static bool is_settled(const qb_primal *primal) {
  bool settled = qb_primal_is_mixed(primal);
  for (int j = 0; settled && j < primal->walk.problem->variables; j++)
    settled = !primal->walk.problem->integer[j] ||
              fabs(primal->start[j] - rint(primal->start[j])) < WHOLE;
  return settled;
}

void qb_primal_round(qb_primal *primal, const qb_domain *domain, const qb_moments *moments,
                     double work) {
  call made = enter(primal, &qb_rounding_part);
  work = allowance(primal, moments, work);
  primal->allowed += work;
  set_start(primal, moments->mean);
  memcpy(primal->relaxed, primal->start, (size_t)primal->walk.problem->variables * sizeof(double));
  primal->has_relaxed = true;
  primal->has_samples = moments->rank > 0 && primal->structure == GENERAL;
  if (moments->rank == 0)
    offer_start(primal);
  primal->mean_balance += MEAN_SHARE * work;
  double credit = is_settled(primal) ? SETTLED_CREDIT * primal->mean_work : 0;
  if (primal->mean_balance + credit > 0 && !primal->idle && !qb_walk_stopped(&primal->walk)) {
    double before = primal->walk.spent;
    run(primal, 0);
    primal->mean_work = primal->walk.spent - before;
    primal->mean_balance -= primal->mean_work;
  }
  if (made.allowed)
    run_many(primal, domain, moments);
  leave(primal, made);
}

void qb_primal_round_together(qb_primal *primal, qb_tree *tree, const qb_domain *domain,
                              const qb_moments *moments, double work) {
  bool lent = qb_shared_lend(tree, domain, moments, work);
  qb_primal_round(primal, domain, moments, lent ? KEPT_ROUNDING * work : work);
  qb_shared_trade_points(tree);
  qb_tree_note(tree);
}

// ---- For sub-searches ----

bool qb_primal_is_mixed(const qb_primal *primal) {
  return primal->discrete && (primal->structure == CURVED ||
                              (primal->structure == GENERAL &&
                               primal->general.integers < primal->walk.problem->variables));
}

const double *qb_primal_relaxed(const qb_primal *primal) {
  return primal->has_relaxed ? primal->relaxed : NULL;
}

bool qb_primal_has_samples(const qb_primal *primal) {
  return primal->has_samples;
}

double qb_primal_other_work(const qb_primal *primal) {
  return thread_work(primal) - primal->excluded;
}

void qb_primal_charge(qb_primal *primal, double work) {
  qb_watch_work(primal->walk.watch, work);
  primal->excluded += work;
}
