// The steps that state the result: the point, the ray, the grid, and the claim that they support.
#include "check/edits.h"

#include "base/numeric.h"

enum {
  ROW_TOLERANCE = 1000000, // a row may be missed by max(1, |side|) over this
  // A stated objective may be off by a few units of its last place, and where its terms cancel, by
  // what summing them in twice the precision loses. The latter has a cap, since a point can make
  // the terms as large as it likes. These are powers of two.
  VALUE_SLACK = -50,
  TERM_SLACK = -70,
  TERM_SLACK_CAP = -30
};

static const char *const STATUSES[] = {"optimal",    "infeasible",   "unbounded",   "time_limit",
                                       "node_limit", "memory_limit", "interrupted", "stalled"};

const qb_facts *qb_point_facts(const qb_checker *checker) {
  return checker->editing ? &checker->editing->base : &checker->facts;
}

const char *qb_step_x(qb_checker *checker, const qb_fields *fields) {
  checker->x[fields->index[0]] = fields->value[0];
  return NULL;
}

const char *qb_step_ray(qb_checker *checker, const qb_fields *fields) {
  qb_set(&checker->ray[fields->index[0]], &fields->exact);
  return NULL;
}

const char *qb_step_objective(qb_checker *checker, const qb_fields *fields) {
  checker->objective = checker->facts.sign * fields->value[0];
  return NULL;
}

const char *qb_step_gap(qb_checker *checker, const qb_fields *fields) {
  checker->gap = qb_min(fields->value[0], DBL_MAX);
  checker->absolute_gap = qb_min(fields->value[1], DBL_MAX);
  return checker->gap < 0 || checker->absolute_gap < 0 ? "a gap is negative" : NULL;
}

// ---- The grid ----

// Whether a + factor b is a whole multiple of the grid.
static bool on_grid(double grid, double a, int factor, double b) {
  QB_LOCAL sum = qb_exact_of(a);
  QB_LOCAL rounded = {0};
  qb_add_product(&sum, 1, QB_DYADIC(factor, 0), QB_EXACTLY(b));
  qb_set(&rounded, &sum);
  qb_floor_to_grid(&rounded, QB_EXACTLY(grid));
  return qb_compare(&rounded, &sum) == 0;
}

// square x^2 + linear x = (square + linear) x + 2 square x (x - 1) / 2
const char *qb_step_grid(qb_checker *checker, const qb_fields *fields) {
  double grid = checker->grid = fields->value[0];
  if (grid <= 0)
    return "the grid is not positive";
  for (int j = 0; j < checker->facts.variables; j++) {
    const qb_column *column = &checker->facts.columns[j];
    const qb_variable *variable = &checker->facts.model->variables[j];
    if ((column->linear != 0 || column->square != 0 || column->products) && !column->integer &&
        !(column->concave && qb_is_whole_number(variable->lower) &&
          qb_is_whole_number(variable->upper)))
      return "a variable of the objective need not be whole at an optimum";
    bool binary = variable->lower >= 0 && variable->upper <= 1;
    bool fits = on_grid(grid, column->linear, 1, column->square) &&
                (binary || on_grid(grid, 0, 2, column->square));
    for (const qb_occurrence *other = column->products; other; other = other->next)
      fits &= other->index < j || fmod(other->coefficient, grid) == 0; // which is exact
    if (!fits)
      return "a coefficient of the objective is not on the grid";
  }
  return NULL;
}

// ---- The point and the ray ----

static double round_up(const qb_exact *a, const qb_exact *b) {
  QB_LOCAL negated = {0};
  qb_add(&negated, -1, a);
  return 0 - qb_round_down(&negated, b);
}

static void add_size(qb_exact *sum, const qb_exact *x, int power) {
  qb_add_product(sum, qb_sign(x) < 0 ? -1 : 1, x, QB_DYADIC(1, power));
}

static void set_term(qb_exact *value, qb_term term, const double *x) {
  QB_LOCAL monomial = {0};
  qb_set_product(&monomial, QB_EXACTLY(x[term.first]),
                 QB_EXACTLY(term.second == QB_LINEAR ? 1 : x[term.second]));
  qb_set_product(value, &monomial, QB_EXACTLY(term.coefficient));
}

// Sets `excess` to how far the value lies beyond a finite side.
static void set_excess(qb_exact *excess, const qb_exact *value, double side, int outward) {
  qb_set(excess, QB_EXACTLY(-outward * side));
  qb_add(excess, outward, value);
}

// The verdict's violation is that of the model as read, whatever `widen` has allowed.
static void note_violation(qb_checker *checker, const qb_exact *value, double lower, double upper) {
  QB_LOCAL excess = {0};
  for (int outward = -1; outward <= 1; outward += 2) {
    if (isinf(outward < 0 ? lower : upper))
      continue;
    set_excess(&excess, value, outward < 0 ? lower : upper, outward);
    checker->verdict->violation =
        qb_max(round_up(&excess, QB_DYADIC(1, 0)), checker->verdict->violation);
  }
}

bool qb_sum_meets(qb_checker *checker, qb_expression sum, const qb_row *row, const qb_row *as_read,
                  bool exactly) {
  bool holds = true;
  QB_LOCAL activity = {0};
  QB_LOCAL value = {0};
  for (size_t k = 0; k < sum.count; k++) {
    set_term(&value, sum.terms[k], checker->x);
    qb_add(&activity, 1, &value);
  }
  if (as_read)
    note_violation(checker, &activity, as_read->lower, as_read->upper);
  for (int outward = -1; outward <= 1; outward += 2) {
    double side = outward < 0 ? row->lower : row->upper;
    if (isinf(side))
      continue;
    set_excess(&value, &activity, side, outward);
    qb_add_product(&value, 1, &value, QB_DYADIC(ROW_TOLERANCE - 1, 0));
    holds &= qb_compare(&value, QB_EXACTLY(exactly ? 0 : qb_max(1, fabs(side)))) <= 0;
  }
  return holds;
}

static bool row_holds(qb_checker *checker, int r) {
  const qb_facts *facts = qb_point_facts(checker);
  const qb_row *row = &facts->model->rows[r];
  qb_expression sum = qb_whole_row(facts, r);
  // Neither an added row nor a substituted one is among the rows as read.
  bool stated = r < checker->stated->row_count && (isfinite(row->lower) || isfinite(row->upper));
  return qb_sum_meets(checker, sum, row, stated ? &checker->stated->rows[r] : NULL,
                      qb_is_whole_sum(facts->model, sum));
}

static bool is_nonzero(const void *checker, int variable) {
  return ((const qb_checker *)checker)->x[variable] != 0;
}

static bool is_nonzero_along_ray(const void *checker, int variable) {
  return is_nonzero(checker, variable) ||
         qb_sign(&((const qb_checker *)checker)->ray[variable]) != 0;
}

// Sets `value` to f at the point, and `slack` to how far a rounded evaluation may be from it.
static const char *check_point(qb_checker *checker, qb_exact *value, qb_exact *slack) {
  const qb_model *model = qb_point_facts(checker)->model;
  const double *x = checker->x;
  for (int j = 0; j < model->variable_count; j++)
    if (x[j] < model->variables[j].lower || x[j] > model->variables[j].upper ||
        (qb_point_facts(checker)->columns[j].integer && !qb_is_whole_number(x[j])))
      return qb_because(checker, "the point's value of '%s' is out of bounds or not whole",
                        model->variables[j].name);
  for (int j = 0; j < checker->stated->variable_count; j++)
    if (x[j] != 0 || !qb_is_semi(checker->stated, j))
      note_violation(checker, QB_EXACTLY(x[j]), checker->stated->variables[j].lower,
                     checker->stated->variables[j].upper);
  for (int r = 0; r < model->row_count; r++)
    if (!row_holds(checker, r))
      return qb_because(checker, "the point violates row '%s'", model->rows[r].name);
  if (qb_holds_for_a_pair(qb_point_facts(checker), is_nonzero, checker))
    return "both variables of a pair are nonzero at the point";
  QB_LOCAL term = {0};
  qb_set(value, QB_EXACTLY(checker->facts.sign * model->constant));
  for (size_t k = 0; k < model->objective.count; k++) {
    set_term(&term, model->objective.terms[k], x);
    qb_add(value, checker->facts.sign, &term);
    add_size(slack, &term, TERM_SLACK);
  }
  if (qb_compare(slack, QB_DYADIC(1, TERM_SLACK_CAP)) > 0)
    qb_set(slack, QB_DYADIC(1, TERM_SLACK_CAP));
  add_size(slack, value, VALUE_SLACK);
  qb_add(slack, 1, QB_EXACTLY(DBL_MIN));
  QB_LOCAL error = {0};
  qb_set(&term, value);
  qb_add(&term, -1, QB_EXACTLY(checker->objective));
  add_size(&error, &term, 0);
  checker->verdict->objective = checker->facts.sign * round_up(value, QB_DYADIC(1, 0)) + 0;
  if (qb_compare(&error, slack) > 0)
    return qb_because(checker, "the point's objective is %.17g, not %.17g",
                      checker->verdict->objective, checker->facts.sign * checker->objective);
  return NULL;
}

static bool may_move(int trend, double lower, double upper) {
  return trend == 0 || isinf(trend > 0 ? upper : lower);
}

// The sign of the sum's change far along the ray: that of its curvature, or else of its slope.
static int trend_of(const qb_checker *checker, qb_expression sum) {
  const qb_exact *ray = checker->ray;
  QB_LOCAL slope = {0};
  QB_LOCAL curvature = {0};
  QB_LOCAL scaled = {0};
  for (size_t k = 0; k < sum.count; k++) {
    int i = sum.terms[k].first, j = sum.terms[k].second;
    const qb_exact *coefficient = QB_EXACTLY(sum.terms[k].coefficient);
    qb_set_product(&scaled, coefficient, &ray[i]);
    qb_add_product(&slope, 1, &scaled, QB_EXACTLY(j == QB_LINEAR ? 1 : checker->x[j]));
    if (j == QB_LINEAR)
      continue;
    qb_add_product(&curvature, 1, &scaled, &ray[j]);
    qb_set_product(&scaled, coefficient, &ray[j]);
    qb_add_product(&slope, 1, &scaled, QB_EXACTLY(checker->x[i]));
  }
  return qb_sign(qb_sign(&curvature) != 0 ? &curvature : &slope);
}

static const char *check_ray(qb_checker *checker) {
  const qb_model *model = qb_point_facts(checker)->model;
  for (int j = 0; j < model->variable_count; j++)
    if (!may_move(qb_sign(&checker->ray[j]), model->variables[j].lower, model->variables[j].upper))
      return qb_because(checker, "the ray leaves the bounds of '%s'", model->variables[j].name);
  for (int r = 0; r < model->row_count; r++)
    if (!may_move(trend_of(checker, qb_whole_row(qb_point_facts(checker), r)), model->rows[r].lower,
                  model->rows[r].upper))
      return qb_because(checker, "the ray leaves row '%s'", model->rows[r].name);
  if (qb_holds_for_a_pair(qb_point_facts(checker), is_nonzero_along_ray, checker))
    return "both variables of a pair are nonzero along the ray";
  return checker->facts.sign * trend_of(checker, model->objective) < 0
             ? NULL
             : "the objective does not improve along the ray";
}

// ---- The claim ----

// The bound on f of the whole tree: its least, less the charge, raised to the grid, less what
// presolve has rounded.
static double proved_bound(const qb_checker *checker) {
  if (isinf(checker->least))
    return checker->least;
  const qb_exact *constant = QB_EXACTLY(checker->facts.sign * checker->facts.model->constant);
  QB_LOCAL below = qb_exact_of(-checker->least); // how far the bound is below the constant
  QB_LOCAL bound = {0};
  qb_add(&below, 1, &checker->charge);
  qb_add(&below, 1, constant);
  if (checker->grid > 0)
    qb_floor_to_grid(&below, QB_EXACTLY(checker->grid));
  qb_set(&bound, constant);
  qb_add(&bound, -1, &below);
  if (checker->editing)
    qb_add(&bound, -1, &checker->editing->rounding);
  return qb_round_down(&bound, QB_DYADIC(1, 0));
}

// Sets the verdict's gap, and tells whether the distance is within what `optimal` allows.
static bool measure_gap(qb_checker *checker, const qb_exact *value, double bound,
                        const qb_exact *slack) {
  QB_LOCAL distance = qb_exact_of(-bound);
  QB_LOCAL size = {0};
  qb_add(&distance, 1, value);
  add_size(&size, value, 0);
  checker->verdict->gap =
      round_up(&distance, qb_compare(&size, QB_DYADIC(1, 0)) > 0 ? &size : QB_DYADIC(1, 0));
  checker->verdict->relative_gap = qb_sign(&distance) == 0 ? 0
                                   : qb_sign(&size) == 0   ? INFINITY
                                                           : round_up(&distance, &size);
  qb_add(&distance, -1, slack);
  if (qb_compare(&distance, QB_EXACTLY(checker->absolute_gap)) <= 0)
    return true;
  qb_add_product(&distance, -1, &size, QB_EXACTLY(checker->gap));
  return qb_sign(&distance) <= 0;
}

static const char *falls_short(qb_checker *checker, double bound, const char *of) {
  return qb_because(checker, "node %lld: its bound %.17g, at line %lld, falls short of %s",
                    (long long)checker->least_node, checker->facts.sign * bound,
                    (long long)checker->least_line, of);
}

static const char *check_claim(qb_checker *checker, qb_status status, double claimed) {
  bool has_point = !isnan(checker->objective);
  QB_LOCAL value = {0};
  QB_LOCAL slack = {0};
  const char *fault = has_point ? check_point(checker, &value, &slack) : NULL;
  if (has_point && !fault)
    fault = qb_check_products(checker);
  if (has_point && !fault)
    fault = qb_check_disjunctions(checker, status == QB_STATUS_UNBOUNDED);
  if (fault)
    return fault;
  if (has_point ? status == QB_STATUS_INFEASIBLE
                : status == QB_STATUS_OPTIMAL || status == QB_STATUS_UNBOUNDED)
    return has_point ? "an infeasible model has no point" : "the status needs a point";
  checker->verdict->bound = checker->verdict->uncapped_bound =
      checker->facts.sign > 0 ? -INFINITY : INFINITY;
  if (status == QB_STATUS_UNBOUNDED)
    return claimed > -INFINITY ? "an unbounded model has no bound" : check_ray(checker);
  if (qb_tree_unfinished(checker) >= 0)
    return qb_because(checker, "node %lld has no finished visit",
                      (long long)qb_tree_unfinished(checker));
  double bound = proved_bound(checker);
  if (bound < claimed || (status == QB_STATUS_INFEASIBLE && bound < INFINITY))
    return falls_short(checker, bound, "the claim");
  checker->verdict->uncapped_bound = checker->facts.sign * bound + 0;
  if (has_point) // a point within the rows' tolerance may be better than every feasible one
    bound = qb_min(bound, qb_round_down(&value, QB_DYADIC(1, 0)));
  checker->verdict->bound = checker->facts.sign * bound + 0;
  bool closed = has_point && isfinite(bound) && measure_gap(checker, &value, bound, &slack);
  return status == QB_STATUS_OPTIMAL && !closed ? falls_short(checker, bound, "the gap") : NULL;
}

const char *qb_step_claim(qb_checker *checker, const qb_fields *fields) {
  for (size_t k = 0; k < sizeof STATUSES / sizeof *STATUSES; k++) {
    size_t length = strlen(STATUSES[k]);
    if (strncmp(fields->word, STATUSES[k], length) == 0 && fields->word[length] == ' ') {
      checker->verdict->status = STATUSES[k];
      return check_claim(checker, (qb_status)k, checker->facts.sign * fields->value[0]);
    }
  }
  return "the status is unknown";
}
