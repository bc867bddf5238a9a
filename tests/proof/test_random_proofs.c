// Grows certificates from random steps, keeping each that the checker takes. Whatever they prove
// must be true. This reaches steps and orders of steps that the solver never writes.
#include "model/model.h"
#include "proof/draft.h"
#include "support/parts.h"
#include "support/unit.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
  SEEDS = 300,
  ATTEMPTS = 25, // at a step, in each of the two visits
  // The rest of the tree branches on each variable at these many halves, so that its bound is tight
  // enough to show a lost optimum.
  SPLITS = 4,
  FIRST_DETACHED = 1000000 // above the names of that tree
};

// Makes the first two variables interchangeable.
static void symmetrise(qb_sample *sample) {
  sample->integer[1] = sample->integer[0];
  sample->lower[1] = sample->lower[0];
  sample->upper[1] = sample->upper[0];
  sample->linear[1] = sample->linear[0];
  sample->product[1][1] = sample->product[0][0];
  sample->product[1][2] = sample->product[0][2];
  for (int r = 0; r < sample->rows; r++)
    sample->row[r].entry[1] = sample->row[r].entry[0];
}

static qb_sample make_tiny_sample(qb_random *random) {
  qb_sample sample = {.sense = qb_one_in(random, 2) ? QB_MAXIMIZE : QB_MINIMIZE};
  bool binary = qb_one_in(random, 5);
  sample.variables = qb_draw(random, 1, 3);
  for (int j = 0; j < sample.variables; j++) {
    sample.integer[j] = binary || !qb_one_in(random, 3);
    sample.lower[j] = binary ? 0 : qb_draw(random, -1, 0);
    sample.upper[j] = sample.lower[j] + (binary ? 1 : qb_draw(random, 1, 2));
    if (!sample.integer[j] && qb_one_in(random, 4))
      sample.upper[j] = INFINITY;
  }
  qb_fill_objective(random, &sample, (qb_texture){.range = 3, .sparsity = 1});
  for (int rows = qb_draw(random, 0, 2); rows > 0; rows--) {
    double side = qb_draw(random, -1, 3);
    qb_sample_row *row = qb_add_row(&sample, qb_one_in(random, 3) ? side - 1 : -INFINITY, side);
    for (int j = 0; j < sample.variables; j++)
      row->entry[j] = qb_draw(random, -2, 3);
  }
  if (sample.variables > 1 && qb_one_in(random, 4))
    sample.set[sample.sets++] = (qb_sample_set){2, {0, 1}, false};
  if (sample.variables > 1 && qb_one_in(random, 3))
    symmetrise(&sample);
  return sample;
}

// Moves the objective to a row, with a free variable for its value.
static void state_as_epigraph(qb_model *model) {
  qb_term terms[QB_SAMPLE_VARIABLES], level = {model->variable_count, QB_LINEAR, 1};
  size_t count = 0;
  for (; count < model->objective.count; count++)
    terms[count] = model->objective.terms[count];
  terms[count++] = (qb_term){level.first, QB_LINEAR, -1};
  bool minimised = model->sense == QB_MINIMIZE;
  assert_ok(qb_model_add_variable(model, NULL, QB_CONTINUOUS, -INFINITY, INFINITY, NULL));
  assert_ok(qb_model_add_row(model, NULL, minimised ? -INFINITY : 0, minimised ? 0 : INFINITY,
                             terms, count, NULL));
  assert_ok(qb_model_set_objective(model, model->sense, model->constant, &level, 1, NULL));
}

// Whether the checker takes every line so far. A claim of unboundedness needs no finished tree, so
// it then fails only for want of a point.
static bool is_taken(qb_draft *draft, const qb_trial *trial) {
  size_t length = draft->length;
  qb_verdict verdict;
  qb_draft_print(draft, "claim unbounded 0\n");
  assert_int_equal(qb_draft_check(draft, trial->model, &verdict), QB_REJECTED);
  draft->length = length;
  return verdict.status != NULL;
}

// Keeps what has been added since `length` only if the checker takes it.
static bool keep_if_taken(qb_draft *draft, size_t length, const qb_trial *trial) {
  bool taken = is_taken(draft, trial);
  draft->length = taken ? draft->length : length;
  return taken;
}

// Small whole coefficients of a few variables and the constant.
static void add_form(qb_draft *draft, const qb_trial *trial, qb_random *random, int addends) {
  for (int k = qb_draw(random, 1, addends); k > 0; k--) {
    int variable = qb_draw(random, -1, trial->model->variable_count - 1);
    qb_draft_print(draft, "a %d %d\n", variable, qb_draw(random, -2, 3));
  }
}

static int random_side(const qb_trial *trial, qb_random *random, int first_quantity) {
  int quantities = trial->model->variable_count + trial->model->row_count;
  return first_quantity < quantities ? qb_draw(random, 2 * first_quantity, 2 * quantities - 1) : -1;
}

// The constant rises until the checker takes the cut, which is then as strong as it can be.
static void add_split_cut(qb_draft *draft, const qb_trial *trial, qb_random *random) {
  size_t length = draft->length;
  add_form(draft, trial, random, 3);
  int first = qb_draw(random, 0, 2), side = random_side(trial, random, 0);
  qb_draft_print(draft, "cases %d %d\n", first, qb_draw(random, 0, 2));
  first = qb_draw(random, 0, 2);
  qb_draft_print(draft, "r %d %d %d\n", side, first, qb_draw(random, 0, 2));
  add_form(draft, trial, random, 3);
  for (int constant = -3; constant <= 3; constant++) {
    size_t before = draft->length;
    qb_draft_print(draft, "a -1 %d\ncut 1\n", constant);
    if (keep_if_taken(draft, before, trial))
      return;
  }
  draft->length = length;
}

// Likewise with the constant of U. A cap is used where the tangent outweighs the budget.
static void add_cone(qb_draft *draft, const qb_trial *trial, qb_random *random) {
  bool convex = qb_one_in(random, 2);
  qb_random same = *random;
  for (int constant = 0; constant <= 64; constant = 4 * constant + 1) {
    size_t length = draft->length;
    *random = same;
    if (convex)
      qb_draft_print(draft, "a -1 1\n");
    else
      add_form(draft, trial, random, 2);
    qb_draft_print(draft, "u %d 1\n", random_side(trial, random, 0));
    add_form(draft, trial, random, 2);
    qb_draft_print(draft, "a -1 %d\nu -1 0\n", constant);
    add_form(draft, trial, random, 2);
    int side = qb_one_in(random, 3) ? -1 : random_side(trial, random, trial->model->variable_count);
    qb_draft_print(draft, "y 1\ncone %d 1 %d\n", side, convex ? 0 : qb_draw(random, 0, 3));
    qb_draft_print(draft, "b 0 %d\n", qb_draw(random, 0, 1));
    qb_draft_print(draft, "g 0 0 1 %d\nplain\n", qb_draw(random, -2, 2));
    if (keep_if_taken(draft, length, trial)) {
      draft->length -= strlen("plain\n");
      return;
    }
  }
}

static void add_lemma(qb_draft *draft, const qb_trial *trial, qb_random *random) {
  qb_draft_print(draft, "lemma %d\n", qb_draw(random, 0, 2));
  if (qb_one_in(random, 4))
    add_cone(draft, trial, random);
  if (qb_one_in(random, 4))
    add_split_cut(draft, trial, random);
  for (int k = qb_draw(random, 0, 6); k > 0; k--) {
    size_t length = draft->length;
    qb_draft_random_term(draft, trial->model, random);
    keep_if_taken(draft, length, trial);
  }
  if (qb_one_in(random, 4))
    qb_draft_print(draft, "plain\n");
  else
    qb_draft_print(draft, "level %d\n", qb_draw(random, -9, 9));
}

// The nodes that it detaches are named from `*detached` on.
static void add_steps(qb_draft *draft, const qb_trial *trial, qb_random *random, int *detached) {
  int sides = 2 * trial->sample.variables;
  for (int k = 0; k < ATTEMPTS; k++) {
    size_t before = draft->length;
    if (qb_one_in(random, 10))
      qb_draft_print(draft, "swap 0 1\nsymmetry\n");
    if (qb_one_in(random, 20)) {
      int side = qb_draw(random, 0, sides - 1);
      qb_draft_print(draft, "detach %d %d 0\norbits\n", *detached, side);
      *detached += keep_if_taken(draft, before, trial);
    } else if (draft->length > before) {
      keep_if_taken(draft, before, trial);
    }
    size_t length = draft->length;
    bool supposed = qb_one_in(random, 4 * ATTEMPTS);
    if (supposed)
      qb_draft_print(draft, "suppose %d 0\n", qb_draw(random, 0, sides - 1));
    if (supposed || qb_one_in(random, 8))
      add_lemma(draft, trial, random);
    if (supposed)
      qb_draft_print(draft, "bound\n");
    else
      qb_draft_random_step(draft, trial->model, random);
    keep_if_taken(draft, length, trial);
  }
}

// Ends the current visit. Returns the next unused name.
static int subdivide(qb_draft *draft, int variable, int split, int name) {
  if (variable < 0) {
    qb_draft_print(draft, "lemma 1\nlevel -inf\nbound\nleaf\n");
    return name;
  }
  if (split == SPLITS)
    return subdivide(draft, variable - 1, 0, name);
  qb_draft_print(draft, "split %d %d %dp-1\nnode %d\n", name, variable, split - 1, name);
  int next = subdivide(draft, variable - 1, 0, name + 2);
  qb_draft_print(draft, "node %d\n", name + 1);
  return subdivide(draft, variable, split + 1, next);
}

// Returns whether the model has got its count.
static bool change_model(qb_draft *draft, const qb_trial *trial, qb_random *random) {
  int n = trial->model->variable_count, sides = 2 * (n + trial->model->row_count);
  size_t length = draft->length;
  qb_draft_print(draft, "widen %d\n", qb_draw(random, 0, sides - 1));
  keep_if_taken(draft, length, trial);
  length = draft->length;
  qb_draft_print(draft, "substitute %d %d\n", n - 1, sides - qb_draw(random, 1, 2));
  keep_if_taken(draft, length, trial);
  length = draft->length;
  qb_draft_print(draft, "count\n");
  return keep_if_taken(draft, length, trial);
}

static qb_draft grow(const qb_trial *trial, qb_random *random) {
  int n = trial->sample.variables, detached = FIRST_DETACHED;
  bool maximised = trial->sample.sense == QB_MAXIMIZE;
  qb_draft draft = {0};
  qb_draft_print(&draft, "quadbound-certificate 5\nmodel %d %d %s\n", trial->model->variable_count,
                 trial->model->row_count, maximised ? "max" : "min");
  bool counted = change_model(&draft, trial, random);
  qb_draft_print(&draft, "node 0\n");
  add_steps(&draft, trial, random, &detached);
  if (counted)
    qb_draft_print(&draft, "split-count 1 %dp-1\nnode 1\n", qb_draw(random, -1, 2 * n));
  else if (trial->sample.sets > 0)
    qb_draft_print(&draft, "split-pair 1 0 1\nnode 1\n");
  else
    qb_draft_print(&draft, "split 1 %d 0\nnode 1\n", qb_draw(random, 0, n - 1));
  add_steps(&draft, trial, random, &detached);
  int name = subdivide(&draft, n - 1, 0, 3);
  for (int node = FIRST_DETACHED - 1; node < detached; node++) {
    qb_draft_print(&draft, "node %d\n", node < FIRST_DETACHED ? 2 : node);
    name = subdivide(&draft, n - 1, 0, name);
  }
  qb_draft_print(&draft, "claim interrupted %s\n", maximised ? "inf" : "-inf");
  return draft;
}

// Each must be taken in some proof, or the test says nothing of it.
static const char *const KEYWORDS[] = {
    "p",     "t",       "h",        "c",          "z",           "e",          "q",        "a",
    "s",     "plain",   "exclude",  "reach",      "enclose",     "ends",       "monotone", "round",
    "zero",  "grid",    "interval", "termwise",   "symmetry",    "orbits",     "detach",   "count",
    "widen", "suppose", "mirror",   "substitute", "split-count", "split-pair", "cone",     "b",
    "g",     "cases",   "r",        "cut",        "times",       "o"};
enum { KEYWORD_COUNT = sizeof KEYWORDS / sizeof *KEYWORDS };

static void note_keywords(const qb_draft *draft, bool *seen) {
  for (int k = 0; k < KEYWORD_COUNT; k++)
    for (const char *ending = " \n"; *ending; ending++) {
      char start[32];
      (void)snprintf(start, sizeof start, "\n%s%c", KEYWORDS[k], *ending);
      seen[k] |= strstr(draft->text, start) != NULL;
    }
}

static void random_proofs_prove_nothing_false(void **state) {
  (void)state;
  int seeds = qb_from_environment("QB_SEEDS", SEEDS), tight = 0;
  bool seen[KEYWORD_COUNT] = {false};
  for (int seed = 1; seed <= seeds; seed++) {
    qb_random random = {(uint64_t)seed};
    qb_trial trial = {.seed = seed, .sample = make_tiny_sample(&random)};
    trial.truth = qb_oracle(&trial.sample);
    trial.model = qb_sample_model(&trial.sample);
    if (seed % 4 == 1)
      (void)qb_add_quadric_near_optimum(&trial);
    if (seed % 8 == 2)
      state_as_epigraph(trial.model);
    qb_draft draft = grow(&trial, &random);
    qb_verdict verdict;
    assert_int_equal(qb_draft_check(&draft, trial.model, &verdict), QB_VALID);
    if (qb_is_refuted(&trial, &verdict))
      fail_msg("seed %d: %g is proved, but the optimum is %g\n%s", seed, verdict.bound,
               trial.truth.value, draft.text);
    tight += fabs(verdict.bound - trial.truth.value) < 1e-9;
    note_keywords(&draft, seen);
    free(draft.text);
    qb_model_free(trial.model);
  }
  assert_true(tight > seeds / 3); // or a lost optimum could go unseen
  for (int k = 0; k < KEYWORD_COUNT; k++)
    if (!seen[k])
      fail_msg("no proof has the step '%s'", KEYWORDS[k]);
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(random_proofs_prove_nothing_false)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
