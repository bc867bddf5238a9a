// The steps that bound a binary region by visiting the vertices at which a lemma is below the
// bound.
//
// The unknowns are the coordinates of the free variables, each -1 or 1, and then the constant 1.
#include "check/deferred.h"
#include "check/point.h"

#include "base/numeric.h"

enum {
  MOST = 128, // free variables, and sides that the search backtracks on
  // Powers of two. The largest coefficient is scaled to FORM_SCALE before it is factored, and to
  // WHOLE_SCALE before it is rounded. The limits keep every sum within its type.
  FORM_SCALE = 100,
  WHOLE_SCALE = 50,
  FACTOR_LIMIT = 55,
  ROOM_LIMIT = 126,
  STEP_LIMIT = 36
};

// The coefficient of the unknowns i <= j is at [j][i].
typedef qb_exact polynomial[MOST + 1][MOST + 1];

typedef struct qb_exhaustion {
  int64_t serial; // of the lemma that the slacks are terms of
  int slacks, side[MOST];
  qb_exact multiplier[MOST];

  int order, variable[MOST];
  double target;
  polynomial form, other;
  double guess[MOST + 1][MOST];
  int64_t factor[MOST + 1][MOST];   // by column
  int64_t cost[MOST + 1][MOST + 1]; // f - target in whole numbers, once a vertex needs it
  bool has_cost;
  // A state holds the factors of the slacks' sides, and then the rows of `factor` times the
  // unknowns. It counts those that are not yet chosen as -1. Choosing 1 for one adds its `rise`.
  int64_t state[MOST + 1][2 * MOST], rise[MOST][2 * MOST];
  int64_t reach[MOST][MOST]; // the most that the unknowns before this one add to a side's factor
  int64_t z[MOST + 1], steps;
  double *x;
} exhaustion;

static exhaustion *exhaustion_of(qb_checker *checker) {
  if (!checker->exhaustion) {
    checker->exhaustion = QB_NEW(exhaustion, 1);
    checker->exhaustion->x = QB_NEW(double, checker->facts.variables);
  }
  exhaustion *e = checker->exhaustion;
  e->slacks = e->serial == checker->lemma.serial ? e->slacks : 0;
  e->serial = checker->lemma.serial;
  return e;
}

const char *qb_step_slack(qb_checker *checker, const qb_fields *fields) {
  int side = fields->index[0], k = 0;
  if (isinf(checker->region->end[side]))
    return qb_infinite_side;
  if (qb_sign(&fields->exact) < 0)
    return qb_negative_multiplier;
  qb_lemma_subtract(&checker->lemma, &fields->exact, qb_factor_of_side(side), QB_UNIT);
  exhaustion *e = exhaustion_of(checker);
  while (k < e->slacks && e->side[k] != side)
    k++;
  if (k == e->slacks && k < MOST) {
    e->side[e->slacks++] = side;
    qb_set_zero(&e->multiplier[k]);
  }
  if (k < MOST)
    qb_add(&e->multiplier[k], 1, &fields->exact);
  return NULL;
}

// ---- The polynomials ----

// The variables of the hint come first. Until a variable is listed, its x is NaN.
static bool list_unknowns(exhaustion *e, const qb_region *region, qb_affine hint) {
  int n = region->facts->variables;
  e->order = 0;
  for (int j = 0; j < n; j++)
    e->x[j] = qb_is_fixed(region, j) ? qb_range(region, j)[0] : NAN;
  for (int k = 0; k < hint.count + n; k++) {
    int j = k < hint.count ? hint.addends[k].variable : k - hint.count;
    if (j == QB_UNIT || !isnan(e->x[j]))
      continue;
    if (!qb_is_two_valued(region, j) || e->order == MOST)
      return false;
    e->variable[e->order++] = j;
    e->x[j] = 0;
  }
  return true;
}

// Copies the lemma's polynomial less `constant`, from the row `first` on.
static void copy_lemma(const exhaustion *e, const qb_lemma *lemma, double constant, int first,
                       polynomial copy) {
  for (int j = first; j <= e->order; j++)
    for (int i = 0; i <= j; i++) {
      int a = i < e->order ? lemma->place[e->variable[i]] : 0;
      int b = j < e->order ? lemma->place[e->variable[j]] : 0;
      bool absent = (a == 0 && i < e->order) || (b == 0 && j < e->order);
      qb_set(&copy[j][i], absent ? QB_DYADIC(0, 0) : qb_coefficient(&lemma->polynomial, a, b));
    }
  qb_add(&copy[e->order][e->order], -1, QB_EXACTLY(constant));
}

// No coefficient from the row `first` on reaches this power of two.
static int64_t magnitude_of(const exhaustion *e, polynomial p, int first) {
  int64_t most = INT32_MIN;
  for (int j = first; j <= e->order; j++)
    for (int i = 0; i <= j; i++)
      if (qb_sign(&p[j][i]) != 0 && qb_magnitude(&p[j][i]) > most)
        most = qb_magnitude(&p[j][i]);
  return most;
}

// Scales the rows of `other` from `first` on into `cost`. Each entry is too low by less than 1.
static void round_other(exhaustion *e, int first) {
  int64_t power = magnitude_of(e, e->other, first) - WHOLE_SCALE;
  for (int j = first; j <= e->order; j++)
    for (int i = 0; i <= j; i++)
      e->cost[j][i] = qb_sign(&e->other[j][i]) == 0
                          ? 0
                          : (int64_t)floor(qb_round_down(&e->other[j][i], QB_DYADIC(1, power)));
}

// ---- The ellipsoid ----

// Guesses a whole U with 2^power U'U near the form. An entry that fails is 0.
static void guess_factor(exhaustion *e, int64_t power) {
  for (int j = 0; j <= e->order; j++)
    for (int i = 0; i <= j && i < e->order; i++) {
      double entry = qb_approximate(&e->form[j][i], power + (i != j));
      for (int k = 0; k < i; k++)
        entry -= e->guess[i][k] * e->guess[j][k];
      entry = i == j ? sqrt(entry) : entry / e->guess[i][i];
      e->guess[j][i] = fabs(entry) <= (double)((int64_t)1 << FACTOR_LIMIT) ? entry : 0;
      e->factor[j][i] = llrint(e->guess[j][i]);
    }
}

// Finds U and the gap with form >= 2^power |U (z, 1)|^2 - gap at each vertex. Returns the power.
static int64_t factor_form(exhaustion *e, qb_exact *gap) {
  int64_t power = magnitude_of(e, e->form, 0) - FORM_SCALE;
  QB_LOCAL rest = {0};
  guess_factor(e, power);
  qb_set_zero(gap);
  for (int j = 0; j <= e->order; j++)
    for (int i = 0; i <= j; i++) {
      qb_wide product = 0;
      for (int k = 0; k <= i && k < e->order; k++)
        product += (qb_wide)e->factor[i][k] * e->factor[j][k];
      qb_set(&rest, &e->form[j][i]);
      qb_add(&rest, -1, QB_DYADIC(product, power + (i != j)));
      qb_add(gap, i == j || qb_sign(&rest) < 0 ? -1 : 1, &rest);
    }
  return power;
}

// Adds at most (multiplier F)^2 / gap to the form, for the factor F in the last row of `other`.
static void add_square(exhaustion *e, const qb_exact *multiplier, const qb_exact *gap) {
  const qb_exact *factor = e->other[e->order];
  QB_LOCAL scaled = {0};
  qb_set_product(&scaled, multiplier, multiplier);
  double weight = qb_round_down(&scaled, gap);
  for (int j = 0; j <= e->order; j++) {
    qb_set_product(&scaled, QB_EXACTLY(weight), &factor[j]);
    qb_add_product(&e->form[j][j], 1, &scaled, &factor[j]);
    qb_add(&scaled, 1, &scaled);
    for (int i = 0; i < j; i++)
      qb_add_product(&e->form[j][i], 1, &scaled, &factor[i]);
  }
}

// Puts a whole function that is at least the side's scaled factor into the states.
static void follow_side(exhaustion *e, int k) {
  int64_t start = e->cost[e->order][e->order] + e->order + 1, reach = 0;
  for (int i = 0; i < e->order; i++) {
    int64_t slope = e->cost[e->order][i];
    start -= slope;
    e->rise[i][k] = 2 * slope;
    e->reach[i][k] = reach;
    reach += slope > 0 ? 2 * slope : 0;
  }
  e->state[e->order][k] = start;
}

// Returns whether the form has changed.
static bool take_slacks(qb_checker *checker, const qb_exact *gap) {
  exhaustion *e = checker->exhaustion;
  bool changed = false;
  for (int k = 0; k < e->slacks; k++) {
    qb_lemma_start(&checker->lemma, checker->region, QB_DYADIC(0, 0));
    qb_lemma_subtract(&checker->lemma, QB_DYADIC(-1, 0), qb_factor_of_side(e->side[k]), QB_UNIT);
    copy_lemma(e, &checker->lemma, 0, e->order, e->other);
    round_other(e, e->order);
    follow_side(e, k);
    if (qb_sign(&e->multiplier[k]) > 0)
      add_square(e, &e->multiplier[k], gap);
    changed |= qb_sign(&e->multiplier[k]) > 0;
  }
  return changed;
}

static void follow_factor(exhaustion *e) {
  for (int i = 0; i < e->order; i++) {
    int64_t start = e->factor[e->order][i];
    for (int j = i; j < e->order; j++) {
      start -= e->factor[j][i];
      e->rise[j][e->slacks + i] = 2 * e->factor[j][i];
    }
    e->state[e->order][e->slacks + i] = start;
  }
}

// ---- Its vertices ----

static bool clearly_reaches_target(qb_checker *checker) {
  exhaustion *e = checker->exhaustion;
  if (!e->has_cost) {
    qb_lemma_start(&checker->lemma, checker->region, QB_DYADIC(1, 0));
    copy_lemma(e, &checker->lemma, e->target, 0, e->other);
    round_other(e, 0);
    e->has_cost = true;
  }
  qb_wide least = 0;
  for (int j = 0; j <= e->order; j++) {
    int64_t row = 0;
    for (int i = 0; i <= j; i++)
      row += e->cost[j][i] * e->z[i];
    least += row * e->z[j] - (j + 1);
  }
  e->steps += (int64_t)e->order * e->order / 4;
  return least >= 0;
}

// Only the range of the count leaves points out that the model's rows do not.
static bool keeps_count(const qb_region *region, const double *x) {
  const qb_model *model = region->facts->model;
  if (!model->has_count)
    return true;
  const double *range = qb_range(region, model->variable_count + model->row_count - 1);
  double count = 0;
  for (int j = 0; j < model->variable_count; j++)
    count += x[j];
  return count >= range[0] && count <= range[1];
}

// Whether the vertex is no point of the region, or reaches the target.
static bool is_harmless(qb_checker *checker) {
  exhaustion *e = checker->exhaustion;
  const qb_model *model = checker->facts.model;
  if (clearly_reaches_target(checker))
    return true;
  for (int i = 0; i < e->order; i++)
    e->x[e->variable[i]] = qb_range(checker->region, e->variable[i])[e->z[i] > 0];
  return !keeps_count(checker->region, e->x) || !qb_keeps_constraints(model, e->x) ||
         qb_sign_at(e->x, model->objective, checker->facts.sign, model->constant, e->target) >= 0;
}

static bool sides_can_hold(const exhaustion *e, const int64_t *state, int k, int64_t up) {
  int64_t signs = 0;
  for (int s = 0; s < e->slacks; s++)
    signs |= state[s] + (e->rise[k][s] & -up) + e->reach[k][s];
  return signs >= 0;
}

static const int64_t *raised(exhaustion *e, const int64_t *restrict state, int k) {
  int64_t *restrict next = e->state[k];
  const int64_t *restrict rise = e->rise[k];
  for (int i = 0, count = e->slacks + k; i < count; i++)
    next[i] = state[i] + rise[i];
  return next;
}

// Visits each z[0 .. k] for which the squares of those rows add up to less than `room`.
// NOLINTNEXTLINE(misc-no-recursion): there are at most MOST levels
static const char *visit(qb_checker *checker, int k, const int64_t *state, qb_wide room) {
  exhaustion *e = checker->exhaustion;
  if (k < 0)
    return is_harmless(checker) ? NULL : "a point of the region is below the bound";
  if (++e->steps >> STEP_LIMIT != 0)
    return "the lemma leaves too many vertices below the bound";
  for (int64_t up = 0; up < 2; up++) {
    int64_t row = state[e->slacks + k] + (e->rise[k][e->slacks + k] & -up);
    qb_wide left = room - (qb_wide)row * row;
    if (left <= 0 || !sides_can_hold(e, state, k, up))
      continue;
    e->z[k] = 2 * up - 1;
    const char *fault = visit(checker, k - 1, up ? raised(e, state, k) : state, left);
    if (fault)
      return fault;
  }
  return NULL;
}

static const char *search(qb_checker *checker) {
  exhaustion *e = checker->exhaustion;
  QB_LOCAL gap = {0};
  copy_lemma(e, &checker->lemma, e->target, 0, e->form);
  int64_t power = factor_form(e, &gap);
  if (qb_sign(&gap) > 0 && take_slacks(checker, &gap))
    power = factor_form(e, &gap);
  if (qb_sign(&gap) <= 0)
    return NULL;
  qb_add_product(&gap, -1, &gap, QB_DYADIC(2, 0));
  double room = ceil(-qb_round_down(&gap, QB_DYADIC(1, power)));
  if (room > ldexp(1, ROOM_LIMIT))
    return "the lemma is far from convex";
  follow_factor(e);
  e->z[e->order] = 1;
  e->steps = 0;
  e->has_cost = false;
  return visit(checker, e->order - 1, e->state[e->order], (qb_wide)room);
}

static const char *prove_target(qb_checker *checker, const qb_fields *fields) {
  const char *fault = qb_step_plain(checker, fields);
  if (fault || checker->region->bound == INFINITY)
    return fault;
  exhaustion *e = exhaustion_of(checker);
  e->target = fields->value[0];
  if (qb_compare(&checker->lemma.weight, QB_DYADIC(1, 0)) != 0)
    return "the lemma's weight is not 1";
  if (!list_unknowns(e, checker->region, qb_take_addends(checker)))
    return "this step needs at most 128 free variables, all of them two-valued";
  return search(checker);
}

const char *qb_step_exhaust(qb_checker *checker, const qb_fields *fields) {
  if (checker->kept)
    return "this step cannot stand in a supposition";
  const char *fault = qb_defer_conclusion(checker) ? NULL : prove_target(checker, fields);
  checker->lemma_state = QB_NO_LEMMA;
  checker->orbits.current = false;
  checker->region->bound = qb_max(checker->region->bound, fields->value[0]);
  return fault;
}
