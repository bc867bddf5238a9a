#include "check/facts.h"

#include "check/heap.h"

#include <math.h>

bool qb_are_paired(const qb_facts *facts, int first, int second) {
  const qb_occurrence *a = facts->columns[first].sets, *b = facts->columns[second].sets;
  while (a && b && a->index != b->index)
    if (a->index > b->index)
      a = a->next;
    else
      b = b->next;
  return a && b && first != second;
}

bool qb_holds_for_a_pair(const qb_facts *facts,
                         bool (*condition)(const void *context, int variable),
                         const void *context) {
  bool *met = QB_NEW(bool, facts->set_count), twice = false;
  for (int j = 0; j < facts->variables && !twice; j++)
    if (facts->columns[j].paired && condition(context, j))
      for (const qb_occurrence *set = facts->columns[j].sets; set; set = set->next) {
        twice |= met[set->index];
        met[set->index] = true;
      }
  qb_heap_free(met);
  return twice;
}

qb_expression qb_linear_row(const qb_facts *facts, int row) {
  qb_expression sum = facts->model->rows[row].sum;
  return sum.count == sum.linear_count ? sum : (qb_expression){0};
}

qb_expression qb_whole_row(const qb_facts *facts, int row) {
  return facts->quadric[row] ? facts->model->rows[row].sum : qb_linear_row(facts, row);
}

// Whether the quadratic row holds exactly if each of its products is 0, and not otherwise.
static bool forces_zeros(const qb_model *model, const qb_row *row) {
  bool nonnegative = true, nonpositive = true;
  for (size_t k = 0; k < row->sum.count; k++) {
    qb_term term = row->sum.terms[k];
    if (term.second == QB_LINEAR || term.second == term.first)
      return false;
    bool signed_factors =
        model->variables[term.first].lower >= 0 && model->variables[term.second].lower >= 0;
    nonnegative &= signed_factors && term.coefficient > 0;
    nonpositive &= signed_factors && term.coefficient < 0;
  }
  if (row->lower == 0 && row->upper == 0 && row->sum.count == 1)
    return true;
  return (nonnegative && row->lower <= 0 && row->upper == 0) ||
         (nonpositive && row->lower == 0 && row->upper >= 0);
}

static void prepend(const qb_occurrence **list, qb_occurrence *room, int index, double value) {
  *room = (qb_occurrence){*list, index, value};
  *list = room;
}

static void take_set(qb_facts *facts, const int *members, int count, qb_occurrence *room) {
  for (int k = 0; k < count && count > 1; k++) {
    prepend(&facts->columns[members[k]].sets, room++, facts->set_count, 1);
    facts->columns[members[k]].paired = true;
  }
  facts->set_count++;
}

static void take_row(qb_facts *facts, int r) {
  const qb_row *row = &facts->model->rows[r];
  bool linear = row->sum.count == row->sum.linear_count;
  if (isinf(row->lower) && isinf(row->upper))
    return;
  facts->quadric[r] = !linear && !forces_zeros(facts->model, row);
  qb_occurrence *room =
      facts->quadric[r] ? NULL : QB_NEW(qb_occurrence, (linear ? 1 : 2) * row->sum.count);
  for (size_t k = 0; k < row->sum.count; k++) {
    qb_term term = row->sum.terms[k];
    if (linear)
      prepend(&facts->columns[term.first].rows, room++, r, term.coefficient);
    else if (facts->quadric[r])
      facts->columns[term.first].in_quadric =
          facts->columns[term.second == QB_LINEAR ? term.first : term.second].in_quadric = true;
    else
      take_set(facts, (int[]){term.first, term.second}, 2, room + 2 * k);
  }
}

static void take_objective(qb_facts *facts) {
  const qb_expression *sum = &facts->model->objective;
  for (const qb_term *term = sum->terms; term < sum->terms + sum->count; term++)
    if (term->second == QB_LINEAR)
      facts->columns[term->first].linear = facts->sign * term->coefficient;
    else if (term->second == term->first)
      facts->columns[term->first].square = facts->sign * term->coefficient;
}

// Each list lies in one run of memory, as it is walked often.
void qb_facts_list_products(qb_facts *facts) {
  const qb_expression *sum = &facts->model->objective;
  const qb_term *first = sum->terms + sum->linear_count, *end = sum->terms + sum->count;
  size_t *place = QB_NEW(size_t, facts->variables + 1);
  for (const qb_term *term = first; term < end; term++) {
    place[term->first]++;
    place[term->second]++;
  }
  for (int j = 0; j < facts->variables; j++)
    place[j + 1] += place[j];
  qb_occurrence *room = QB_NEW(qb_occurrence, place[facts->variables]);
  for (const qb_term *term = first; term < end; term++) {
    int i = term->first, j = term->second;
    if (i == j)
      continue;
    prepend(&facts->columns[i].products, &room[--place[i]], j, facts->sign * term->coefficient);
    prepend(&facts->columns[j].products, &room[--place[j]], i, facts->sign * term->coefficient);
  }
  qb_heap_free(place);
}

void qb_facts_find(qb_facts *facts, const qb_model *model) {
  int n = model->variable_count;
  *facts = (qb_facts){.model = model, .variables = n, .rows = model->row_count};
  facts->sign = model->sense == QB_MAXIMIZE ? -1 : 1;
  facts->columns = QB_NEW(qb_column, n);
  facts->quadric = QB_NEW(bool, model->row_count);
  take_objective(facts);
  for (int r = 0; r < model->row_count; r++)
    take_row(facts, r);
  for (int s = 0; s < model->set_count; s++)
    take_set(facts, model->sets[s].variables, model->sets[s].count,
             QB_NEW(qb_occurrence, model->sets[s].count));
  for (int j = 0; j < n; j++) {
    qb_column *column = &facts->columns[j];
    column->integer = model->variables[j].type == QB_INTEGER;
    column->constrained = column->paired || column->in_quadric || column->rows;
    column->concave = !column->constrained && column->square <= 0;
  }
}
