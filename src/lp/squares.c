// Cuts that keep squares from being negative: tangents of a single square, secants between the
// whole numbers if its variable is an integer, and eigenvector cuts on a block of products.
#include "linalg/dense.h"
#include "lp/separator.h"

// Numbers of a cut keep this many bits, so that the product of two is exact.
enum { CUT_BITS = 26, STRIDE = 16 };
// Weights and constants below this are dropped, as the simplex method could not resolve them.
static const double SMALLEST_WEIGHT = 1e-9;
// Nor can it resolve the square of a larger constant.
static const double LARGEST_CONSTANT = 1e9;
// The work of a tangent, and of an eigendecomposition for each cubed row.
static const double TANGENT_WORK = 100, EIGEN_WORK = 100;
enum { MOST_ENTRIES = QB_LARGEST_BLOCK * (QB_LARGEST_BLOCK + 3) / 2 };

// (constant + the sum of weight * x[variable])^2 >= 0. A secant has no addends, and stands for
// (x - constant)(x - constant - 1) >= 0.
typedef struct square {
  double constant;
  int count, integer;
  struct {
    int variable;
    double weight;
  } addends[QB_LARGEST_BLOCK];
} square;

typedef struct square_workspace {
  double *matrix, *work;
  int *integers;
} square_workspace;

static void *create(const qb_problem *problem, const qb_lifted *lifted, qb_arena *arena) {
  bool has_square = false;
  for (int j = 0; j < problem->variables; j++)
    has_square |= qb_product_column(lifted, j, j) >= 0;
  square_workspace *space = has_square ? QB_TAKE(arena, square_workspace, 1) : NULL;
  if (!space)
    return NULL;
  space->matrix = QB_TAKE(arena, double, qb_at(STRIDE, 0, STRIDE));
  space->work = QB_TAKE(arena, double, qb_eigen_work(QB_LARGEST_BLOCK));
  space->integers = QB_TAKE(arena, int, qb_eigen_integer_work(QB_LARGEST_BLOCK));
  return space;
}

static double shortened(double value) {
  return fabs(value) < SMALLEST_WEIGHT ? 0 : qb_round_to_bits(value, CUT_BITS);
}

static void offer(qb_lp_separation *separation, const square *reason, qb_lp_cut cut) {
  cut.reason = reason;
  cut.reason_size = offsetof(square, addends) + (size_t)reason->count * sizeof *reason->addends;
  if (fabs(reason->constant) <= LARGEST_CONSTANT)
    (void)qb_offer_cut(separation, &cut);
}

// The constant makes the square 0 at the point.
static void offer_square(qb_lp_separation *separation, square *reason) {
  int columns[MOST_ENTRIES], count = 0;
  double values[MOST_ENTRIES], constant = 0;
  for (int i = 0; i < reason->count; i++)
    constant -= reason->addends[i].weight * separation->point[reason->addends[i].variable];
  reason->constant = constant = shortened(constant);
  for (int i = 0; i < reason->count; i++) {
    columns[count] = reason->addends[i].variable;
    values[count] = 2 * constant * reason->addends[i].weight;
    count += constant != 0;
    for (int j = 0; j <= i; j++) {
      columns[count] = qb_product_column(separation->lifted, reason->addends[i].variable,
                                         reason->addends[j].variable);
      values[count++] = (i == j ? 1 : 2) * reason->addends[i].weight * reason->addends[j].weight;
    }
  }
  offer(separation, reason,
        (qb_lp_cut){
            .count = count, .columns = columns, .values = values, .lower = -constant * constant});
}

static void separate_single(qb_lp_separation *separation, int j, int column) {
  double x = separation->point[j], below = floor(x);
  if (!separation->problem->integer[j] || fabs(below) >= ldexp(1, CUT_BITS)) {
    if (separation->point[column] < x * x)
      offer_square(separation, &(square){.count = 1, .addends = {{j, 1}}});
    return;
  }
  below -= below >= separation->domain->upper[j];
  offer(separation, &(square){.constant = below, .integer = j},
        (qb_lp_cut){.count = 2,
                    .columns = (int[]){column, j},
                    .values = (double[]){1, -(2 * below + 1)},
                    .lower = -below * (below + 1)});
}

// The eigenvector of the least eigenvalue of the block's X - x x' gives the cut.
static void separate_block(square_workspace *space, qb_lp_separation *separation,
                           const qb_block_of_products *block) {
  const double *x = separation->point;
  double values[STRIDE];
  for (int i = 0; i < block->size; i++)
    for (int j = i; j < block->size; j++) {
      int first = block->variables[i], second = block->variables[j];
      space->matrix[qb_at(i, j, STRIDE)] =
          x[qb_product_column(separation->lifted, first, second)] - x[first] * x[second];
    }
  qb_watch_work(separation->watch, EIGEN_WORK * block->size * block->size * block->size);
  if (!qb_eigen_double(block->size, space->matrix, STRIDE, values, space->work, space->integers) ||
      !(values[0] < 0))
    return;
  square reason = {0};
  for (int i = 0; i < block->size; i++) {
    reason.addends[reason.count].variable = block->variables[i];
    reason.addends[reason.count].weight = shortened(space->matrix[i]);
    reason.count += reason.addends[reason.count].weight != 0;
  }
  offer_square(separation, &reason);
}

static void separate(void *workspace, qb_lp_separation *separation) {
  const qb_lifted *lifted = separation->lifted;
  for (int j = 0; j < lifted->problem->variables; j++) {
    int column = qb_product_column(lifted, j, j);
    if (column < 0)
      continue;
    qb_watch_work(separation->watch, TANGENT_WORK);
    separate_single(separation, j, column);
  }
  for (int b = 0; b < lifted->block_count; b++)
    separate_block(workspace, separation, &lifted->blocks[b]);
}

static void record(void *workspace, const qb_lp_cut *cut, const qb_domain *domain, qb_step term,
                   const qb_proof_log *proof) {
  (void)workspace, (void)domain;
  const square *reason = cut->reason;
  if (reason->count == 0) {
    term.kind = QB_STEP_MOVED_PRODUCT;
    term.a = term.b = qb_lower_side(reason->integer);
    term.other = reason->constant;
    term.last = reason->constant + 1;
    qb_proof_record(proof, term);
    return;
  }
  qb_proof_record(proof, (qb_step){.kind = QB_STEP_ADDEND, .a = QB_ONE, .value = reason->constant});
  for (int i = 0; i < reason->count; i++)
    qb_proof_record(proof, (qb_step){.kind = QB_STEP_ADDEND,
                                     .a = reason->addends[i].variable,
                                     .value = reason->addends[i].weight});
  term.kind = QB_STEP_SQUARE;
  qb_proof_record(proof, term);
}

const qb_separator qb_square_separator = {.part = {.name = "mccormick"},
                                          .create = create,
                                          .separate = separate,
                                          .record = record,
                                          .is_essential = true};
