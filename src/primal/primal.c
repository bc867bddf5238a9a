#include "primal/primal.h"

#include "base/numeric.h"
#include "primal/box.h"
#include "primal/knapsack.h"
#include "primal/sample.h"

#include <stdlib.h>

// The first search spends this times the squared number of variables: 1.5 ms for a hundred.
static const double FIRST_WORK = 600;
// But no more than a quarter of a second, after which the relaxation is the better guide.
static const double MOST_FIRST_WORK = 1e9;
// The shortest run, in the same measure: two or three moves for each variable.
static const double RUN_WORK = 12;
// Every so many runs start near the incumbent, the others from a fresh sample.
enum { RUNS_PER_RETURN = 4 };

typedef enum structure { BOX, KNAPSACK, GENERAL } structure;

struct qb_primal {
  qb_walk walk;
  structure structure;
  qb_box box;
  qb_knapsack knapsack;
  double *start;
  double allowed; // the walk is in debt once it has spent this
  uint64_t runs;
  qb_arena arena;
};

static structure structure_of(const qb_walk *walk) {
  for (int j = 0; j < walk->problem->variables; j++)
    if (walk->problem->constrained[j])
      return qb_knapsack_suits(walk) ? KNAPSACK : GENERAL;
  return BOX;
}

static void prepare(qb_primal *primal) {
  qb_walk *walk = &primal->walk;
  qb_walk_prepare(walk, &primal->arena);
  primal->start = QB_TAKE(&primal->arena, double, walk->problem->variables);
  if (primal->arena.failed)
    return;
  primal->structure = structure_of(walk);
  if (primal->structure == BOX)
    primal->box = qb_box_take(walk, &primal->arena);
  else if (primal->structure == KNAPSACK)
    primal->knapsack = qb_knapsack_take(walk, &primal->arena);
}

qb_code qb_primal_new(const qb_problem *problem, uint64_t seed, qb_incumbent *incumbent,
                      qb_watch *watch, qb_primal **primal, qb_error *error) {
  qb_primal *made = calloc(1, sizeof *made);
  if (made) {
    made->walk =
        (qb_walk){.problem = problem, .incumbent = incumbent, .watch = watch, .random = {seed}};
    prepare(made);
  }
  if (!made || made->arena.failed) {
    qb_primal_free(made);
    return qb_out_of_memory(error, "the heuristics");
  }
  *primal = made;
  return QB_OK;
}

void qb_primal_free(qb_primal *primal) {
  if (!primal)
    return;
  qb_arena_free(&primal->arena);
  free(primal);
}

// Moves the walk to the nearest point with the model's bounds and integrality.
static void place(qb_walk *walk, const double *x) {
  for (int j = 0; j < walk->problem->variables; j++)
    walk->here.x[j] = qb_walk_nearest(walk, j, isfinite(x[j]) ? x[j] : 0);
  qb_point_evaluate(walk, &walk->here);
}

static void offer_rounded(qb_walk *walk, const double *x) {
  place(walk, x);
  (void)qb_walk_offer(walk, &walk->here);
}

static void run(qb_primal *primal, const double *x, double effort) {
  qb_walk *walk = &primal->walk;
  place(walk, x);
  if (primal->structure == BOX)
    qb_box_search(&primal->box, effort);
  else if (primal->structure == KNAPSACK)
    qb_knapsack_search(&primal->knapsack, effort);
  else
    qb_point_copy(walk, &walk->best, &walk->here);
  (void)qb_walk_offer(walk, &walk->best);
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
  return (double)primal->walk.problem->variables * primal->walk.problem->variables;
}

// Runs until the walk is in debt. Without moments, starts are drawn from the domain.
static void run_many(qb_primal *primal, const qb_domain *domain, const qb_moments *moments) {
  qb_walk *walk = &primal->walk;
  while (walk->problem->variables > 0 && qb_walk_within(walk, primal->allowed)) {
    primal->runs++;
    if (primal->runs % RUNS_PER_RETURN == 0 && isfinite(walk->incumbent->value))
      qb_sample_near(walk, &walk->domain, walk->incumbent->x, primal->start);
    else if (moments)
      qb_sample_moments(walk, domain, moments, primal->start);
    else
      qb_sample_domain(walk, domain, primal->start);
    run(primal, primal->start, RUN_WORK * squared_size(primal) * luby(primal->runs));
  }
}

void qb_primal_begin(qb_primal *primal, const qb_domain *domain) {
  qb_walk *walk = &primal->walk;
  for (int j = 0; j < walk->problem->variables; j++)
    primal->start[j] = qb_clamp(0, domain->lower[j], domain->upper[j]);
  offer_rounded(walk, primal->start);
  primal->allowed = walk->spent + qb_min(FIRST_WORK * squared_size(primal), MOST_FIRST_WORK);
  run_many(primal, domain, NULL);
  primal->allowed = walk->spent;
}

void qb_primal_improve(qb_primal *primal, const double *x) {
  double before = primal->walk.spent;
  offer_rounded(&primal->walk, x);
  if (primal->walk.problem->variables > 0)
    run(primal, x, 0);
  primal->allowed += primal->walk.spent - before;
}

void qb_primal_round(qb_primal *primal, const qb_domain *domain, const qb_moments *moments,
                     double work) {
  qb_walk *walk = &primal->walk;
  primal->allowed += work;
  if (moments->rank == 0)
    offer_rounded(walk, moments->mean);
  if (walk->problem->variables > 0 && qb_walk_within(walk, primal->allowed))
    run(primal, moments->mean, 0);
  run_many(primal, domain, moments);
}
