#include "lp/split_cut.h"

// A coefficient below this share of the largest is dropped, as the simplex method could not resolve
// it. One on a half-infinite range is raised to it instead, if the rounding needs that.
static const double SMALLEST_SHARE = 1e-7;

qb_split_cutter qb_split_cutter_make(const qb_problem *problem, int most_rows, qb_arena *arena) {
  int n = problem->variables;
  qb_split_cutter cutter = {problem, .stated = qb_domain_of_model(problem, arena)};
  cutter.split =
      qb_arena_take(arena, 1, sizeof(qb_split) + (size_t)(most_rows + n) * sizeof(qb_split_entry));
  cutter.wanted = QB_TAKE(arena, double, n);
  cutter.residuals = qb_arena_take(arena, (size_t)n, sizeof *cutter.residuals);
  cutter.columns = QB_TAKE(arena, int, n);
  cutter.values = QB_TAKE(arena, double, n);
  cutter.premises = QB_TAKE(arena, qb_premise, 2 * n + most_rows);
  return cutter;
}

typedef struct derivation {
  qb_split_cutter *cutter;
  const qb_domain *domain;
  qb_lp_cut cut;
  qb_long_sum least[2]; // of the cut's sum in each case
} derivation;

// The end of a side, which becomes a premise.
static double rely_on(derivation *d, int side) {
  double end = *qb_domain_end(d->domain, side);
  if (end != *qb_domain_end(&d->cutter->stated, side))
    d->cutter->premises[d->cut.premise_count++] = (qb_premise){side, end};
  return end;
}

static void take_off_row(derivation *d, qb_split_entry entry) {
  const qb_problem *problem = d->cutter->problem;
  qb_slice row =
      qb_sparse_slice(&problem->by_row, qb_quantity_of(entry.index) - problem->variables);
  double end = rely_on(d, entry.index), outward = qb_is_upper(entry.index) ? 1 : -1;
  for (int c = 0; c < 2; c++) {
    qb_long_add_product(&d->least[c], -outward * entry.values[c], end);
    for (int k = 0; k < row.count; k++)
      qb_long_add_product(&d->cutter->residuals[row.index[k]][c], outward * entry.values[c],
                          row.value[k]);
  }
}

// On a half-infinite range, neither residual may fall toward the infinite side.
static double safe_coefficient(const derivation *d, int j, double wanted, double smallest) {
  bool has_lower = isfinite(d->domain->lower[j]), has_upper = isfinite(d->domain->upper[j]);
  double value = fabs(wanted) < smallest ? 0 : wanted, sign = has_lower ? 1 : -1;
  for (int c = 0; c < 2 && has_lower != has_upper; c++) {
    qb_interval residual = qb_long_interval(d->cutter->residuals[j][c]);
    value = sign * qb_max(sign * value, has_lower ? -residual.lower : residual.upper);
  }
  if (value != 0 && fabs(value) < smallest)
    return sign * value > 0 ? sign * smallest : 0;
  return value;
}

static void take_off_variable(derivation *d, int j, double value) {
  bool relied[2] = {false, false};
  for (int c = 0; c < 2; c++) {
    qb_long_sum *sum = &d->cutter->residuals[j][c];
    qb_interval rest = qb_long_interval(*sum);
    double low = -qb_sum_up(-value, -rest.lower), high = qb_sum_up(value, rest.upper);
    double lower = d->domain->lower[j], upper = d->domain->upper[j], negated = -INFINITY;
    // The least value of a product of two intervals is at a corner.
    for (int corner = 0; corner < 4; corner++) {
      double slope = corner / 2 ? high : low, end = corner % 2 ? upper : lower;
      negated = qb_max(negated, slope == 0   ? 0
                                : isinf(end) ? -slope * end
                                             : qb_product_up(-slope, end));
    }
    qb_long_add(&d->least[c], isfinite(low + high) ? -negated : NAN);
    relied[0] |= high > 0;
    relied[1] |= low < 0;
    *sum = (qb_long_sum){0};
  }
  for (int upper = 0; upper < 2; upper++)
    if (relied[upper])
      (void)rely_on(d, qb_lower_side(j) + upper);
}

bool qb_offer_split_cut(qb_split_cutter *cutter, qb_lp_separation *separation) {
  qb_split *split = cutter->split;
  qb_split_entry *variables = split->entries + split->row_count;
  derivation d = {cutter, separation->outer,
                  .cut = {.columns = cutter->columns,
                          .values = cutter->values,
                          .premises = cutter->premises,
                          .reason = split}};
  qb_long_add_product(&d.least[0], split->multipliers[0], split->constant);
  qb_long_add_product(&d.least[1], -split->multipliers[1], split->constant);
  qb_long_add(&d.least[1], split->multipliers[1]);
  for (int k = 0; k < split->row_count; k++)
    take_off_row(&d, split->entries[k]);
  double largest = 0;
  for (int k = 0; k < split->count; k++)
    largest = qb_max(largest, fabs(cutter->wanted[k]));
  int kept = 0;
  for (int k = 0; k < split->count; k++) {
    int j = variables[k].index;
    qb_long_add_product(&cutter->residuals[j][0], split->multipliers[0], variables[k].values[0]);
    qb_long_add_product(&cutter->residuals[j][1], -split->multipliers[1], variables[k].values[0]);
    double value = safe_coefficient(&d, j, cutter->wanted[k], SMALLEST_SHARE * largest);
    take_off_variable(&d, j, value);
    cutter->columns[d.cut.count] = j;
    cutter->values[d.cut.count] = value;
    d.cut.count += value != 0;
    if (variables[k].values[0] != 0)
      variables[kept++] = variables[k];
  }
  split->count = kept;
  d.cut.reason_size = sizeof *split + (size_t)(split->row_count + kept) * sizeof *variables;
  d.cut.lower = qb_min(qb_long_interval(d.least[0]).lower, qb_long_interval(d.least[1]).lower);
  return isfinite(d.cut.lower) && qb_offer_cut(separation, &d.cut);
}

static void record_addend(int variable, double value, const qb_proof_log *proof) {
  qb_proof_record(proof, (qb_step){QB_STEP_ADDEND, variable, .value = value});
}

void qb_record_split_cut(void *workspace, const qb_lp_cut *cut, const qb_domain *domain,
                         qb_step multiplier, const qb_proof_log *proof) {
  (void)workspace, (void)domain;
  const qb_split *split = cut->reason;
  const qb_split_entry *rows = split->entries, *variables = rows + split->row_count;
  for (int k = 0; k < split->count; k++)
    record_addend(variables[k].index, variables[k].values[0], proof);
  record_addend(QB_ONE, split->constant, proof);
  qb_proof_record(proof, (qb_step){QB_STEP_CASES, .value = split->multipliers[0],
                                   .other = split->multipliers[1]});
  for (int k = 0; k < split->row_count; k++)
    qb_proof_record(proof, (qb_step){QB_STEP_CASE_ROW, rows[k].index, .value = rows[k].values[0],
                                     .other = rows[k].values[1]});
  for (int k = 0; k < cut->count; k++)
    record_addend(cut->columns[k], cut->values[k], proof);
  record_addend(QB_ONE, -cut->lower, proof);
  multiplier.kind = QB_STEP_CUT;
  qb_proof_record(proof, multiplier);
}
