// Proofs that rest on few random steps, each made as strong as the checker allows. In a long proof,
// other steps can hide a false one.
#include "model/model.h"
#include "proof/growth.h"
#include "support/parts.h"
#include "support/unit.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
  SEEDS = 1000,
  ATTEMPTS = 8, // at a step that the checker takes
  REACH = 3     // no variable goes further from 0, unless it is shifted
};

typedef struct proof {
  qb_trial trial;
  qb_random random;
  qb_draft draft;
  int variables; // as presolve has left them
} proof;

typedef void sample_maker(qb_random *random, qb_sample *sample);
// Goes on from the second line to the end of the tree. Returns whether a random step was taken.
typedef bool grower(proof *p);

static int draw(proof *p, int lowest, int highest) {
  return qb_draw(&p->random, lowest, highest);
}

// Mostly positive.
static int multiplier(proof *p) {
  return qb_one_in(&p->random, 6) ? -draw(p, 1, REACH) : draw(p, 0, REACH);
}

static int any_variable(proof *p) {
  return draw(p, 0, p->variables - 1);
}

static int any_row(proof *p) {
  return p->trial.sample.rows > 0 ? draw(p, 0, p->trial.sample.rows - 1) : 0;
}

static int side_of_variable(proof *p) {
  return draw(p, 0, 2 * p->variables - 1);
}

static int side_of_row(proof *p) {
  int row = any_row(p);
  return 2 * (p->variables + row) + draw(p, 0, 1);
}

static int any_side(proof *p) {
  return draw(p, 0, 1) ? side_of_variable(p) : side_of_row(p);
}

// v, V, u, r, s and i are as in check/reader.h. m is a multiplier, which is seldom negative.
static int draw_field(proof *p, char kind) {
  switch (kind) {
  case 'v':
    return any_variable(p);
  case 'V':
    return draw(p, -1, p->variables - 1);
  case 'u':
    return side_of_variable(p);
  case 'r':
    return side_of_row(p);
  case 's':
    return any_side(p);
  case 'i':
    return any_row(p);
  case 'm':
    return multiplier(p);
  default:
    return draw(p, -REACH, REACH);
  }
}

// Appends text in which each % and letter is a random field. k is whole, and h is in halves.
static void print(proof *p, const char *pattern) {
  for (; *pattern; pattern++) {
    if (*pattern != '%') {
      qb_draft_append(&p->draft, pattern, 1);
      continue;
    }
    char kind = *++pattern;
    qb_draft_print(&p->draft, kind == 'h' ? "%dp-1" : "%d", draw_field(p, kind));
  }
}

static bool keep(proof *p, size_t length) {
  return qb_keep_if_taken(&p->draft, length, &p->trial);
}

static bool try_lines(proof *p, const char *pattern) {
  size_t length = p->draft.length;
  print(p, pattern);
  return keep(p, length);
}

static bool ends_with(proof *p, int halves, const char *rest) {
  size_t length = p->draft.length;
  qb_draft_print(&p->draft, "%dp-1%s", halves, rest);
  return keep(p, length);
}

// Ends the line with the tightest number of halves that the checker takes, where those in that
// direction are looser. If there is none, it drops all since `start`.
static bool end_tightly(proof *p, size_t start, int direction, const char *rest) {
  size_t length = p->draft.length;
  int taken = 2 * REACH, refused = -2 * REACH - 1;
  if (!ends_with(p, direction * taken, rest)) {
    p->draft.length = start;
    return false;
  }
  while (refused + 1 < taken) {
    int middle = refused + (taken - refused) / 2;
    p->draft.length = length;
    *(ends_with(p, direction * middle, rest) ? &taken : &refused) = middle;
  }
  p->draft.length = length;
  return ends_with(p, direction * taken, rest);
}

// It takes `share` times the usual number of seeds.
static void prove_nothing_false(sample_maker *make, grower *grow, int share) {
  int seeds = share * qb_from_environment("QB_SEEDS", SEEDS), tight = 0;
  for (int seed = 1; seed <= seeds; seed++) {
    proof p = {.trial.seed = seed, .random = {(uint64_t)seed}};
    qb_sample *sample = &p.trial.sample;
    bool maximised = qb_one_in(&p.random, 2);
    sample->sense = maximised ? QB_MAXIMIZE : QB_MINIMIZE;
    make(&p.random, sample);
    p.trial.truth = qb_oracle(sample);
    p.trial.model = qb_sample_model(sample);
    p.variables = sample->variables;
    qb_draft_print(&p.draft, "quadbound-certificate 5\nmodel %d %d %s\n", p.variables,
                   p.trial.model->row_count, maximised ? "max" : "min");
    bool has_step = grow(&p);
    qb_draft_print(&p.draft, "claim interrupted %s\n", maximised ? "inf" : "-inf");
    qb_verdict verdict;
    assert_int_equal(qb_draft_check(&p.draft, p.trial.model, &verdict), QB_VALID);
    if (qb_is_refuted(&p.trial, &verdict))
      fail_msg("seed %d: %g is proved, but the optimum is %g\n%s", seed, verdict.bound,
               p.trial.truth.value, p.draft.text);
    tight += has_step && fabs(verdict.bound - p.trial.truth.value) <= 0.5;
    free(p.draft.text);
    qb_model_free(p.trial.model);
  }
  assert_true(tight > seeds / 20); // or a false step could go unseen
}

// ---- Samples ----

static void add_variables(qb_random *random, qb_sample *sample, int count, int continuous_share) {
  sample->variables = count;
  for (int j = 0; j < count; j++) {
    sample->integer[j] = continuous_share == 0 || !qb_one_in(random, continuous_share);
    sample->lower[j] = qb_draw(random, -1, 0);
    sample->upper[j] = sample->lower[j] + qb_draw(random, 1, 2);
  }
}

static void add_rows(qb_random *random, qb_sample *sample, int count) {
  for (; count > 0; count--) {
    double side = qb_draw(random, -1, 2);
    qb_sample_row *row = qb_add_row(sample, qb_one_in(random, 2) ? side : -INFINITY, side);
    row->lower -= qb_one_in(random, 3);
    int largest = qb_draw(random, 1, 2); // small entries divide each other
    for (int j = 0; j < sample->variables; j++)
      row->entry[j] = qb_draw(random, -largest, largest);
  }
}

// Where 0 is a point, no bound is positive, and counting one twice does no harm.
static void shift_last(qb_sample *sample) {
  sample->lower[sample->variables - 1]++;
  sample->upper[sample->variables - 1]++;
}

// Half of the objectives are linear, which presolve and a plain bound both need.
static void make_mixed(qb_random *random, qb_sample *sample) {
  add_variables(random, sample, 2, 2);
  for (int j = 0; j < sample->variables; j++)
    sample->upper[j] -= !sample->integer[j] && qb_one_in(random, 2) ? 0.5 : 0;
  qb_texture texture = {.range = 3, .sparsity = 1};
  (qb_one_in(random, 2) ? qb_fill_linear : qb_fill_objective)(random, sample, texture);
  add_rows(random, sample, qb_draw(random, 1, 2));
  if (qb_one_in(random, 3))
    sample->set[sample->sets++] = (qb_sample_set){2, {0, 1}, false};
}

static void make_convex(qb_random *random, qb_sample *sample) {
  add_variables(random, sample, qb_draw(random, 1, 3), 8);
  qb_fill_objective(random, sample, (qb_texture){.range = 3, .sparsity = 1});
  for (int j = 0; j < sample->variables; j++)
    sample->product[j][j] = qb_sample_sign(sample) * qb_draw(random, 1, 4);
  add_rows(random, sample, qb_draw(random, 0, 1));
  if (qb_one_in(random, 3))
    shift_last(sample);
  if (qb_one_in(random, 4))
    sample->lower[0] = sample->upper[0];
}

static void make_binary(qb_random *random, qb_sample *sample) {
  qb_add_unit_variables(sample, qb_draw(random, 2, 4), true);
  qb_fill_objective(random, sample, (qb_texture){.range = 3, .sparsity = qb_draw(random, 1, 3)});
  sample->upper[0] += qb_one_in(random, 4);
  if (qb_one_in(random, 3))
    shift_last(sample);
  add_rows(random, sample, qb_draw(random, 0, 1));
  for (int j = 0; sample->rows > 0 && j < sample->variables; j++)
    sample->row[0].entry[j] *= qb_draw(random, 0, 1);
  if (qb_one_in(random, 4))
    sample->set[sample->sets++] = (qb_sample_set){2, {0, 1}, false};
}

// ---- Presolve ----

// Ends the visit with a tree that splits each variable at every half up to `last`.
static int subdivide(proof *p, int variable, int halves, int last, int name) {
  if (variable < 0) {
    print(p, "termwise\nleaf\n");
    return name;
  }
  if (halves > last)
    return subdivide(p, variable - 1, -last, last, name);
  qb_draft_print(&p->draft, "split %d %d %dp-1\nnode %d\n", name, variable, halves, name);
  int next = subdivide(p, variable - 1, -last, last, name + 2);
  qb_draft_print(&p->draft, "node %d\n", name + 1);
  return subdivide(p, variable, halves + 1, last, next);
}

static bool add_limit(proof *p) {
  size_t start = p->draft.length;
  int side = any_side(p);
  qb_draft_print(&p->draft, "limit %d %d ", side, draw(p, -1, p->trial.sample.rows - 1));
  return end_tightly(p, start, side % 2 ? 1 : -1, "\n");
}

static bool add_restatement(proof *p) {
  size_t start = p->draft.length;
  bool upper = draw(p, 0, 1);
  print(p, "term 0 -1 %k\nterm 1 -1 %k\nrestate %i %V %V ");
  print(p, upper ? "-inf " : "");
  return end_tightly(p, start, upper ? 1 : -1, upper ? "\n" : " inf\n");
}

static bool add_edit(proof *p, int kind) {
  static const struct {
    const char *lines;
    int removed;
  } EDITS[] = {{"whole %v %i\n", 0},
               {"whole 0 %i\nwhole 1 %i\n", 0},
               {"dominated %u\n", 0},
               {"assume %u %h\nrefute %i\n", 0},
               {"assume %u %k\nlimit %u %i %k\nrefute %i\n", 0},
               {"shift %v %h %k\nrebuild\n", 0},
               {"solve %v %i\nrebuild\n", 1},
               {"remove %v\nrebuild\n", 1},
               {"price %r %v\nrebuild\n", 0},
               {"price %r %v\ndominated %u\nrebuild\n", 0},
               {"cost %V %V %k\nrebuild\n", 0}};
  enum { COUNT = sizeof EDITS / sizeof *EDITS };
  kind %= COUNT + 2;
  if (kind >= COUNT)
    return kind == COUNT ? add_limit(p) : add_restatement(p);
  bool taken = try_lines(p, EDITS[kind].lines);
  p->variables -= taken ? EDITS[kind].removed : 0;
  return taken;
}

static bool grow_presolve(proof *p) {
  bool taken = false;
  if (qb_one_in(&p->random, 4))
    (void)add_edit(p, draw(p, 0, SEEDS));
  for (int k = 0; k < ATTEMPTS && !taken && p->variables > 0; k++)
    taken = add_edit(p, p->trial.seed);
  print(p, "node 0\n");
  (void)subdivide(p, p->variables - 1, -REACH, REACH, 1);
  return taken;
}

static void presolve_proves_nothing_false(void **state) {
  (void)state;
  prove_nothing_false(make_mixed, grow_presolve, 6);
}

// ---- Terms ----

static bool add_cut(proof *p) {
  size_t start = p->draft.length;
  print(p, draw(p, 0, 1) ? "a 0 1\n" : "a %v %h\na -1 %h\n");
  print(p, "cases %m %m\n");
  int side = any_side(p), first = multiplier(p), second = draw(p, 0, 1) ? first : multiplier(p);
  if (draw(p, 0, 1))
    qb_draft_print(&p->draft, "r %d %d %d\n", side, first, second);
  print(p, draw(p, 0, 1) ? "a -1 " : "a %v %k\na -1 ");
  return end_tightly(p, start, 1, draw(p, 0, 7) ? "\ncut 1\n" : "\ncut -1\n");
}

// The residual holds at the latest when the constant of U is large, and has the sign of T.
static bool add_cone(proof *p) {
  size_t start = p->draft.length;
  char rest[128];
  int side = draw(p, 0, 3) ? 2 * p->variables + 1 : -1, weight = side < 0 ? 1 : multiplier(p);
  int constant = draw(p, 0, 1) ? 1 : draw(p, -2, 2), pull = draw(p, 0, 1) ? 0 : draw(p, -REACH, 1);
  int budget = multiplier(p), tangent = draw(p, 0, 1) ? 0 : multiplier(p), at = draw(p, -2, 2);
  qb_draft_print(&p->draft, "a -1 %d\nu %d %d\n", constant, side, pull);
  print(p, draw(p, 0, 1) ? "a -1 " : "a %v %k\na -1 ");
  (void)snprintf(rest, sizeof rest,
                 "\nu %d %d\na 0 1\ny 1\ncone %d %d 0\nb 0 %d\ng 0 0 %d %d\nplain\n", side, pull,
                 side, weight, budget, tangent, at);
  bool taken = end_tightly(p, start, constant < 0 ? -1 : 1, rest);
  p->draft.length -= taken ? strlen("plain\n") : 0;
  return taken;
}

static bool add_term(proof *p) {
  static const char *const TERMS[] = {"o %s %s %m %h %h\n", "o 0 0 %m %h %h\n", "o 0 0 %m 0 1\n",
                                      "times %m\np %s %s %m\n", "h7 %k %u %u %u -1 -1 -1 -1 %m\n"};
  enum { COUNT = sizeof TERMS / sizeof *TERMS };
  int kind = p->trial.seed % (2 * COUNT + 1);
  return kind < COUNT ? try_lines(p, TERMS[kind]) : kind % 2 ? add_cut(p) : add_cone(p);
}

// A term that is negative at the optimum lets a lemma of weight 0 cut that off.
static bool grow_term(proof *p) {
  bool taken = false;
  print(p, "node 0\n");
  for (int k = 0; k < ATTEMPTS; k++) {
    size_t length = p->draft.length;
    print(p, "lemma 0\n");
    if (!add_term(p)) {
      p->draft.length = length;
      continue;
    }
    taken = true;
    print(p, "level 0\n");
    size_t stated = p->draft.length;
    for (int side = 0; side < 2 * p->variables; side++) {
      size_t before = p->draft.length;
      double eighths = rint(8 * p->trial.truth.x[side / 2]) + (side % 2 ? -1 : 1);
      qb_draft_print(&p->draft, "exclude %d %.0fp-3\n", side, eighths);
      (void)keep(p, before);
    }
    p->draft.length = p->draft.length > stated ? p->draft.length : length;
  }
  (void)subdivide(p, p->variables - 1, -1, 1, 1);
  return taken;
}

// Some continuous variables lie between two whole numbers.
static void make_linear(qb_random *random, qb_sample *sample) {
  add_variables(random, sample, 1 + qb_one_in(random, 4), 2);
  if (!sample->integer[0] && qb_one_in(random, 2)) {
    sample->upper[0] = sample->lower[0] + 0.625;
    sample->lower[0] += 0.375;
  }
  qb_fill_linear(random, sample, (qb_texture){.range = 3, .sparsity = 1});
  add_rows(random, sample, 1);
  sample->row[0].upper += qb_draw(random, 0, 2);
}

static void terms_prove_nothing_false(void **state) {
  (void)state;
  prove_nothing_false(make_linear, grow_term, 2);
}

// ---- Steps that bound a whole region ----

static bool end_with_best_bound(proof *p, size_t start, const char *keyword) {
  bool taken = qb_add_best_bound(&p->draft, &p->trial, keyword);
  p->draft.length = taken ? p->draft.length : start;
  print(p, "leaf\n");
  return taken;
}

// A result line may not stand in an enumeration, so a step is tried with the weakest end.
static bool grow_enumeration(proof *p) {
  static const char *const STEPS[] = {"tilt %s %m\n", "shear %V %v %k\n", "shear %V %v %h\n",
                                      "exchange %v %v\n"};
  static const char END[] = "enumerate -64\n";
  print(p, "node 0\n");
  size_t start = p->draft.length;
  print(p, "lattice\n");
  for (int k = draw(p, 0, 3); k > 0; k--) {
    size_t length = p->draft.length;
    print(p, STEPS[draw(p, 0, sizeof STEPS / sizeof *STEPS - 1)]);
    print(p, END);
    if (keep(p, length))
      p->draft.length -= strlen(END);
  }
  return end_with_best_bound(p, start, "enumerate");
}

static void enumerations_prove_nothing_false(void **state) {
  (void)state;
  prove_nothing_false(make_convex, grow_enumeration, 1);
}

static bool grow_factored(proof *p) {
  print(p, "node 0\n");
  bool taken = false;
  for (int k = 0; k < ATTEMPTS && !taken; k++)
    taken = try_lines(p, draw(p, 0, 1) ? "lemma 1\na %v %k\nfactored -16\nbound\n"
                                       : "lemma 1\np %r %u 1\nfactored -16\nbound\n");
  print(p, "leaf\n");
  return taken;
}

static void factored_lemmas_prove_nothing_false(void **state) {
  (void)state;
  prove_nothing_false(make_convex, grow_factored, 1);
}

static bool grow_exhaustion(proof *p) {
  print(p, "node 0\n");
  size_t start = p->draft.length;
  qb_draft_print(&p->draft, "lemma %d\n", qb_one_in(&p->random, 4) ? 2 : 1);
  for (int j = 0; j < p->variables; j++)
    qb_draft_print(&p->draft, "p %d %d %d\n", 2 * j, 2 * j + 1, draw(p, 2, 6));
  (void)try_lines(p, "slack %r %m\n");
  (void)try_lines(p, "slack %r %m\n");
  return end_with_best_bound(p, start, "exhaust");
}

static void exhaustions_prove_nothing_false(void **state) {
  (void)state;
  prove_nothing_false(make_binary, grow_exhaustion, 1);
}

// ---- Components ----

// Takes some variables, mostly with their own slopes, and claims all that their tree proves.
static bool add_component(proof *p, int first, int last) {
  const qb_sample *sample = &p->trial.sample;
  size_t start = p->draft.length;
  for (int j = first; j <= last; j++) {
    double slope = qb_sample_sign(sample) * sample->linear[j];
    slope += qb_one_in(&p->random, 4) ? draw(p, -REACH, REACH) : 0;
    qb_draft_print(&p->draft, "take %d %.0f %d\n", j, slope, draw(p, 0, 1));
  }
  print(p, draw(p, 0, 2) ? "component\nnode 0\n" : "settle\nnode 0\n");
  (void)subdivide(p, last - first, -1, 1, 1);
  print(p, "claim stalled ");
  // `settle` refuses a bound that is too low as well.
  for (int halves = 2 * REACH; halves >= -2 * REACH; halves--)
    if (ends_with(p, halves, "\ncombine\n")) {
      p->draft.length -= strlen("combine\n");
      return true;
    }
  p->draft.length = start;
  return false;
}

static bool grow_components(proof *p) {
  bool taken = false;
  print(p, "node 0\n");
  for (int first = 0; first < p->variables;) {
    int last = first + (first + 1 < p->variables && draw(p, 0, 1));
    taken |= add_component(p, first, last);
    first = last + !qb_one_in(&p->random, 4);
  }
  print(p, taken ? "combine\n" : "");
  (void)subdivide(p, p->variables - 1, 0, 0, 1);
  return taken;
}

static void components_prove_nothing_false(void **state) {
  (void)state;
  prove_nothing_false(make_binary, grow_components, 1);
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(presolve_proves_nothing_false),
                                     cmocka_unit_test(terms_prove_nothing_false),
                                     cmocka_unit_test(enumerations_prove_nothing_false),
                                     cmocka_unit_test(factored_lemmas_prove_nothing_false),
                                     cmocka_unit_test(exhaustions_prove_nothing_false),
                                     cmocka_unit_test(components_prove_nothing_false)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
