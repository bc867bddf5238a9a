// Translates lemmas about the McCormick LP into terms of the model, for qb_mccormick_proof_log.
#include "lp/mccormick.h"

// A cut has an upper side only if it is an equation. That side stands for minus the cut.
static void record_cut(const qb_mccormick *mccormick, const qb_held_cut *held, qb_step term) {
  mpz_t negative;
  if (qb_is_upper(term.a))
    term.value = -term.value;
  if (qb_is_upper(term.a) && term.exact)
    term.exact =
        mpz_roinit_n(negative, mpz_limbs_read(term.exact), -(mp_size_t)mpz_size(term.exact));
  qb_separators[held->separator]->record(mccormick->separators[held->separator], &held->cut,
                                         mccormick->job.domain, term, mccormick->job.proof);
}

static void record_budget(const qb_mccormick *mccormick, int row, qb_step term) {
  qb_record_budget(mccormick->separators[qb_cone_separator_number], mccormick->budgets[row] - 1,
                   term, mccormick->job.proof);
}

static void start_lemma(const qb_mccormick *mccormick, qb_step weight) {
  weight.kind = QB_STEP_LEMMA;
  qb_proof_record(mccormick->job.proof, weight);
  if (mccormick->separators[qb_cone_separator_number])
    qb_cones_start_lemma(mccormick->separators[qb_cone_separator_number]);
  if (mccormick->budgets[QB_CUTOFF_ROW] > 0 && (weight.value != 0 || weight.exact))
    record_budget(mccormick, QB_CUTOFF_ROW, weight);
}

// The equation that defines the column of a form is no term at all in the problem's variables.
static void record_row(const qb_mccormick *mccormick, int row, qb_step term) {
  const qb_problem *problem = mccormick->problem;
  if (row >= problem->rows)
    return;
  const qb_expression *sum = &problem->model->rows[row].sum;
  term.a = qb_lower_side(problem->variables + row) + qb_is_upper(term.a);
  if (sum->count > sum->linear_count)
    term.kind = QB_STEP_QUADRIC;
  qb_proof_record(mccormick->job.proof, term);
}

// The cutoff's row is the first, so its multiplier comes in time to be the lemma's weight.
static void translate(void *context, const qb_step *step) {
  qb_mccormick *mccormick = context;
  const qb_proof_log *target = mccormick->job.proof;
  bool is_term = step->kind == QB_STEP_PRODUCT;
  int row = qb_quantity_of(step->a) - mccormick->linear.variables;
  if (mccormick->weight_is_open)
    start_lemma(mccormick, is_term && row == QB_CUTOFF_ROW ? *step : (qb_step){0});
  mccormick->weight_is_open = step->kind == QB_STEP_LEMMA && step->value == 0;
  if (mccormick->weight_is_open || (is_term && row == QB_CUTOFF_ROW))
    return;
  if (step->kind == QB_STEP_LEMMA)
    start_lemma(mccormick, *step);
  else if (!is_term)
    qb_proof_record(target, step->kind == QB_STEP_LEVEL ? (qb_step){.kind = QB_STEP_PLAIN} : *step);
  else if (row >= mccormick->first_cut_row)
    record_cut(mccormick, mccormick->pool.rows[row - mccormick->first_cut_row].held, *step);
  else if (mccormick->budgets[row] > 0)
    record_budget(mccormick, row, *step);
  else
    record_row(mccormick, row - QB_FIRST_MODEL_ROW, *step);
}

const qb_proof_log *qb_mccormick_proof_log(qb_mccormick *mccormick) {
  mccormick->proof = (qb_proof_log){translate, mccormick};
  return mccormick->job.proof ? &mccormick->proof : NULL;
}
