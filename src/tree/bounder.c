#include "tree/bounder.h"

#include "base/machine.h"

// The McCormick LP is outdone by a bound that closes this share of the gap that the LP leaves.
static const double OUTDOING_SHARE = 0.5;

// The SDP takes about this many bytes for each entry of its matrix, and all threads together may
// give it this share of the memory limit. Up to SMALL_ORDER the limit is not even looked up.
static const double ENTRY_BYTES = 250, MEMORY_SHARE = 0.5;
enum { SMALL_ORDER = 300 };
// In a large problem, a row or column counts for this many entries.
enum { SPARSE_ENTRIES = 10 };

void *qb_workspace_of(qb_visit *visit, const qb_bounder *bounder) {
  if (!bounder->create)
    return NULL;
  for (int k = 0; k < visit->workspace_count; k++)
    if (visit->workspaces[k].owner->create == bounder->create)
      return visit->workspaces[k].memory;
  void *memory = bounder->create(visit);
  if (memory && visit->arena.failed) {
    if (bounder->destroy)
      bounder->destroy(memory);
    memory = NULL;
  }
  visit->tree->out_of_memory |= !memory;
  if (memory)
    visit->workspaces[visit->workspace_count++] = (qb_workspace){bounder, memory};
  return memory;
}

void qb_free_workspaces(qb_visit *visit) {
  while (visit->workspace_count > 0) {
    qb_workspace last = visit->workspaces[--visit->workspace_count];
    if (last.owner->destroy)
      last.owner->destroy(last.memory);
  }
  qb_arena_free(&visit->arena);
}

bool qb_raise_bound(qb_visit *visit, double bound) {
  if (!(bound > visit->node->bound))
    return false;
  visit->node->bound = bound;
  qb_tree_note(visit->tree);
  return true;
}

void qb_cut_off(qb_visit *visit, int side, double value) {
  qb_proof_record(visit->proof, (qb_step){.kind = QB_STEP_EXCLUDE, .a = side, .value = value});
  *qb_domain_end(&visit->node->domain, side) = value;
  qb_tree_exclude(visit->tree, qb_tree_cutoff(visit->tree));
}

bool qb_node_is_large(const qb_visit *visit) {
  if (!qb_problem_is_large(visit->problem))
    return false;
  double order = qb_free_count(visit->problem, &visit->node->domain);
  if (order <= SMALL_ORDER || order > QB_MOST_DENSE)
    return order > QB_MOST_DENSE;
  double limit =
      visit->watch->memory_limit > 0 ? visit->watch->memory_limit : qb_machine_default_limit();
  order += visit->tree->structure.slack_count;
  return ENTRY_BYTES * order * order * qb_machine_threads(visit->tree->options.threads) >
         MEMORY_SHARE * limit;
}

double qb_work_scale(const qb_visit *visit, double size) {
  return size * (qb_problem_is_large(visit->problem) ? SPARSE_ENTRIES : size);
}

double qb_gap_closed(const qb_visit *visit, double from, double to) {
  if (!(to > from))
    return 0;
  double cutoff = qb_tree_cutoff(visit->tree);
  if (isinf(from) || to >= cutoff)
    return 1;
  double gap = isfinite(cutoff) ? cutoff - from : qb_nominal_gap(visit->problem, from);
  return qb_min((to - from) / gap, 1);
}

bool qb_lp_is_outdone(const qb_visit *visit) {
  return isinf(visit->lp_bound) ||
         qb_gap_closed(visit, visit->lp_bound, visit->node->bound) >= OUTDOING_SHARE;
}
