// The unknowns, the rows and the first iterate of a node.
#include "perspective/unknowns.h"

#include "base/numeric.h"

// A range or a row that is narrower than this share of its magnitude has no interior to speak of.
static const double NARROW = 1e-9;
// A switch starts this far on, so that a row that allows few of them is not far off.
static const double FIRST_SHARE = 0.3;

// ---- The unknowns ----

// The side of a row over the variable and an integer may be a big M, even if that is not its
// switch.
static bool may_be_big_m(const qb_problem *problem, int row, int j) {
  qb_slice entries = qb_sparse_slice(&problem->by_row, row);
  return entries.count == 2 && problem->integer[entries.index[0] + entries.index[1] - j];
}

// How large the variable is likely to be, by its cost and its rows. Its range may be a big M.
static double likely_size(const qb_on_off *node, int j) {
  const qb_problem *problem = node->problem;
  qb_slice column = qb_sparse_slice(&problem->by_column, j);
  double square = node->form->quadratic.diagonal[j];
  double slope = node->form->side == QB_ONE ? problem->linear[j] : node->form->linear[j];
  double size = square > 0 ? fabs(slope) / square + sqrt(fabs(node->form->limit) / square) : 0;
  for (int k = 0; k < column.count; k++) {
    const qb_row *row = &problem->model->rows[column.index[k]];
    double side = isfinite(row->lower) ? row->lower : row->upper;
    if (!may_be_big_m(problem, column.index[k], j) && isfinite(side))
      size = qb_max(size, fabs(side / column.value[k]));
  }
  return size;
}

// Where nothing shows a size, the variable's square is taken to be like the largest other one.
static void find_sizes(qb_interior *s) {
  const double *squares = s->node->form->quadratic.diagonal;
  double largest = 0;
  for (int j = 0; j < s->node->problem->variables; j++) {
    s->sizes[j] = likely_size(s->node, j);
    largest = qb_max(largest, sqrt(squares[j]) * s->sizes[j]);
  }
  for (int j = 0; j < s->node->problem->variables; j++)
    if (s->sizes[j] == 0)
      s->sizes[j] = largest > 0 && squares[j] > 0 ? largest / sqrt(squares[j]) : INFINITY;
}

qb_interior qb_interior_make(const qb_on_off *node, int rows, qb_arena *arena) {
  const qb_problem *problem = node->problem;
  int most = problem->variables + rows;
  qb_interior s = {node, .unknowns = QB_TAKE(arena, unknown, most)};
  size_t entries = problem->by_row.start[problem->rows] + (size_t)rows + (size_t)most;
  s.newton = qb_normal_system_make(node->diagonal->order, most, rows, entries, arena);
  s.unknown_of = QB_TAKE(arena, int, problem->variables);
  s.row_of = QB_TAKE(arena, int, rows);
  double **arrays[] = {&s.sizes,     &s.held,        &s.values,    &s.steps, &s.gradient,
                       &s.constants, &s.multipliers, &s.residuals, &s.shifts};
  for (size_t k = 0; k < sizeof arrays / sizeof *arrays; k++)
    *arrays[k] = QB_TAKE(arena, double, most);
  if (!arena->failed)
    find_sizes(&s);
  return s;
}

static int add_unknown(qb_interior *s, unknown u, double near) {
  int i = s->newton.count++;
  double least = NARROW * (fabs(u.ends[0]) + fabs(u.ends[1])) + QB_TINY;
  if (u.ends[1] - u.ends[0] < least) {
    u.ends[0] -= least;
    u.ends[1] += least;
  }
  u.scale = qb_min(qb_max(u.scale, NARROW * fabs(qb_clamp(near, u.ends[0], u.ends[1]))),
                   (u.ends[1] - u.ends[0]) / 2);
  s->values[i] = u.t = qb_clamp(near, u.ends[0] + u.scale, u.ends[1] - u.scale);
  u.pull = u.variable < 0 ? 0 : sign_of(s, u.variable) * s->node->form->linear[u.variable];
  s->unknowns[i] = u;
  s->newton.parent[i] = -1;
  if (u.variable >= 0)
    s->unknown_of[u.variable] = i;
  return i;
}

static bool is_held(const qb_interior *s, const bool *working, int j) {
  const qb_item *item = &s->node->items[j];
  int binary = qb_is_free_switch(s->node, j) ? j : item->binary;
  return binary == QB_NO_SWITCH ? item->ends[0] == item->ends[1] : !working[binary];
}

// Adds the core's variables, or the others but the free switches.
static void add_variables(qb_interior *s, const bool *working, bool core) {
  const qb_on_off *node = s->node;
  for (int j = 0; j < node->problem->variables; j++) {
    const qb_item *item = &node->items[j];
    if ((node->diagonal->place[j] >= 0) == core && !qb_is_free_switch(node, j) &&
        !is_held(s, working, j))
      add_unknown(s,
                  (unknown){j, node->problem->linear[j], node->diagonal->d[j],
                            .scale = s->sizes[j] / 4, .ends = {item->ends[0], item->ends[1]}},
                  0);
  }
}

static void add_switches(qb_interior *s, const bool *working) {
  const qb_on_off *node = s->node;
  s->newton.first_switch = s->newton.count;
  for (int j = 0; j < node->problem->variables; j++)
    if (qb_is_free_switch(node, j) && working[j])
      add_unknown(s,
                  (unknown){j, sign_of(s, j) * node->problem->linear[j], .scale = FIRST_SHARE,
                            .ends = {0, 1}},
                  0);
  for (int i = 0; i < s->newton.first_switch; i++) {
    int binary = node->items[s->unknowns[i].variable].binary;
    s->newton.parent[i] = binary == QB_NO_SWITCH ? -1 : s->unknown_of[binary];
    s->values[i] *= share_of(s, s->values, i, 1);
  }
}

static void load_core(qb_interior *s) {
  const qb_diagonal *split = s->node->diagonal;
  int core = s->newton.core;
  for (int i = 0; i < core; i++) {
    unknown *u = &s->unknowns[i];
    const double *row = split->matrix + qb_at(split->place[u->variable], 0, split->order);
    for (int k = 0; k < core; k++)
      s->newton.matrix[qb_at(i, k, core)] = 2 * row[split->place[s->unknowns[k].variable]];
    s->newton.matrix[qb_at(i, i, core)] -= 2 * u->d;
  }
  for (int k = 0; k < split->order; k++)
    for (int i = 0; s->held[split->variables[k]] != 0 && i < core; i++)
      s->unknowns[i].pull +=
          2 * s->held[split->variables[k]] *
          split->matrix[qb_at(k, split->place[s->unknowns[i].variable], split->order)];
}

// ---- The rows ----

// A row over the unknowns, before it is added.
typedef struct draft {
  size_t end; // of its entries
  double constant, value, lowest, highest, scale;
} draft;

static draft draft_row(qb_interior *s, int r) {
  qb_slice row = qb_sparse_slice(&s->node->problem->by_row, r);
  qb_sparse *rows = &s->newton.rows;
  draft d = {.end = rows->start[s->newton.row_count]};
  for (int k = 0; k < row.count; k++) {
    int j = row.index[k], i = s->unknown_of[j];
    d.constant += row.value[k] * s->held[j];
    if (i < 0)
      continue;
    const unknown *u = &s->unknowns[i];
    double a = row.value[k] * sign_of(s, j), low = a * u->ends[a < 0], high = a * u->ends[a > 0];
    d.lowest += s->newton.parent[i] < 0 ? low : qb_min(low, 0);
    d.highest += s->newton.parent[i] < 0 ? high : qb_max(high, 0);
    d.value += a * s->values[i];
    d.scale = qb_max(d.scale, fabs(a) * u->scale);
    rows->index[d.end] = i;
    rows->value[d.end++] = a;
  }
  return d;
}

// Sides that cannot bind are left out. Returns false if the row cannot hold.
static bool add_row(qb_interior *s, int r) {
  const qb_problem *problem = s->node->problem;
  draft d = draft_row(s, r);
  double lower = s->node->domain->lower[problem->variables + r] - d.constant;
  double upper = s->node->domain->upper[problem->variables + r] - d.constant;
  double slack = NARROW * (fabs(d.constant) + d.scale);
  if (d.lowest > upper + slack || d.highest < lower - slack)
    return false;
  bool equality = upper - lower <= slack;
  unknown activity = {-1, .ends = {d.lowest >= lower - slack ? -INFINITY : lower,
                                   d.highest <= upper + slack ? INFINITY : upper}};
  if (isinf(activity.ends[0]) && isinf(activity.ends[1]))
    return true;
  if (!equality) {
    activity.scale = qb_max(d.scale, fabs(d.value - qb_clamp(d.value, lower, upper)) / 4);
    s->newton.rows.index[d.end] = add_unknown(s, activity, d.value);
    s->newton.rows.value[d.end++] = -1;
  }
  int k = s->newton.row_count++;
  s->newton.rows.start[k + 1] = d.end;
  s->row_of[k] = r;
  s->constants[k] = equality ? -lower : 0;
  s->multipliers[k] = 0;
  return true;
}

// The form's row comes last, and has an entry for every unknown. Its own activity is the last one.
static void add_form_row(qb_interior *s) {
  const qb_convex_form *form = s->node->form;
  double room = form->limit, value = qb_differentiate_form(s);
  for (int j = 0; j < s->node->problem->variables; j++) {
    qb_slice row = qb_symmetric_row(&form->quadratic, j);
    room -= form->linear[j] * s->held[j];
    for (int k = 0; s->held[j] != 0 && k < row.count; k++)
      room -= s->held[j] * row.value[k] * s->held[row.index[k]];
  }
  double scale = qb_max(fabs(room), fabs(value)) / 2 + QB_TINY;
  add_unknown(s, (unknown){-1, .scale = scale, .ends = {-INFINITY, room}}, value);
  int k = s->newton.row_count++;
  qb_sparse *rows = &s->newton.rows;
  rows->start[k + 1] = rows->start[k] + (size_t)s->newton.count;
  for (int i = 0; i < s->newton.count; i++)
    rows->index[rows->start[k] + (size_t)i] = i;
  s->multipliers[k] = 0;
}

// Each slack times its dual starts as the mean change of the objective over an unknown's scale. An
// infinite end has a dual of 0.
static void start_duals(qb_interior *s) {
  int count = s->newton.count;
  double mu = DBL_EPSILON * s->node->problem->unit;
  qb_find_gradient(s);
  for (int i = 0; i < count; i++) {
    const unknown *u = &s->unknowns[i];
    mu += (fabs(s->gradient[i]) + 2 * s->newton.curvature * u->d * (fabs(u->t) + u->scale)) *
          u->scale / count;
  }
  for (int i = 0; i < count; i++)
    for (int e = 0; e < 2; e++) {
      unknown *u = &s->unknowns[i];
      u->slacks[e] =
          isinf(u->ends[e]) ? 1 : INWARD[e] * (u->t - u->ends[e]) * share_of(s, s->values, i, 1);
      u->duals[e] = isinf(u->ends[e]) ? 0 : mu / u->slacks[e];
      u->ends[e] = isinf(u->ends[e]) ? 0 : u->ends[e];
    }
  s->gap = INFINITY;
  s->infeasibility = 1;
}

bool qb_interior_start(qb_interior *interior, const bool *working) {
  qb_interior *s = interior;
  const qb_on_off *node = s->node;
  s->newton.count = s->newton.row_count = 0;
  for (int j = 0; j < node->problem->variables; j++) {
    const qb_item *item = &node->items[j];
    bool fixed = item->binary == QB_NO_SWITCH && item->ends[0] == item->ends[1];
    s->held[j] = fixed ? item->ends[0] : node->switches->on[j] == 0;
    s->unknown_of[j] = -1;
  }
  add_variables(s, working, true);
  s->newton.core = s->newton.count;
  add_variables(s, working, false);
  add_switches(s, working);
  load_core(s);
  for (int r = 0; r < node->problem->rows; r++)
    if (!node->switches->is_link[r] && !add_row(s, r))
      return false;
  if (form_is_row(s))
    add_form_row(s);
  start_duals(s);
  return true;
}
