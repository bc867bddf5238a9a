#include "api/conflict.h"

#include <math.h>
#include <string.h>

enum {
  // A test may never end once bounds are left out, so it gets so many nodes beyond twice those of
  // the first search.
  SPARE_NODES = 1000,
  // Tests that stay open are repeated on the smaller set, with this multiple of the nodes.
  SECOND_TRY = 10,
  MOST_LOGGED = 50 // members; the result has them all
};
// Presolve may widen a limit on an integral quantity by this much: see presolve/widening.c.
static const double WIDENING = 0x1p-20;

typedef enum member_state { UNDECIDED, ON_TRIAL, NEEDED, DROPPED } member_state;

typedef struct member {
  qb_constraint constraint; // its name is the model's
  member_state state;
} member;

typedef struct filter {
  qb_sequel *sequel;
  member *members;
  int count;
  int64_t most_nodes;
  qb_variable *relaxed; // each variable with only the bounds of its type
  qb_model test;        // has no objective
} filter;

static void add(filter *f, qb_constraint_kind kind, int index, const char *name) {
  f->members[f->count++] = (member){{kind, index, name}, UNDECIDED};
}

static bool is_kept(const member *m) {
  return m->state == UNDECIDED || m->state == NEEDED;
}

// ---- Crossed bounds ----

static bool variable_crosses(const qb_model *model, int j) {
  const qb_variable *variable = &model->variables[j];
  if (qb_is_semi(model, j))
    return false;
  return variable->type == QB_INTEGER
             ? ceil(variable->lower - WIDENING) > floor(variable->upper + WIDENING)
             : variable->lower > variable->upper;
}

// Each is a minimal conflict by itself. Returns how many there are.
static int add_crossed(filter *f, bool only_first) {
  const qb_model *model = f->sequel->model;
  const qb_log *log = &f->sequel->options->log;
  int crossed = 0;
  for (int q = 0; q < model->variable_count + model->row_count; q++) {
    int r = q - model->variable_count;
    if (r < 0 ? !variable_crosses(model, q)
              : model->rows[r].lower <= model->rows[r].upper + 2 * WIDENING)
      continue;
    const char *name = r < 0 ? model->variables[q].name : model->rows[r].name;
    if (crossed < MOST_LOGGED)
      qb_log_line(log, QB_LOG_INFO, "the %s of '%s' leave it no value", r < 0 ? "bounds" : "sides",
                  name);
    if (crossed++ > 0 && only_first)
      continue;
    add(f, r < 0 ? QB_CONSTRAINT_LOWER_BOUND : QB_CONSTRAINT_ROW, r < 0 ? q : r, name);
    if (r < 0)
      add(f, QB_CONSTRAINT_UPPER_BOUND, q, name);
  }
  return crossed;
}

// ---- Tests ----

// A binary's bounds belong to its type. An indicator's variable stays binary even if it is fixed.
static void relax_variables(filter *f) {
  const qb_model *model = f->sequel->model;
  for (int j = 0; j < model->variable_count; j++) {
    qb_variable given = model->variables[j];
    bool binary = given.type == QB_INTEGER && given.lower == 0 && given.upper == 1;
    f->relaxed[j] = binary ? given : (qb_variable){given.name, given.type, -INFINITY, INFINITY};
  }
  for (int i = 0; i < model->disjunctions.indicator_count; i++) {
    qb_variable *binary = &f->relaxed[model->disjunctions.indicators[i].variable];
    binary->lower = 0;
    binary->upper = 1;
  }
}

// Bounds come last, so that the tests of the rows have them.
static void add_all(filter *f) {
  const qb_model *model = f->sequel->model;
  const qb_disjunctions *given = &model->disjunctions;
  for (int r = 0; r < model->row_count; r++)
    add(f, QB_CONSTRAINT_ROW, r, model->rows[r].name);
  for (int i = 0; i < given->indicator_count; i++)
    add(f, QB_CONSTRAINT_INDICATOR, i, given->indicators[i].row.name);
  for (int s = 0; s < model->set_count; s++)
    add(f, QB_CONSTRAINT_SOS1, s, model->sets[s].name);
  for (int s = 0; s < given->sos2_count; s++)
    add(f, QB_CONSTRAINT_SOS2, s, given->sos2[s].name);
  for (int j = 0; j < model->variable_count; j++) {
    if (model->variables[j].lower > f->relaxed[j].lower)
      add(f, QB_CONSTRAINT_LOWER_BOUND, j, model->variables[j].name);
    if (model->variables[j].upper < f->relaxed[j].upper)
      add(f, QB_CONSTRAINT_UPPER_BOUND, j, model->variables[j].name);
  }
}

static void impose(qb_model *test, const qb_model *model, qb_constraint constraint) {
  qb_disjunctions *into = &test->disjunctions;
  int k = constraint.index;
  switch (constraint.kind) {
  case QB_CONSTRAINT_ROW:
    test->rows[test->row_count++] = model->rows[k];
    break;
  case QB_CONSTRAINT_LOWER_BOUND:
    test->variables[k].lower = model->variables[k].lower;
    break;
  case QB_CONSTRAINT_UPPER_BOUND:
    test->variables[k].upper = model->variables[k].upper;
    break;
  case QB_CONSTRAINT_INDICATOR:
    into->indicators[into->indicator_count++] = model->disjunctions.indicators[k];
    break;
  case QB_CONSTRAINT_SOS1:
    test->sets[test->set_count++] = model->sets[k];
    break;
  case QB_CONSTRAINT_SOS2:
    into->sos2[into->sos2_count++] = model->disjunctions.sos2[k];
    into->sos2_members += model->disjunctions.sos2[k].count;
    break;
  }
}

typedef enum verdict { INFEASIBLE, FEASIBLE, OPEN } verdict;

static verdict test_kept(filter *f) {
  qb_model *test = &f->test;
  qb_disjunctions *into = &test->disjunctions;
  test->row_count = test->set_count = 0;
  into->indicator_count = into->sos2_count = into->sos2_members = 0;
  memcpy(test->variables, f->relaxed, (size_t)test->variable_count * sizeof(qb_variable));
  for (int k = 0; k < f->count; k++)
    if (is_kept(&f->members[k]))
      impose(test, f->sequel->model, f->members[k].constraint);
  qb_result *found = qb_sequel_search(f->sequel, (qb_variant){test, .most_nodes = f->most_nodes});
  verdict answer = !found                                  ? OPEN
                   : found->status == QB_STATUS_INFEASIBLE ? INFEASIBLE
                   : qb_result_x(found)                    ? FEASIBLE
                                                           : OPEN;
  qb_result_free(found);
  return answer;
}

// ---- The filter ----

static int restate(filter *f, int first, int end, member_state from, member_state to) {
  int changed = 0;
  for (int k = first; k < end; k++)
    if (f->members[k].state == from) {
      f->members[k].state = to;
      changed++;
    }
  return changed;
}

// Tries to do without the undecided members of a block. Returns whether that settles them.
static bool try_without(filter *f, int first, int end) {
  int count = restate(f, first, end, UNDECIDED, ON_TRIAL);
  verdict answer = count > 0 ? test_kept(f) : OPEN;
  (void)restate(f, first, end, ON_TRIAL,
                answer == INFEASIBLE               ? DROPPED
                : answer == FEASIBLE && count == 1 ? NEEDED
                                                   : UNDECIDED);
  return answer == INFEASIBLE || count <= 1;
}

// One pass over the members. The block doubles after each that is settled, and else is halved.
static void sweep(filter *f) {
  int size = (f->count + 1) / 2;
  for (int first = 0; first < f->count && !f->sequel->stopped;) {
    int end = size < f->count - first ? first + size : f->count;
    if (try_without(f, first, end)) {
      size = is_kept(&f->members[end - 1]) ? 1 : 2 * (end - first);
      first = end;
    } else {
      size = (end - first + 1) / 2;
    }
  }
}

// Returns whether the set is proved minimal.
static bool minimize(filter *f, qb_arena *arena) {
  const qb_model *model = f->sequel->model;
  const qb_disjunctions *given = &model->disjunctions;
  f->test = *model;
  f->test.objective = (qb_expression){0};
  f->test.constant = 0;
  f->test.variables = QB_TAKE(arena, qb_variable, model->variable_count);
  f->test.rows = QB_TAKE(arena, qb_row, model->row_count);
  f->test.sets = QB_TAKE(arena, qb_sos1, model->set_count);
  f->test.disjunctions.indicators = QB_TAKE(arena, qb_indicator, given->indicator_count);
  f->test.disjunctions.sos2 = QB_TAKE(arena, qb_sos2, given->sos2_count);
  f->relaxed = QB_TAKE(arena, qb_variable, model->variable_count);
  if (arena->failed)
    return false;
  relax_variables(f);
  add_all(f);
  f->most_nodes = SPARE_NODES + 2 * f->sequel->result->nodes;
  sweep(f);
  f->most_nodes *= SECOND_TRY;
  for (int k = 0; k < f->count && !f->sequel->stopped; k++)
    (void)try_without(f, k, k + 1);
  return restate(f, 0, f->count, UNDECIDED, NEEDED) == 0;
}

// ---- The result ----

// The names are copied, as a result outlives its model.
static bool hand_over(const filter *f, qb_result *result) {
  size_t count = 0, letters = 0;
  for (int k = 0; k < f->count; k++)
    if (is_kept(&f->members[k])) {
      count++;
      letters += strlen(f->members[k].constraint.name) + 1;
    }
  result->conflict = QB_TAKE(&result->arena, qb_constraint, count);
  char *text = QB_TAKE(&result->arena, char, letters);
  for (int k = 0; k < f->count && !result->arena.failed; k++)
    if (is_kept(&f->members[k])) {
      qb_constraint copy = f->members[k].constraint;
      size_t size = strlen(copy.name) + 1;
      copy.name = memcpy(text, copy.name, size);
      text += size;
      result->conflict[result->conflict_count++] = copy;
    }
  return !result->arena.failed;
}

static void log_conflict(const qb_result *result, const qb_log *log) {
  for (int k = 0; k < result->conflict_count && k < MOST_LOGGED; k++)
    qb_log_line(log, QB_LOG_INFO, "in the conflict: %s '%s'",
                qb_constraint_kind_name(result->conflict[k].kind), result->conflict[k].name);
  if (result->conflict_count > MOST_LOGGED)
    qb_log_line(log, QB_LOG_INFO, "in the conflict: %d more", result->conflict_count - MOST_LOGGED);
}

void qb_find_conflict(qb_sequel *sequel) {
  const qb_model *model = sequel->model;
  const qb_log *log = &sequel->options->log;
  bool explains = sequel->options->explain != 0;
  int most = 2 * model->variable_count + model->row_count + model->set_count +
             model->disjunctions.indicator_count + model->disjunctions.sos2_count;
  qb_arena arena = {0};
  filter f = {sequel, .members = QB_TAKE(&arena, member, most)};
  int crossed = arena.failed ? 0 : add_crossed(&f, explains);
  bool is_minimal = crossed > 0 ? explains || crossed == 1 : explains && minimize(&f, &arena);
  if (arena.failed || !hand_over(&f, sequel->result)) {
    qb_log_line(log, QB_LOG_WARNING, "out of memory for the conflict");
  } else if (explains) {
    log_conflict(sequel->result, log);
    if (!is_minimal)
      qb_log_line(log, QB_LOG_WARNING, "the conflict is not proved minimal: %s",
                  sequel->stopped ? "the search was stopped first"
                                  : "without some of its members, the search stays undecided");
  }
  sequel->result->is_minimal = is_minimal && sequel->result->conflict_count > 0;
  qb_arena_free(&arena);
}
