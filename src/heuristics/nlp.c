#include "heuristics/nlp.h"

#include "base/numeric.h"

// A factorisation cannot be interrupted. This many multiply-adds take about a fifth of a second.
static const double MOST_FACTOR_WORK = 3e8;
// The KKT matrix takes about 60 bytes for each term.
static const double MOST_TERMS = 2e6;
// Widths, in multiples of 1 + |x|. A range below FIXED is a point that rounding has widened. One
// below NARROWEST has no room for an interior, so the model's bounds replace it. A variable's unit
// is its width, up to WIDEST, and 1 if that is infinite or replaced.
static const double FIXED = 1e-13, NARROWEST = 1e-6, WIDEST = 16;
// A product's slope is taken as if its variables were at least this many units from 0.
static const double LEAST_REACH = 0.1;
// The work for each term, entry or row: of stating and ordering the problem, and of other passes.
enum { BUILD_WORK = 400, PASS_WORK = 8, FACTOR_ROW_WORK = 60, START_WORK = 20000 };

typedef struct builder {
  qb_nlp *nlp;
  int *place; // of each variable of the problem, or -1 if it is fixed
  int *entry; // of each free variable, in the last function that had it
  int entries, products;
} builder;

// Units are powers of two, so that scaling is exact.
static void choose_variables(builder *to, const qb_domain *domain, const double *wanted) {
  qb_nlp *nlp = to->nlp;
  qb_walk *walk = nlp->walk;
  for (int j = 0; j < walk->problem->variables; j++) {
    double x = qb_clamp(wanted[j], domain->lower[j], domain->upper[j]), size = 1 + fabs(x);
    double width = domain->upper[j] - domain->lower[j];
    bool is_own = width == walk->domain.upper[j] - walk->domain.lower[j];
    bool fixed = width <= (is_own ? QB_NEGLIGIBLE_WIDTH : FIXED * size);
    walk->here.x[j] = fixed ? qb_clamp(0, domain->lower[j], domain->upper[j]) : x;
    to->place[j] = fixed ? -1 : nlp->count;
    if (fixed)
      continue;
    const qb_domain *bounds = width < NARROWEST * size ? &walk->domain : domain;
    double unit = exp2(round(log2(qb_min(bounds->upper[j] - bounds->lower[j],
                                         (isinf(width) || bounds != domain ? 1 : WIDEST) * size))));
    int i = nlp->count++;
    nlp->variables[i] = j;
    nlp->units[i] = unit;
    nlp->x[i] = x / unit;
    nlp->lower[i] = bounds->lower[j] / unit;
    nlp->upper[i] = bounds->upper[j] / unit;
  }
}

static int entry_of(builder *to, const qb_nlp_function *function, int i) {
  qb_nlp *nlp = to->nlp;
  int k = to->entry[i];
  if (k >= function->entry && k < to->entries && nlp->column[k] == i)
    return k;
  nlp->column[to->entries] = i;
  nlp->linear[to->entries] = 0;
  return to->entry[i] = to->entries++;
}

static void add_term(builder *to, qb_nlp_function *function, qb_term term) {
  qb_nlp *nlp = to->nlp;
  const int factors[] = {term.first, term.second};
  int free[2], degree = 0;
  double coefficient = term.coefficient;
  for (int k = 0; k < (term.second == QB_LINEAR ? 1 : 2); k++) {
    int i = to->place[factors[k]];
    coefficient *= i < 0 ? nlp->walk->here.x[factors[k]] : nlp->units[i];
    if (i >= 0)
      free[degree++] = i;
  }
  if (degree == 0 || coefficient == 0) {
    function->constant += coefficient;
    return;
  }
  int first = entry_of(to, function, free[0]);
  if (degree == 1)
    nlp->linear[first] += coefficient;
  else
    nlp->products[to->products++] =
        (qb_nlp_product){first, entry_of(to, function, free[1]), coefficient};
}

// Scales the last function to a largest slope of about 1, and multiplies it by `sign`.
static void scale(builder *to, qb_nlp_function *function, double sign) {
  qb_nlp *nlp = to->nlp;
  double largest = 0;
  for (int k = function->entry; k < to->entries; k++)
    largest = qb_max(largest, fabs(nlp->linear[k]));
  for (int p = function->product; p < to->products; p++) {
    qb_nlp_product product = nlp->products[p];
    double reach =
        qb_max(fabs(nlp->x[nlp->column[product.first]]), fabs(nlp->x[nlp->column[product.second]]));
    largest = qb_max(largest, fabs(product.coefficient) * qb_max(reach, LEAST_REACH));
  }
  function->factor = largest > QB_TINY ? sign / largest : sign;
  function->constant *= function->factor;
  for (int k = function->entry; k < to->entries; k++)
    nlp->linear[k] *= function->factor;
  for (int p = function->product; p < to->products; p++)
    nlp->products[p].coefficient *= function->factor;
}

// States sign * (sum - side) after the rows that there are.
static qb_nlp_function *add_function(builder *to, const qb_expression *sum, double side,
                                     double sign) {
  qb_nlp_function *function = &to->nlp->functions[to->nlp->rows];
  *function = (qb_nlp_function){to->entries, to->products, .constant = -side};
  for (size_t k = 0; k < sum->count; k++)
    add_term(to, function, sum->terms[k]);
  scale(to, function, sign);
  return function;
}

// Whether the last function is linear, and nowhere positive within the bounds.
static bool is_redundant(const builder *to, const qb_nlp_function *function) {
  const qb_nlp *nlp = to->nlp;
  double highest = function->constant;
  for (int k = function->entry; k < to->entries; k++)
    highest += nlp->linear[k] * (nlp->linear[k] > 0 ? nlp->upper : nlp->lower)[nlp->column[k]];
  return to->products == function->product && highest <= 0;
}

static void add_side(builder *to, const qb_row *row, double side, double sign) {
  if (isinf(side))
    return;
  qb_nlp_function *function = add_function(to, &row->sum, side, sign);
  function->equality = row->lower == row->upper;
  if (to->entries > function->entry && (function->equality || !is_redundant(to, function))) {
    to->nlp->rows++;
  } else {
    to->entries = function->entry;
    to->products = function->product;
  }
}

// The pattern holds the diagonal, then the rows' entries, then all products.
static bool analyse(qb_nlp *nlp, qb_arena *arena) {
  int order = nlp->count + nlp->rows, count = 0, products = nlp->functions[nlp->rows + 1].product;
  qb_place *places = QB_TAKE(arena, qb_place, order + nlp->functions[nlp->rows].entry + products);
  if (!places)
    return false;
  for (int i = 0; i < order; i++)
    places[count++] = (qb_place){i, i};
  for (int r = 0; r < nlp->rows; r++)
    for (int k = nlp->functions[r].entry; k < nlp->functions[r + 1].entry; k++)
      places[count++] = (qb_place){nlp->count + r, nlp->column[k]};
  for (const qb_nlp_product *p = nlp->products; p < nlp->products + products; p++)
    places[count++] = (qb_place){nlp->column[p->first], nlp->column[p->second]};
  nlp->walk->spent += BUILD_WORK * (double)order + BUILD_WORK / 4.0 * count;
  return qb_ldl_analyse(&nlp->kkt, order, places, count, MOST_FACTOR_WORK, arena);
}

static bool take_room(builder *to, qb_arena *arena) {
  qb_nlp *nlp = to->nlp;
  const qb_model *model = nlp->walk->problem->model;
  int n = model->variable_count;
  size_t terms = model->objective.count, products = terms - model->objective.linear_count;
  size_t entries = (size_t)n;
  for (const qb_row *row = model->rows; row < model->rows + model->row_count; row++) {
    size_t sides = row->lower < row->upper && isfinite(row->upper - row->lower) ? 2 : 1;
    terms += sides * row->sum.count;
    products += sides * (row->sum.count - row->sum.linear_count);
    entries += sides * (size_t)qb_min(n, (double)(2 * row->sum.count - row->sum.linear_count));
  }
  nlp->walk->spent += START_WORK + PASS_WORK * (4.0 * (double)terms + 8.0 * n);
  if ((double)terms > MOST_TERMS)
    return false;
  double **by_variable[] = {&nlp->units, &nlp->x, &nlp->lower, &nlp->upper};
  for (size_t k = 0; k < sizeof by_variable / sizeof *by_variable; k++)
    *by_variable[k] = QB_TAKE(arena, double, n);
  nlp->variables = QB_TAKE(arena, int, n);
  to->place = QB_TAKE(arena, int, n);
  to->entry = QB_TAKE(arena, int, n);
  nlp->functions = QB_TAKE(arena, qb_nlp_function, 2 * model->row_count + 2);
  nlp->values = QB_TAKE(arena, double, 2 * model->row_count + 1);
  nlp->column = QB_TAKE(arena, int, entries);
  nlp->linear = QB_TAKE(arena, double, entries);
  nlp->slopes = QB_TAKE(arena, double, entries);
  nlp->products = QB_TAKE(arena, qb_nlp_product, products);
  return !arena->failed;
}

bool qb_nlp_build(qb_nlp *nlp, qb_walk *walk, const qb_domain *domain, const double *wanted,
                  qb_arena *arena) {
  const qb_model *model = walk->problem->model;
  *nlp = (qb_nlp){.walk = walk};
  builder to = {.nlp = nlp};
  for (int j = 0; j < model->variable_count; j++)
    walk->here.x[j] = qb_clamp(wanted[j], domain->lower[j], domain->upper[j]);
  if (!take_room(&to, arena))
    return false;
  choose_variables(&to, domain, walk->here.x);
  if (nlp->count == 0)
    return false;
  for (const qb_row *row = model->rows; row < model->rows + model->row_count; row++) {
    add_side(&to, row, row->upper, 1);
    if (row->lower < row->upper)
      add_side(&to, row, row->lower, -1);
  }
  (void)add_function(&to, &model->objective, -model->constant, walk->problem->sign);
  nlp->functions[nlp->rows + 1] = (qb_nlp_function){.entry = to.entries, .product = to.products};
  return analyse(nlp, arena);
}

void qb_nlp_drop_objective(qb_nlp *nlp) {
  const qb_nlp_function *objective = &nlp->functions[nlp->rows];
  for (int k = objective->entry; k < objective[1].entry; k++)
    nlp->linear[k] = 0;
  for (int p = objective->product; p < objective[1].product; p++)
    nlp->products[p].coefficient = 0;
}

static double pass_work(const qb_nlp *nlp) {
  const qb_nlp_function *end = &nlp->functions[nlp->rows + 1];
  return PASS_WORK * (double)(end->entry + end->product + 2 * nlp->rows + nlp->count);
}

void qb_nlp_evaluate(qb_nlp *nlp, const double *x) {
  for (int r = 0; r <= nlp->rows; r++) {
    const qb_nlp_function *function = &nlp->functions[r];
    double value = function->constant;
    for (int k = function->entry; k < function[1].entry; k++) {
      nlp->slopes[k] = nlp->linear[k];
      value += nlp->linear[k] * x[nlp->column[k]];
    }
    for (int p = function->product; p < function[1].product; p++) {
      qb_nlp_product product = nlp->products[p];
      double first = x[nlp->column[product.first]], second = x[nlp->column[product.second]];
      nlp->slopes[product.first] += product.coefficient * second;
      nlp->slopes[product.second] += product.coefficient * first;
      value += product.coefficient * first * second;
    }
    nlp->values[r] = value;
  }
  nlp->walk->spent += pass_work(nlp);
}

bool qb_nlp_factor(qb_nlp *nlp, const double *multipliers, const double *diagonal) {
  qb_ldl *kkt = &nlp->kkt;
  const int *slot = kkt->slot;
  qb_ldl_clear(kkt);
  for (int i = 0; i < kkt->order; i++)
    kkt->value[*slot++] = diagonal[i];
  for (int k = 0; k < nlp->functions[nlp->rows].entry; k++)
    kkt->value[*slot++] = nlp->slopes[k];
  for (int r = 0; r <= nlp->rows; r++) {
    double weight = !multipliers ? 0 : r < nlp->rows ? multipliers[r] : 1;
    for (int p = nlp->functions[r].product; p < nlp->functions[r + 1].product; p++) {
      qb_nlp_product product = nlp->products[p];
      kkt->value[*slot++] +=
          (product.first == product.second ? 2 : 1) * weight * product.coefficient;
    }
  }
  nlp->walk->spent += pass_work(nlp) + QB_GATHER_WORK * kkt->work + 4 * PASS_WORK * kkt->size +
                      FACTOR_ROW_WORK * kkt->order;
  return qb_ldl_factor(kkt) == nlp->rows;
}

void qb_nlp_solve(qb_nlp *nlp, double *vector) {
  qb_ldl_solve(&nlp->kkt, vector);
  nlp->walk->spent += 6 * QB_GATHER_WORK * nlp->kkt.size + FACTOR_ROW_WORK * nlp->kkt.order;
}

void qb_nlp_report(const qb_nlp *nlp, const double *x) {
  for (int i = 0; i < nlp->count; i++)
    nlp->walk->here.x[nlp->variables[i]] = x[i] * nlp->units[i];
  qb_point_evaluate(nlp->walk, &nlp->walk->here);
}
