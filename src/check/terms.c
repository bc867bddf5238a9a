// The steps that state a lemma. No term may be negative at a point of the region.
#include "check/deferred.h"

#include <math.h>

const char qb_negative_multiplier[] = "a multiplier is negative";
const char qb_infinite_side[] = "a term uses a side that is infinite";

void qb_prepare_lemmas(qb_checker *checker) {
  checker->addends = QB_NEW(qb_addend, checker->facts.variables + 1);
  qb_lemma_init(&checker->lemma, &checker->facts);
  qb_minorant_work_init(&checker->bounder, &checker->lemma, checker->facts.variables);
}

void qb_begin_lemma(qb_checker *checker, const qb_exact *weight) {
  checker->lemma_state = QB_IN_LEMMA;
  checker->addend_count = 0;
  checker->is_scaled = false;
  qb_forget_cones(checker);
  qb_forget_cases(checker);
  if (checker->region->bound < INFINITY)
    qb_lemma_start(&checker->lemma, checker->region, weight);
}

const char *qb_step_lemma(qb_checker *checker, const qb_fields *fields) {
  if (qb_sign(&fields->exact) < 0)
    return "the weight is negative";
  if (qb_defer_lemma(checker, &fields->exact))
    checker->lemma_state = QB_IN_LEMMA;
  else
    qb_begin_lemma(checker, &fields->exact);
  return NULL;
}

const char *qb_step_times(qb_checker *checker, const qb_fields *fields) {
  if (qb_sign(&fields->exact) < 0)
    return qb_negative_multiplier;
  qb_set(&checker->scale, &fields->exact);
  checker->is_scaled = qb_compare(&fields->exact, QB_DYADIC(1, 0)) != 0;
  return NULL;
}

void qb_scale_multiplier(const qb_checker *checker, qb_exact *multiplier) {
  QB_LOCAL product = {0};
  qb_set_product(&product, multiplier, &checker->scale);
  qb_set(multiplier, &product);
}

const char *qb_step_level(qb_checker *checker, const qb_fields *fields) {
  checker->lemma_state = QB_HAS_LEMMA;
  const char *fault = qb_remove_quotients(checker);
  if (!fault && checker->region->bound < INFINITY) {
    qb_lemma_finish(&checker->lemma);
    qb_minorant_work_start(&checker->bounder, fields->value[0]);
  }
  return fault;
}

const char *qb_step_plain(qb_checker *checker, const qb_fields *fields) {
  (void)fields;
  return qb_step_level(checker, &(qb_fields){.value = {NAN}});
}

static bool is_zero_factor(const qb_region *region, int side) {
  return side != QB_UNIT && qb_is_fixed(region, side / 2);
}

static void subtract_sides(qb_checker *checker, const qb_fields *fields) {
  qb_lemma_subtract(&checker->lemma, &fields->exact, qb_factor_of_side(fields->index[0]),
                    qb_factor_of_side(fields->index[1]));
}

const char *qb_step_product(qb_checker *checker, const qb_fields *fields) {
  const qb_region *region = checker->region;
  int a = fields->index[0], b = fields->index[1];
  if ((a != QB_UNIT && isinf(region->end[a])) || (b != QB_UNIT && isinf(region->end[b])))
    return qb_infinite_side;
  if (qb_sign(&fields->exact) < 0 && !is_zero_factor(region, a) && !is_zero_factor(region, b) &&
      !(a != QB_UNIT && b == (a ^ 1) && qb_is_two_valued(region, a / 2)))
    return qb_negative_multiplier;
  subtract_sides(checker, fields);
  return NULL;
}

static bool stands_outside(const qb_region *region, int side, double place) {
  return qb_outward(side) * place >= qb_outward(side) * region->end[side];
}

static bool has_one_sign(const qb_region *region, int a, int b, const double places[2]) {
  if (a == b && a / 2 < region->facts->variables && region->facts->columns[a / 2].integer &&
      fabs(places[0]) < 0x1p52 && places[0] == floor(places[0]) && places[1] == places[0] + 1)
    return true;
  return stands_outside(region, a, places[0]) && stands_outside(region, b, places[1]);
}

const char *qb_step_moved_product(qb_checker *checker, const qb_fields *fields) {
  const qb_region *region = checker->region;
  int a = fields->index[0], b = fields->index[1];
  const double *places = fields->value;
  if (!is_zero_factor(region, a) || region->end[a] != places[0]) {
    if (!has_one_sign(region, a, b, places))
      return "a factor can be negative";
    if (qb_sign(&fields->exact) < 0)
      return qb_negative_multiplier;
  }
  QB_LOCAL signed_value = {0};
  QB_LOCAL first = {0};
  QB_LOCAL second = {0};
  qb_add(&signed_value, qb_outward(a) * qb_outward(b), &fields->exact);
  for (int k = 0; k < 4; k++) {
    qb_set_product(&first, &signed_value, QB_EXACTLY(k / 2 ? -places[0] : 1));
    qb_set_product(&second, &first, QB_EXACTLY(k % 2 ? -places[1] : 1));
    if (qb_sign(&second) != 0)
      qb_lemma_subtract(&checker->lemma, &second, k / 2 ? QB_UNIT : qb_factor(a / 2, QB_ITSELF),
                        k % 2 ? QB_UNIT : qb_factor(b / 2, QB_ITSELF));
  }
  return NULL;
}

const char *qb_step_triangle(qb_checker *checker, const qb_fields *fields) {
  for (int k = 0; k < 3; k++)
    if (!qb_is_boxed(checker->region, fields->index[k] / 2))
      return qb_infinite_side;
  if (qb_sign(&fields->exact) < 0)
    return qb_negative_multiplier;
  qb_lemma_subtract_triangle(&checker->lemma, &fields->exact, fields->index);
  return NULL;
}

const char *qb_step_hypermetric(qb_checker *checker, const qb_fields *fields) {
  int sides[QB_MEMBERS], count = 0;
  for (int k = 0; k < fields->index_count; k++) {
    int side = fields->index[k];
    if (side == QB_UNIT)
      continue;
    if (side / 2 >= checker->facts.variables)
      return "a member is not the side of a variable";
    if (!qb_is_boxed(checker->region, side / 2))
      return qb_infinite_side;
    sides[count++] = side;
  }
  double constant = fields->value[0];
  if (!(fabs(constant) <= fields->index_count) || constant != floor(constant) ||
      ((int)constant + count) % 2 == 0)
    return "the constant must be small, and odd when the number of members is added";
  if (qb_sign(&fields->exact) < 0)
    return qb_negative_multiplier;
  qb_lemma_subtract_hypermetric(&checker->lemma, &fields->exact, (int)constant, sides, count);
  return NULL;
}

const char *qb_step_conflict(qb_checker *checker, const qb_fields *fields) {
  qb_region *region = checker->region;
  int a = fields->index[0], b = fields->index[1], c = fields->index[2];
  if (a / 2 == b / 2 || !qb_is_two_valued(region, a / 2) || !qb_is_two_valued(region, b / 2))
    return "a conflict needs two different two-valued variables";
  // Both factors are positive only with both variables at their opposite ends.
  double first = region->end[a], second = region->end[b];
  region->end[a] = region->end[a ^ 1];
  region->end[b] = region->end[b ^ 1];
  bool violated =
      qb_row_has_sign(region, c / 2 - checker->facts.variables, qb_outward(c), region->end[c], 1);
  region->end[a] = first;
  region->end[b] = second;
  if (!violated && !is_zero_factor(region, a) && !is_zero_factor(region, b))
    return "the row can hold with both factors of the conflict positive";
  subtract_sides(checker, fields);
  return NULL;
}

const char *qb_step_pair(qb_checker *checker, const qb_fields *fields) {
  int a = fields->index[0], b = fields->index[1];
  if (!qb_are_paired(&checker->facts, a, b))
    return "the variables are not a pair";
  qb_lemma_subtract(&checker->lemma, &fields->exact, qb_factor(a, QB_ITSELF),
                    qb_factor(b, QB_ITSELF));
  return NULL;
}

const char *qb_step_equality(qb_checker *checker, const qb_fields *fields) {
  int a = fields->index[0], b = fields->index[1];
  if (!qb_is_boxed(checker->region, a) || (b != QB_UNIT && !qb_is_boxed(checker->region, b)))
    return qb_infinite_side;
  qb_lemma_subtract(&checker->lemma, &fields->exact, qb_factor(a, QB_ABOVE_MIDDLE),
                    b == QB_UNIT ? QB_UNIT : qb_factor(b, QB_COORDINATE));
  QB_LOCAL half_width = {0};
  qb_add_half(&half_width, -1, qb_range(checker->region, a));
  qb_add_product(&checker->lemma.polynomial.linear[0], qb_sign(&fields->exact) > 0 ? -1 : 1,
                 &fields->exact, &half_width);
  return NULL;
}

const char *qb_step_quadric(qb_checker *checker, const qb_fields *fields) {
  int side = fields->index[0];
  const qb_row *row = &checker->facts.model->rows[side / 2 - checker->facts.variables];
  double end = side % 2 ? row->upper : row->lower;
  if (isinf(end))
    return qb_infinite_side;
  if (qb_sign(&fields->exact) < 0 && row->lower != row->upper)
    return qb_negative_multiplier;
  QB_LOCAL inward = {0};
  qb_add(&inward, -qb_outward(side), &fields->exact);
  qb_lemma_subtract_sum(&checker->lemma, &inward, &row->sum, -end);
  return NULL;
}

const char *qb_step_addend(qb_checker *checker, const qb_fields *fields) {
  if (checker->addend_count > checker->facts.variables)
    return "a square has too many addends";
  checker->addends[checker->addend_count++] = (qb_addend){fields->index[0], fields->value[0]};
  return NULL;
}

qb_affine qb_take_addends(qb_checker *checker) {
  qb_affine form = {checker->addends, checker->addend_count};
  checker->addend_count = 0;
  return form;
}

const char *qb_step_square(qb_checker *checker, const qb_fields *fields) {
  if (qb_sign(&fields->exact) < 0)
    return qb_negative_multiplier;
  const qb_addend *addends = checker->addends;
  QB_LOCAL scaled = {0};
  QB_LOCAL value = {0};
  for (int i = 0; i < checker->addend_count; i++) {
    qb_set_product(&scaled, &fields->exact, QB_EXACTLY(addends[i].value));
    for (int j = 0; j < checker->addend_count; j++) {
      qb_set_product(&value, &scaled, QB_EXACTLY(addends[j].value));
      qb_lemma_subtract(&checker->lemma, &value, qb_factor_of_variable(addends[i].variable),
                        qb_factor_of_variable(addends[j].variable));
    }
  }
  checker->addend_count = 0;
  return NULL;
}
