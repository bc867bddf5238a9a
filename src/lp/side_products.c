// Cuts that multiply the factors of two sides: McCormick's inequalities, of two variables, and the
// RLT products of a linear row with a variable.
#include "lemma/expansion.h"
#include "lp/separator.h"

// A bound beyond this makes a row that the simplex method cannot resolve, so it counts as infinite.
static const double LARGEST_END = 1e9;
// A cut is renewed once one of its ends has moved by this share of the range that is left.
static const double RENEWING_MOVE = 0.05;
// The work of testing one product.
static const double PRODUCT_WORK = 60;

// Both sides, and where they stand.
typedef struct side_product {
  qb_premise first, second;
} side_product;

typedef struct product_workspace {
  const qb_lifted *lifted;
  char *pushed; // for each product, by the other cuts too
  // The cut that is being built
  int count, premise_count;
  int *columns;
  double *values;
  qb_premise *premises;
} product_workspace;

static product_workspace *make_workspace(const qb_lifted *lifted, int longest, qb_arena *arena) {
  product_workspace *space = QB_TAKE(arena, product_workspace, 1);
  if (!space)
    return NULL;
  space->lifted = lifted;
  space->columns = QB_TAKE(arena, int, 2 * longest + 1);
  space->values = QB_TAKE(arena, double, 2 * longest + 1);
  space->premises = QB_TAKE(arena, qb_premise, 2 * longest + 4);
  return space;
}

static void put(product_workspace *space, int column, double value) {
  space->columns[space->count] = column;
  space->values[space->count] = value;
  space->count += value != 0;
}

static qb_premise standing(const qb_domain *domain, int side) {
  return (qb_premise){side, *qb_domain_end(domain, side)};
}

// The cut is the sum of the entries >= lower, but for `error`.
static qb_lp_cut built(const product_workspace *space, const side_product *reason, double lower,
                       double error) {
  return (qb_lp_cut){.count = space->count,
                     .columns = space->columns,
                     .values = space->values,
                     .lower = error > 0 ? -qb_sum_up(-lower, 2 * error) : lower,
                     .premise_count = space->premise_count,
                     .premises = space->premises,
                     .reason = reason,
                     .reason_size = sizeof *reason};
}

static void record(void *workspace, const qb_lp_cut *cut, const qb_domain *domain, qb_step term,
                   const qb_proof_log *proof) {
  (void)workspace;
  const side_product *reason = cut->reason;
  term.a = reason->first.side;
  term.b = reason->second.side;
  term.other = reason->first.end;
  term.last = reason->second.end;
  bool is_present =
      term.other == *qb_domain_end(domain, term.a) && term.last == *qb_domain_end(domain, term.b);
  term.kind = is_present ? QB_STEP_PRODUCT : QB_STEP_MOVED_PRODUCT;
  qb_proof_record(proof, term);
}

// ---- McCormick's inequalities ----

static void *create_mccormick(const qb_problem *problem, const qb_lifted *lifted, qb_arena *arena) {
  product_workspace *space = lifted->product_count > 0 ? make_workspace(lifted, 1, arena) : NULL;
  char *pushed = QB_TAKE(arena, char, lifted->product_count);
  if (!space || arena->failed)
    return NULL;
  // A product that no row holds is there for the other cuts, which push it both ways.
  for (int p = 0; p < lifted->product_count; p++)
    pushed[p] = (char)(lifted->pushed[p] ? lifted->pushed[p] : QB_PUSHED_DOWN | QB_PUSHED_UP);
  for (int f = 0; f < lifted->row_factor_count; f++) {
    qb_slice row = qb_sparse_slice(&problem->by_row, lifted->row_factors[f].first);
    for (int k = 0; k < row.count; k++)
      pushed[qb_product_column(lifted, row.index[k], lifted->row_factors[f].second) -
             problem->variables] = QB_PUSHED_DOWN | QB_PUSHED_UP;
  }
  for (int b = 0; b < lifted->block_count; b++)
    for (int i = 0; i < lifted->blocks[b].size; i++) {
      int j = lifted->blocks[b].variables[i];
      pushed[qb_product_column(lifted, j, j) - problem->variables] |= QB_PUSHED_UP;
    }
  space->pushed = pushed;
  return space;
}

// sign (x - a)(y - b) >= 0 reads sign (w - b x - a y) >= -sign a b. It is offered if there is a
// point, and else added.
static void mccormick(product_workspace *space, qb_lp_separation *separation, int column,
                      qb_pair sides) {
  side_product reason = {standing(separation->domain, sides.first),
                         standing(separation->domain, sides.second)};
  int i = qb_quantity_of(sides.first), j = qb_quantity_of(sides.second);
  double a = reason.first.end, b = reason.second.end;
  double sign = qb_side_sign(sides.first) * qb_side_sign(sides.second);
  const double *x = separation->point;
  if (!(fabs(a) <= LARGEST_END && fabs(b) <= LARGEST_END) ||
      (x && sign * (x[column] - b * x[i] - a * x[j] + a * b) >= 0))
    return;
  double error = qb_product_error(a, b);
  space->count = 0;
  put(space, column, sign);
  put(space, i, -sign * (i == j ? a + b : b));
  if (i != j)
    put(space, j, -sign * a);
  else
    error += fabs(qb_sum_error(a, b)) * qb_max(fabs(a), fabs(b));
  space->premises[0] = reason.first;
  space->premises[1] = reason.second;
  space->premise_count = 2;
  qb_lp_cut cut = built(space, &reason, -sign * a * b, error);
  (void)(x ? qb_offer_cut : qb_add_lp_cut)(separation, &cut);
}

static void separate_mccormick(void *workspace, qb_lp_separation *separation) {
  product_workspace *space = workspace;
  const qb_lifted *lifted = space->lifted;
  qb_watch_work(separation->watch, PRODUCT_WORK * lifted->product_count);
  for (int p = 0; p < lifted->product_count; p++) {
    int i = lifted->products[p].first, j = lifted->products[p].second;
    int column = lifted->problem->variables + p;
    int pushed = separation->point ? space->pushed[p] : lifted->pushed[p];
    for (int side = qb_lower_side(i); side <= qb_upper_side(i); side++) {
      int alike = qb_lower_side(j) + qb_is_upper(side);
      if (pushed & QB_PUSHED_DOWN && (i != j || !separation->point))
        mccormick(space, separation, column, (qb_pair){side, alike});
      if (pushed & QB_PUSHED_UP && (i != j || !qb_is_upper(side)))
        mccormick(space, separation, column, (qb_pair){side, qb_opposite(alike)});
    }
  }
}

// An end of a variable that has become fixed needs no renewal: the inequality of its other end is
// exact there.
static bool has_moved(const qb_domain *domain, qb_premise premise) {
  int q = qb_quantity_of(premise.side);
  double move = fabs(*qb_domain_end(domain, premise.side) - premise.end);
  double width = domain->upper[q] - domain->lower[q];
  return move > (isinf(width) ? 0 : RENEWING_MOVE * width);
}

static void renew_mccormick(void *workspace, const qb_lp_cut *cut, qb_lp_separation *separation) {
  const side_product *old = cut->reason;
  if (has_moved(separation->domain, old->first) || has_moved(separation->domain, old->second))
    mccormick(workspace, separation, cut->columns[0], (qb_pair){old->first.side, old->second.side});
}

const qb_separator qb_mccormick_separator = {.part = {.name = "mccormick"},
                                             .create = create_mccormick,
                                             .separate = separate_mccormick,
                                             .record = record,
                                             .seed = separate_mccormick,
                                             .renew = renew_mccormick,
                                             .is_essential = true};

// ---- Rows times variables ----

static void *create_rlt(const qb_problem *problem, const qb_lifted *lifted, qb_arena *arena) {
  return lifted->row_factor_count > 0 ? make_workspace(lifted, problem->variables, arena) : NULL;
}

// Allows for an error in the coefficient of x_j, which takes a premise on its size.
static double allow_for(product_workspace *space, const qb_domain *domain, int j, double error) {
  if (error == 0)
    return 0;
  double reach = qb_max(-domain->lower[j], domain->upper[j]);
  space->premises[space->premise_count++] = (qb_premise){qb_lower_side(j), -2 * reach};
  space->premises[space->premise_count++] = (qb_premise){qb_upper_side(j), 2 * reach};
  return 2 * reach * error;
}

// sign (row - a)(x_j - b) >= 0 reads sign (the products - b row - a x_j) >= -sign a b.
static qb_lp_cut row_product(product_workspace *space, const qb_domain *domain,
                             const side_product *reason) {
  const qb_problem *problem = space->lifted->problem;
  int j = qb_quantity_of(reason->second.side);
  qb_slice row =
      qb_sparse_slice(&problem->by_row, qb_quantity_of(reason->first.side) - problem->variables);
  double a = reason->first.end, b = reason->second.end, own = 0;
  double sign = qb_side_sign(reason->first.side) * qb_side_sign(reason->second.side);
  double error = qb_product_error(a, b);
  space->count = 0;
  for (int k = 0; k < row.count; k++) {
    int i = row.index[k];
    put(space, qb_product_column(space->lifted, i, j), sign * row.value[k]);
    if (i == j) {
      own = row.value[k];
      continue;
    }
    put(space, i, -sign * b * row.value[k]);
    error += allow_for(space, domain, i, qb_product_error(b, row.value[k]));
  }
  put(space, j, -sign * (b * own + a));
  error += allow_for(space, domain, j, qb_product_error(b, own) + fabs(qb_sum_error(b * own, a)));
  return built(space, reason, -sign * a * b, error);
}

static void offer_row_product(product_workspace *space, qb_lp_separation *separation,
                              side_product reason, bool is_equation) {
  space->premises[0] = reason.first;
  space->premises[1] =
      is_equation ? (qb_premise){qb_opposite(reason.first.side), reason.first.end} : reason.second;
  space->premise_count = 2;
  qb_lp_cut cut = row_product(space, separation->domain, &reason);
  cut.is_equation = is_equation;
  (void)qb_offer_cut(separation, &cut);
}

static void separate_factor(product_workspace *space, qb_lp_separation *separation, int r, int j) {
  const qb_domain *domain = separation->domain;
  const double *x = separation->point;
  qb_slice row = qb_sparse_slice(&separation->problem->by_row, r);
  int q = separation->problem->variables + r;
  if (domain->lower[q] == domain->upper[q]) {
    side_product reason = {standing(domain, qb_lower_side(q)), {qb_lower_side(j), 0}};
    offer_row_product(space, separation, reason, true);
    return;
  }
  double activity = 0, products = 0;
  for (int k = 0; k < row.count; k++) {
    activity += row.value[k] * x[row.index[k]];
    products += row.value[k] * x[qb_product_column(space->lifted, row.index[k], j)];
  }
  for (int k = 0; k < 4; k++) {
    side_product reason = {standing(domain, qb_lower_side(q) + k / 2),
                           standing(domain, qb_lower_side(j) + k % 2)};
    double a = reason.first.end, b = reason.second.end, sign = k / 2 == k % 2 ? 1 : -1;
    if (fabs(a) <= LARGEST_END && fabs(b) <= LARGEST_END &&
        sign * (products - b * activity - a * x[j] + a * b) < 0)
      offer_row_product(space, separation, reason, false);
  }
}

static void separate_rlt(void *workspace, qb_lp_separation *separation) {
  const qb_lifted *lifted = separation->lifted;
  for (int f = 0; f < lifted->row_factor_count; f++) {
    qb_pair factor = lifted->row_factors[f];
    qb_watch_work(separation->watch,
                  PRODUCT_WORK * qb_sparse_slice(&lifted->problem->by_row, factor.first).count);
    separate_factor(workspace, separation, factor.first, factor.second);
  }
}

const qb_separator qb_rlt_separator = {.part = {.name = "rlt"},
                                       .create = create_rlt,
                                       .separate = separate_rlt,
                                       .record = record,
                                       .is_essential = true};
