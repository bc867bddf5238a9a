#include "convex/enclosure.h"

#include "base/numeric.h"
#include "convex/convex.h"
#include "model/expression.h"
#include "numeric/integer.h"
#include "propagate/fbbt.h"

#include <stdlib.h>
#include <string.h>

// Each try builds a problem, so the number of tries is limited.
enum { MOST_TRIES = 100 };
// Multipliers are scaled and rounded to integers of about this many bits.
enum { MULTIPLIER_BITS = 16 };
// Each term of a Lagrangian is lowered by this share of its size, which outweighs the rounding of a
// sum of up to MOST_TERMS terms.
static const double TERM_MARGIN = 1e-9;
enum { MOST_TERMS = 1000000 };

// weight f - the sum of multipliers[k] times the factor of sides[k]. The weight and the multipliers
// are integers.
typedef struct combination {
  double weight;
  int count;
  int *sides;
  double *multipliers;
  bool only_if_convex; // its least value is wanted only then, and no ranges
  // For the translation of lemmas about it into lemmas about the model.
  const qb_proof_log *target;
  double level_scale;
} combination;

static void record_multiple(const combination *sum, qb_step step, double factor) {
  bool failed = false;
  qb_integer multiple = qb_integer_make(&failed);
  if (step.exact) {
    qb_integer_set_double(&multiple, factor);
    qb_integer_multiply(&multiple, multiple.value, step.exact);
    step.exact = multiple.value;
  }
  step.value *= factor;
  qb_proof_record(sum->target, failed ? (qb_step){.kind = QB_STEP_LOST} : step);
  qb_integer_free(&multiple);
}

static void translate(void *context, const qb_step *step) {
  combination *sum = context;
  qb_step made = *step;
  if (step->kind != QB_STEP_LEMMA) {
    made.value *= step->kind == QB_STEP_LEVEL ? sum->level_scale : 1;
    qb_proof_record(sum->target, made);
    return;
  }
  double own_weight = step->exact ? mpz_get_d(step->exact) : step->value;
  sum->level_scale = sum->weight > 0 ? 1 / sum->weight : own_weight;
  record_multiple(sum, made, sum->weight);
  made.kind = QB_STEP_QUADRIC;
  for (int k = 0; k < sum->count; k++) {
    made.a = sum->sides[k];
    record_multiple(sum, made, sum->multipliers[k]);
  }
}

// Whether a side is worth a try. FBBT already does all that can be done for a row without
// bilinear terms.
static bool may_enclose(const qb_quadric *quadric, const qb_domain *domain, double sign) {
  bool open = false;
  for (int m = 0; m < quadric->members.count; m++) {
    const qb_member *member = &quadric->members.list[m];
    if (isfinite(domain->upper[member->variable] - domain->lower[member->variable]))
      continue;
    if (sign * member->square < 0)
      return false;
    open |= member->square != 0 && member->partner_count > 0;
  }
  return open;
}

// Returns false if the variant's objective is above the cutoff throughout.
static bool cut_tails(const qb_problem *variant, double cutoff, bool only_if_convex,
                      qb_domain *domain, const qb_proof_log *proof, qb_watch *watch) {
  qb_arena arena = {0};
  qb_convex *convex = NULL;
  double *centre = QB_TAKE(&arena, double, variant->variables);
  qb_convex_result least = {.bound = -INFINITY};
  if (centre && qb_convex_new(variant, &convex, NULL) == QB_OK &&
      (!only_if_convex || qb_objective_is_convex(convex, watch))) {
    least = qb_convex_bound(convex, domain, NULL, cutoff, proof, watch);
    if (least.point)
      memcpy(centre, least.point, (size_t)variant->variables * sizeof *centre);
    if (least.bound <= cutoff && !only_if_convex)
      (void)qb_convex_enclose(convex, domain, centre, cutoff, proof, watch);
  }
  qb_convex_free(convex);
  qb_arena_free(&arena);
  return least.bound <= cutoff;
}

// `model`, in the sense of minimisation, must have an objective that is at most the combination.
static bool enclose(const qb_model *model, combination *sum, double cutoff, qb_domain *domain,
                    qb_watch *watch) {
  qb_problem variant;
  if (qb_problem_build(model, &variant, NULL) != QB_OK)
    return true;
  bool left = cut_tails(&variant, cutoff, sum->only_if_convex, domain,
                        sum->target ? &(qb_proof_log){translate, sum} : NULL, watch);
  qb_problem_free(&variant);
  return left;
}

static bool enclose_by_side(const qb_problem *problem, const qb_quadric *quadric, bool upper,
                            qb_domain *domain, const qb_proof_log *proof, qb_watch *watch) {
  qb_model model = *problem->model;
  model.objective = quadric->sum;
  model.constant = upper ? -quadric->upper : -quadric->lower;
  model.sense = upper ? QB_MINIMIZE : QB_MAXIMIZE;
  int side = qb_lower_side(problem->variables + quadric->row) + upper;
  combination sum = {.count = 1, .sides = &side, .multipliers = &(double){1}, .target = proof};
  return enclose(&model, &sum, qb_largest_tolerance(model.constant), domain, watch) &&
         qb_fbbt(problem, domain, proof);
}

bool qb_enclose_by_quadrics(const qb_problem *problem, qb_domain *domain, const qb_proof_log *proof,
                            qb_watch *watch) {
  for (int k = 0, tries = 0; k < 2 * problem->quadric_count && tries < MOST_TRIES; k++) {
    const qb_quadric *quadric = &problem->quadrics[k / 2];
    bool upper = k % 2 != 0;
    if (isinf(upper ? quadric->upper : quadric->lower) ||
        !may_enclose(quadric, domain, upper ? 1 : -1) || qb_watch_stopped(watch))
      continue;
    tries++;
    if (!enclose_by_side(problem, quadric, upper, domain, proof, watch))
      return false;
  }
  return true;
}

// ---- The Lagrangian ----

// Appends factor * (sum + constant), lowered by the margin: |x y| <= (x^2 + y^2) / 2.
static void append(qb_expression *terms, double *total, const qb_expression *sum, double constant,
                   double factor) {
  *total += factor * constant - TERM_MARGIN * fabs(factor * constant);
  for (size_t k = 0; k < sum->count; k++) {
    qb_term term = sum->terms[k];
    term.coefficient *= factor;
    double margin = -TERM_MARGIN * fabs(term.coefficient);
    terms->terms[terms->count++] = term;
    terms->terms[terms->count++] = (qb_term){term.first, term.first, margin};
    if (term.second == QB_LINEAR)
      *total += margin;
    else
      terms->terms[terms->count++] = (qb_term){term.second, term.second, margin};
  }
}

// Chooses the combination, and sets the model's objective, whose terms the caller frees.
static bool combine(const qb_problem *problem, const double *multipliers, combination *sum,
                    qb_model *model, qb_arena *arena) {
  size_t count = model->objective.count;
  double largest = 0;
  for (int k = 0; k < problem->quadric_count; k++) {
    largest = qb_max(largest, fabs(multipliers[problem->quadrics[k].row]));
    count += problem->quadrics[k].sum.count;
  }
  if (!(largest > DBL_EPSILON * problem->unit && largest < 1 / (DBL_EPSILON * DBL_EPSILON)) ||
      count > MOST_TERMS)
    return false;
  qb_expression terms = {.terms = QB_TAKE(arena, qb_term, 3 * count)};
  sum->sides = QB_TAKE(arena, int, problem->quadric_count);
  sum->multipliers = QB_TAKE(arena, double, problem->quadric_count);
  if (arena->failed)
    return false;
  sum->weight = qb_max(1, ldexp(1, MULTIPLIER_BITS - ilogb(largest)));
  model->sense = QB_MINIMIZE;
  model->constant = 0;
  append(&terms, &model->constant, &model->objective, problem->model->constant,
         problem->sign * sum->weight);
  for (const qb_quadric *q = problem->quadrics; q < problem->quadrics + problem->quadric_count;
       q++) {
    double multiplier = rint(sum->weight * multipliers[q->row]),
           end = multiplier > 0 ? q->lower : q->upper;
    if (multiplier == 0 || isinf(end))
      continue;
    append(&terms, &model->constant, &q->sum, -end, -multiplier);
    sum->sides[sum->count] = qb_lower_side(problem->variables + q->row) + (multiplier < 0);
    sum->multipliers[sum->count++] = fabs(multiplier);
  }
  return qb_expression_build(model, terms.terms, terms.count, &model->objective, NULL) == QB_OK;
}

bool qb_enclose_by_lagrangian(const qb_problem *problem, qb_domain *domain,
                              const double *multipliers, double cutoff, bool encloses,
                              const qb_proof_log *proof, qb_watch *watch) {
  qb_arena arena = {0};
  qb_model model = *problem->model;
  combination sum = {.only_if_convex = !encloses, .target = proof};
  bool left = true;
  if (combine(problem, multipliers, &sum, &model, &arena)) {
    left = enclose(&model, &sum, sum.weight * cutoff, domain, watch);
    free(model.objective.terms);
  }
  qb_arena_free(&arena);
  return left;
}
