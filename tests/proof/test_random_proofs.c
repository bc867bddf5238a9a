// Grows certificates from random steps, keeping each that the checker takes. Whatever they prove
// must be true. This reaches steps and orders of steps that the solver never writes.
#include "proof/draft.h"
#include "support/parts.h"
#include "support/unit.h"

#include <math.h>
#include <stdlib.h>

enum {
  SEEDS = 300,
  ATTEMPTS = 25, // at a step, in each of the two visits
  // The rest of the tree splits each variable at these many halves, so that its bound is tight
  // enough to show a lost optimum.
  SPLITS = 4
};

static qb_sample make_tiny_sample(qb_random *random) {
  qb_sample sample = {.sense = qb_one_in(random, 2) ? QB_MAXIMIZE : QB_MINIMIZE};
  sample.variables = qb_draw(random, 1, 3);
  for (int j = 0; j < sample.variables; j++) {
    sample.integer[j] = !qb_one_in(random, 3);
    sample.lower[j] = qb_draw(random, -1, 0);
    sample.upper[j] = sample.lower[j] + qb_draw(random, 1, 2);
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
  return sample;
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

static void add_lemma(qb_draft *draft, const qb_trial *trial, qb_random *random) {
  qb_draft_print(draft, "lemma %d\n", qb_draw(random, 0, 2));
  for (int k = qb_draw(random, 0, 6); k > 0; k--) {
    size_t length = draft->length;
    qb_draft_random_term(draft, trial->model, random);
    if (!is_taken(draft, trial))
      draft->length = length;
  }
  qb_draft_print(draft, "level %d\n", qb_draw(random, -9, 9));
}

static void add_steps(qb_draft *draft, const qb_trial *trial, qb_random *random) {
  for (int k = 0; k < ATTEMPTS; k++) {
    size_t length = draft->length;
    bool supposed = qb_one_in(random, 4 * ATTEMPTS);
    if (supposed)
      qb_draft_print(draft, "suppose %d 0\n", qb_draw(random, 0, 2 * trial->sample.variables - 1));
    if (supposed || qb_one_in(random, 8))
      add_lemma(draft, trial, random);
    if (supposed)
      qb_draft_print(draft, "bound\n");
    else
      qb_draft_random_step(draft, trial->model, random);
    if (!is_taken(draft, trial))
      draft->length = length;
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

static qb_draft grow(const qb_trial *trial, qb_random *random) {
  int n = trial->sample.variables;
  bool maximised = trial->sample.sense == QB_MAXIMIZE;
  qb_draft draft = {0};
  qb_draft_print(&draft, "quadbound-certificate 1\nmodel %d %d %s\nnode 0\n", n, trial->sample.rows,
                 maximised ? "max" : "min");
  add_steps(&draft, trial, random);
  if (trial->sample.sets > 0)
    qb_draft_print(&draft, "split-pair 1 0 1\nnode 1\n");
  else
    qb_draft_print(&draft, "split 1 %d 0\nnode 1\n", qb_draw(random, 0, n - 1));
  add_steps(&draft, trial, random);
  int name = subdivide(&draft, n - 1, 0, 3);
  qb_draft_print(&draft, "node 2\n");
  subdivide(&draft, n - 1, 0, name);
  qb_draft_print(&draft, "claim interrupted %s\n", maximised ? "inf" : "-inf");
  return draft;
}

static void random_proofs_prove_nothing_false(void **state) {
  (void)state;
  const char *asked = getenv("QB_SEEDS");
  int seeds = asked ? (int)strtol(asked, NULL, 10) : SEEDS, tight = 0;
  for (int seed = 1; seed <= seeds; seed++) {
    qb_random random = {(uint64_t)seed};
    qb_trial trial = {.sample = make_tiny_sample(&random)};
    trial.truth = qb_oracle(&trial.sample);
    trial.model = qb_sample_model(&trial.sample);
    qb_draft draft = grow(&trial, &random);
    qb_verdict verdict;
    assert_int_equal(qb_draft_check(&draft, trial.model, &verdict), QB_VALID);
    if (qb_is_refuted(&trial, &verdict))
      fail_msg("seed %d: %g is proved, but the optimum is %g\n%s", seed, verdict.bound,
               trial.truth.value, draft.text);
    tight += fabs(verdict.bound - trial.truth.value) < 1e-9;
    free(draft.text);
    qb_model_free(trial.model);
  }
  assert_true(tight > seeds / 3); // or a lost optimum could go unseen
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(random_proofs_prove_nothing_false)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
