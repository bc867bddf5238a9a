#include "support/makers.h"

#include "support/parts.h"

#include <math.h>

static void make_boxqp(qb_random *random, qb_sample *sample) {
  int count = qb_draw(random, 1, 8);
  if (qb_one_in(random, 3))
    qb_add_boxed_variables(random, sample, count, false);
  else
    qb_add_unit_variables(sample, count, false);
  qb_fill_any_objective(random, sample);
}

static void make_qubo(qb_random *random, qb_sample *sample) {
  qb_add_unit_variables(sample, qb_draw(random, 1, 14), true);
  qb_fill_any_objective(random, sample);
}

static void fill_cut(qb_random *random, qb_sample *sample, qb_texture kind) {
  bool any_sign = qb_one_in(random, 2);
  for (int i = 0; i < sample->variables; i++)
    for (int j = i + 1; j < sample->variables; j++) {
      double weight = qb_draw_coefficient(random, kind);
      weight = any_sign ? weight : fabs(weight);
      sample->linear[i] -= weight;
      sample->linear[j] -= weight;
      sample->product[i][j] = 2 * weight;
    }
}

static void make_maxcut(qb_random *random, qb_sample *sample) {
  qb_add_unit_variables(sample, qb_draw(random, 1, 14), true);
  fill_cut(random, sample, qb_draw_texture(random));
}

static void add_knapsacks(qb_random *random, qb_sample *sample, int count) {
  for (; count > 0; count--) {
    qb_sample_row *row = qb_add_row(sample, -INFINITY, 0);
    int heaviest = qb_one_in(random, 4) ? 2 : 50, total = 0;
    for (int j = 0; j < sample->variables; j++) {
      row->entry[j] = qb_one_in(random, 10) ? 0 : qb_draw(random, 1, heaviest);
      total += (int)row->entry[j];
    }
    row->upper = qb_draw(random, qb_one_in(random, 4) ? 0 : total / 4, total);
    if (qb_one_in(random, 8))
      qb_scale_row(row, qb_one_in(random, 2) ? 0x1p-20 : 1e8);
  }
}

static void fill_profits(qb_random *random, qb_sample *sample) {
  qb_fill_any_objective(random, sample);
  if (qb_one_in(random, 2))
    return;
  for (int i = 0; i < sample->variables; i++) {
    sample->linear[i] = -fabs(sample->linear[i]);
    for (int j = i; j < sample->variables; j++)
      sample->product[i][j] = -fabs(sample->product[i][j]);
  }
}

static void make_knapsack(qb_random *random, qb_sample *sample) {
  qb_add_unit_variables(sample, qb_draw(random, 1, 14), true);
  fill_profits(random, sample);
  add_knapsacks(random, sample, qb_one_in(random, 2) ? 1 : qb_draw(random, 2, 5));
}

// As large as enumeration allows, so that the search has to fix and branch.
static void make_large_binary(qb_random *random, qb_sample *sample) {
  qb_add_unit_variables(sample, qb_draw(random, 17, QB_SAMPLE_VARIABLES), true);
  if (qb_one_in(random, 4)) {
    fill_cut(random, sample, (qb_texture){.range = 9, .sparsity = 1, .fractional = true});
    return;
  }
  fill_profits(random, sample);
  add_knapsacks(random, sample, qb_draw(random, 1, 6));
}

static void make_integer_box(qb_random *random, qb_sample *sample) {
  qb_add_boxed_variables(random, sample, qb_draw(random, 1, 4), true);
  qb_add_boxed_variables(random, sample, qb_draw(random, 0, 3), false);
  qb_fill_any_objective(random, sample);
  if (qb_one_in(random, 4))
    sample->lower[0] -= 0.5;
}

static void make_polytope(qb_random *random, qb_sample *sample) {
  qb_add_boxed_variables(random, sample, qb_draw(random, 1, 6), false);
  qb_fill_any_objective(random, sample);
  qb_add_rows(random, sample, qb_draw(random, 1, 4), 8);
  if (qb_one_in(random, 6)) // by factors that keep the row exact
    qb_scale_row(&sample->row[0], qb_one_in(random, 2) ? 0x1p-10 : 1e4);
}

static void make_binary_rows(qb_random *random, qb_sample *sample) {
  qb_add_unit_variables(sample, qb_draw(random, 2, 14), true);
  qb_fill_any_objective(random, sample);
  qb_add_rows(random, sample, qb_draw(random, 1, 3), 4);
}

static void add_mixed_variables(qb_random *random, qb_sample *sample) {
  qb_add_unit_variables(sample, qb_draw(random, 0, 2), true);
  qb_add_boxed_variables(random, sample, qb_draw(random, 1, 3), false);
  qb_add_boxed_variables(random, sample, qb_draw(random, 0, 2), true);
}

static void make_mixed(qb_random *random, qb_sample *sample) {
  add_mixed_variables(random, sample);
  qb_fill_any_objective(random, sample);
  qb_add_rows(random, sample, qb_draw(random, 1, 3), 6);
}

// One or two simplices, whose variables often have only their row for an upper bound.
static void make_simplex(qb_random *random, qb_sample *sample) {
  for (int blocks = qb_draw(random, 1, 2), k = 0; k < blocks; k++) {
    int first = sample->variables, count = qb_draw(random, 1, 8 / blocks);
    qb_add_unit_variables(sample, count, qb_one_in(random, 4));
    qb_sample_row *row = qb_add_sum(sample, first, 1, count, qb_one_in(random, 4) ? 3 : 1);
    if (qb_one_in(random, 6))
      row->lower = -INFINITY;
    if (row->upper > count || qb_one_in(random, 2))
      for (int j = first; j < sample->variables; j++)
        sample->upper[j] = INFINITY;
  }
  qb_fill_any_objective(random, sample);
}

static void make_assignment(qb_random *random, qb_sample *sample) {
  bool integer = !qb_one_in(random, 4);
  int size = qb_draw(random, 2, integer ? 4 : 3);
  qb_add_unit_variables(sample, size * size, integer);
  for (int k = 0; k < size; k++) {
    qb_add_sum(sample, k * size, 1, size, 1);
    qb_add_sum(sample, k, size, size, 1);
  }
  for (int j = 0; j < sample->variables && !integer; j++)
    sample->upper[j] = INFINITY;
  qb_fill_any_objective(random, sample);
}

static void make_pairs(qb_random *random, qb_sample *sample) {
  qb_add_boxed_variables(random, sample, qb_draw(random, 3, 5), false);
  qb_add_unit_variables(sample, qb_draw(random, 0, 2), true);
  if (!qb_one_in(random, 3))
    for (int j = 0; j < sample->variables; j++) {
      sample->upper[j] -= sample->lower[j];
      sample->lower[j] = 0;
    }
  qb_fill_any_objective(random, sample);
  qb_add_rows(random, sample, qb_draw(random, 0, 2), 10);
  sample->sets = qb_draw(random, 1, QB_SAMPLE_SETS - 1);
  for (int s = 0; s < sample->sets; s++) {
    qb_sample_set *set = &sample->set[s];
    set->as_product = qb_one_in(random, 2);
    set->count = set->as_product ? 2 : qb_draw(random, 2, 3);
    int first = qb_draw(random, 0, sample->variables - 1);
    for (int k = 0; k < set->count; k++)
      set->member[k] = (first + k) % sample->variables;
  }
}

// All rows meet in one point. One is repeated, reversed, or moved so that it may exclude the rest.
static void make_degenerate(qb_random *random, qb_sample *sample) {
  qb_add_boxed_variables(random, sample, qb_draw(random, 1, 4), false);
  qb_add_boxed_variables(random, sample, qb_draw(random, 0, 2), true);
  qb_fill_any_objective(random, sample);
  qb_add_rows(random, sample, qb_draw(random, 1, 4), 0);
  qb_sample_row *copy = qb_add_row(sample, 0, 0);
  *copy = sample->row[0];
  if (qb_one_in(random, 2)) {
    copy->lower = isinf(copy->lower) ? copy->upper : -INFINITY;
    copy->upper = isinf(copy->upper) ? sample->row[0].lower : INFINITY;
  }
  double shift = qb_one_in(random, 2) ? 0 : qb_draw(random, -4, 4) / 2.0;
  copy->lower += shift;
  copy->upper += shift;
  qb_scale_row(copy, qb_draw(random, 1, 3));
}

// Sides that are moved at random. About half of these have no point, some only for integrality.
static void make_doubtful(qb_random *random, qb_sample *sample) {
  make_mixed(random, sample);
  for (int r = 0; r < sample->rows; r++) {
    int shift = qb_draw(random, -15, 15);
    sample->row[r].lower += shift;
    sample->row[r].upper += shift;
  }
  if (qb_one_in(random, 20))
    sample->lower[0] = sample->upper[0] + 1;
}

static void make_convex(qb_random *random, qb_sample *sample) {
  qb_add_boxed_variables(random, sample, qb_draw(random, 1, 5), false);
  qb_fill_convex_objective(random, sample);
  qb_add_rows(random, sample, qb_draw(random, 0, 3), 8);
  qb_open_bounds(random, sample);
}

static void make_linear(qb_random *random, qb_sample *sample) {
  qb_add_boxed_variables(random, sample, qb_draw(random, 1, 4), false);
  if (qb_one_in(random, 2))
    qb_add_boxed_variables(random, sample, qb_draw(random, 1, 2), true);
  qb_fill_linear(random, sample, (qb_texture){.range = 9, .sparsity = 1});
  qb_add_rows(random, sample, qb_draw(random, 0, 4), 8);
  if (qb_one_in(random, 2))
    qb_open_bounds(random, sample);
}

// Nonconvex with open bounds: bounded by the rows, by the objective, or not at all.
static void make_open(qb_random *random, qb_sample *sample) {
  qb_add_boxed_variables(random, sample, qb_draw(random, 1, 4), false);
  qb_fill_objective(random, sample, (qb_texture){.range = 3, .sparsity = 1});
  qb_add_rows(random, sample, qb_draw(random, 0, 4), 8);
  qb_open_bounds(random, sample);
}

// A feasible model, and one more variable that can grow for ever and gains by it.
static void make_unbounded(qb_random *random, qb_sample *sample) {
  add_mixed_variables(random, sample);
  qb_fill_objective(random, sample, (qb_texture){.range = 5, .sparsity = 1});
  qb_add_rows(random, sample, qb_draw(random, 0, 2), 6);
  int ray = sample->variables++;
  sample->upper[ray] = INFINITY;
  sample->product[ray][ray] = -qb_draw(random, 0, 1);
  sample->linear[ray] = qb_draw(random, -3, sample->product[ray][ray] < 0 ? 9 : -1);
  for (int r = 0; r < sample->rows; r++)
    if (isinf(sample->row[r].upper))
      sample->row[r].entry[ray] = qb_draw(random, 0, 3);
}

const qb_class qb_classes[QB_CLASS_COUNT] = {
    {"boxqp", 400, false, false, .make = make_boxqp},
    {"qubo", 300, false, false, .make = make_qubo},
    {"maxcut", 300, false, false, .make = make_maxcut},
    {"knapsack", 400, false, false, .make = make_knapsack},
    {"large_binary", 12, false, false, .make = make_large_binary},
    {"integer_box", 200, false, false, .make = make_integer_box},
    {"polytope", 200, false, false, .make = make_polytope},
    {"binary_rows", 200, false, false, .make = make_binary_rows},
    {"mixed", 200, false, false, .make = make_mixed},
    {"simplex", 200, false, false, .make = make_simplex},
    {"assignment", 100, false, false, .make = make_assignment},
    {"pairs", 200, false, false, .make = make_pairs},
    {"degenerate", 200, false, false, .make = make_degenerate},
    {"doubtful", 200, false, false, .make = make_doubtful},
    {"convex", 200, false, true, .make = make_convex},
    {"linear", 200, false, true, .make = make_linear},
    {"open", 200, true, true, .make = make_open},
    {"unbounded", 100, false, true, .make = make_unbounded},
};

// Makers state a minimum. Half are turned into the same problem as a maximum.
qb_sample qb_make_sample(const qb_class *kind, int seed) {
  qb_random random = {(uint64_t)seed};
  for (const char *letter = kind->name; *letter; letter++)
    random.state = qb_random_bits(&random) + (uint64_t)*letter;
  qb_sample sample = {.sense = qb_one_in(&random, 2) ? QB_MINIMIZE : QB_MAXIMIZE};
  kind->make(&random, &sample);
  // A scale of 1e-6 would round a singular convex objective to an indefinite one.
  const double small = kind->make == make_convex || kind->may_be_refused ? 0x1p-20 : 1e-6;
  const double scales[] = {small, 1e8, 1, 1, 1, 1};
  qb_scale_objective(&sample, qb_sample_sign(&sample) * scales[qb_draw(&random, 0, 5)]);
  return sample;
}
