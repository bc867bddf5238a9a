// Grows certificates from random steps, keeping each that the checker takes. Whatever they prove
// must be true. This reaches steps and orders of steps that the solver never writes.
#include "model/model.h"
#include "proof/growth.h"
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
  HIGHEST_CLAIM = 6,       // of a component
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
    if (qb_keep_if_taken(draft, before, trial))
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
    if (qb_keep_if_taken(draft, length, trial)) {
      draft->length -= strlen("plain\n");
      return;
    }
  }
}

static void add_terms(qb_draft *draft, const qb_trial *trial, qb_random *random) {
  if (qb_one_in(random, 4))
    add_cone(draft, trial, random);
  if (qb_one_in(random, 4))
    add_split_cut(draft, trial, random);
  for (int k = qb_draw(random, 0, 6); k > 0; k--) {
    size_t length = draft->length;
    qb_draft_random_term(draft, trial->model, random);
    qb_keep_if_taken(draft, length, trial);
  }
}

static void add_lemma(qb_draft *draft, const qb_trial *trial, qb_random *random) {
  qb_draft_print(draft, "lemma %d\n", qb_draw(random, 0, 2));
  add_terms(draft, trial, random);
  if (qb_one_in(random, 4))
    qb_draft_print(draft, "plain\n");
  else
    qb_draft_print(draft, "level %d\n", qb_draw(random, -9, 9));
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

// The lemma is mostly convex, so that the checker's search prunes.
static void add_exhaustion(qb_draft *draft, const qb_trial *trial, qb_random *random) {
  size_t start = draft->length;
  qb_draft_print(draft, "lemma %d\n", qb_one_in(random, 4) ? 2 : 1);
  if (qb_one_in(random, 3))
    add_terms(draft, trial, random);
  for (int j = 0; j < trial->model->variable_count + 2; j++) {
    size_t length = draft->length;
    int side = random_side(trial, random, trial->model->variable_count);
    if (j < trial->model->variable_count)
      qb_draft_print(draft, "p %d %d %d\n", 2 * j, 2 * j + 1, qb_draw(random, 3, 7));
    else
      qb_draft_print(draft, "slack %d %d\n", side, qb_draw(random, -1, 4));
    qb_keep_if_taken(draft, length, trial);
  }
  add_form(draft, trial, random, 2);
  if (!qb_add_best_bound(draft, trial, "exhaust"))
    draft->length = start;
}

// Takes the variables from `first` to `last`, mostly with the slopes that they have beside zeros.
static bool add_component(qb_draft *draft, const qb_trial *trial, qb_random *random, int first,
                          int last) {
  size_t start = draft->length;
  for (int j = first; j <= last; j++) {
    double slope = qb_sample_sign(&trial->sample) * trial->sample.linear[j];
    slope += qb_one_in(random, 6) ? qb_draw(random, -2, 2) : 0;
    qb_draft_print(draft, "take %d %.0f %d\n", j, slope, qb_draw(random, -1, 1));
  }
  qb_draft_print(draft, "%s\nnode 0\n", qb_one_in(random, 2) ? "settle" : "component");
  (void)subdivide(draft, last - first, 0, 1);
  size_t length = draft->length;
  // A point that is to be fixed needs the highest bound, so the search for that goes downward.
  for (int bound = HIGHEST_CLAIM; bound >= -HIGHEST_CLAIM; bound--) {
    qb_draft_print(draft, "claim stalled %d\ncombine\n", bound);
    if (qb_keep_if_taken(draft, length, trial)) {
      draft->length -= strlen("combine\n");
      return true;
    }
  }
  draft->length = start;
  return false;
}

static void add_components(qb_draft *draft, const qb_trial *trial, qb_random *random) {
  bool any = false;
  for (int first = 0; first < trial->sample.variables;) {
    int last = qb_draw(random, first, first + 1 < trial->sample.variables ? first + 1 : first);
    any |= add_component(draft, trial, random, first, last);
    first = last + !qb_one_in(random, 4);
  }
  if (any)
    qb_draft_print(draft, "combine\n");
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
      *detached += qb_keep_if_taken(draft, before, trial);
    } else if (draft->length > before) {
      qb_keep_if_taken(draft, before, trial);
    }
    if (qb_one_in(random, 4 * ATTEMPTS))
      (qb_one_in(random, 2) ? add_exhaustion : add_components)(draft, trial, random);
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
    qb_keep_if_taken(draft, length, trial);
  }
}

// Returns whether the model has got its count.
static bool change_model(qb_draft *draft, const qb_trial *trial, qb_random *random) {
  int n = trial->model->variable_count, sides = 2 * (n + trial->model->row_count);
  size_t length = draft->length;
  qb_draft_print(draft, "widen %d\n", qb_draw(random, 0, sides - 1));
  qb_keep_if_taken(draft, length, trial);
  length = draft->length;
  qb_draft_print(draft, "substitute %d %d\n", n - 1, sides - qb_draw(random, 1, 2));
  qb_keep_if_taken(draft, length, trial);
  length = draft->length;
  qb_draft_print(draft, "count\n");
  return qb_keep_if_taken(draft, length, trial);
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
    "p",           "t",          "h",     "c",       "z",        "e",         "q",
    "a",           "s",          "plain", "exclude", "reach",    "enclose",   "ends",
    "monotone",    "round",      "zero",  "grid",    "interval", "termwise",  "symmetry",
    "orbits",      "detach",     "count", "widen",   "suppose",  "mirror",    "substitute",
    "split-count", "split-pair", "cone",  "b",       "g",        "cases",     "r",
    "cut",         "times",      "slack", "exhaust", "take",     "component", "settle",
    "combine",     "o"};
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

// One of these two steps is the whole proof, so no weaker bound elsewhere can hide a fault in it.
static void random_searches_prove_nothing_false(void **state) {
  (void)state;
  int seeds = 2 * qb_from_environment("QB_SEEDS", SEEDS), tight = 0;
  for (int seed = 1; seed <= seeds; seed++) {
    qb_random random = {(uint64_t)seed};
    qb_trial trial = {.seed = seed, .sample = make_tiny_sample(&random)};
    bool maximised = trial.sample.sense == QB_MAXIMIZE, exhausts = seed % 3 > 0;
    for (int j = 0; exhausts && j < trial.sample.variables; j++) {
      trial.sample.integer[j] = true;
      trial.sample.upper[j] = trial.sample.lower[j] + 1;
    }
    trial.truth = qb_oracle(&trial.sample);
    trial.model = qb_sample_model(&trial.sample);
    qb_draft draft = {0};
    qb_draft_print(&draft, "quadbound-certificate 5\nmodel %d %d %s\nnode 0\n",
                   trial.sample.variables, trial.model->row_count, maximised ? "max" : "min");
    (exhausts ? add_exhaustion : add_components)(&draft, &trial, &random);
    qb_draft_print(&draft, "leaf\nclaim interrupted %s\n", maximised ? "inf" : "-inf");
    qb_verdict verdict;
    assert_int_equal(qb_draft_check(&draft, trial.model, &verdict), QB_VALID);
    if (qb_is_refuted(&trial, &verdict))
      fail_msg("seed %d: %g is proved, but the optimum is %g\n%s", seed, verdict.bound,
               trial.truth.value, draft.text);
    tight += fabs(verdict.bound - trial.truth.value) < 1e-9;
    free(draft.text);
    qb_model_free(trial.model);
  }
  assert_true(tight > seeds / 4);
}

// ---- Spins ----

enum { MOST_SPINS = 4, CORNERS = 1 << MOST_SPINS };

// The checker's polynomial, as its value for each set of spins that are 1.
typedef struct spin_table {
  double value[CORNERS];
  bool removed[MOST_SPINS];
} spin_table;

static int spin_in(int corner, int j) {
  return j < 0 || corner >> j & 1 ? 1 : -1;
}

static double weight_in(const spin_table *table, int a, int b) {
  double sum = 0;
  for (int corner = 0; corner < CORNERS; corner++)
    sum += table->value[corner] * spin_in(corner, a) * spin_in(corner, b) / CORNERS;
  return sum;
}

static void add_spin_step(qb_draft *draft, const qb_trial *trial, qb_random *random,
                          spin_table *table) {
  enum { EDGE, MERGE, STAR };
  size_t length = draft->length;
  int kind = qb_draw(random, EDGE, STAR + 4), j = qb_draw(random, 0, trial->sample.variables - 1);
  int a = qb_draw(random, -1, trial->sample.variables - 1), stated = qb_draw(random, -2, 2);
  int b = qb_draw(random, -1, trial->sample.variables - 1);
  int c = qb_draw(random, -1, trial->sample.variables - 1);
  if (kind == EDGE)
    qb_draft_print(draft, "edge %d %d %dp-1\n", j, a, stated);
  else if (kind == MERGE)
    qb_draft_print(draft, "merge %d %d\n", j, a);
  else
    qb_draft_print(draft, "star %d %d %d %d\n", j, a, b, c);
  qb_draft_print(draft, "binaries 0\n");
  if (!qb_keep_if_taken(draft, length, trial))
    return;
  draft->length -= strlen("binaries 0\n");
  const spin_table old = *table;
  double weight = weight_in(&old, j, a);
  for (int corner = 0; corner < CORNERS; corner++) {
    double low = old.value[corner & ~(1 << j)], high = old.value[corner | 1 << j];
    if (kind == EDGE)
      table->value[corner] += (stated / 2.0 - weight) * spin_in(corner, j) * spin_in(corner, a);
    else if (kind == MERGE)
      table->value[corner] = (weight > 0) == (spin_in(corner, a) > 0) ? low : high;
    else
      table->value[corner] = (low + high) / 2 - fabs(weight * spin_in(corner, a) +
                                                     weight_in(&old, j, b) * spin_in(corner, b) +
                                                     weight_in(&old, j, c) * spin_in(corner, c));
  }
  table->removed[j] |= kind != EDGE;
}

// States the table's polynomial, now and then with a wrong constant. Returns how many spins stay.
static int add_binaries(qb_draft *draft, const qb_sample *sample, const spin_table *table,
                        qb_random *random) {
  const double *value = table->value, scale = 0x1p20 * qb_sample_sign(sample);
  int kept = 0;
  for (int j = 0; j < sample->variables; j++) {
    kept += !table->removed[j];
    if (value[1 << j] != value[0])
      qb_draft_print(draft, "term %d -1 %.0fp-20\n", j, scale * (value[1 << j] - value[0]));
  }
  for (int i = 0; i < sample->variables; i++)
    for (int j = i + 1; j < sample->variables; j++)
      if (weight_in(table, i, j) != 0)
        qb_draft_print(draft, "term %d %d %.0fp-20\n", i, j, scale * 4 * weight_in(table, i, j));
  qb_draft_print(draft, "binaries %.0fp-20\n", scale * (value[0] + qb_one_in(random, 8)));
  return kept;
}

// Some have a variable that `spins` must refuse: it reaches beyond 1, or f is convex along it.
static qb_sample make_spin_sample(qb_random *random) {
  qb_sample sample = {.sense = qb_one_in(random, 2) ? QB_MAXIMIZE : QB_MINIMIZE};
  qb_add_unit_variables(&sample, qb_draw(random, MOST_SPINS - 1, MOST_SPINS), true);
  qb_fill_objective(random, &sample, (qb_texture){.range = 3, .sparsity = 1});
  sample.integer[0] = !qb_one_in(random, 4);
  sample.upper[1] += qb_one_in(random, 8);
  return sample;
}

static void random_removals_prove_nothing_false(void **state) {
  (void)state;
  int seeds = qb_from_environment("QB_SEEDS", SEEDS), tight = 0, stars = 0;
  for (int seed = 1; seed <= seeds; seed++) {
    qb_random random = {(uint64_t)seed};
    qb_trial trial = {.seed = seed, .sample = make_spin_sample(&random)};
    bool maximised = trial.sample.sense == QB_MAXIMIZE;
    trial.truth = qb_oracle(&trial.sample);
    trial.model = qb_sample_model(&trial.sample);
    spin_table table = {0};
    for (int corner = 0; corner < CORNERS; corner++) {
      long double x[MOST_SPINS];
      for (int j = 0; j < MOST_SPINS; j++)
        x[j] = corner >> j & 1;
      table.value[corner] =
          qb_sample_sign(&trial.sample) * (double)qb_sample_value(&trial.sample, x);
    }
    qb_draft draft = {0};
    qb_draft_print(&draft, "quadbound-certificate 5\nmodel %d 0 %s\nspins\n",
                   trial.sample.variables, maximised ? "max" : "min");
    for (int k = qb_draw(&random, 1, 12); k > 0; k--)
      add_spin_step(&draft, &trial, &random, &table);
    int kept = add_binaries(&draft, &trial.sample, &table, &random);
    qb_draft_print(&draft, "node 0\n");
    (void)subdivide(&draft, kept - 1, 0, 1);
    qb_draft_print(&draft, "claim interrupted %s\n", maximised ? "inf" : "-inf");
    qb_verdict verdict;
    if (qb_draft_check(&draft, trial.model, &verdict) == QB_VALID) {
      if (qb_is_refuted(&trial, &verdict))
        fail_msg("seed %d: %g is proved, but the optimum is %g\n%s", seed, verdict.bound,
                 trial.truth.value, draft.text);
      tight += fabs(verdict.bound - trial.truth.value) < 1e-9;
      stars += strstr(draft.text, "\nstar ") != NULL;
    }
    free(draft.text);
    qb_model_free(trial.model);
  }
  assert_true(tight > seeds / 8 && stars > seeds / 30);
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(random_searches_prove_nothing_false),
                                     cmocka_unit_test(random_proofs_prove_nothing_false),
                                     cmocka_unit_test(random_removals_prove_nothing_false)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
