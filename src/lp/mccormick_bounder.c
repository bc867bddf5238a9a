// The bounders that use the McCormick LP: its bound, and OBBT over it.
#include "convex/bounder.h"
#include "heuristics/primal.h"
#include "lemma/ray.h"
#include "lp/mccormick_obbt.h"
#include "propagate/propagators.h"

// With more than PRODUCTS_PER_VARIABLE products per variable, plus SPARE_PRODUCTS, the LP is both
// weaker and slower than the SDP.
enum { PRODUCTS_PER_VARIABLE = 4, SPARE_PRODUCTS = 60 };
// A large problem gets the LP only up to this many terms in quadratic rows. Beyond, the simplex
// method takes gigabytes, and seconds before its first pivot.
enum { MOST_TERMS = 50000 };
// A call of OBBT may take OBBT_FACTOR times the work of the node's LP, plus about 0.1 s at the root
// and a tenth of that below. All calls below the root together get OBBT_SHARE of the LP's work: the
// schedule alone would give them half of the time, and the search was a third slower so.
static const double OBBT_FACTOR = 10, ROOT_OBBT_WORK = 2e8, NODE_OBBT_WORK = 2e7, OBBT_SHARE = 0.2;
// The root makes up to this many passes of OBBT.
enum { ROOT_OBBT_PASSES = 10 };
// The LP is solved again if a pass has taken the first share off the ranges, on average, and the
// root makes another if it has taken the second.
static const double RESOLVING_SHRINKAGE = 0.002, REPEATING_SHRINKAGE = 0.01;
// Rounding a minimiser gets this much work for each range and product, squared.
static const double ROUNDING_WORK = 2;

extern const qb_bounder qb_mccormick_bounder;

typedef struct mccormick_workspace {
  qb_mccormick_lp *lp;
  qb_mccormick_obbt obbt;
  double obbt_balance; // the work that OBBT may still take
  double solving_work; // of the last solve
  qb_domain before;    // the domain before a round of OBBT
  bool has_basis;      // the LP is at the basis that the node hands on
  bool outdone;        // its last bound was far below the node's
} mccormick_workspace;

static void *create(qb_visit *visit) {
  mccormick_workspace *space = QB_TAKE(&visit->arena, mccormick_workspace, 1);
  if (!space)
    return NULL;
  space->before = qb_domain_of_model(visit->problem, &visit->arena);
  space->lp = qb_mccormick_lp_new(visit->problem);
  if (!space->lp)
    return NULL;
  space->obbt = qb_mccormick_obbt_make(space->lp, &visit->arena);
  return space;
}

static void destroy(void *space) {
  qb_mccormick_lp_free(((mccormick_workspace *)space)->lp);
}

static bool is_sparse(const qb_problem *problem, double products) {
  return products <= PRODUCTS_PER_VARIABLE * problem->variables + SPARE_PRODUCTS;
}

// Without quadratic rows, the LP is for sparse models with rows that have no relaxation of their
// own, as knapsacks, assignments and large models do.
static bool has_lp(const qb_visit *visit) {
  const qb_problem *problem = visit->problem;
  size_t terms = qb_count_products(problem);
  if (problem->quadric_count > 0)
    return !qb_problem_is_large(problem) || terms <= MOST_TERMS;
  return problem->rows > 0 && is_sparse(problem, (double)terms) && !problem->model->has_count &&
         visit->tree->structure.assignment.size == 0 && !qb_problem_is_large(problem);
}

// NULL if the problem is not for the LP.
static mccormick_workspace *workspace_of(qb_visit *visit) {
  return has_lp(visit) ? qb_workspace_of(visit, &qb_mccormick_bounder) : NULL;
}

// Whether the node is a convex QP or an LP, which one solve of the convex bounder settles.
static bool is_convex(qb_visit *visit) {
  const qb_problem *problem = visit->problem;
  if (problem->quadric_count > 0 || problem->pair_count > 0)
    return false;
  for (int j = 0; j < problem->variables; j++)
    if (problem->integer[j] && qb_domain_is_free(&visit->node->domain, j))
      return false;
  qb_convex *convex = qb_convex_of(visit);
  return !convex || qb_convex_is_exact(convex, visit->watch);
}

static bool is_bounded(const qb_visit *visit) {
  return qb_domain_is_bounded(visit->problem, &visit->node->domain);
}

static qb_lp_job job_for(qb_visit *visit) {
  return (qb_lp_job){&visit->node->domain, qb_tree_cutoff(visit->tree), visit->proof, visit->watch};
}

// ---- The bound ----

// If memory runs out, the children use the basis that this node was given.
static void hand_on_basis(mccormick_workspace *space, qb_node *node) {
  qb_warm_start *basis = qb_mccormick_save(&space->lp->mccormick);
  space->has_basis = basis != NULL;
  if (!basis)
    return;
  qb_warm_start_release(node->basis);
  node->basis = basis;
}

static void restore_basis(mccormick_workspace *space, qb_visit *visit) {
  if (!space->has_basis)
    qb_mccormick_move_to(&space->lp->mccormick, job_for(visit), visit->node->basis);
  space->has_basis = true;
}

static double probe(qb_visit *visit, qb_domain *part) {
  mccormick_workspace *space = workspace_of(visit);
  restore_basis(space, visit);
  return qb_mccormick_lp_probe(space->lp, part);
}

// Returns whether the node is still open.
static bool solve(mccormick_workspace *space, qb_visit *visit) {
  qb_tree *tree = visit->tree;
  qb_node *node = visit->node;
  const qb_errors *errors = &space->lp->errors;
  qb_lp_job job = job_for(visit);
  double work = visit->watch->profile->work;
  qb_mccormick_lp_result result = qb_mccormick_lp_bound(space->lp, job, node->bound);
  space->solving_work = visit->watch->profile->work - work;
  space->obbt_balance += OBBT_SHARE * space->solving_work;
  (void)qb_raise_bound(visit, result.bound);
  visit->lp_bound = result.bound;
  visit->advice = (qb_advice){result.point, result.score};
  visit->guide = (qb_guide){result.point, result.bound, probe};
  visit->lp_suffices = result.point && errors->is_fractional && !errors->misses_products;
  if (result.point && !qb_is_pruned(visit))
    hand_on_basis(space, node);
  if (isfinite(result.bound))
    space->outdone = qb_lp_is_outdone(visit);
  if (result.ray && isfinite(tree->incumbent.value))
    tree->unbounded =
        qb_ray_prove(visit->problem, tree->incumbent.x, result.ray, visit->proof, visit->watch);
  if (!qb_follow_up(visit, result.tightened ? QB_NARROWED : QB_UNCHANGED, job.cutoff))
    return false;
  double size = node->domain.count + space->lp->mccormick.lifted.product_count;
  if (result.point)
    qb_primal_round(visit->primal, &node->domain, &(qb_moments){.mean = result.point},
                    ROUNDING_WORK * qb_work_scale(visit, size));
  return !qb_is_pruned(visit) && (qb_tree_cutoff(tree) == job.cutoff ||
                                  visit->problem->quadric_count == 0 || qb_propagate_cutoff(visit));
}

// While the LP keeps up with the nodes' bounds it is the main relaxation, and the SDP is optional.
static qb_need need_bound(qb_visit *visit) {
  const mccormick_workspace *space =
      has_lp(visit) && !is_convex(visit) ? workspace_of(visit) : NULL;
  if (!space)
    return QB_USELESS;
  if (!is_bounded(visit))
    return QB_NEEDED;
  if (!is_sparse(visit->problem, space->lp->mccormick.lifted.own_count))
    return QB_USELESS;
  return space->outdone ? QB_OPTIONAL : QB_NEEDED;
}

static qb_decision run_bound(void *workspace, qb_visit *visit) {
  mccormick_workspace *space = workspace;
  qb_mccormick_lp_visit(space->lp, job_for(visit), visit->node->basis);
  (void)solve(space, visit);
  return QB_CONTINUE;
}

const qb_bounder qb_mccormick_bounder = {
    .part = {"mccormick", "the McCormick LP with its cuts, for sparse models"},
    .need = need_bound,
    .run = run_bound,
    .create = create,
    .destroy = destroy,
    .takes_infinite_ranges = true};

// ---- OBBT ----

// Without quadratic rows the SDP often settles the root, so it has its turn first.
static qb_need need_obbt(qb_visit *visit) {
  if (!visit->guide.point || visit->guide.probe != probe || qb_node_is_large(visit))
    return QB_USELESS;
  const mccormick_workspace *space = workspace_of(visit);
  bool leads = visit->problem->quadric_count > 0 || (visit->node->number > 0 && !space->outdone);
  return leads && space->obbt_balance >= 0 ? QB_OPTIONAL : QB_USELESS;
}

// Returns whether another pass is worth its work.
static bool tighten(mccormick_workspace *space, qb_visit *visit, double work) {
  const qb_domain *domain = &visit->node->domain;
  qb_lp_job job = job_for(visit);
  qb_domain_copy(&space->before, domain);
  space->has_basis = false;
  if (!qb_follow_up(visit, qb_mccormick_obbt_pass(&space->obbt, job, work), job.cutoff))
    return false;
  double shrinkage = qb_domain_shrinkage(visit->problem, &space->before, domain).mean;
  if (shrinkage <= RESOLVING_SHRINKAGE)
    return false;
  restore_basis(space, visit);
  return solve(space, visit) && visit->guide.point && shrinkage > REPEATING_SHRINKAGE;
}

static qb_decision run_obbt(void *workspace, qb_visit *visit) {
  mccormick_workspace *space = workspace;
  const double *work = &visit->watch->profile->work, start = *work;
  bool is_root = visit->node->number == 0;
  double end =
      start + OBBT_FACTOR * space->solving_work + (is_root ? ROOT_OBBT_WORK : NODE_OBBT_WORK);
  for (int passes = is_root ? ROOT_OBBT_PASSES : 1; passes > 0; passes--)
    if (!tighten(space, visit, end - *work))
      break;
  space->obbt_balance -= is_root ? 0 : *work - start;
  return QB_CONTINUE;
}

const qb_bounder qb_mccormick_obbt_bounder = {
    .part = {"obbt", "optimisation-based bound tightening, by two LPs for each variable"},
    .need = need_obbt,
    .run = run_obbt,
    .create = create,
    .destroy = destroy,
    .takes_infinite_ranges = true};
