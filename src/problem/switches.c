#include "problem/switches.h"

#include "base/numeric.h"

double qb_factor_coefficient(const qb_problem *problem, int side, int variable) {
  int row = qb_quantity_of(side) - problem->variables;
  double coefficient = qb_quantity_of(side) == variable;
  for (size_t k = row < 0 ? 0 : problem->by_row.start[row];
       row >= 0 && k < problem->by_row.start[row + 1]; k++)
    coefficient += problem->by_row.index[k] == variable ? problem->by_row.value[k] : 0;
  return qb_is_upper(side) ? -coefficient : coefficient;
}

// The other variable of a row over two, or -1.
static int partner_in(const qb_problem *problem, int row, int variable) {
  qb_slice entries = qb_sparse_slice(&problem->by_row, row);
  return entries.count == 2 ? entries.index[0] + entries.index[1] - variable : -1;
}

// Narrows the item by the rows over it and a binary that is on at the value `on`.
static void read_links(const qb_problem *problem, const qb_domain *domain, int j, int binary,
                       int on, qb_item *item) {
  qb_slice column = qb_sparse_slice(&problem->by_column, j);
  for (int k = 0; k < column.count; k++) {
    if (partner_in(problem, column.index[k], j) != binary)
      continue;
    int lower = qb_lower_side(problem->variables + column.index[k]);
    double a = column.value[k], b = qb_factor_coefficient(problem, lower, binary);
    for (int side = lower; side <= lower + 1; side++) {
      double end = *qb_domain_end(domain, side), limit = (end - b * on) / a;
      int upper = qb_is_upper(side) == (a > 0);
      double outward = upper ? 1 : -1;
      if (end == b * (1 - on))
        item->zeros[upper] = side;
      limit += end == b * on ? 0 : outward * (qb_rounding_error(fabs(limit), 2) + DBL_MIN);
      if (outward * limit < outward * item->ends[upper]) {
        item->ends[upper] = limit;
        item->sides[upper] = side;
      }
    }
  }
}

static qb_item plain_item(const qb_domain *domain, int j) {
  int lower = qb_lower_side(j), upper = qb_upper_side(j);
  return (qb_item){
      QB_NO_SWITCH,
      {domain->lower[j], domain->upper[j]},
      {lower, upper},
      {domain->lower[j] == 0 ? lower : QB_ONE, domain->upper[j] == 0 ? upper : QB_ONE}};
}

static bool has_zeros(const qb_item *item) {
  return item->zeros[0] != QB_ONE && item->zeros[1] != QB_ONE;
}

// Leaving out the links only relaxes the node.
qb_item qb_item_of(const qb_switches *switches, const qb_domain *domain, int variable) {
  qb_item plain = plain_item(domain, variable), item = plain;
  int binary = switches->binary[variable];
  if (binary == QB_NO_SWITCH || item.ends[0] == item.ends[1])
    return plain;
  int on = switches->on[binary];
  read_links(switches->problem, domain, variable, binary, on, &item);
  if (item.ends[0] > item.ends[1])
    return plain;
  if (domain->lower[binary] == domain->upper[binary] && domain->lower[binary] == on)
    return item;
  if (domain->lower[binary] == domain->upper[binary])
    return has_zeros(&item) ? (qb_item){QB_NO_SWITCH, .sides = {item.zeros[0], item.zeros[1]}}
                            : plain;
  item.binary = binary;
  return switches->paired[variable] || has_zeros(&item) ? item : plain;
}

bool qb_has_free_switch_on_square(const qb_switches *switches, const qb_symmetric *form,
                                  const qb_domain *domain) {
  for (int j = 0; switches->count > 0 && j < form->order; j++)
    if (switches->binary[j] != QB_NO_SWITCH && form->diagonal[j] > 0 &&
        qb_domain_is_free(domain, switches->binary[j]))
      return true;
  return false;
}

// ---- Terms of a lemma ----

// The binary's part of the first factor, which may hold a big M, is cancelled exactly.
void qb_record_gated(const qb_problem *problem, int side, int variable, double size, int gate,
                     const qb_proof_log *proof) {
  int binary = qb_quantity_of(gate);
  double multiplier = size / fabs(qb_factor_coefficient(problem, side, variable));
  double part = (qb_is_upper(gate) ? -1 : 1) * qb_factor_coefficient(problem, side, binary);
  qb_proof_product(proof, side, gate, multiplier);
  qb_record_chord(binary, multiplier * part, proof);
  qb_record_chord(binary, fma(multiplier, part, -(multiplier * part)), proof);
}

void qb_record_off(const qb_switches *switches, qb_item item, int variable, double value,
                   const qb_proof_log *proof) {
  if (switches->paired[variable])
    qb_proof_record(proof, (qb_step){QB_STEP_PAIR, variable, item.binary, .value = value});
  else
    qb_record_gated(switches->problem, item.zeros[value < 0], variable, fabs(value),
                    qb_off_side(switches, item.binary), proof);
}

// ---- Finding them ----

// Each try of a binary and its value reads the variable's whole column.
enum { MOST_TRIES = 16 };

static bool is_binary(const qb_problem *problem, const qb_domain *domain, int j) {
  return problem->integer[j] && domain->lower[j] >= 0 && domain->upper[j] <= 1;
}

// A variable has one switch, and a switch one value at which it is on.
static bool may_switch(const qb_switches *switches, const qb_domain *domain, int j, int binary,
                       int on) {
  const qb_problem *problem = switches->problem;
  return switches->binary[j] == QB_NO_SWITCH && switches->on[binary] != 1 - on &&
         !is_binary(problem, domain, j) && is_binary(problem, domain, binary);
}

static void find_by_links(qb_switches *switches, const qb_domain *domain, int j) {
  const qb_problem *problem = switches->problem;
  qb_slice column = qb_sparse_slice(&problem->by_column, j);
  for (int k = 0, tries = 0; k < 2 * column.count && tries < MOST_TRIES; k++) {
    int binary = partner_in(problem, column.index[k / 2], j), on = 1 - k % 2;
    if (binary < 0 || !may_switch(switches, domain, j, binary, on))
      continue;
    tries++;
    qb_item item = plain_item(domain, j);
    read_links(problem, domain, j, binary, on, &item);
    if (has_zeros(&item)) {
      switches->binary[j] = binary;
      switches->on[binary] = on;
    }
  }
}

static void find_by_pair(qb_switches *switches, const qb_domain *domain, int j, int binary) {
  if (!may_switch(switches, domain, j, binary, 0))
    return;
  switches->binary[j] = binary;
  switches->on[binary] = 0;
  switches->paired[j] = true;
}

qb_switches qb_switches_find(const qb_problem *problem, const qb_domain *domain, qb_arena *arena) {
  int n = problem->variables;
  qb_switches switches = {problem, .binary = QB_TAKE(arena, int, n)};
  switches.on = QB_TAKE(arena, int, n);
  switches.paired = QB_TAKE(arena, bool, n);
  switches.is_link = QB_TAKE(arena, bool, problem->rows);
  if (arena->failed)
    return switches;
  for (int j = 0; j < n; j++)
    switches.binary[j] = switches.on[j] = -1;
  for (int j = 0; j < n; j++)
    find_by_links(&switches, domain, j);
  for (const qb_pair *p = problem->pairs; p < problem->pairs + problem->pair_count; p++) {
    find_by_pair(&switches, domain, p->first, p->second);
    find_by_pair(&switches, domain, p->second, p->first);
  }
  for (int j = 0; j < n; j++) {
    qb_slice column = qb_sparse_slice(&problem->by_column, j);
    switches.count += switches.binary[j] != QB_NO_SWITCH;
    for (int k = 0; switches.binary[j] != QB_NO_SWITCH && k < column.count; k++)
      switches.is_link[column.index[k]] |=
          partner_in(problem, column.index[k], j) == switches.binary[j];
  }
  return switches;
}
