// Convex rows and cones in many wordings, against enumeration and closed forms, with their
// certificates checked. Each model minimises c'x plus a norm |A x + b| or its square.
#include "base/numeric.h"
#include "model/model.h"
#include "proof/draft.h"
#include "support/parts.h"
#include "support/unit.h"

#include <stdlib.h>

enum { SEEDS = 640, MOST = 6, MOST_NORM = MOST + 2, MOST_TERMS = 1500, MOST_NODES = 10000 };

typedef enum wording {
  NORM,         // |e|^2 <= t^2, t >= 0
  ROTATED,      // 4 |e|^2 <= 4 u v, with the cost (u + v) / 2
  AFFINE,       // |e|^2 <= (2 t + x0 - 3)^2, with a row for that form's sign
  CONIC_SQUARE, // 4 |e|^2 + q^2 <= p^2, with p = 1 + t and q = 1 - t
  CONVEX,       // |e|^2 <= t
  OBJECTIVE,    // |e|^2 in the objective, beside a ball
  BOTH_NAPPES,  // |e|^2 <= t^2 with t in [-2, 99] and the cost 9 t, which is no cone
  ON_OFF,       // the sum of (d x)^2 <= t, with a switch for each x
  WORDINGS
} wording;

typedef struct form {
  int count;
  qb_term terms[MOST + 2]; // `first` is -1 for the constant
} form;

typedef struct instance {
  qb_random random;
  wording how;
  int n, m;
  bool is_integer, has_residuals;
  double a[MOST_NORM][MOST + 1], c[MOST]; // the last column of a is b
  double scale;                           // of the quadratic row, with either sign
  qb_model *model;
  qb_term terms[MOST_TERMS]; // the sum that is being stated
  size_t count;
  double constant;
} instance;

// Continuous variables have no cost, and e is (A (x - 1), b). So the least norm is |b|.
static void draw(instance *p, int seed) {
  *p = (instance){.random = {(uint64_t)seed}, .how = (wording)(seed % WORDINGS)};
  qb_random *random = &p->random;
  p->is_integer = p->how >= BOTH_NAPPES || qb_one_in(random, 2);
  p->has_residuals = p->how != ON_OFF && qb_one_in(random, 2);
  p->n = qb_draw(random, 2, p->is_integer ? 4 : MOST);
  p->m = p->n + qb_draw(random, 1, 2);
  p->scale = (double[]){1, -1, 0.3, -70}[qb_draw(random, 0, 3)];
  double unit = qb_one_in(random, 2) ? 1 : 0.1;
  for (int i = 0; i < p->m; i++) {
    double sum = 0;
    for (int j = 0; j < p->n && i < p->m - 1; j++)
      sum += p->a[i][j] = unit * (qb_draw(random, -3, 3) + (i == j) * 9);
    p->a[i][MOST] = p->is_integer || i == p->m - 1 ? unit * qb_draw(random, 1, 9) : -sum;
  }
  for (int j = 0; j < p->n && p->is_integer; j++)
    p->c[j] = unit * qb_draw(random, -6, 6);
}

// ---- The optimum ----

static double value_at(const instance *p, const int *x) {
  double cost = 0, squares = 0;
  for (int j = 0; j < p->n; j++)
    cost += p->c[j] * x[j];
  for (int i = 0; i < p->m; i++) {
    double e = p->a[i][MOST];
    for (int j = 0; j < p->n; j++)
      e += p->a[i][j] * x[j];
    squares += e * e;
  }
  if (p->how == BOTH_NAPPES)
    return cost + 9 * (squares <= 4 + 1e-9 ? -2 : sqrt(squares));
  return cost + (p->how < CONIC_SQUARE ? sqrt(squares) : squares);
}

// A switch costs 1. While it is on, x has the cost 3 c and lies in [-2, 2].
static double on_off_optimum(const instance *p) {
  double total = 0;
  for (int j = 0; j < p->n; j++) {
    double d = p->a[j][j] / 4, x = qb_clamp(-1.5 * p->c[j] / (d * d), -2, 2);
    total += qb_min(0, 1 + 3 * p->c[j] * x + d * d * x * x);
  }
  return total;
}

static double optimum(const instance *p) {
  int x[MOST] = {1, 1, 1, 1, 1, 1};
  if (p->how == ON_OFF)
    return on_off_optimum(p);
  double least = p->is_integer ? INFINITY : value_at(p, x);
  for (int code = 0; p->is_integer && code < pow(5, p->n); code++) {
    int squares = 0;
    for (int j = 0, rest = code; j < p->n; j++, rest /= 5) {
      x[j] = rest % 5 - 2;
      squares += x[j] * x[j];
    }
    if (p->how != OBJECTIVE || squares <= 7)
      least = qb_min(least, value_at(p, x));
  }
  return least;
}

// ---- The model ----

static int add_variable(instance *p, bool is_integer, double lower, double upper) {
  assert_ok(qb_model_add_variable(p->model, NULL, is_integer ? QB_INTEGER : QB_CONTINUOUS, lower,
                                  upper, NULL));
  return qb_model_variable_count(p->model) - 1;
}

static void add(instance *p, double value, int i, int j) {
  assert_true(p->count < MOST_TERMS);
  if (i < 0 && j < 0)
    p->constant += value;
  else
    p->terms[p->count++] = (qb_term){i < 0 ? j : i, i < 0 || j < 0 ? QB_LINEAR : j, value};
}

static void add_square(instance *p, double weight, form f) {
  for (int i = 0; i < f.count; i++)
    for (int j = 0; j < f.count; j++)
      add(p, weight * f.terms[i].coefficient * f.terms[j].coefficient, f.terms[i].first,
          f.terms[j].first);
}

static form single(int j) {
  return (form){1, {{j, QB_LINEAR, 1}}};
}

// The sum is at most 0, or is 0. The row is multiplied by the scale.
static void end_row(instance *p, double scale, bool is_equation) {
  for (size_t k = 0; k < p->count; k++)
    p->terms[k].coefficient *= scale;
  double end = -scale * p->constant;
  assert_ok(qb_model_add_row(p->model, NULL, is_equation || scale < 0 ? end : -INFINITY,
                             is_equation || scale > 0 ? end : INFINITY, p->terms, p->count, NULL));
  p->count = 0;
  p->constant = 0;
}

// A new variable that equals the form.
static form define(instance *p, form f, double lower) {
  int defined = add_variable(p, false, lower, INFINITY);
  for (int k = 0; k < f.count; k++)
    add(p, f.terms[k].coefficient, f.terms[k].first, -1);
  add(p, -1, defined, -1);
  end_row(p, 1, true);
  return single(defined);
}

static void add_norm(instance *p, double weight) {
  form e[MOST_NORM];
  for (int i = 0; i < p->m; i++) {
    e[i] = (form){p->n + 1, {{-1, QB_LINEAR, p->a[i][MOST]}}};
    for (int j = 0; j < p->n; j++)
      e[i].terms[j + 1] = (qb_term){j, QB_LINEAR, p->a[i][j]};
    e[i] = p->has_residuals ? define(p, e[i], -INFINITY) : e[i];
  }
  for (int i = 0; i < p->m; i++)
    add_square(p, weight, e[i]);
}

static void state_on_off(instance *p, int t) {
  int first = qb_model_variable_count(p->model);
  bool on = qb_one_in(&p->random, 2), paired = !on && qb_one_in(&p->random, 2);
  for (int j = 0; j < p->n; j++) {
    int y = add_variable(p, true, 0, 1);
    for (int sign = -1; sign <= 1 && !paired; sign += 2) {
      add(p, sign, j, -1);
      add(p, on ? -7.5 : 7.5, y, -1);
      add(p, on ? 0 : -7.5, -1, -1);
      end_row(p, sign * 2, false);
    }
    if (paired) {
      add(p, 1, j, y);
      end_row(p, 1, true);
    }
  }
  for (int j = 0; j < p->n; j++)
    add(p, p->a[j][j] * p->a[j][j] / 16, j, j);
  add(p, -1, t, -1);
  end_row(p, p->scale, false);
  for (int j = 0; j < p->n; j++) {
    add(p, 2 * p->c[j], j, -1);
    add(p, on ? 1 : -1, first + j, -1);
    add(p, !on, -1, -1);
  }
  add(p, 1, t, -1);
}

// These leave the objective's sum, but for c'x.
static void state_objective(instance *p) {
  for (int j = 0; j < p->n; j++)
    add(p, 1, j, j);
  add(p, -7, -1, -1);
  end_row(p, p->scale, false);
  add_norm(p, 1);
}

static void state_rotated(instance *p, int u) {
  int v = add_variable(p, false, 0, INFINITY);
  add_norm(p, 4);
  add(p, -4, u, v);
  end_row(p, p->scale, false);
  add(p, 0.5, u, -1);
  add(p, 0.5, v, -1);
}

static void state_norm(instance *p, int t) {
  form side = single(t);
  if (p->how == AFFINE) {
    side = (form){3, {{t, QB_LINEAR, 2}, {0, QB_LINEAR, 1}, {-1, QB_LINEAR, -3}}};
    for (int k = 0; k < side.count; k++)
      add(p, -side.terms[k].coefficient, side.terms[k].first, -1);
    end_row(p, -1, false);
  }
  add_norm(p, 1);
  if (p->how == CONVEX)
    add(p, -1, t, -1);
  else
    add_square(p, -1, side);
  end_row(p, p->scale, false);
  for (int k = 0; k < side.count; k++)
    add(p, (p->how == BOTH_NAPPES ? 9 : 1) * side.terms[k].coefficient, side.terms[k].first, -1);
}

static void state_conic_square(instance *p, int t) {
  form sum = define(p, (form){2, {{-1, QB_LINEAR, 1}, {t, QB_LINEAR, 1}}}, 0);
  form difference = define(p, (form){2, {{-1, QB_LINEAR, 1}, {t, QB_LINEAR, -1}}}, -INFINITY);
  add_norm(p, 4);
  add_square(p, 1, difference);
  add_square(p, -1, sum);
  end_row(p, p->scale, false);
  add(p, 1, t, -1);
}

static void state(instance *p) {
  assert_ok(qb_model_new(&p->model, NULL));
  bool is_free = !p->is_integer && qb_one_in(&p->random, 2);
  // Rounding leaves the square of a form of free variables no cone.
  p->scale = is_free && p->how == AFFINE ? ceil(p->scale) : p->scale;
  for (int j = 0; j < p->n; j++)
    add_variable(p, p->is_integer && p->how != ON_OFF, is_free ? -INFINITY : -2,
                 is_free ? INFINITY : 2);
  int t = p->how == BOTH_NAPPES
              ? add_variable(p, false, -2, 99)
              : add_variable(p, false, p->how <= ROTATED ? 0 : -INFINITY, INFINITY);
  if (p->how == ON_OFF)
    state_on_off(p, t);
  else if (p->how == OBJECTIVE)
    state_objective(p);
  else if (p->how == ROTATED)
    state_rotated(p, t);
  else if (p->how == CONIC_SQUARE)
    state_conic_square(p, t);
  else
    state_norm(p, t);
  for (int j = 0; j < p->n; j++)
    add(p, p->c[j], j, -1);
  assert_ok(qb_model_set_objective(p->model, QB_MINIMIZE, p->constant, p->terms, p->count, NULL));
}

// ---- The test ----

static const char *fault_of(const instance *p, const qb_result *result, qb_verdict *verdict) {
  double least = optimum(p), scale = 1 + fabs(least);
  if (qb_result_bound(result) > least + 1e-9 * scale)
    return "the bound is past the optimum";
  if (qb_result_status(result) != QB_STATUS_OPTIMAL)
    return "the status is wrong";
  if (fabs(qb_result_objective(result) - least) > 1e-4 * scale)
    return "the point is wrong";
  bool has_margin = p->how == AFFINE && p->scale != ceil(p->scale);
  if (!p->is_integer && !has_margin && qb_result_nodes(result) > 1)
    return "a convex model has been branched on";
  return qb_check(p->model, qb_scratch_path(), verdict) == QB_VALID ? NULL : verdict->reason;
}

static void wordings_agree_with_their_optima(void **state_) {
  (void)state_;
  static const char *const DISABLED[] = {"symmetry",
                                         "presolve,socp,lattice,perspective,convex,sdp"};
  int only = qb_from_environment("QB_SEED", 0), failures = 0;
  double perspective_cuts = 0;
  for (int seed = only ? only : 1; seed <= (only ? only : qb_from_environment("QB_SEEDS", SEEDS));
       seed++) {
    static instance p;
    draw(&p, seed);
    state(&p);
    qb_result *result = qb_solve_certified(p.model, DISABLED[seed / WORDINGS % 2], MOST_NODES);
    qb_verdict verdict;
    const char *fault = fault_of(&p, result, &verdict);
    if (only)
      assert_ok(qb_model_write(p.model, "cone.lp", NULL, NULL));
    if (fault)
      print_error("seed %d, wording %d: %s\n", seed, p.how, fault);
    failures += fault != NULL;
    perspective_cuts += qb_result_statistic(result, "perspective-cuts", "cuts");
    qb_result_free(result);
    qb_model_free(p.model);
  }
  assert_int_equal(failures, 0);
  assert_true(only || perspective_cuts > 0);
}

// With Q = I + 11'/n, the least sum of free variables on x'Qx <= 1 is -sqrt(n / 2).
static void a_continuous_model_is_settled_by_its_lagrangian(void **state) {
  (void)state;
  enum { ORDER = 64 };
  static qb_term terms[ORDER * (ORDER + 1) / 2];
  qb_model *model = NULL;
  assert_ok(qb_model_new(&model, NULL));
  for (int j = 0; j < ORDER; j++) {
    assert_ok(qb_model_add_variable(model, NULL, QB_CONTINUOUS, -INFINITY, INFINITY, NULL));
    terms[j] = (qb_term){j, QB_LINEAR, 1};
  }
  assert_ok(qb_model_set_objective(model, QB_MINIMIZE, 0, terms, ORDER, NULL));
  size_t count = 0;
  for (int j = 0; j < ORDER; j++)
    for (int i = 0; i <= j; i++)
      terms[count++] = (qb_term){i, j, i < j ? 2.0 / ORDER : 1 + 1.0 / ORDER};
  assert_ok(qb_model_add_row(model, NULL, -INFINITY, 1, terms, count, NULL));
  qb_result *result = qb_solve_certified(model, "socp", 1);
  qb_verdict verdict;
  assert_int_equal(qb_result_status(result), QB_STATUS_OPTIMAL);
  assert_true(qb_result_bound(result) <= -sqrt(ORDER / 2.0));
  assert_true(qb_result_objective(result) <= 1e-6 - sqrt(ORDER / 2.0));
  assert_true(qb_result_statistic(result, "mccormick", "calls") == 0);
  assert_int_equal(qb_check(model, qb_scratch_path(), &verdict), QB_VALID);
  qb_result_free(result);
  qb_model_free(model);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(a_continuous_model_is_settled_by_its_lagrangian),
      cmocka_unit_test(wordings_agree_with_their_optima)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
