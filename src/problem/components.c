#include "problem/components.h"

#include "base/numeric.h"
#include "model/expression.h"

#include <stdlib.h>
#include <string.h>

enum { FIXED = -1, NONE = -1 };

static int constraint_count(const qb_problem *problem) {
  return problem->rows + problem->model->set_count;
}

qb_components qb_components_make(const qb_problem *problem, qb_arena *arena) {
  qb_components components = {.problem = problem,
                              .members = QB_TAKE(arena, int, problem->variables)};
  components.start = QB_TAKE(arena, int, problem->variables + 1);
  components.component = QB_TAKE(arena, int, problem->variables);
  components.place = QB_TAKE(arena, int, problem->variables);
  components.first_constraint = QB_TAKE(arena, int, problem->variables);
  components.next_constraint = QB_TAKE(arena, int, constraint_count(problem));
  return components;
}

// ---- Finding them, by union-find in `place`. A tree's root is its least variable. ----

static int root_of(int *parent, int j) {
  while (parent[j] != j)
    j = parent[j] = parent[parent[j]];
  return j;
}

// Joins j, if it is free, with `anchor`, which may be NONE. Returns the next anchor.
static int join(qb_components *components, int anchor, int j) {
  if (j == QB_LINEAR || components->component[j] == FIXED)
    return anchor;
  int *parent = components->place, own = root_of(parent, j);
  int other = anchor == NONE ? own : root_of(parent, anchor);
  components->count -= own != other;
  parent[own > other ? own : other] = own < other ? own : other;
  return j;
}

// Returns a free variable of the constraint, or NONE.
static int join_constraint(qb_components *components, int constraint) {
  const qb_model *model = components->problem->model;
  int anchor = NONE;
  if (constraint >= model->row_count) {
    const qb_sos1 *set = &model->sets[constraint - model->row_count];
    for (int k = 0; k < set->count; k++)
      anchor = join(components, anchor, set->variables[k]);
    return anchor;
  }
  const qb_row *row = &model->rows[constraint];
  for (size_t k = 0; (isfinite(row->lower) || isfinite(row->upper)) && k < row->sum.count; k++)
    anchor = join(components, join(components, anchor, row->sum.terms[k].first),
                  row->sum.terms[k].second);
  return anchor;
}

// Each start first marks its component's end, and moves down as the members are listed backward.
static void list_members(qb_components *components) {
  int n = components->problem->variables, *start = components->start, count = 0;
  memset(start, 0, ((size_t)components->count + 1) * sizeof *start);
  for (int j = 0; j < n; j++)
    if (components->component[j] != FIXED) {
      int root = root_of(components->place, j);
      components->component[j] = root == j ? count++ : components->component[root];
      start[components->component[j]]++;
    }
  components->largest = 0;
  for (int c = 0; c < count; c++)
    components->largest = start[c] > start[components->largest] ? c : components->largest;
  for (int c = 0; c < count; c++)
    start[c + 1] += start[c];
  for (int j = n - 1; j >= 0; j--)
    if (components->component[j] != FIXED)
      components->members[--start[components->component[j]]] = j;
  for (int k = 0; k < start[count]; k++)
    components->place[components->members[k]] =
        k - start[components->component[components->members[k]]];
}

void qb_components_find(qb_components *components, const qb_domain *domain) {
  const qb_problem *problem = components->problem;
  const qb_expression *objective = &problem->model->objective;
  int *next = components->next_constraint;
  components->count = 0;
  for (int j = 0; j < problem->variables; j++) {
    bool free = domain->lower[j] < domain->upper[j];
    components->component[j] = free ? 0 : FIXED;
    components->place[j] = free ? j : NONE;
    components->first_constraint[j] = NONE;
    components->count += free;
  }
  for (int k = 0; k < constraint_count(problem); k++)
    next[k] = join_constraint(components, k);
  for (size_t k = objective->linear_count; k < objective->count && components->count > 1; k++)
    (void)join(components, join(components, NONE, objective->terms[k].first),
               objective->terms[k].second);
  list_members(components);
  for (int k = constraint_count(problem) - 1; k >= 0; k--)
    if (next[k] != NONE) {
      int *first = &components->first_constraint[components->component[next[k]]];
      next[k] = *first;
      *first = k;
    }
}

// ---- A component's objective ----

// The linear coefficient of variable i once the fixed variables are substituted. `error` grows only
// by the rounding that really happens, so integer data lose nothing.
static double slope_of(const qb_components *components, int i, const qb_domain *domain,
                       double *error) {
  qb_slice row = qb_symmetric_row(&components->problem->quadratic, i);
  double slope = components->problem->linear[i], lost = 0;
  for (int k = 0; k < row.count; k++)
    if (row.value[k] != 0 && components->component[row.index[k]] == FIXED) {
      double twice = 2 * row.value[k], value = domain->lower[row.index[k]];
      lost += qb_product_error(twice, value) + fabs(qb_sum_error(slope, twice * value));
      slope += twice * value;
    }
  *error += 2 * lost * qb_max(fabs(domain->lower[i]), fabs(domain->upper[i]));
  return slope;
}

double qb_components_error(const qb_components *components, const qb_domain *domain) {
  double error = 0;
  for (int k = 0; k < components->start[components->count]; k++)
    (void)slope_of(components, components->members[k], domain, &error);
  return error;
}

// Counts the products, and writes them too unless `terms` is NULL.
static size_t list_products(const qb_components *components, int component, qb_term *terms) {
  const int *members = components->members + components->start[component];
  size_t count = 0;
  for (int i = 0; i < qb_component_size(components, component); i++) {
    qb_slice row = qb_symmetric_row(&components->problem->quadratic, members[i]);
    for (int k = qb_slice_find(row, members[i]); k < row.count; k++) {
      if (row.value[k] == 0 || components->component[row.index[k]] != component)
        continue;
      int j = components->place[row.index[k]];
      if (terms)
        terms[count] = (qb_term){i, j, i == j ? row.value[k] : 2 * row.value[k]};
      count++;
    }
  }
  return count;
}

// ---- A component's model ----

typedef struct builder {
  const qb_components *components;
  const qb_domain *domain;
  qb_model *model;
  int *sources; // of each variable of the model, which one it is in the problem
  qb_arena *arena;
} builder;

static void add_variable(builder *to, int j) {
  const qb_variable *variable = &to->components->problem->model->variables[j];
  int place = to->components->place[j] = to->model->variable_count++;
  to->sources[place] = j;
  to->model->variables[place] =
      (qb_variable){variable->name, variable->type, to->domain->lower[j], to->domain->upper[j]};
}

// A fixed variable is added when it is first met.
static int place_of(builder *to, int j) {
  if (j != QB_LINEAR && to->components->place[j] == NONE)
    add_variable(to, j);
  return j == QB_LINEAR ? QB_LINEAR : to->components->place[j];
}

static void add_row(builder *to, qb_row row) {
  qb_term *terms = QB_TAKE(to->arena, qb_term, row.sum.count);
  for (size_t k = 0; terms && k < row.sum.count; k++) {
    terms[k] = row.sum.terms[k];
    terms[k].first = place_of(to, terms[k].first);
    terms[k].second = place_of(to, terms[k].second);
  }
  if (!terms || qb_expression_build(to->model, terms, row.sum.count, &row.sum, NULL) != QB_OK) {
    to->arena->failed = true;
    return;
  }
  qb_term *sorted = row.sum.terms;
  row.sum.terms = memcpy(terms, sorted, row.sum.count * sizeof *terms);
  free(sorted);
  to->model->rows[to->model->row_count++] = row;
}

static void add_set(builder *to, qb_sos1 set) {
  int *members = QB_TAKE(to->arena, int, set.count);
  for (int k = 0; members && k < set.count; k++)
    members[k] = place_of(to, set.variables[k]);
  to->model->sets[to->model->set_count++] = (qb_sos1){set.name, members, set.count};
}

static void take_room(builder *to, int component) {
  const qb_components *components = to->components;
  const qb_model *whole = components->problem->model;
  size_t variables = (size_t)qb_component_size(components, component), rows = 0, sets = 0;
  for (int k = components->first_constraint[component]; k != NONE;
       k = components->next_constraint[k]) {
    bool is_row = k < whole->row_count;
    variables +=
        is_row ? 2 * whole->rows[k].sum.count : (size_t)whole->sets[k - whole->row_count].count;
    ++*(is_row ? &rows : &sets);
  }
  variables = (size_t)qb_min((double)variables, whole->variable_count);
  to->model->variables = QB_TAKE(to->arena, qb_variable, variables);
  to->sources = QB_TAKE(to->arena, int, variables);
  to->model->rows = QB_TAKE(to->arena, qb_row, rows);
  to->model->sets = QB_TAKE(to->arena, qb_sos1, sets);
}

static void add_variables_and_constraints(builder *to, int component) {
  const qb_components *components = to->components;
  const qb_model *whole = components->problem->model;
  for (int k = components->start[component]; k < components->start[component + 1]; k++)
    add_variable(to, components->members[k]);
  for (int k = components->first_constraint[component]; k != NONE;
       k = components->next_constraint[k])
    if (k < whole->row_count)
      add_row(to, whole->rows[k]);
    else
      add_set(to, whole->sets[k - whole->row_count]);
  for (int i = qb_component_size(components, component); i < to->model->variable_count; i++)
    components->place[to->sources[i]] = NONE;
}

qb_model qb_component_model(const qb_components *components, int component, const qb_domain *domain,
                            double *error, int **sources, qb_arena *arena) {
  qb_model model = {.sense = QB_MINIMIZE};
  qb_expression *sum = &model.objective;
  builder to = {components, domain, &model, .arena = arena};
  int size = qb_component_size(components, component);
  take_room(&to, component);
  sum->terms = QB_TAKE(arena, qb_term, list_products(components, component, NULL) + (size_t)size);
  *error = 0;
  *sources = to.sources;
  if (arena->failed)
    return model;
  add_variables_and_constraints(&to, component);
  for (int i = 0; i < size; i++) {
    double slope = slope_of(components, to.sources[i], domain, error);
    if (slope != 0)
      sum->terms[sum->linear_count++] =
          (qb_term){.first = i, .second = QB_LINEAR, .coefficient = slope};
  }
  sum->count =
      sum->linear_count + list_products(components, component, sum->terms + sum->linear_count);
  return model;
}
