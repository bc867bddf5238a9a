#include "propagate/agenda.h"

// The work of comparing a range, and of passing over a row that is not due.
static const double RANGE_WORK = 10;

static qb_sparse list_quadrics(const qb_problem *problem, qb_arena *arena) {
  const qb_quadric *quadrics = problem->quadrics;
  qb_sparse lists = {.start = QB_TAKE(arena, size_t, problem->variables + 2)};
  for (int k = 0; lists.start && k < problem->quadric_count; k++)
    for (int m = 0; m < quadrics[k].members.count; m++)
      lists.start[quadrics[k].members.list[m].variable + 2]++;
  for (int j = 0; lists.start && j < problem->variables; j++)
    lists.start[j + 2] += lists.start[j + 1];
  lists.index = lists.start ? QB_TAKE(arena, int, lists.start[problem->variables + 1]) : NULL;
  for (int k = 0; lists.index && k < problem->quadric_count; k++)
    for (int m = 0; m < quadrics[k].members.count; m++)
      lists.index[lists.start[quadrics[k].members.list[m].variable + 1]++] = problem->rows + k;
  return lists;
}

qb_agenda qb_agenda_make(const qb_problem *problem, qb_arena *arena) {
  int count = problem->rows + problem->quadric_count;
  qb_agenda agenda = {problem, qb_domain_of_model(problem, arena),
                      .due = QB_TAKE(arena, bool, count)};
  agenda.quadrics = list_quadrics(problem, arena);
  for (int r = 0; !arena->failed && r < count; r++)
    agenda.due[r] = true;
  return agenda;
}

static bool sees_change(qb_agenda *agenda, const qb_domain *domain, int q) {
  if (domain->lower[q] == agenda->seen.lower[q] && domain->upper[q] == agenda->seen.upper[q])
    return false;
  agenda->seen.lower[q] = domain->lower[q];
  agenda->seen.upper[q] = domain->upper[q];
  return true;
}

static void make_due(qb_agenda *agenda, const qb_sparse *rows_of, int variable) {
  for (size_t k = rows_of->start[variable]; k < rows_of->start[variable + 1]; k++)
    agenda->due[rows_of->index[k]] = true;
}

void qb_agenda_note(qb_agenda *agenda, const qb_domain *domain, int variable) {
  if (!agenda || !sees_change(agenda, domain, variable))
    return;
  make_due(agenda, &agenda->problem->by_column, variable);
  make_due(agenda, &agenda->quadrics, variable);
}

void qb_agenda_compare(qb_agenda *agenda, const qb_domain *domain) {
  int n = agenda->problem->variables;
  for (int j = 0; j < n; j++)
    qb_agenda_note(agenda, domain, j);
  for (int q = n; q < domain->count; q++)
    agenda->due[q - n] |= sees_change(agenda, domain, q);
  agenda->work = RANGE_WORK * domain->count;
}
