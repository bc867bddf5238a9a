// The steps that use a lemma to bound a region or to tighten it.
#include "check/deferred.h"

#include "base/numeric.h"

static const char NOT_EMPTY[] = "the lemma has weight 0, but does not show that no point is left";
static const char NOT_AFFINE[] = "this step needs an affine lemma of weight 0";

static bool is_affine_without_weight(const qb_lemma *lemma) {
  return !lemma->polynomial.curved && qb_sign(&lemma->weight) == 0;
}

const char *qb_step_suppose(qb_checker *checker, const qb_fields *fields) {
  checker->kept = checker->region;
  checker->region = qb_region_beyond(checker->kept, fields->index[0], fields->value[0]);
  qb_narrow(checker->kept, fields->index[0], fields->value[0]);
  checker->lemma_state = QB_NO_LEMMA;
  return NULL;
}

// L <= 0 at each point, so the new side holds if its factor + L is nonnegative on the ranges.
static const char *exclude_from_row(qb_checker *checker, int side, double value) {
  qb_lemma *lemma = &checker->lemma;
  int outward = qb_outward(side), row = qb_factor(side / 2, QB_ITSELF);
  if (!is_affine_without_weight(lemma))
    return NOT_AFFINE;
  qb_lemma_subtract(lemma, QB_DYADIC(outward, 0), row, QB_UNIT);
  qb_add(&lemma->polynomial.linear[0], outward, QB_EXACTLY(value));
  qb_minorant_work_start(&checker->bounder, 0);
  bool holds = qb_is_nonnegative(&checker->bounder);
  qb_lemma_subtract(lemma, QB_DYADIC(-outward, 0), row, QB_UNIT);
  qb_add(&lemma->polynomial.linear[0], -outward, QB_EXACTLY(value));
  qb_minorant_work_start(&checker->bounder, 0);
  return holds ? NULL : "the lemma does not bound the row by this value";
}

const char *qb_prove(qb_checker *checker, int side, double value, double *bound) {
  double range[2];
  *bound = INFINITY;
  if (side == QB_WHOLE_BOX)
    *bound = qb_bound_whole(&checker->bounder);
  else if (side / 2 >= checker->facts.variables)
    return exclude_from_row(checker, side, value);
  else if (qb_range_beyond(checker->region, side, value, range))
    *bound = qb_bound_part(&checker->bounder, side / 2, range, value);
  return qb_sign(&checker->lemma.weight) == 0 && *bound < INFINITY ? NOT_EMPTY : NULL;
}

const char *qb_step_bound(qb_checker *checker, const qb_fields *fields) {
  (void)fields;
  qb_region *region = checker->region;
  if (region->bound < INFINITY && !qb_defer_use(checker, QB_WHOLE_BOX, 0)) {
    double bound = -INFINITY;
    const char *fault = qb_prove(checker, QB_WHOLE_BOX, 0, &bound);
    if (fault)
      return fault;
    region->bound = qb_max(region->bound, bound);
  }
  if (checker->kept) {
    qb_close(checker, region->bound);
    qb_heap_free(region);
    checker->region = checker->kept;
    checker->kept = NULL;
    checker->lemma_state = QB_NO_LEMMA;
  }
  return NULL;
}

const char *qb_step_exclude(qb_checker *checker, const qb_fields *fields) {
  int side = fields->index[0];
  if (!qb_defer_use(checker, side, fields->value[0])) {
    double bound = -INFINITY;
    const char *fault = qb_prove(checker, side, fields->value[0], &bound);
    if (fault)
      return fault;
    qb_close(checker, qb_max(bound, checker->region->bound));
  }
  qb_narrow(checker->region, side, fields->value[0]);
  return NULL;
}

void qb_forget_notes(qb_checker *checker) {
  memset(checker->notes, 0, 2 * (size_t)checker->facts.variables * sizeof *checker->notes);
  checker->radius = -INFINITY;
}

// Let M be the farthest that a point goes outward on a needed or noted side. If it does so on this
// side, then 0 >= L >= gain M + constant, which bounds M.
const char *qb_step_reach(qb_checker *checker, const qb_fields *fields) {
  const qb_lemma *lemma = &checker->lemma;
  int side = fields->index[0];
  if (!is_affine_without_weight(lemma))
    return NOT_AFFINE;
  QB_LOCAL gain = {0};
  QB_LOCAL constant = {0};
  qb_set(&constant, &lemma->polynomial.linear[0]);
  for (int i = 1; i < lemma->order; i++) {
    const qb_coordinate *z = &lemma->coordinates[i];
    const qb_exact *slope = &lemma->polynomial.linear[i];
    int rising = qb_sign(slope), direction = qb_sign(&z->scale);
    int downhill = 2 * z->variable + (rising * direction < 0);
    if (z->span < QB_NONNEGATIVE) {
      qb_add(&constant, rising > 0 ? -1 : 1, slope);
    } else if (rising != 0 && downhill == (side ^ 1)) {
      qb_add(&gain, rising, slope);
      qb_add_product(&constant, -direction, slope, &z->origin);
    } else if (rising < 0 || (rising > 0 && z->span == QB_FREE)) {
      checker->notes[downhill].needed = true;
      qb_add(&gain, -rising, slope);
      qb_add_product(&constant, -direction, slope, &z->origin);
    }
  }
  checker->notes[side].noted = true;
  double radius = qb_sign(&gain) > 0 ? -qb_round_down(&constant, &gain) : INFINITY;
  checker->radius = qb_max(checker->radius, radius);
  return NULL;
}

const char *qb_step_enclose(qb_checker *checker, const qb_fields *fields) {
  double radius = fields->value[0];
  if (radius < checker->radius)
    return "the noted lemmas do not keep their variables within this value";
  for (int side = 0; side < 2 * checker->facts.variables; side++) {
    if (checker->notes[side].noted)
      qb_narrow(checker->region, side, qb_outward(side) * radius);
    if (checker->notes[side].needed && qb_outward(side) * checker->region->end[side] > radius)
      return "a noted lemma leans on a side that is not enclosed";
  }
  qb_forget_notes(checker);
  return NULL;
}
