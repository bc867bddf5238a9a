// The search on seeded models, mostly convex, with on/off variables, in every wording, against an
// enumeration of the supports and with its certificates checked.
#include "base/numeric.h"
#include "model/model.h"
#include "proof/draft.h"
#include "support/parts.h"
#include "support/seeds.h"
#include "support/unit.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_NODES = 1000 };
enum { SEEDS = 900, MOST = 6, MOST_SWITCHES = 5 };
// With y for "on", OWN_PRODUCTS is x = x y, and FACTORS is x = y w. TIMES_SWITCH has links, and x y
// for x in the objective. SEMIS has a semi-continuous x where it can, with an upper link only.
typedef enum wording {
  LINKS,
  COMPLEMENTED,
  SCALED_LINKS,
  TIMES_SWITCH,
  SEMIS,
  PAIRS,
  INDICATORS,
  OWN_PRODUCTS,
  FACTORS,
  WORDINGS
} wording;

typedef struct on_off {
  qb_random random;
  qb_sample on;                  // the problem in which every variable is on
  int switches, switch_of[MOST]; // or -1
  double costs[MOST_SWITCHES];   // of being on
  double fewest, most;           // switches that are on
  double unit;                   // of the objective
  bool in_row;                   // the quadratic is at most a variable, which is the objective
} on_off;

// A sum of squares: diagonal, singular or definite; or a difference of them. Returns whether it is
// definite.
static bool draw_objective(on_off *p) {
  qb_sample *s = &p->on;
  int kind = qb_draw(&p->random, 0, 5), squares = kind == 0 ? 0 : kind == 1 ? 2 : s->variables;
  for (int k = 0; k < squares; k++) {
    double form[MOST] = {0};
    for (int j = 0; j < s->variables; j++) {
      form[j] = qb_draw(&p->random, -2, 2);
      for (int i = 0; i <= j; i++)
        s->product[i][j] += (kind == 5 && k == 0 ? -1 : 1) * (i < j ? 2 : 1) * form[i] * form[j];
    }
  }
  for (int j = 0; j < s->variables; j++) {
    s->product[j][j] += kind == 1 ? 0 : qb_draw(&p->random, 1, 5);
    s->linear[j] = qb_draw(&p->random, -20, 10);
  }
  return kind != 1 && kind != 5;
}

static void draw_problem(on_off *p, int seed) {
  *p = (on_off){.random = {(uint64_t)seed}, .on.sense = QB_MINIMIZE};
  qb_sample *s = &p->on;
  s->variables = qb_draw(&p->random, 3, MOST);
  p->switches = qb_draw(&p->random, 2, (int)qb_min(s->variables, MOST_SWITCHES));
  bool definite = draw_objective(p);
  double big = pow(10, qb_draw(&p->random, 0, definite || qb_one_in(&p->random, 2) ? 9 : 2));
  p->in_row = definite && qb_one_in(&p->random, 3);
  for (int j = 0; j < s->variables; j++) {
    const double lowers[] = {0, 0.5, -big, -1};
    p->switch_of[j] = j < p->switches ? j : qb_draw(&p->random, -1, p->switches - 1);
    s->lower[j] = lowers[qb_draw(&p->random, 0, 3)];
    s->upper[j] = big;
  }
  for (int k = 0; k < p->switches; k++)
    p->costs[k] = qb_draw(&p->random, -1, 6);
  p->most = qb_draw(&p->random, 0, p->switches);
  p->fewest = qb_one_in(&p->random, 4) ? p->most : 0;
  if (qb_one_in(&p->random, 30))
    p->fewest = p->most = qb_one_in(&p->random, 2) ? p->switches + 1 : 1.5;
  for (int r = qb_draw(&p->random, 0, 2); r > 0; r--) {
    double side = qb_draw(&p->random, 0, 3);
    qb_sample_row *row = qb_add_row(s, side, qb_one_in(&p->random, 2) ? side : INFINITY);
    for (int j = 0; j < s->variables; j++)
      row->entry[j] = qb_draw(&p->random, -1, 3);
  }
  p->unit = ldexp(1, 12 * qb_draw(&p->random, -1, 1));
}

static double least_over_supports(const on_off *p) {
  double least = INFINITY;
  for (int support = 0; support < 1 << p->switches; support++) {
    qb_sample s = p->on;
    int count = 0;
    for (int k = 0; k < p->switches; k++) {
      count += support >> k & 1;
      s.constant += (support >> k & 1) * p->costs[k];
    }
    for (int j = 0; j < s.variables; j++)
      if (p->switch_of[j] >= 0 && !(support >> p->switch_of[j] & 1))
        s.lower[j] = s.upper[j] = 0;
    if (count >= p->fewest && count <= p->most)
      least = qb_min(least, qb_oracle(&s).value);
  }
  return p->unit * least;
}

// ---- The model ----

static bool is_on_at_zero(wording how) {
  return how == COMPLEMENTED || how == PAIRS;
}

// x - end * y is at least 0 for a lower end, and at most 0 for an upper one.
static void add_link(qb_model *model, wording how, int j, int binary, double end, bool upper) {
  double scale = how == SCALED_LINKS ? -3 : 1, side = is_on_at_zero(how) ? end : 0;
  qb_term terms[] = {{j, QB_LINEAR, scale},
                     {binary, QB_LINEAR, is_on_at_zero(how) ? end : -scale * end}};
  upper = upper == (scale > 0);
  assert_ok(qb_model_add_row(model, NULL, upper ? -INFINITY : side, upper ? side : INFINITY, terms,
                             2, NULL));
}

static bool is_semi(const on_off *p, wording how, int j) {
  return how == SEMIS && p->on.lower[j] > 0;
}

// Whether being 0 while on cannot pay, so that the lower link may go.
static bool may_idle(const on_off *p, wording how, int j) {
  int shared = 0;
  for (int i = 0; i < p->on.variables; i++)
    shared += p->switch_of[i] == p->switch_of[j];
  return is_semi(p, how, j) && shared == 1 && p->costs[p->switch_of[j]] >= 0 && p->fewest == 0;
}

static void add_switching(qb_model *model, const on_off *p, wording how, int j) {
  int binary = p->on.variables + p->switch_of[j];
  double lower = p->on.lower[j];
  qb_term own = {j, QB_LINEAR, 1}, product = {j, binary, 1};
  if (how == FACTORS) {
    product = (qb_term){qb_model_variable_count(model), binary, -1};
    assert_ok(qb_model_add_variable(model, NULL, QB_CONTINUOUS, lower, p->on.upper[j], NULL));
    assert_ok(qb_model_add_row(model, NULL, 0, 0, (qb_term[]){own, product}, 2, NULL));
    return;
  }
  if (how == PAIRS)
    assert_ok(qb_model_add_row(model, NULL, 0, 0, &product, 1, NULL));
  else if (how == OWN_PRODUCTS)
    assert_ok(qb_model_add_row(model, NULL, lower < 0 ? 0 : -INFINITY, 0,
                               (qb_term[]){own, {j, binary, -1}}, 2, NULL));
  else if (how == INDICATORS)
    assert_ok(qb_model_add_indicator(model, NULL, binary, 0, 0, 0, &own, 1, NULL));
  else
    add_link(model, how, j, binary, p->on.upper[j], true);
  if (is_semi(p, how, j)) {
    assert_ok(qb_model_set_bounds(model, j, lower, p->on.upper[j], NULL));
    assert_ok(qb_model_make_semi(model, j, NULL));
  }
  if ((lower > 0 && !may_idle(p, how, j)) || (lower < 0 && how < PAIRS))
    add_link(model, how, j, binary, lower, false);
}

static void set_objective(qb_model *model, const on_off *p, wording how, qb_sense sense) {
  const qb_sample *s = &p->on;
  qb_term terms[MOST * (MOST + 2)];
  size_t count = 0;
  double outer = sense == QB_MINIMIZE ? p->unit : -p->unit, constant = 0;
  double unit = !p->in_row ? outer : sense == QB_MINIMIZE ? 1 : -1;
  for (int j = 0; j < s->variables; j++) {
    bool times = how == TIMES_SWITCH && p->switch_of[j] >= 0;
    terms[count++] =
        (qb_term){j, times ? s->variables + p->switch_of[j] : QB_LINEAR, unit * s->linear[j]};
    for (int i = 0; i <= j; i++)
      terms[count++] = (qb_term){i, j, unit * s->product[i][j]};
  }
  for (int k = 0; k < p->switches; k++) {
    constant += is_on_at_zero(how) * unit * p->costs[k];
    terms[count++] =
        (qb_term){s->variables + k, QB_LINEAR, (is_on_at_zero(how) ? -unit : unit) * p->costs[k]};
  }
  if (!p->in_row) {
    assert_ok(qb_model_set_objective(model, sense, constant, terms, count, NULL));
    return;
  }
  qb_term level = {qb_model_variable_count(model), QB_LINEAR, outer};
  terms[count++] = (qb_term){level.first, QB_LINEAR, -unit};
  assert_ok(qb_model_add_variable(model, NULL, QB_CONTINUOUS, -1e5, 1e5, NULL));
  assert_ok(qb_model_add_row(model, NULL, unit > 0 ? -INFINITY : -constant,
                             unit > 0 ? -constant : INFINITY, terms, count, NULL));
  assert_ok(qb_model_set_objective(model, sense, 0, &level, 1, NULL));
}

static qb_model *state(const on_off *p, wording how, qb_sense sense) {
  qb_sample relaxed = p->on;
  qb_term count[MOST_SWITCHES];
  for (int j = 0; j < relaxed.variables; j++)
    relaxed.lower[j] = p->switch_of[j] < 0 ? relaxed.lower[j] : qb_min(relaxed.lower[j], 0);
  qb_model *model = qb_sample_model(&relaxed);
  for (int k = 0; k < p->switches; k++) {
    assert_ok(qb_model_add_variable(model, NULL, QB_INTEGER, 0, 1, NULL));
    count[k] = (qb_term){relaxed.variables + k, QB_LINEAR, is_on_at_zero(how) ? -1 : 1};
  }
  double shift = is_on_at_zero(how) * p->switches;
  assert_ok(qb_model_add_row(model, NULL, p->fewest - shift, p->most - shift, count,
                             (size_t)p->switches, NULL));
  for (int j = 0; j < relaxed.variables; j++)
    if (p->switch_of[j] >= 0)
      add_switching(model, p, how, j);
  set_objective(model, p, how, sense);
  return model;
}

// ---- The tests ----

static const char *fault_of(const qb_result *result, double sign, double least, double unit) {
  double tolerance = isinf(least) ? 0 : 1e-9 * (unit + fabs(least));
  if (sign * qb_result_bound(result) > least + tolerance)
    return "the bound is past the optimum";
  if (qb_result_status(result) != (isinf(least) ? QB_STATUS_INFEASIBLE : QB_STATUS_OPTIMAL))
    return "the status is wrong";
  // A point may be better by leaning on the tolerance of a row whose side is M.
  return sign * qb_result_objective(result) > least + 1e4 * tolerance ? "the point is wrong" : NULL;
}

// Returns whether the perspective relaxation has run.
static bool agrees_on(int seed, int *failures) {
  static const char *const DISABLED[] = {"symmetry", "presolve", "presolve,heuristics",
                                         "presolve,fbbt,monotonicity"};
  // The wordings that need presolve to show their switches.
  static const char *const WITH_PRESOLVE[] = {"symmetry", "rows,big-m", "heuristics",
                                              "fbbt,monotonicity"};
  wording how = (wording)(seed % WORDINGS);
  bool hidden = how == TIMES_SWITCH || how == SEMIS || how >= OWN_PRODUCTS;
  static on_off p;
  draw_problem(&p, seed);
  qb_sense sense = qb_one_in(&p.random, 4) ? QB_MAXIMIZE : QB_MINIMIZE;
  qb_model *model = state(&p, how, sense);
  const char *disabled = (hidden ? WITH_PRESOLVE : DISABLED)[seed / WORDINGS % 4];
  qb_result *result = qb_solve_certified(model, disabled, MOST_NODES);
  qb_verdict verdict;
  const char *fault =
      fault_of(result, sense == QB_MINIMIZE ? 1 : -1, least_over_supports(&p), p.unit);
  if (!fault && qb_check(model, qb_scratch_path(), &verdict) != QB_VALID)
    fault = verdict.reason;
  if (fault && getenv("QB_SEED"))
    assert_ok(qb_model_write(model, "on-off.lp", NULL, NULL));
  if (fault)
    print_error("seed %d: %s\n", seed, fault);
  *failures += fault != NULL;
  bool used = qb_result_statistic(result, "perspective", "calls") > 0;
  qb_result_free(result);
  qb_model_free(model);
  return used;
}

static void agrees_with_enumeration(void **state) {
  (void)state;
  int only = qb_from_environment("QB_SEED", 0), used[WORDINGS] = {0}, failures = 0;
  int seeds = only ? only : qb_from_environment("QB_SEEDS", SEEDS);
  for (int seed = only ? only : 1; seed <= seeds; seed++)
    used[seed % WORDINGS] += agrees_on(seed, &failures);
  assert_int_equal(failures, 0);
  for (int how = 0; !only && how < WORDINGS; how++)
    assert_in_range(used[how], seeds / WORDINGS / 3, seeds);
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(agrees_with_enumeration)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
