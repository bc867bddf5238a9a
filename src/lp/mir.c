// Mixed-integer rounding (MIR) cuts on sums of linear rows, after Marchand and Wolsey.
//
// A sum is an equation in the variables and the rows' slacks. Each of those is written as its
// distance z >= 0 from a bound, and the equation is divided until it reads
//   I = f - P + N,
// with I whole, 0 < f < 1, and P and N sums of z with positive coefficients. The cut is
// I <= N / (1 - f). On a knapsack row it is a lifted cover inequality.
#include "lp/split_cut.h"

// A sum has so many rows that eliminate a variable, and with its variable bounds MOST_ROWS.
enum { MOST_AGGREGATED = 6, MOST_ROWS = 256 };
// A cut with more variables slows the LP by more than it gains.
enum { LONGEST = 200 };
// So many coefficients are tried as the divisor, and the best one is then halved so many times.
enum { MOST_DIVISORS = 6, HALVINGS = 3 };
// A round ends after so many cuts, or so many rows in a row without one.
enum { MOST_CUTS = 100, FIRST_PATIENCE = 2000, PATIENCE = 50 };
// A distance below this counts as 0.
static const double NEAR = 1e-6;
// f keeps this far from 0 and 1, and the divided side below LARGEST_SIDE, for a well-scaled cut.
static const double LEAST_FRACTION = 0.02, LARGEST_SIDE = 1e7;
// A coefficient that has cancelled to this share of what was added is taken as 0.
static const double CANCELLED = 1e-12;
// The work of one entry in a sum, or in the test of a divisor.
static const double ENTRY_WORK = 12;

// weight times the slack of a row's side
typedef struct slack {
  int side;
  double weight;
} slack;

// A variable's distance from the bound at `side`, with its coefficient in the equation.
typedef struct distance {
  int side;
  double coefficient, value;
} distance;

// the sum of coefficients[j] x[j] + the slacks = end
typedef struct row_sum {
  double *coefficients, end; // by variable, and zero outside the support
  bool *is_listed;
  int *support, count;
  slack slacks[MOST_ROWS];
  int slack_count;
} row_sum;

typedef struct mir_workspace {
  const qb_problem *problem;
  qb_lp_separation *separation;
  qb_split_cutter cutter;
  row_sum sum, substituted; // the second is the first with variable bounds
  double *activities;       // of the rows at the point
  int *bound_rows;          // of each continuous variable: its nearest variable bound's row, or -1
  double *leeways;          // of each continuous variable: its distance from any bound
  distance *distances;
  double end; // of the equation in distances
  int next_row;
} mir_workspace;

static row_sum make_sum(int n, qb_arena *arena) {
  row_sum sum = {.coefficients = QB_TAKE(arena, double, n)};
  sum.is_listed = QB_TAKE(arena, bool, n);
  sum.support = QB_TAKE(arena, int, n);
  return sum;
}

static void *create(const qb_problem *problem, const qb_lifted *lifted, qb_arena *arena) {
  (void)lifted;
  int n = problem->variables;
  bool has_integer = false;
  for (int j = 0; j < n; j++)
    has_integer |= problem->integer[j] && qb_sparse_slice(&problem->by_column, j).count > 0;
  mir_workspace *space = has_integer ? QB_TAKE(arena, mir_workspace, 1) : NULL;
  if (!space)
    return NULL;
  space->problem = problem;
  space->cutter = qb_split_cutter_make(problem, MOST_ROWS, arena);
  space->sum = make_sum(n, arena);
  space->substituted = make_sum(n, arena);
  space->activities = QB_TAKE(arena, double, problem->rows);
  space->bound_rows = QB_TAKE(arena, int, n);
  space->leeways = QB_TAKE(arena, double, n);
  space->distances = QB_TAKE(arena, distance, n);
  return space;
}

// ---- The point ----

static double slack_at(const mir_workspace *space, int side) {
  int quantity = qb_quantity_of(side), row = quantity - space->problem->variables;
  double value = row < 0 ? space->separation->point[quantity] : space->activities[row];
  double end = *qb_domain_end(space->separation->outer, side);
  return qb_max(qb_is_upper(side) ? end - value : value - end, 0);
}

static int nearer_side(const mir_workspace *space, int quantity) {
  int lower = qb_lower_side(quantity);
  return lower + (slack_at(space, lower + 1) < slack_at(space, lower));
}

static double row_slack(const mir_workspace *space, int row) {
  return slack_at(space, nearer_side(space, space->problem->variables + row));
}

// A variable bound is a row over a continuous variable and an integer.
static void note_variable_bound(mir_workspace *space, int r, qb_slice row) {
  const bool *integer = space->problem->integer;
  if (row.count != 2 || integer[row.index[0]] == integer[row.index[1]])
    return;
  int k = integer[row.index[0]], j = row.index[k];
  double leeway = row_slack(space, r) / fabs(row.value[k]);
  if (isfinite(leeway) && leeway <= space->leeways[j] + NEAR) {
    space->leeways[j] = leeway;
    space->bound_rows[j] = r;
  }
}

// Returns whether an integer is fractional.
static bool survey(mir_workspace *space) {
  const qb_problem *problem = space->problem;
  const double *x = space->separation->point;
  bool is_fractional = false;
  for (int j = 0; j < problem->variables; j++) {
    is_fractional |= problem->integer[j] && fabs(x[j] - rint(x[j])) > NEAR;
    space->leeways[j] = slack_at(space, nearer_side(space, j));
    space->bound_rows[j] = -1;
  }
  for (int r = 0; r < problem->rows && is_fractional; r++) {
    qb_slice row = qb_sparse_slice(&problem->by_row, r);
    space->activities[r] = 0;
    for (int k = 0; k < row.count; k++)
      space->activities[r] += row.value[k] * x[row.index[k]];
    note_variable_bound(space, r, row);
    qb_watch_work(space->separation->watch, ENTRY_WORK * row.count);
  }
  return is_fractional;
}

// ---- Sums of rows ----

static void clear(row_sum *sum) {
  for (int k = 0; k < sum->count; k++) {
    sum->coefficients[sum->support[k]] = 0;
    sum->is_listed[sum->support[k]] = false;
  }
  sum->count = sum->slack_count = 0;
  sum->end = 0;
}

static void add_entry(row_sum *sum, int j, double value) {
  if (!sum->is_listed[j])
    sum->support[sum->count++] = j;
  sum->is_listed[j] = true;
  double total = sum->coefficients[j] + value;
  sum->coefficients[j] = fabs(total) > CANCELLED * fabs(value) ? total : 0;
}

// An equality's slack is 0 with either sign. It gets the one that keeps it out of the cut.
static void add_row(const mir_workspace *space, row_sum *sum, int r, double factor) {
  const qb_domain *outer = space->separation->outer;
  qb_slice row = qb_sparse_slice(&space->problem->by_row, r);
  int quantity = space->problem->variables + r;
  int side = outer->lower[quantity] == outer->upper[quantity]
                 ? qb_lower_side(quantity) + (factor > 0)
                 : nearer_side(space, quantity);
  for (int k = 0; k < row.count; k++)
    add_entry(sum, row.index[k], factor * row.value[k]);
  sum->end += factor * *qb_domain_end(outer, side);
  sum->slacks[sum->slack_count++] = (slack){side, qb_is_upper(side) ? factor : -factor};
  qb_watch_work(space->separation->watch, ENTRY_WORK * row.count);
}

static bool has_row(const mir_workspace *space, const row_sum *sum, int r) {
  for (int k = 0; k < sum->slack_count; k++)
    if (qb_quantity_of(sum->slacks[k].side) == space->problem->variables + r)
      return true;
  return false;
}

static void eliminate(const mir_workspace *space, row_sum *sum, int j, int r) {
  qb_slice row = qb_sparse_slice(&space->problem->by_row, r);
  add_row(space, sum, r, -sum->coefficients[j] / row.value[qb_slice_find(row, j)]);
}

// Eliminates the continuous variable that is farthest from its bounds, by its shortest tight row.
static bool aggregate(mir_workspace *space) {
  const qb_problem *problem = space->problem;
  row_sum *sum = &space->sum;
  int variable = -1, chosen = -1;
  for (int k = 0; k < sum->count; k++) {
    int j = sum->support[k], shortest = LONGEST - sum->count;
    if (problem->integer[j] || sum->coefficients[j] == 0 ||
        space->leeways[j] <= (variable < 0 ? NEAR : space->leeways[variable]))
      continue;
    qb_slice column = qb_sparse_slice(&problem->by_column, j);
    qb_watch_work(space->separation->watch, ENTRY_WORK * column.count);
    for (int m = 0; m < column.count; m++) {
      int r = column.index[m], length = qb_sparse_slice(&problem->by_row, r).count;
      if (length < shortest && row_slack(space, r) <= NEAR && !has_row(space, sum, r)) {
        shortest = length;
        variable = j;
        chosen = r;
      }
    }
  }
  if (chosen >= 0)
    eliminate(space, sum, variable, chosen);
  return chosen >= 0;
}

static void substitute_variable_bounds(mir_workspace *space) {
  const row_sum *sum = &space->sum;
  row_sum *copy = &space->substituted;
  clear(copy);
  copy->end = sum->end;
  for (int k = 0; k < sum->slack_count; k++)
    copy->slacks[copy->slack_count++] = sum->slacks[k];
  for (int k = 0; k < sum->count; k++)
    add_entry(copy, sum->support[k], sum->coefficients[sum->support[k]]);
  for (int k = 0; k < sum->count && copy->slack_count < MOST_ROWS; k++) {
    int j = sum->support[k], r = space->bound_rows[j];
    if (r >= 0 && copy->coefficients[j] != 0 && !has_row(space, sum, r))
      eliminate(space, copy, j, r);
  }
}

// ---- Rounding ----

static double inward(int side) {
  return qb_is_upper(side) ? -1 : 1;
}

// Returns false if a variable has no bound.
static bool measure_from_bounds(mir_workspace *space) {
  const row_sum *sum = &space->substituted;
  space->end = sum->end;
  for (int k = 0; k < sum->count; k++) {
    int j = sum->support[k], side = nearer_side(space, j);
    double coefficient = sum->coefficients[j];
    space->distances[k] =
        (distance){side, inward(side) * coefficient, coefficient == 0 ? 0 : slack_at(space, side)};
    space->end -=
        coefficient == 0 ? 0 : coefficient * *qb_domain_end(space->separation->outer, side);
  }
  return isfinite(space->end);
}

// Measures the variable from its other bound.
static void complement(mir_workspace *space, distance *z) {
  const qb_domain *outer = space->separation->outer;
  int j = qb_quantity_of(z->side);
  space->end -= z->coefficient * (outer->upper[j] - outer->lower[j]);
  *z = (distance){qb_opposite(z->side), -z->coefficient, slack_at(space, qb_opposite(z->side))};
}

// The coefficient in I of a distance whose coefficient in the divided equation is given.
static double whole_part(const mir_workspace *space, int side, double coefficient, double f) {
  return space->problem->integer[qb_quantity_of(side)] ? ceil(coefficient - f) : 0;
}

// How far the point is from the cut, which in distances is P / f + N / (1 - f) >= 1.
static double depth(const mir_workspace *space, double divisor) {
  const row_sum *sum = &space->substituted;
  double side = space->end / divisor, f = side - floor(side), violation = 1, squares = DBL_MIN;
  if (!(f >= LEAST_FRACTION && f <= 1 - LEAST_FRACTION && fabs(side) <= LARGEST_SIDE))
    return 0;
  for (int k = 0; k < sum->count + sum->slack_count; k++) {
    const slack *s = k < sum->count ? NULL : &sum->slacks[k - sum->count];
    double rest = (s ? s->weight : space->distances[k].coefficient) / divisor;
    rest -= s ? 0 : whole_part(space, space->distances[k].side, rest, f);
    double coefficient = rest > 0 ? rest / f : -rest / (1 - f);
    violation -= coefficient * (s ? slack_at(space, s->side) : space->distances[k].value);
    squares += coefficient * coefficient;
  }
  qb_watch_work(space->separation->watch, ENTRY_WORK * (sum->count + sum->slack_count));
  return violation / sqrt(squares);
}

static bool is_inside(const mir_workspace *space, const distance *z) {
  return space->problem->integer[qb_quantity_of(z->side)] && z->value > NEAR;
}

// Returns the best divisor, or 0 if none gives a violated cut. It may complement variables.
static double choose_divisor(mir_workspace *space) {
  distance *first = space->distances, *end = first + space->substituted.count;
  double best = NEAR, divisor = 0;
  int tried = 0;
  for (distance *z = first; z < end && tried < MOST_DIVISORS; z++) {
    if (!is_inside(space, z) || fabs(z->coefficient) == divisor)
      continue;
    tried++;
    double found = depth(space, fabs(z->coefficient));
    divisor = found > best ? fabs(z->coefficient) : divisor;
    best = qb_max(found, best);
  }
  double whole = divisor;
  for (int k = 1; k <= HALVINGS && divisor > 0; k++) {
    double found = depth(space, ldexp(whole, -k));
    divisor = found > best ? ldexp(whole, -k) : divisor;
    best = qb_max(found, best);
  }
  for (distance *z = first; z < end && divisor > 0; z++) {
    if (!is_inside(space, z) || isinf(slack_at(space, qb_opposite(z->side))))
      continue;
    complement(space, z);
    double found = depth(space, divisor);
    if (!(found > best))
      complement(space, z);
    best = qb_max(found, best);
  }
  return divisor;
}

// The cut is N / (1 - f) - I >= 0. It is -I plus N's terms, and f (I - 1) / (1 - f) plus P's.
static bool offer(mir_workspace *space, double divisor) {
  const qb_problem *problem = space->problem;
  row_sum *sum = &space->substituted;
  qb_split *split = space->cutter.split;
  double side = space->end / divisor, f = side - floor(side);
  *split = (qb_split){-floor(side), {1, f / (1 - f)}, sum->slack_count, sum->count};
  double *cut = sum->coefficients; // which the distances have made needless
  for (int k = 0; k < sum->count; k++) {
    distance z = space->distances[k];
    double whole = whole_part(space, z.side, z.coefficient / divisor, f);
    double in_n = qb_max(whole - z.coefficient / divisor, 0);
    split->entries[sum->slack_count + k] =
        (qb_split_entry){sum->support[k], {inward(z.side) * whole}};
    if (whole != 0)
      split->constant -= inward(z.side) * whole * *qb_domain_end(space->separation->outer, z.side);
    cut[sum->support[k]] = inward(z.side) * (in_n / (1 - f) - whole);
  }
  for (int k = 0; k < sum->slack_count; k++) {
    slack s = sum->slacks[k];
    double weight = s.weight / divisor / (1 - f);
    split->entries[k] = (qb_split_entry){s.side, {qb_max(-weight, 0), qb_max(weight, 0)}};
    qb_slice row = qb_sparse_slice(&problem->by_row, qb_quantity_of(s.side) - problem->variables);
    for (int m = 0; m < row.count && weight < 0; m++)
      cut[row.index[m]] -= inward(s.side) * weight * row.value[m];
  }
  for (int k = 0; k < sum->count; k++)
    space->cutter.wanted[k] = cut[sum->support[k]];
  qb_watch_work(space->separation->watch, 16 * ENTRY_WORK * sum->count);
  return split->constant == floor(split->constant) &&
         qb_offer_split_cut(&space->cutter, space->separation);
}

static bool separate_from(mir_workspace *space, int r) {
  clear(&space->sum);
  add_row(space, &space->sum, r,
          qb_is_upper(nearer_side(space, space->problem->variables + r)) ? 1 : -1);
  do {
    substitute_variable_bounds(space);
    double divisor = measure_from_bounds(space) ? choose_divisor(space) : 0;
    if (divisor > 0 && offer(space, divisor))
      return true;
  } while (space->sum.slack_count < MOST_AGGREGATED && aggregate(space));
  return false;
}

static void separate(void *workspace, qb_lp_separation *separation) {
  mir_workspace *space = workspace;
  const qb_problem *problem = space->problem;
  space->separation = separation;
  if (!survey(space))
    return;
  int patience = separation->is_first ? FIRST_PATIENCE : PATIENCE, cuts = 0, failures = 0;
  for (int k = 0; k < problem->rows && cuts < MOST_CUTS && failures < patience; k++) {
    int r = space->next_row, length = qb_sparse_slice(&problem->by_row, r).count;
    space->next_row = (r + 1) % problem->rows;
    if (length < 2 || length > LONGEST || row_slack(space, r) > NEAR)
      continue;
    bool found = separate_from(space, r);
    cuts += found;
    failures = found ? 0 : failures + 1;
  }
}

const qb_separator qb_mir_separator = {
    .part = {"mir", "mixed-integer rounding cuts on sums of linear rows, in the McCormick LP"},
    .create = create,
    .separate = separate,
    .record = qb_record_split_cut};
