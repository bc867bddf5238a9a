#include "presolve/gates.h"

#include "base/numeric.h"

#include <stdlib.h>

// ---- Branches of a row ----

qb_branches qb_branches_make(const qb_model *model, qb_arena *arena) {
  return (qb_branches){model, QB_TAKE(arena, qb_term, model->variable_count),
                       QB_TAKE(arena, int, model->variable_count)};
}

bool qb_add_exactly(qb_expression *sum, int *place, int variable, double coefficient) {
  if (place[variable] == 0) {
    sum->terms[sum->count++] = (qb_term){variable, QB_LINEAR, 0};
    place[variable] = (int)sum->count;
  }
  double *total = &sum->terms[place[variable] - 1].coefficient;
  if (qb_sum_error(*total, coefficient) != 0 || !(fabs(*total + coefficient) < QB_MAX_COEFFICIENT))
    return false;
  *total += coefficient;
  return true;
}

static int by_variable(const void *a, const void *b) {
  return ((const qb_term *)a)->first - ((const qb_term *)b)->first;
}

void qb_finish_sum(qb_expression *sum, int *place) {
  sum->linear_count = 0;
  for (size_t k = 0; k < sum->count; k++) {
    place[sum->terms[k].first] = 0;
    if (sum->terms[k].coefficient != 0)
      sum->terms[sum->linear_count++] = sum->terms[k];
  }
  sum->count = sum->linear_count;
  qsort(sum->terms, sum->count, sizeof *sum->terms, by_variable);
}

bool qb_may_be_cone(const qb_model *model, const qb_row *row) {
  if (row->sum.linear_count > 0 || (row->lower != 0 && row->upper != 0))
    return false;
  for (size_t k = 0; k < row->sum.count; k++)
    if (!qb_is_binary_variable(model, row->sum.terms[k].first) &&
        !qb_is_binary_variable(model, row->sum.terms[k].second))
      return true;
  return false;
}

int qb_binary_of_row(const qb_model *model, const qb_row *row) {
  int binary = -1;
  for (const qb_term *term = row->sum.terms; term < row->sum.terms + row->sum.count; term++) {
    bool first = qb_is_binary_variable(model, term->first);
    if (term->second != QB_LINEAR && first == qb_is_binary_variable(model, term->second))
      return -1;
    int own = first ? term->first : term->second;
    if (own >= 0 && binary >= 0 && own != binary)
      return -1;
    binary = own >= 0 ? own : binary;
  }
  return binary;
}

static bool subtract_from_side(double *side, double value) {
  if (isinf(*side))
    return true;
  bool exact = qb_sum_error(*side, -value) == 0;
  *side -= value;
  return exact && fabs(*side) < QB_INFINITE_BOUND;
}

bool qb_branch_of(const qb_branches *branches, const qb_row *row, qb_literal literal,
                  qb_row *branch) {
  bool exact = true;
  *branch = (qb_row){row->name, row->lower, row->upper, {branches->terms, 0, 0}, 0};
  for (const qb_term *term = row->sum.terms; term < row->sum.terms + row->sum.count; term++) {
    int other = term->first == literal.variable ? term->second : term->first;
    if (!literal.value && (other != term->first || term->second != QB_LINEAR))
      continue;
    exact &= other != QB_LINEAR
                 ? qb_add_exactly(&branch->sum, branches->place, other, term->coefficient)
                 : subtract_from_side(&branch->lower, term->coefficient) &&
                       subtract_from_side(&branch->upper, term->coefficient);
  }
  qb_finish_sum(&branch->sum, branches->place);
  return exact;
}

// ---- What is known of each variable ----

typedef struct note {
  int partner;     // the binary in its first product with one, or -1
  bool has_square; // a convex one, in the objective
  // For each value of this binary: rows show the variable to be at least 0, and at most 0.
  int binary;
  bool signs[2][2], by_links;
  // For each value of the partner: moving the variable to 0 may do harm.
  bool harmed[2];
  double slopes[2]; // its coefficient in the sum at hand, at those values
} note;

typedef struct finder {
  const qb_model *model;
  const qb_branches *branches;
  note *notes;
  qb_gate *gates;
} finder;

static void note_partners(finder *f, const qb_expression *sum) {
  for (size_t k = sum->linear_count; k < sum->count; k++) {
    int i = sum->terms[k].first, j = sum->terms[k].second;
    bool first = qb_is_binary_variable(f->model, i);
    note *other = &f->notes[first ? j : i];
    if (first != qb_is_binary_variable(f->model, j) && other->partner < 0)
      other->partner = first ? i : j;
  }
}

static void take_notes(finder *f) {
  const qb_model *model = f->model;
  for (int j = 0; j < model->variable_count; j++)
    f->notes[j].partner = f->notes[j].binary = f->gates[j].off.variable = -1;
  note_partners(f, &model->objective);
  for (int r = 0; r < model->row_count; r++)
    if (!qb_may_be_cone(model, &model->rows[r]))
      note_partners(f, &model->rows[r].sum);
  for (size_t k = model->objective.linear_count; k < model->objective.count; k++) {
    qb_term term = model->objective.terms[k];
    if (term.first == term.second)
      f->notes[term.first].has_square = (term.coefficient > 0) == (model->sense == QB_MINIMIZE);
  }
}

static bool may_get_gate(const finder *f, int j) {
  const qb_variable *variable = &f->model->variables[j];
  return f->gates[j].off.variable < 0 && !qb_is_binary_variable(f->model, j) &&
         variable->lower < variable->upper &&
         (qb_is_semi(f->model, j) || (variable->lower <= 0 && variable->upper >= 0));
}

// ---- Gates that follow from rows ----

typedef enum source { LINK, LONGER_ROW, PRODUCT_ROW } source;

static void note_sign(finder *f, int j, qb_literal literal, bool at_most, source from) {
  note *n = &f->notes[j];
  const qb_variable *variable = &f->model->variables[j];
  bool wanted = n->partner >= 0 ? n->partner == literal.variable
                                : n->has_square || from == PRODUCT_ROW || qb_is_semi(f->model, j);
  if (!wanted || !may_get_gate(f, j) || (at_most ? variable->upper <= 0 : variable->lower >= 0))
    return;
  if (n->binary != literal.variable)
    *n = (note){n->partner, n->has_square, literal.variable, .by_links = true};
  bool *signs = n->signs[literal.value];
  signs[at_most] = true;
  n->by_links &= from == LINK;
  if ((signs[0] || variable->lower >= 0) && (signs[1] || variable->upper <= 0))
    f->gates[j] = (qb_gate){literal, n->by_links};
}

static bool may_be_negative(const qb_model *model, qb_term term, int outward) {
  const qb_variable *variable = &model->variables[term.first];
  return outward * term.coefficient > 0 ? variable->lower < 0 : variable->upper > 0;
}

// If a sum is at most 0, so is each term beside which none can be negative.
static void read_branch(finder *f, const qb_row *branch, qb_literal literal, source from) {
  const qb_term *terms = branch->sum.terms;
  for (int outward = -1; outward <= 1; outward += 2) {
    int negatives = 0;
    if (outward * (outward > 0 ? branch->upper : branch->lower) > 0)
      continue;
    for (size_t k = 0; k < branch->sum.count; k++)
      negatives += may_be_negative(f->model, terms[k], outward);
    for (size_t k = 0; k < branch->sum.count; k++)
      if (negatives == may_be_negative(f->model, terms[k], outward))
        note_sign(f, terms[k].first, literal, outward * terms[k].coefficient > 0, from);
  }
}

static source source_of(const qb_expression *sum, size_t link_length) {
  return sum->count > sum->linear_count ? PRODUCT_ROW
         : sum->count > link_length     ? LONGER_ROW
                                        : LINK;
}

// A row of products alone is passed over, as it may state pairs.
static void read_rows(finder *f, source from) {
  const qb_model *model = f->model;
  for (const qb_row *row = model->rows; row < model->rows + model->row_count; row++) {
    bool counts = row->sum.linear_count > 0 && source_of(&row->sum, 2) == from;
    int binary = counts ? qb_binary_of_row(model, row) : -1;
    qb_row branch;
    for (int value = 0; binary >= 0 && value < 2; value++)
      if (qb_branch_of(f->branches, row, (qb_literal){binary, value}, &branch))
        read_branch(f, &branch, (qb_literal){binary, value}, from);
  }
  for (int k = 0; k < model->disjunctions.indicator_count; k++) {
    const qb_indicator *indicator = &model->disjunctions.indicators[k];
    if (source_of(&indicator->row.sum, 1) == from &&
        qb_is_binary_variable(model, indicator->variable))
      read_branch(f, &indicator->row, (qb_literal){indicator->variable, indicator->value}, from);
  }
}

// ---- Gates that do no harm ----

static void pin(finder *f, int j) {
  f->notes[j].harmed[0] = f->notes[j].harmed[1] = true;
}

// `rising` and `falling` tell which changes of the sum do harm.
static void weigh_terms(finder *f, const qb_expression *sum, bool rising, bool falling) {
  for (const qb_term *term = sum->terms; term < sum->terms + sum->count; term++) {
    note *first = &f->notes[term->first];
    if (term->second == QB_LINEAR) {
      first->slopes[0] = first->slopes[1] = term->coefficient;
    } else if (first->partner == term->second || f->notes[term->second].partner == term->first) {
      (first->partner == term->second ? first : &f->notes[term->second])->slopes[1] +=
          term->coefficient;
    } else if (term->first != term->second || (term->coefficient > 0 ? falling : rising)) {
      pin(f, term->first);
      pin(f, term->second);
    }
  }
}

// At a value of the `spared` binary, the sum is known to do its variables no harm.
static void note_harm(finder *f, const qb_expression *sum, bool rising, bool falling, int spared,
                      const bool spares[2]) {
  weigh_terms(f, sum, rising, falling);
  for (size_t k = 0; k < 2 * sum->count; k++) {
    int j = k % 2 ? sum->terms[k / 2].second : sum->terms[k / 2].first;
    for (int value = 0; j != QB_LINEAR && value < 2; value++) {
      note *n = &f->notes[j];
      qb_term term = {j, QB_LINEAR, n->slopes[value]};
      n->slopes[value] = 0;
      if (term.coefficient != 0 && !(n->partner == spared && spares[value]))
        n->harmed[value] |= (rising && may_be_negative(f->model, term, 1)) ||
                            (falling && may_be_negative(f->model, term, -1));
    }
  }
}

// A branch over one variable, such as that of x >= l z, does no harm if 0 meets it.
static void note_harm_in_row(finder *f, const qb_row *row) {
  int binary = qb_binary_of_row(f->model, row);
  bool spares[2] = {false, false};
  qb_row branch;
  for (int value = 0; binary >= 0 && value < 2; value++)
    spares[value] = qb_branch_of(f->branches, row, (qb_literal){binary, value}, &branch) &&
                    branch.sum.count == 1 && qb_holds_at_zero(&branch);
  note_harm(f, &row->sum, isfinite(row->upper), isfinite(row->lower), binary, spares);
}

static void pin_sets(finder *f, const qb_sos1 *sets, int count) {
  for (int s = 0; s < count; s++)
    for (int k = 0; k < sets[s].count; k++)
      pin(f, sets[s].variables[k]);
}

static void find_harmless_gates(finder *f) {
  const qb_model *model = f->model;
  const qb_disjunctions *given = &model->disjunctions;
  bool minimises = model->sense == QB_MINIMIZE;
  note_harm(f, &model->objective, minimises, !minimises, -1, (bool[]){false, false});
  for (int r = 0; r < model->row_count; r++)
    note_harm_in_row(f, &model->rows[r]);
  for (int k = 0; k < given->indicator_count; k++) {
    const qb_indicator *i = &given->indicators[k];
    pin(f, i->variable);
    bool lone = i->row.sum.count == 1 && qb_holds_at_zero(&i->row);
    note_harm(f, &i->row.sum, isfinite(i->row.upper), isfinite(i->row.lower), i->variable,
              (bool[]){i->value || lone, !i->value || lone});
  }
  pin_sets(f, model->sets, model->set_count);
  pin_sets(f, given->sos2, given->sos2_count);
  for (int j = 0; j < model->variable_count; j++) {
    const note *n = &f->notes[j];
    if (n->partner >= 0 && may_get_gate(f, j) && !(n->harmed[0] && n->harmed[1]))
      f->gates[j].off = (qb_literal){n->partner, n->harmed[0]};
  }
}

qb_gate *qb_find_gates(const qb_branches *branches, qb_arena *arena) {
  const qb_model *model = branches->model;
  finder f = {model, branches, QB_TAKE(arena, note, model->variable_count),
              QB_TAKE(arena, qb_gate, model->variable_count)};
  if (arena->failed)
    return NULL;
  take_notes(&f);
  for (source from = LINK; from <= PRODUCT_ROW; from++)
    read_rows(&f, from);
  find_harmless_gates(&f);
  return f.gates;
}
