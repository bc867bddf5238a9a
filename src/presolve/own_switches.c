#include "presolve/own_switches.h"

#include <math.h>

typedef struct tally {
  int harms[2]; // of a binary: the sums that may suffer if it moves to that value
  int excused;  // of a gated variable: those of its gate that hold where it is off and 0
  bool nonzero; // of a gated variable: a row keeps it from 0 while it is on
} tally;

static void count_harms(tally *tallies, const qb_expression *sum, bool rising, bool falling) {
  for (const qb_term *term = sum->terms; term < sum->terms + sum->count; term++)
    for (int value = 0; value < 2; value++) {
      bool linear = term->second == QB_LINEAR, rises = (term->coefficient > 0) == value;
      tallies[term->first].harms[value] += !linear || (rises ? rising : falling);
      if (!linear)
        tallies[term->second].harms[value]++;
    }
}

static void count_members(tally *tallies, const qb_sos1 *sets, int count) {
  for (int s = 0; s < count; s++)
    for (int k = 0; k < 2 * sets[s].count; k++)
      tallies[sets[s].variables[k / 2]].harms[k % 2]++;
}

// The branch holds where the literal does. `harms` tells whether it has been counted for that.
static void read_link(tally *tallies, const qb_gate *gates, const qb_row *branch,
                      qb_literal literal, bool harms) {
  int j = branch->sum.count == 1 ? branch->sum.terms[0].first : -1;
  if (j < 0 || gates[j].off.variable != literal.variable)
    return;
  if (gates[j].off.value == literal.value)
    tallies[j].excused += harms && qb_holds_at_zero(branch);
  else
    tallies[j].nonzero |= !qb_holds_at_zero(branch);
}

static void read_row(tally *tallies, const qb_branches *branches, const qb_gate *gates,
                     const qb_row *row) {
  bool is_link = row->sum.count == 2 && row->sum.linear_count == 2;
  int binary = is_link ? qb_binary_of_row(branches->model, row) : -1;
  const tally before = tallies[binary < 0 ? 0 : binary];
  qb_row branch;
  count_harms(tallies, &row->sum, isfinite(row->upper), isfinite(row->lower));
  for (int value = 0; binary >= 0 && value < 2; value++)
    if (qb_branch_of(branches, row, (qb_literal){binary, value}, &branch))
      read_link(tallies, gates, &branch, (qb_literal){binary, value},
                tallies[binary].harms[value] > before.harms[value]);
}

bool *qb_find_own_switches(const qb_branches *branches, const qb_gate *gates, qb_arena *arena) {
  const qb_model *model = branches->model;
  const qb_disjunctions *given = &model->disjunctions;
  tally *tallies = QB_TAKE(arena, tally, model->variable_count);
  bool *owns = QB_TAKE(arena, bool, model->variable_count);
  if (arena->failed)
    return NULL;
  count_harms(tallies, &model->objective, model->sense == QB_MINIMIZE, model->sense == QB_MAXIMIZE);
  for (int r = 0; r < model->row_count; r++)
    read_row(tallies, branches, gates, &model->rows[r]);
  for (int k = 0; k < given->indicator_count; k++) {
    const qb_indicator *indicator = &given->indicators[k];
    const qb_row *row = &indicator->row;
    count_harms(tallies, &row->sum, isfinite(row->upper), isfinite(row->lower));
    tallies[indicator->variable].harms[indicator->value]++;
    read_link(tallies, gates, row, (qb_literal){indicator->variable, indicator->value}, true);
  }
  count_members(tallies, model->sets, model->set_count);
  count_members(tallies, given->sos2, given->sos2_count);
  for (int j = 0; j < model->variable_count; j++) {
    const qb_variable *variable = &model->variables[j];
    qb_literal off = gates[j].off;
    owns[j] = off.variable >= 0 && qb_is_semi(model, j) &&
              (variable->lower > 0 || variable->upper < 0) &&
              (tallies[j].nonzero || tallies[j].excused == tallies[off.variable].harms[off.value]);
    if (owns[j]) // from now on, switching it on makes it leave 0
      tallies[off.variable].harms[!off.value]++;
  }
  return owns;
}
