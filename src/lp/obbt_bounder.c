#include "lp/obbt_bounder.h"

#include "model/count.h"

// OBBT takes two LPs for each quantity, which is too many beyond this.
enum { MOST_TIGHTENED = 600 };

extern const qb_bounder qb_obbt_bounder;

typedef struct obbt_workspace {
  qb_obbt *obbt;
  bool *wanted;      // for each quantity
  int64_t last_node; // on which OBBT has run
} obbt_workspace;

static void *create(qb_visit *visit) {
  obbt_workspace *space = QB_TAKE(&visit->arena, obbt_workspace, 1);
  bool *wanted = QB_TAKE(&visit->arena, bool, visit->node->domain.count);
  if (visit->arena.failed)
    return NULL;
  *space = (obbt_workspace){.wanted = wanted, .last_node = -1};
  return qb_obbt_new(visit->problem, &space->obbt, NULL) == QB_OK ? space : NULL;
}

static void destroy(void *space) {
  qb_obbt_free(((obbt_workspace *)space)->obbt);
}

qb_obbt *qb_obbt_of(qb_visit *visit) {
  const obbt_workspace *space = qb_workspace_of(visit, &qb_obbt_bounder);
  return space ? space->obbt : NULL;
}

// A McCormick LP includes the linear rows, and has an OBBT of its own where it leads.
static bool has_use(const qb_visit *visit) {
  bool sdp_may_lead = visit->problem->quadric_count == 0 && !visit->lp_suffices &&
                      (visit->node->number == 0 || qb_lp_is_outdone(visit));
  return visit->problem->rows > 0 && (isinf(visit->lp_bound) || sdp_may_lead);
}

// ---- Optimisation-based bound tightening ----

// A constrained variable with more than two values, or a row with a slack in the SDP.
static bool is_wanted(const qb_visit *visit, int q) {
  const qb_problem *problem = visit->problem;
  const qb_domain *domain = &visit->node->domain;
  if (domain->lower[q] == domain->upper[q])
    return false;
  if (q >= problem->variables)
    return visit->tree->structure.use[q - problem->variables] == QB_ROW_SLACK;
  return problem->constrained[q] && visit->tree->structure.lodging[q] != QB_OUTSIDE &&
         !qb_domain_is_two_valued(problem, domain, q);
}

static qb_need need_obbt(qb_visit *visit) {
  const qb_domain *domain = &visit->node->domain;
  if (!has_use(visit) || qb_domain_is_binary(visit->problem, domain))
    return QB_USELESS;
  int count = 0;
  for (int q = 0; q < domain->count; q++)
    count += is_wanted(visit, q);
  return count > 0 && count <= MOST_TIGHTENED ? QB_OPTIONAL : QB_USELESS;
}

static qb_decision tighten(void *workspace, qb_visit *visit) {
  obbt_workspace *space = workspace;
  qb_domain *domain = &visit->node->domain;
  for (int q = 0; q < domain->count; q++)
    space->wanted[q] = is_wanted(visit, q);
  space->last_node = visit->node->number;
  return qb_obbt_ranges(space->obbt, space->wanted, domain, visit->proof, visit->watch)
             ? QB_CONTINUE
             : qb_close_as_empty(visit);
}

const qb_bounder qb_obbt_bounder = {.part = {.name = "obbt"},
                                    .need = need_obbt,
                                    .run = tighten,
                                    .create = create,
                                    .destroy = destroy};

// ---- Feasibility ----

// Whether every free variable can be moved one way without harm to any row, as in a knapsack. FBBT
// alone then shows whether a node is empty.
static bool is_monotone(const qb_problem *problem, const qb_domain *domain) {
  const qb_sparse *columns = &problem->by_column;
  for (int j = 0; j < problem->variables; j++) {
    bool hurts_rising = false, hurts_falling = false;
    for (size_t k = columns->start[j]; k < columns->start[j + 1]; k++) {
      int quantity = problem->variables + columns->index[k];
      bool floor = isfinite(domain->lower[quantity]), ceiling = isfinite(domain->upper[quantity]);
      hurts_rising |= columns->value[k] > 0 ? ceiling : floor;
      hurts_falling |= columns->value[k] > 0 ? floor : ceiling;
    }
    if (hurts_rising && hurts_falling && domain->lower[j] < domain->upper[j])
      return false;
  }
  return true;
}

// A knapsack's cardinality row is not monotone, but has its own propagator. Without an incumbent
// this test always runs, as nothing else prunes quickly.
static qb_need need_feasibility(qb_visit *visit) {
  if (visit->problem->rows == 0 || isfinite(visit->lp_bound) || visit->problem->model->has_count ||
      is_monotone(visit->problem, &visit->node->domain))
    return QB_USELESS;
  const obbt_workspace *space = qb_workspace_of(visit, &qb_obbt_bounder);
  if (!space || space->last_node == visit->node->number)
    return QB_USELESS;
  return isfinite(visit->tree->incumbent.value) ? QB_OPTIONAL : QB_NEEDED;
}

static qb_decision test_feasibility(void *workspace, qb_visit *visit) {
  const obbt_workspace *space = workspace;
  return qb_obbt_is_feasible(space->obbt, &visit->node->domain, visit->proof, visit->watch)
             ? QB_CONTINUE
             : qb_close_as_empty(visit);
}

const qb_bounder qb_feasibility_bounder = {
    .part = {"lp-feasibility", "an LP that proves a node's linear rows infeasible"},
    .need = need_feasibility,
    .run = test_feasibility,
    .create = create,
    .destroy = destroy};
