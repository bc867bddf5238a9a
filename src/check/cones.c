// The cones of a lemma: the sum of D Y^2 is at most T U, for affine forms with T, U >= 0.
//
// Each Y has a quotient s = Y^2 / T. Terms are linear in the quotients, whose coefficients in L are
// kept here until the lemma ends.
#include "check/steps.h"

#include "base/numeric.h"

typedef struct cone_form {
  size_t start; // of its addends
  int count;
  double value;  // of a Y its weight, and of T or U its least value
  double cap;    // of the quotient
  qb_exact load; // the quotient's coefficient in L
} cone_form;

// Its forms are T, U, and then each Y.
typedef struct cone {
  size_t first, count;
  double margin;
  bool of_objective;
} cone;

enum { T, U, FIRST_Y, MARGINS = 3 };

struct qb_lemma_cones {
  qb_addend *addends;
  cone_form *forms;
  cone *list;
  size_t addend_count, form_count, count, addend_capacity, form_capacity, capacity;
  size_t pending; // the first form that belongs to no cone yet
  qb_monomials sum, diagonal;
  double *scales; // by a sum's coordinate, and 0 for 1
};

static struct qb_lemma_cones *cones_of(qb_checker *checker) {
  if (!checker->cones) {
    checker->cones = QB_NEW(struct qb_lemma_cones, 1);
    checker->cones->scales = QB_NEW(double, checker->facts.variables + QB_SUM_OFFSET);
  }
  return checker->cones;
}

static qb_affine affine_of(const struct qb_lemma_cones *cones, size_t form) {
  return (qb_affine){cones->addends + cones->forms[form].start, cones->forms[form].count};
}

static cone_form *add_form(struct qb_lemma_cones *cones, qb_affine affine) {
  cones->forms =
      qb_with_room(cones->forms, cones->form_count, &cones->form_capacity, sizeof(cone_form));
  cone_form *form = &cones->forms[cones->form_count++];
  form->start = cones->addend_count;
  form->count = affine.count;
  qb_set_zero(&form->load);
  for (int k = 0; k <= affine.count; k++) { // once more, so that an empty form has an array too
    cones->addends = qb_with_room(cones->addends, cones->addend_count, &cones->addend_capacity,
                                  sizeof(qb_addend));
    if (k < affine.count)
      cones->addends[cones->addend_count++] = affine.addends[k];
  }
  return form;
}

// Starts the work sum as sign * form.
static qb_monomials *sum_of(struct qb_lemma_cones *cones, int sign, qb_affine form) {
  qb_monomials_clear(&cones->sum);
  qb_sum_add(&cones->sum, QB_DYADIC(sign, 0), form, QB_UNIT);
  return &cones->sum;
}

const char *qb_step_cone_factor(qb_checker *checker, const qb_fields *fields) {
  struct qb_lemma_cones *cones = cones_of(checker);
  int side = fields->index[0];
  if (cones->form_count - cones->pending >= FIRST_Y)
    return "a cone has only two factors";
  if (side != QB_UNIT && isinf(checker->region->end[side]))
    return qb_infinite_side;
  if (fields->value[0] < 0)
    return qb_negative_multiplier;
  qb_affine form = qb_take_addends(checker);
  qb_monomials *sum = sum_of(cones, 1, form);
  if (side != QB_UNIT)
    qb_sum_subtract_side(sum, fields->value[0], checker->region, side);
  add_form(cones, form)->value = qb_sum_least(sum, checker->region);
  return NULL;
}

const char *qb_step_cone_square(qb_checker *checker, const qb_fields *fields) {
  struct qb_lemma_cones *cones = cones_of(checker);
  if (cones->form_count - cones->pending < FIRST_Y)
    return "a cone starts with two factors";
  if (fields->value[0] <= 0)
    return "the weight of a cone's square must be positive";
  add_form(cones, qb_take_addends(checker))->value = fields->value[0];
  return NULL;
}

// ---- Stating a cone ----

static void add_product(qb_monomials *sum, double weight, qb_affine first, qb_affine second) {
  QB_LOCAL value = {0};
  for (const qb_addend *a = first.addends; a < first.addends + first.count; a++) {
    qb_set_product(&value, QB_EXACTLY(weight), QB_EXACTLY(a->value));
    qb_sum_add(sum, &value, second, a->variable);
  }
}

// The work sum becomes T U - weight G - the sum of D Y^2, where -G = sign (terms - end).
static void form_residual(struct qb_lemma_cones *cones, const cone *new, double weight,
                          qb_expression terms, double end) {
  qb_monomials *sum = &cones->sum;
  qb_monomials_clear(sum);
  add_product(sum, 1, affine_of(cones, new->first + T), affine_of(cones, new->first + U));
  for (size_t y = new->first + FIRST_Y; y < new->first + new->count; y++)
    add_product(sum, -cones->forms[y].value, affine_of(cones, y), affine_of(cones, y));
  qb_add_product(qb_sum_at(sum, QB_UNIT, QB_UNIT), -1, QB_EXACTLY(weight), QB_EXACTLY(end));
  for (size_t k = 0; k < terms.count; k++) {
    qb_term term = terms.terms[k];
    qb_add_product(qb_sum_at(sum, term.first, term.second == QB_LINEAR ? QB_UNIT : term.second), 1,
                   QB_EXACTLY(weight), QB_EXACTLY(term.coefficient));
  }
}

static double scale_of(const struct qb_lemma_cones *cones, int coordinate) {
  return cones->scales[coordinate] > 0 ? cones->scales[coordinate] : 1;
}

// Moves each product of the residual to the two squares. `diagonal` gets their coefficients, each
// times its scale.
static void dominate(struct qb_lemma_cones *cones) {
  QB_LOCAL half = {0};
  qb_monomials_clear(&cones->diagonal);
  for (size_t k = 0; k < cones->sum.count; k++) {
    const qb_monomial *term = &cones->sum.list[k];
    int sign = term->high == term->low || qb_sign(&term->value) < 0 ? 1 : -1;
    qb_set_product(&half, &term->value, QB_DYADIC(1, -1));
    qb_add_product(qb_monomial_at(&cones->diagonal, term->high, term->high), sign, &half,
                   QB_EXACTLY(scale_of(cones, term->low)));
    qb_add_product(qb_monomial_at(&cones->diagonal, term->low, term->low), sign, &half,
                   QB_EXACTLY(scale_of(cones, term->high)));
  }
}

// Whether the residual is at least -margin^2 on the variables' ranges.
static bool residual_holds(struct qb_lemma_cones *cones, const qb_region *region, double margin) {
  QB_LOCAL least = {0};
  QB_LOCAL square = {0};
  qb_set_product(&least, QB_EXACTLY(margin), QB_EXACTLY(margin));
  dominate(cones);
  for (size_t k = 0; k < cones->diagonal.count; k++) {
    const qb_monomial *term = &cones->diagonal.list[k];
    int variable = term->high - QB_SUM_OFFSET, sign = qb_sign(&term->value);
    if (sign == 0 || (sign > 0 && variable != QB_UNIT))
      continue;
    double reach = variable == QB_UNIT ? 1
                                       : qb_max(fabs(qb_range(region, variable)[0]),
                                                fabs(qb_range(region, variable)[1]));
    double coefficient = qb_round_down(&term->value, QB_EXACTLY(scale_of(cones, term->high)));
    if (isinf(reach) || isinf(coefficient))
      return false;
    qb_set_product(&square, QB_EXACTLY(reach), QB_EXACTLY(reach));
    qb_add_product(&least, 1, &square, QB_EXACTLY(coefficient));
  }
  return qb_sign(&least) >= 0;
}

// The least double that is at least (a b + MARGINS margin) / divisor.
static double rounded_up(double a, double b, double margin, double divisor) {
  if (isinf(a) || isinf(b))
    return INFINITY;
  QB_LOCAL negated = {0};
  qb_add_product(&negated, -1, QB_EXACTLY(a), QB_EXACTLY(b));
  qb_add_product(&negated, -1, QB_EXACTLY(margin), QB_DYADIC(MARGINS, 0));
  return qb_sign(&negated) == 0 ? 0 : -qb_round_down(&negated, QB_EXACTLY(divisor));
}

static double greatest(struct qb_lemma_cones *cones, const qb_region *region, size_t form,
                       int sign) {
  return -qb_sum_least(sum_of(cones, -sign, affine_of(cones, form)), region);
}

static void find_caps(struct qb_lemma_cones *cones, const qb_region *region, const cone *new,
                      bool is_convex) {
  double budget = new->of_objective ? INFINITY : greatest(cones, region, new->first + U, 1);
  for (size_t y = new->first + FIRST_Y; y < new->first + new->count; y++) {
    double reach = is_convex ? qb_max(greatest(cones, region, y, 1), greatest(cones, region, y, -1))
                             : INFINITY;
    cones->forms[y].cap = qb_min(rounded_up(budget, 1, new->margin, cones->forms[y].value),
                                 rounded_up(reach, reach, 0, 1));
  }
}

static bool is_one(qb_affine form) {
  return form.count == 1 && form.addends[0].variable == QB_UNIT && form.addends[0].value == 1;
}

static const char *test_residual(qb_checker *checker, const cone *new, int side, double weight) {
  struct qb_lemma_cones *cones = checker->cones;
  const qb_facts *facts = &checker->facts;
  if (new->of_objective) {
    form_residual(cones, new, facts->sign * weight, facts->model->objective,
                  -facts->model->constant);
  } else {
    const qb_row *row = &facts->model->rows[side / 2 - facts->variables];
    double end = side % 2 ? row->upper : row->lower;
    if (isinf(end))
      return qb_infinite_side;
    form_residual(cones, new, qb_outward(side) * weight, row->sum, end);
  }
  qb_affine scales = qb_take_addends(checker);
  for (int k = 0; k < scales.count; k++)
    cones->scales[scales.addends[k].variable + QB_SUM_OFFSET] = scales.addends[k].value;
  bool holds = residual_holds(cones, checker->region, new->margin);
  for (int k = 0; k < scales.count; k++)
    cones->scales[scales.addends[k].variable + QB_SUM_OFFSET] = 0;
  return holds ? NULL : "the cone's forms do not match its quadratic";
}

const char *qb_step_cone(qb_checker *checker, const qb_fields *fields) {
  struct qb_lemma_cones *cones = cones_of(checker);
  int side = fields->index[0];
  double weight = fields->value[0];
  cone new = {cones->pending, cones->form_count - cones->pending, fields->value[1],
              side == QB_UNIT};
  if (new.count < FIRST_Y)
    return "a cone starts with two factors";
  if (weight < 0 || new.margin < 0)
    return qb_negative_multiplier;
  if (!new.of_objective && side / 2 < checker->facts.variables)
    return "a cone needs the side of a row";
  bool is_convex = new.margin == 0 && is_one(affine_of(cones, new.first + T));
  if (new.of_objective && !(is_convex && weight == 1))
    return "the objective's cone needs the first factor 1, the weight 1 and no margin";
  if (!is_convex &&
      qb_min(cones->forms[new.first + T].value, cones->forms[new.first + U].value) < -new.margin)
    return "a factor of the cone may be negative";
  const char *fault = test_residual(checker, &new, side, weight);
  if (fault)
    return fault;
  find_caps(cones, checker->region, &new, is_convex);
  cones->list = qb_with_room(cones->list, cones->count, &cones->capacity, sizeof(cone));
  cones->list[cones->count++] = new;
  cones->pending = cones->form_count;
  return NULL;
}

// ---- Its terms ----

static const char UNKNOWN[] = "the lemma has no such cone or square";

// Subtracts value * (T or U, with its margins).
static void subtract_factor(qb_checker *checker, const cone *owner, int which,
                            const qb_exact *value) {
  QB_LOCAL scaled = {0};
  qb_lemma_subtract_affine(&checker->lemma, value, affine_of(checker->cones, owner->first + which));
  qb_set_product(&scaled, value, QB_DYADIC(MARGINS, 0));
  qb_add_product(&checker->lemma.polynomial.linear[0], -1, &scaled, QB_EXACTLY(owner->margin));
}

const char *qb_step_budget(qb_checker *checker, const qb_fields *fields) {
  struct qb_lemma_cones *cones = cones_of(checker);
  if ((size_t)fields->index[0] >= cones->count)
    return UNKNOWN;
  if (qb_sign(&fields->exact) < 0)
    return qb_negative_multiplier;
  const cone *owner = &cones->list[fields->index[0]];
  subtract_factor(checker, owner, U, &fields->exact);
  for (size_t y = owner->first + FIRST_Y; y < owner->first + owner->count; y++)
    qb_add_product(&cones->forms[y].load, 1, &fields->exact, QB_EXACTLY(cones->forms[y].value));
  if (owner->of_objective) {
    QB_LOCAL signed_value = {0};
    const qb_model *model = checker->facts.model;
    qb_add(&signed_value, checker->facts.sign, &fields->exact);
    qb_lemma_subtract_sum(&checker->lemma, &signed_value, &model->objective, model->constant);
  }
  return NULL;
}

const char *qb_step_tangent(qb_checker *checker, const qb_fields *fields) {
  struct qb_lemma_cones *cones = cones_of(checker);
  if ((size_t)fields->index[0] >= cones->count ||
      (size_t)fields->index[1] + FIRST_Y >= cones->list[fields->index[0]].count)
    return UNKNOWN;
  if (qb_sign(&fields->exact) < 0)
    return qb_negative_multiplier;
  const cone *owner = &cones->list[fields->index[0]];
  size_t y = owner->first + FIRST_Y + (size_t)fields->index[1];
  QB_LOCAL once = {0};
  QB_LOCAL scaled = {0};
  qb_add(&cones->forms[y].load, -1, &fields->exact);
  qb_set_product(&once, &fields->exact, QB_EXACTLY(fields->value[0]));
  qb_set_product(&scaled, &once, QB_DYADIC(-2, 0));
  qb_lemma_subtract_affine(&checker->lemma, &scaled, affine_of(cones, y));
  qb_set_product(&scaled, &once, QB_EXACTLY(fields->value[0]));
  subtract_factor(checker, owner, T, &scaled);
  return NULL;
}

void qb_forget_cones(qb_checker *checker) {
  struct qb_lemma_cones *cones = checker->cones;
  if (cones)
    cones->addend_count = cones->form_count = cones->count = cones->pending = 0;
}

const char *qb_remove_quotients(qb_checker *checker) {
  struct qb_lemma_cones *cones = checker->cones;
  for (size_t y = 0; cones && y < cones->form_count; y++) {
    const cone_form *form = &cones->forms[y];
    if (qb_sign(&form->load) >= 0)
      continue;
    if (isinf(form->cap))
      return "a quotient with a negative coefficient has no finite cap";
    qb_add_product(&checker->lemma.polynomial.linear[0], 1, &form->load, QB_EXACTLY(form->cap));
  }
  return NULL;
}
