#include "support/oracle.h"

#include <math.h>
#include <string.h>

enum { MAX_ORDER = QB_SAMPLE_VARIABLES + QB_SAMPLE_ROWS };

// Both lie between the rounding of long double and the least nonzero that the samples can produce.
static const long double SINGULAR = 1e-12L, FEASIBLE = 1e-11L;
// Closes an open box so far out that a ray passes every value at the model's own vertices.
static const double FAR = 1e6;
// A gain within that box of this much of the largest coefficient is not rounding.
static const double RAY_GAIN = 1e-2;

typedef long double equations[MAX_ORDER][MAX_ORDER + 1];

typedef struct enumeration {
  const qb_sample *sample;
  double sign, largest; // of the objective's coefficients
  bool all_integer;
  long double x[QB_SAMPLE_VARIABLES];
  int loose[QB_SAMPLE_VARIABLES], loose_count; // the variables that the KKT system decides
  int active[QB_SAMPLE_ROWS], active_count;
  double side[QB_SAMPLE_ROWS];
  long double best, best_x[QB_SAMPLE_VARIABLES]; // the value times the sign
} enumeration;

static void consider(enumeration *state) {
  long double value = state->sign * qb_sample_value(state->sample, state->x);
  if (value < state->best && qb_sample_violation(state->sample, state->x) <= FEASIBLE) {
    state->best = value;
    memcpy(state->best_x, state->x, sizeof state->x);
  }
}

// Gauss-Jordan elimination. The solution replaces the last column.
static bool solve_equations(equations matrix, int order) {
  for (int k = 0; k < order; k++) {
    int chosen = k;
    for (int i = k + 1; i < order; i++)
      if (fabsl(matrix[i][k]) > fabsl(matrix[chosen][k]))
        chosen = i;
    long double pivot = matrix[chosen][k];
    if (fabsl(pivot) < SINGULAR)
      return false;
    for (int j = k; j <= order; j++) {
      long double entry = matrix[chosen][j];
      matrix[chosen][j] = matrix[k][j];
      matrix[k][j] = entry / pivot;
    }
    for (int i = 0; i < order; i++)
      for (int j = order; j >= k && i != k; j--)
        matrix[i][j] -= matrix[i][k] * matrix[k][j];
  }
  return true;
}

static long double curvature(const enumeration *state, int i, int j) {
  long double entry = i < j ? state->sample->product[i][j] : state->sample->product[j][i];
  return (i == j ? 2 * entry : entry) / state->largest;
}

static void fill_stationarity(const enumeration *state, equations matrix, int order) {
  for (int a = 0; a < state->loose_count; a++) {
    int i = state->loose[a];
    matrix[a][order] = -(long double)state->sample->linear[i] / state->largest;
    for (int j = 0; j < state->sample->variables; j++)
      matrix[a][order] -= curvature(state, i, j) * state->x[j];
    for (int b = 0; b < state->loose_count; b++)
      matrix[a][b] = curvature(state, i, state->loose[b]);
  }
}

static void fill_active_rows(const enumeration *state, equations matrix, int order) {
  for (int a = state->loose_count; a < order; a++) {
    const qb_sample_row *row = &state->sample->row[state->active[a - state->loose_count]];
    long double rest = state->side[a - state->loose_count], norm = 0;
    for (int j = 0; j < state->sample->variables; j++) {
      rest -= row->entry[j] * state->x[j];
      norm += fabs(row->entry[j]);
    }
    norm = norm > 0 ? norm : 1;
    matrix[a][order] = rest / norm;
    for (int b = 0; b < order; b++)
      matrix[a][b] = matrix[b][a] = b < state->loose_count ? row->entry[state->loose[b]] / norm : 0;
  }
}

// The loose variables are 0 before and after.
static void try_face(enumeration *state) {
  equations matrix;
  int order = state->loose_count + state->active_count;
  fill_stationarity(state, matrix, order);
  fill_active_rows(state, matrix, order);
  if (!solve_equations(matrix, order))
    return;
  for (int a = 0; a < state->loose_count; a++)
    state->x[state->loose[a]] = matrix[a][order];
  consider(state);
  for (int a = 0; a < state->loose_count; a++)
    state->x[state->loose[a]] = 0;
}

// An equality may be left out too, since it may depend on the others.
static void choose_rows(enumeration *state, int r) {
  if (r == state->sample->rows || state->active_count == state->loose_count) {
    try_face(state);
    return;
  }
  choose_rows(state, r + 1);
  const double sides[] = {state->sample->row[r].lower, state->sample->row[r].upper};
  for (int k = sides[0] == sides[1]; k < 2; k++) {
    if (isinf(sides[k]))
      continue;
    state->side[state->active_count] = sides[k];
    state->active[state->active_count++] = r;
    choose_rows(state, r + 1);
    state->active_count--;
  }
}

static bool is_in_a_set(const qb_sample *sample, int j) {
  for (int s = 0; s < sample->sets; s++)
    for (int k = 0; k < sample->set[s].count; k++)
      if (sample->set[s].member[k] == j)
        return true;
  return false;
}

// Lists the values at which the variable may be held, and returns how many there are.
static int held_values(const qb_sample *sample, int j, double *values) {
  double lower = sample->lower[j], upper = sample->upper[j];
  int count = 0;
  if (sample->integer[j]) {
    upper = isinf(upper) ? lower + QB_ORACLE_OPEN_RANGE : upper;
    for (; count <= QB_ORACLE_RANGE && ceil(lower) + count <= upper; count++)
      values[count] = ceil(lower) + count;
    return count;
  }
  if (isfinite(lower))
    values[count++] = lower;
  if (isfinite(upper) && upper > lower)
    values[count++] = upper;
  if (lower < 0 && upper > 0 && (count == 0 || is_in_a_set(sample, j)))
    values[count++] = 0;
  return count;
}

// `value` is the objective with x[j] and all later variables at 0, as they are on return.
static void choose_variables(enumeration *state, int j, long double value) {
  const qb_sample *sample = state->sample;
  if (j == sample->variables) {
    if (!state->all_integer || state->sign * value < state->best)
      choose_rows(state, 0);
    return;
  }
  long double slope = sample->linear[j];
  for (int i = 0; i < j; i++)
    slope += sample->product[i][j] * state->x[i];
  double values[QB_ORACLE_RANGE + 1];
  for (int k = held_values(sample, j, values) - 1; k >= 0; k--) {
    long double held = state->x[j] = values[k];
    choose_variables(state, j + 1, value + (slope + sample->product[j][j] * held) * held);
  }
  state->x[j] = 0;
  if (!sample->integer[j]) {
    state->loose[state->loose_count++] = j;
    choose_variables(state, j + 1, value);
    state->loose_count--;
  }
}

static enumeration enumerate(const qb_sample *sample) {
  enumeration state = {
      .sample = sample, .sign = qb_sample_sign(sample), .all_integer = true, .best = INFINITY};
  for (int i = 0; i < sample->variables; i++) {
    state.all_integer &= sample->integer[i];
    state.largest = fmax(state.largest, fabs(sample->linear[i]));
    for (int j = i; j < sample->variables; j++)
      state.largest = fmax(state.largest, fabs(sample->product[i][j]));
  }
  state.largest = state.largest > 0 ? state.largest : 1;
  choose_variables(&state, 0, sample->constant);
  return state;
}

// Whether the variable is part of a sum of nonnegative terms that has a limit.
static bool is_capped(const qb_sample *sample, int j) {
  for (int r = 0; r < sample->rows; r++) {
    const qb_sample_row *row = &sample->row[r];
    bool caps = row->entry[j] > 0 && isfinite(row->upper);
    for (int i = 0; i < sample->variables; i++)
      caps &= row->entry[i] == 0 || (row->entry[i] > 0 && sample->lower[i] >= 0);
    if (caps)
      return true;
  }
  return false;
}

static bool has_ray(const enumeration *open) {
  qb_sample boxed = *open->sample;
  bool changed = false;
  for (int j = 0; j < boxed.variables; j++)
    if (!boxed.integer[j] && isinf(boxed.upper[j] - boxed.lower[j]) &&
        !is_capped(open->sample, j)) {
      boxed.lower[j] = fmax(boxed.lower[j], -FAR);
      boxed.upper[j] = fmin(boxed.upper[j], FAR);
      changed = true;
    }
  return changed && enumerate(&boxed).best < open->best - RAY_GAIN * open->largest;
}

static double magnitude(const qb_sample *sample, const double *x) {
  double reach[QB_SAMPLE_VARIABLES], sum = fabs(sample->constant);
  for (int j = 0; j < sample->variables; j++) {
    reach[j] = fmax(1, fmax(fabs(sample->lower[j]), fabs(sample->upper[j])));
    if (isinf(reach[j]))
      reach[j] = 1 + fabs(x[j]);
    sum += fabs(sample->linear[j]) * reach[j];
    for (int i = 0; i <= j; i++)
      sum += fabs(sample->product[i][j]) * reach[i] * reach[j];
  }
  return sum;
}

qb_truth qb_oracle(const qb_sample *sample) {
  enumeration state = enumerate(sample);
  qb_truth truth = {.status = QB_STATUS_OPTIMAL, .value = state.sign * (double)state.best};
  for (int j = 0; j < sample->variables; j++)
    truth.x[j] = (double)state.best_x[j];
  truth.magnitude = magnitude(sample, truth.x);
  if (isinf(state.best)) {
    truth.status = QB_STATUS_INFEASIBLE;
  } else if (has_ray(&state)) {
    truth.status = QB_STATUS_UNBOUNDED;
    truth.value = -state.sign * INFINITY;
  }
  return truth;
}
