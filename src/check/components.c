// The steps that bound a region by its connected components, each with a certificate of its own.
#include "check/edits.h"
#include "check/point.h"

#include "base/numeric.h"

#include <stdlib.h>

enum { DEEPEST = 200 }; // keeps the stack small

typedef struct taken {
  int variable;
  double cost, value;
} taken;

typedef struct qb_decomposition {
  taken *list; // for the next component
  int count;
  int *place;   // by variable: 1 + its place in the list, or 0
  bool *member; // by variable: of a component since the first `take`
  qb_exact sum;
  bool is_unbounded; // the sum is -INFINITY
} decomposition;

const char *qb_step_take(qb_checker *checker, const qb_fields *fields) {
  int n = checker->facts.variables, j = fields->index[0];
  if (!checker->decomposition) {
    checker->decomposition = QB_NEW(decomposition, 1);
    *checker->decomposition =
        (decomposition){QB_NEW(taken, n), .place = QB_NEW(int, n), .member = QB_NEW(bool, n)};
  }
  decomposition *d = checker->decomposition;
  if (checker->lemma_state != QB_IN_COMPONENTS) {
    memset(d->member, 0, (size_t)n * sizeof *d->member);
    qb_set_zero(&d->sum);
    d->is_unbounded = false;
  }
  checker->lemma_state = QB_IN_COMPONENTS;
  if (checker->region->bound == INFINITY)
    return NULL;
  if (d->place[j] > 0 || !qb_is_boxed(checker->region, j) ||
      (d->member[j] && !qb_is_fixed(checker->region, j)))
    return "the variable is unbounded, or has been taken before";
  d->list[d->count++] = (taken){j, fields->value[0], fields->value[1]};
  d->place[j] = d->count;
  d->member[j] = true;
  return NULL;
}

// ---- The component's model ----

static bool is_member(const qb_checker *checker, int j) {
  return j != QB_LINEAR && checker->decomposition->place[j] > 0 && !qb_is_fixed(checker->region, j);
}

// Returns false if a product joins a member with a free variable that is not taken.
static bool find_error(const qb_checker *checker, qb_exact *error) {
  const decomposition *d = checker->decomposition;
  QB_LOCAL miss = {0};
  for (const taken *t = d->list; t < d->list + d->count; t++) {
    const qb_column *column = &checker->facts.columns[t->variable];
    const double *range = qb_range(checker->region, t->variable);
    bool member = is_member(checker, t->variable);
    qb_set(&miss, QB_EXACTLY(member ? column->linear : 0));
    qb_add(&miss, -1, QB_EXACTLY(t->cost));
    for (const qb_occurrence *other = column->products; member && other; other = other->next)
      if (qb_is_fixed(checker->region, other->index))
        (void)qb_add_least(&miss, other->coefficient, qb_range(checker->region, other->index));
      else if (d->place[other->index] == 0)
        return false;
    qb_add_product(error, qb_sign(&miss) < 0 ? -1 : 1, &miss,
                   QB_EXACTLY(qb_max(fabs(range[0]), fabs(range[1]))));
  }
  return true;
}

static int compare_terms(const void *a, const void *b) {
  return qb_term_precedes(*(const qb_term *)a, *(const qb_term *)b) ? -1 : 1;
}

// Gives the terms their new numbers, and their order. Returns false if a variable is not taken.
static bool renumber(const decomposition *d, qb_expression *sum) {
  for (qb_term *t = sum->terms; t < sum->terms + sum->count; t++) {
    int i = d->place[t->first] - 1, j = t->second == QB_LINEAR ? i : d->place[t->second] - 1;
    if (i < 0 || j < 0)
      return false;
    t->first = i < j ? i : j;
    t->second = t->second == QB_LINEAR ? QB_LINEAR : i + j - t->first;
  }
  qsort(sum->terms, sum->count, sizeof *sum->terms, compare_terms);
  return true;
}

static void append(qb_terms *list, int first, int second, double coefficient) {
  list->terms = qb_with_room(list->terms, list->count, &list->capacity, sizeof(qb_term));
  list->terms[list->count] = (qb_term){first, second, coefficient};
  list->count += coefficient != 0;
}

static void add_variables_and_objective(const qb_checker *checker, qb_model *model) {
  const decomposition *d = checker->decomposition;
  qb_terms list = {QB_NEW(qb_term, 0), 0, 0};
  model->variables = QB_NEW(qb_variable, d->count);
  for (const taken *t = d->list; t < d->list + d->count; t++) {
    int j = t->variable;
    const qb_variable *old = &checker->facts.model->variables[j];
    const double *range = qb_range(checker->region, j);
    model->variables[model->variable_count++] =
        (qb_variable){old->name, old->type, range[0], range[1]};
    append(&list, j, QB_LINEAR, t->cost);
    model->objective.linear_count += t->cost != 0;
    if (!is_member(checker, j))
      continue;
    append(&list, j, j, checker->facts.columns[j].square);
    for (const qb_occurrence *other = checker->facts.columns[j].products; other;
         other = other->next)
      if (other->index > j && is_member(checker, other->index))
        append(&list, j, other->index, other->coefficient);
  }
  model->objective.terms = list.terms;
  model->objective.count = list.count;
  (void)renumber(d, &model->objective);
}

static bool add_row(const qb_checker *checker, qb_row row, qb_model *model) {
  bool touches = false;
  for (size_t k = 0; k < row.sum.count && !touches; k++)
    touches =
        is_member(checker, row.sum.terms[k].first) || is_member(checker, row.sum.terms[k].second);
  if (!touches || (isinf(row.lower) && isinf(row.upper)))
    return true;
  row.sum.terms =
      memcpy(QB_NEW(qb_term, row.sum.count), row.sum.terms, row.sum.count * sizeof(qb_term));
  model->rows =
      qb_with_room(model->rows, (size_t)model->row_count, &model->row_capacity, sizeof row);
  model->rows[model->row_count++] = row;
  return renumber(checker->decomposition, &row.sum);
}

static bool add_set(const qb_checker *checker, qb_sos1 set, qb_model *model) {
  bool touches = false, closed = true;
  for (int k = 0; k < set.count; k++)
    touches |= is_member(checker, set.variables[k]);
  if (!touches)
    return true;
  int *members = QB_NEW(int, set.count);
  for (int k = 0; k < set.count; k++) {
    members[k] = checker->decomposition->place[set.variables[k]] - 1;
    closed &= members[k] >= 0;
  }
  model->sets =
      qb_with_room(model->sets, (size_t)model->set_count, &model->set_capacity, sizeof set);
  model->sets[model->set_count++] = (qb_sos1){set.name, members, set.count};
  return closed;
}

// Returns false if a constraint with a member has a variable that is not taken.
static bool build_model(const qb_checker *checker, qb_model *model) {
  const qb_model *whole = checker->facts.model;
  bool closed = true;
  add_variables_and_objective(checker, model);
  for (int r = 0; r < whole->row_count && closed; r++)
    closed = add_row(checker, whole->rows[r], model);
  for (int s = 0; s < whole->set_count && closed; s++)
    closed = add_set(checker, whole->sets[s], model);
  return closed;
}

// ---- Its certificate ----

static const char *next_line(qb_step_reader *reader) {
  const char *fault = qb_reader_next(reader);
  return fault || !reader->ended ? fault : "the file ends before the component's claim";
}

static const char *pass_over_certificate(qb_step_reader *reader) {
  for (int64_t open = 1; open > 0;) {
    const char *fault = next_line(reader);
    if (fault)
      return fault;
    open += strcmp(reader->text, "component") == 0 || strcmp(reader->text, "settle") == 0;
    open -= strncmp(reader->text, "claim ", strlen("claim ")) == 0;
  }
  return NULL;
}

static const char *check_certificate(qb_checker *outer, const qb_model *model, double *bound) {
  qb_verdict verdict = {0};
  qb_checker inner = qb_checker_for(model, &verdict);
  qb_fields fields = {0};
  const char *fault = NULL;
  inner.reader = outer->reader;
  inner.version = outer->version;
  inner.depth = outer->depth + 1;
  qb_facts_find(&inner.facts, model);
  while (!fault && !verdict.status) {
    fault = next_line(&inner.reader);
    if (!fault && inner.reader.text[0] != '#')
      fault = qb_check_line(&inner, inner.reader.text, &fields);
  }
  *bound = fields.value[0];
  outer->reader = inner.reader;
  qb_arena_free(&inner.arena);
  return fault ? qb_because(outer, "in a component: %s", fault) : NULL;
}

// Whether the values are a point of the component's model whose objective is at most the bound.
static bool is_optimum(const qb_checker *checker, const qb_model *model, double bound) {
  const decomposition *d = checker->decomposition;
  double *x = QB_NEW(double, d->count);
  for (int i = 0; i < d->count; i++) {
    const qb_variable *variable = &model->variables[i];
    x[i] = d->list[i].value;
    bool inside = x[i] > variable->lower && x[i] < variable->upper &&
                  !checker->region->at_ends[d->list[i].variable];
    if (!(inside || x[i] == variable->lower || x[i] == variable->upper) ||
        (variable->type == QB_INTEGER && !qb_is_whole_number(x[i])))
      return false;
  }
  return qb_keeps_constraints(model, x) && qb_sign_at(x, model->objective, 1, 0, bound) <= 0;
}

static const char NOT_CLOSED[] = "a variable that is joined to the component is not taken";

// All that this allocates is freed at its end, but for the reader's line.
static const char *bound_component(qb_checker *checker, bool settles, double *bound) {
  void *mark = qb_heap_take(0);
  qb_model model = {.sense = QB_MINIMIZE};
  const char *fault =
      build_model(checker, &model) ? check_certificate(checker, &model, bound) : NOT_CLOSED;
  if (!fault && settles && *bound < INFINITY && !is_optimum(checker, &model, *bound))
    fault = "the values are not proved to be an optimum of the component";
  qb_exact_finish();
  qb_heap_free_since(mark, checker->reader.text);
  return fault;
}

static const char *state_component(qb_checker *checker, bool settles) {
  decomposition *d = checker->decomposition;
  qb_region *region = checker->region;
  if (region->bound == INFINITY)
    return pass_over_certificate(&checker->reader);
  if (checker->depth == DEEPEST)
    return "the components are nested too deeply";
  QB_LOCAL error = {0};
  double bound = -INFINITY;
  const char *fault =
      find_error(checker, &error) ? bound_component(checker, settles, &bound) : NOT_CLOSED;
  if (fault)
    return fault;
  if (bound == INFINITY)
    region->bound = INFINITY;
  else if (settles && (qb_sign(&error) != 0 || checker->facts.model->has_count))
    return "a component can be settled only with exact slopes, and without a count";
  for (; d->count > 0; d->count--) {
    taken t = d->list[d->count - 1];
    d->place[t.variable] = 0;
    for (int side = 2 * t.variable; settles && side < 2 * t.variable + 2; side++)
      qb_narrow(region, side, t.value);
  }
  d->is_unbounded |= bound == -INFINITY;
  if (!settles && isfinite(bound)) {
    qb_add(&d->sum, 1, QB_EXACTLY(bound));
    qb_add(&d->sum, -1, &error);
  }
  return NULL;
}

const char *qb_step_component(qb_checker *checker, const qb_fields *fields) {
  (void)fields;
  return state_component(checker, false);
}

const char *qb_step_settle(qb_checker *checker, const qb_fields *fields) {
  (void)fields;
  return state_component(checker, true);
}

const char *qb_step_combine(qb_checker *checker, const qb_fields *fields) {
  (void)fields;
  decomposition *d = checker->decomposition;
  qb_region *region = checker->region;
  const qb_model *model = checker->facts.model;
  checker->lemma_state = QB_NO_LEMMA;
  if (d->count > 0)
    return "variables have been taken for no component";
  bool covered = region->bound < INFINITY && !d->is_unbounded;
  for (int j = 0; j < model->variable_count; j++)
    covered &= d->member[j] || qb_is_fixed(region, j);
  if (!covered)
    return NULL;
  double *x = QB_NEW(double, model->variable_count);
  for (int j = 0; j < model->variable_count; j++)
    x[j] = qb_is_fixed(region, j) ? qb_range(region, j)[0] : 0;
  qb_add_at(&d->sum, x, model->objective, checker->facts.sign, model->constant);
  qb_heap_free(x);
  region->bound = qb_max(region->bound, qb_round_down(&d->sum, QB_DYADIC(1, 0)));
  return NULL;
}
