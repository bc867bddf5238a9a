// The steps of presolve that minimise f over single binaries.
//
// They keep a polynomial H in spins s = 2 x - 1, where QB_UNIT names a spin that is 1. Its least
// value is at most that of f, but for the rounding.
#include "check/edits.h"

typedef struct spin {
  int *neighbours; // each spin whose weight with this one is not 0 is here once
  size_t count, capacity;
  bool removed;
  int place; // in the new model
} spin;

typedef struct qb_spin_graph {
  qb_monomials weights;
  spin *spins;
} graph;

static const char REMOVED[] = "a spin is removed, or named twice";

static void add_neighbour(graph *g, int from, int to) {
  if (from == QB_UNIT)
    return;
  spin *s = &g->spins[from];
  s->neighbours = qb_with_room(s->neighbours, s->count, &s->capacity, sizeof(int));
  s->neighbours[s->count++] = to;
}

// It stays in place until the next call. The square of a spin is the constant.
static qb_exact *weight_of(graph *g, int a, int b) {
  size_t count = g->weights.count;
  qb_exact *weight = qb_sum_at(&g->weights, a == b ? QB_UNIT : a, a == b ? QB_UNIT : b);
  if (g->weights.count > count && a != b) {
    add_neighbour(g, a, b);
    add_neighbour(g, b, a);
  }
  return weight;
}

static void take_weight(graph *g, int a, int b, qb_exact *weight) {
  qb_set(weight, weight_of(g, a, b));
  qb_set_zero(weight_of(g, a, b));
}

static void add_size(qb_exact *sum, const qb_exact *x) {
  qb_add(sum, qb_sign(x) < 0 ? -1 : 1, x);
}

// H += sign * the objective, with x = (1 + s) / 2. That also holds for QB_UNIT.
static void add_objective(graph *g, int sign, const qb_term *terms, size_t count, double constant) {
  qb_add(weight_of(g, QB_UNIT, QB_UNIT), sign, QB_EXACTLY(constant));
  for (size_t k = 0; k < 4 * count; k++) {
    qb_term term = terms[k / 4];
    qb_add_product(weight_of(g, k & 1U ? term.first : QB_UNIT, k & 2U ? term.second : QB_UNIT),
                   sign, QB_EXACTLY(term.coefficient), QB_DYADIC(1, -2));
  }
}

static bool are_distinct_and_present(const graph *g, const qb_fields *fields) {
  for (int k = 0; k < fields->index_count; k++) {
    if (fields->index[k] != QB_UNIT && g->spins[fields->index[k]].removed)
      return false;
    for (int i = 0; i < k; i++)
      if (fields->index[i] == fields->index[k])
        return false;
  }
  return true;
}

const char *qb_step_spins(qb_checker *checker, const qb_fields *fields) {
  (void)fields;
  qb_editing *editing = qb_editing_of(checker);
  if (!editing || editing->definitions || editing->draft.count > 0)
    return QB_TOO_LATE;
  const qb_model *model = editing->model;
  for (int j = 0; j < model->variable_count; j++)
    if (model->variables[j].lower < 0 || model->variables[j].upper > 1)
      return "a variable is not within 0 and 1";
  for (size_t k = 0; k < model->objective.count; k++) {
    qb_term term = model->objective.terms[k];
    if (term.first == term.second && checker->facts.sign * term.coefficient > 0 &&
        model->variables[term.first].type != QB_INTEGER)
      return "the objective is convex along a continuous variable";
  }
  graph *g = checker->spins = QB_UNTIL_REBUILD(editing, graph, 1);
  g->spins = QB_UNTIL_REBUILD(editing, spin, model->variable_count);
  add_objective(g, checker->facts.sign, model->objective.terms, model->objective.count,
                model->constant);
  return NULL;
}

const char *qb_step_edge(qb_checker *checker, const qb_fields *fields) {
  if (!are_distinct_and_present(checker->spins, fields))
    return REMOVED;
  qb_exact *weight = weight_of(checker->spins, fields->index[0], fields->index[1]);
  qb_add(weight, -1, QB_EXACTLY(fields->value[0]));
  add_size(&checker->editing->rounding, weight);
  qb_set(weight, QB_EXACTLY(fields->value[0]));
  return NULL;
}

const char *qb_step_merge(qb_checker *checker, const qb_fields *fields) {
  graph *g = checker->spins;
  int j = fields->index[0], into = fields->index[1];
  if (!are_distinct_and_present(g, fields))
    return REMOVED;
  int sign = qb_sign(weight_of(g, j, into)) > 0 ? -1 : 1;
  QB_LOCAL excess = {0};
  QB_LOCAL weight = {0};
  for (size_t k = 0; k < g->spins[j].count; k++) {
    int other = g->spins[j].neighbours[k];
    take_weight(g, j, other, &weight);
    if (qb_sign(&weight) == 0)
      continue;
    qb_add(&excess, other == into ? sign : qb_sign(&weight), &weight);
    qb_add(weight_of(g, into, other), sign, &weight);
  }
  if (qb_sign(&excess) > 0)
    qb_add_product(&checker->editing->rounding, 1, &excess, QB_DYADIC(2, 0));
  g->spins[j].removed = true;
  return NULL;
}

// Subtracts |the pull of the three spins| where they are `signs` or their opposites, and else 0.
static void subtract_case(graph *g, const int spins[3], const int signs[3], const qb_exact *pull) {
  for (int k = 0; k < 4; k++) {
    int a = k % 3, b = k == 3 ? a : (k + 1) % 3;
    qb_add_product(weight_of(g, spins[a], spins[b]), qb_sign(pull) < 0 ? 1 : -1, pull,
                   QB_DYADIC((qb_wide)signs[a] * signs[b], -2));
  }
}

const char *qb_step_star(qb_checker *checker, const qb_fields *fields) {
  graph *g = checker->spins;
  int j = fields->index[0];
  const int *ends = fields->index + 1;
  if (!are_distinct_and_present(g, fields))
    return REMOVED;
  QB_LOCAL pull = {0};
  for (int k = 0; k < 4; k++) {
    const int signs[] = {1, k / 2 ? -1 : 1, k % 2 ? -1 : 1};
    qb_set_zero(&pull);
    for (int i = 0; i < 3; i++)
      qb_add(&pull, signs[i], weight_of(g, j, ends[i]));
    subtract_case(g, ends, signs, &pull);
  }
  for (size_t k = 0; k < g->spins[j].count; k++) {
    int other = g->spins[j].neighbours[k];
    take_weight(g, j, other, &pull);
    if (qb_sign(&pull) != 0 && other != ends[0] && other != ends[1] && other != ends[2])
      return "the spin has a further edge";
  }
  g->spins[j].removed = true;
  return NULL;
}

static qb_model *model_of_kept_spins(qb_editing *editing, graph *g, double constant) {
  qb_model *old = editing->model, *model = QB_UNTIL_REBUILD(editing, qb_model, 1);
  *model = (qb_model){.sense = old->sense, .constant = constant, .rows = old->rows};
  model->variables = old->variables;
  for (int j = 0; j < old->variable_count; j++) {
    qb_heap_free(g->spins[j].neighbours);
    g->spins[j].place = model->variable_count;
    if (!g->spins[j].removed)
      model->variables[model->variable_count++] =
          (qb_variable){old->variables[j].name, QB_INTEGER, 0, 1};
  }
  qb_expression *sum = &model->objective;
  sum->terms = QB_UNTIL_REBUILD(editing, qb_term, editing->draft.count);
  for (; sum->count < editing->draft.count; sum->count++) {
    qb_term term = editing->draft.terms[sum->count];
    term.first = g->spins[term.first].place;
    term.second = term.second == QB_LINEAR ? QB_LINEAR : g->spins[term.second].place;
    sum->terms[sum->count] = term;
    sum->linear_count += term.second == QB_LINEAR;
  }
  return model;
}

const char *qb_step_binaries(qb_checker *checker, const qb_fields *fields) {
  qb_editing *editing = checker->editing;
  graph *g = checker->spins;
  for (size_t k = 0; k < editing->draft.count; k++) {
    qb_term term = editing->draft.terms[k];
    if (g->spins[term.first].removed || (term.second != QB_LINEAR && g->spins[term.second].removed))
      return REMOVED;
  }
  add_objective(g, -checker->facts.sign, editing->draft.terms, editing->draft.count,
                fields->value[0]);
  for (size_t k = 0; k < g->weights.count; k++)
    add_size(&editing->rounding, &g->weights.list[k].value);
  qb_renumber(checker, model_of_kept_spins(editing, g, fields->value[0]));
  editing->draft.count = 0;
  checker->spins = NULL;
  return NULL;
}
