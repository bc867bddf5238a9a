#include "presolve/spins.h"

#include "base/numeric.h"
#include "problem/domain.h"

#include <stdlib.h>

// With more products per variable than this, hardly any vertex has a dominant edge or degree 3 or
// less.
enum { MOST_PRODUCTS = 16 };
// Merging can move a long list of edges again and again. So the removals end once they have looked
// at this many edges and vertices, or made this many edges, for each term and variable of a model
// that counts as having at least LEAST_SIZE of them.
enum { MOST_LOOKS = 500, MOST_EDGES = 8, LEAST_SIZE = 100000 };
// A rounding error changes f by at most this many times its size. The worst cases are an error that
// makes an edge look dominant, and one made in converting the spins back to binaries.
static const double ERROR_REACH = 4;

// The reduction is dropped if its rounding could use more than this share of the allowed gap. The
// search leaves twice as much of the gap unused.
static const double ERROR_SHARE = 5e-4;

// The vertex's spin is the opposite of the sign of the weighted sum of these neighbours' spins.
typedef struct qb_removal {
  int vertex, neighbours[3];
  double weights[3]; // 0 for a neighbour that it does not have
} qb_removal;

typedef struct qb_spins {
  int variables; // of the original model; it is also the number of the spin that is 1
  int removed;
  qb_removal *removals;
  int *kept; // for each variable of the smaller model, which one it was
} qb_spins;

// Removed edges stay in their lists, with a weight of 0.
typedef struct edge {
  double weight;
  int ends[2], next[2]; // in the list of each end, counted from 1; or 0
} edge;

typedef struct neighbour {
  int vertex, edge;
  double weight;
} neighbour;

typedef struct graph {
  int order;
  edge *edges;
  size_t edge_count, edge_capacity;
  int *first, *length; // of each vertex's list
  int *field;          // of each vertex: its edge to the spin that is 1, counted from 1; or 0
  neighbour *around;   // of one vertex, in increasing order
  int degree;          // and their number
  bool *gone, *changed, failed;
  double constant, lost;
  int64_t looks;
  const qb_proof_log *proof;
  bool rounded; // a weight may differ from the one that the checker has derived
} graph;

bool qb_spins_suit(const qb_model *model) {
  const qb_expression *objective = &model->objective;
  if (model->row_count > 0 || model->set_count > 0 ||
      objective->count - objective->linear_count > MOST_PRODUCTS * (size_t)model->variable_count)
    return false;
  for (int j = 0; j < model->variable_count; j++)
    if (model->variables[j].lower != 0 || model->variables[j].upper != 1)
      return false;
  for (size_t k = objective->linear_count; k < objective->count; k++) {
    qb_term term = objective->terms[k];
    bool convex = (term.coefficient > 0) == (model->sense == QB_MINIMIZE);
    if (term.first == term.second && convex && model->variables[term.first].type != QB_INTEGER)
      return false;
  }
  return true;
}

// ---- The graph ----

static double add(graph *g, double a, double b) {
  g->lost += fabs(qb_sum_error(a, b));
  g->rounded |= qb_sum_error(a, b) != 0;
  return a + b;
}

static double quarter(graph *g, double a) {
  g->lost += qb_product_error(a, 0.25);
  g->rounded |= qb_product_error(a, 0.25) != 0;
  return a / 4;
}

// Returns its number, counted from 1, or 0 if memory runs out.
static int new_edge(graph *g, int u, int v, double weight) {
  g->failed |= !QB_RESERVE(g->edges, g->edge_capacity, g->edge_count + 1);
  if (g->failed)
    return 0;
  g->edges[g->edge_count++] = (edge){weight, {u, v}, {g->first[u], g->first[v]}};
  g->length[u]++;
  g->length[v]++;
  return g->first[u] = g->first[v] = (int)g->edge_count;
}

// Searches the shorter of the two lists. Returns the edge's number, counted from 1, or 0.
static int find_edge(const graph *g, int u, int v, int64_t *looks) {
  int one = g->order - 1, from = g->length[u] < g->length[v] ? u : v, to = u + v - from;
  if (u == one || v == one)
    return g->field[u + v - one];
  for (int at = g->first[from]; at > 0; ++*looks) {
    const edge *next = &g->edges[at - 1];
    int own = next->ends[1] == from;
    if (next->ends[!own] == to)
      return at;
    at = next->next[own];
  }
  return 0;
}

// Returns as new_edge does.
static int edge_between(graph *g, int u, int v) {
  int one = g->order - 1, at = find_edge(g, u, v, &g->looks);
  at = at > 0 ? at : new_edge(g, u, v, 0);
  if (u == one || v == one)
    g->field[u + v - one] = at;
  return at;
}

static void add_edge(graph *g, int u, int v, double weight) {
  int at = weight != 0 ? edge_between(g, u, v) : 0;
  if (at == 0 || !g->edges)
    return;
  g->edges[at - 1].weight = add(g, g->edges[at - 1].weight, weight);
  g->changed[u] = g->changed[v] = true;
}

static int by_vertex(const void *first, const void *second) {
  return ((const neighbour *)first)->vertex - ((const neighbour *)second)->vertex;
}

static void look_around(graph *g, int v) {
  g->degree = 0;
  for (int at = g->first[v]; at > 0; g->looks++) {
    const edge *next = &g->edges[at - 1];
    int own = next->ends[1] == v;
    if (next->weight != 0)
      g->around[g->degree++] = (neighbour){next->ends[!own], at - 1, next->weight};
    at = next->next[own];
  }
  qsort(g->around, (size_t)g->degree, sizeof *g->around, by_vertex);
}

static void add_term(graph *g, qb_term term, double sign) {
  int one = g->order - 1;
  bool product = term.second != QB_LINEAR && term.second != term.first;
  double weight = quarter(g, sign * term.coefficient * (product ? 1 : 2));
  g->constant = add(g, g->constant, weight);
  add_edge(g, term.first, one, weight);
  if (product) {
    add_edge(g, term.second, one, weight);
    (void)new_edge(g, term.first, term.second, weight);
  }
}

// ---- The proof. The checker's weights are exact, so it is told those that are rounded. ----

static int spin_of(const graph *g, int v) {
  return v == g->order - 1 ? QB_ONE : v;
}

static void record_edge(const graph *g, int u, int v) {
  if (!g->proof || !g->rounded || u == v)
    return;
  int64_t looks = 0;
  int at = find_edge(g, u, v, &looks);
  qb_proof_record(g->proof, (qb_step){QB_STEP_EDGE, spin_of(g, u), spin_of(g, v),
                                      .value = at > 0 && g->edges ? g->edges[at - 1].weight : 0});
}

// A product's weight is rounded only if it underflows.
static void record_graph(const graph *g) {
  qb_proof_record(g->proof, (qb_step){.kind = QB_STEP_SPINS});
  for (int v = 0; v < g->order; v++)
    record_edge(g, v, g->order - 1);
  for (size_t k = 0; k < g->edge_count; k++)
    if (fabs(g->edges[k].weight) <= DBL_MIN)
      record_edge(g, g->edges[k].ends[0], g->edges[k].ends[1]);
}

static void record_model(const graph *g, const int *kept, const qb_model *smaller) {
  for (size_t k = 0; g->proof && k < smaller->objective.count; k++) {
    qb_term term = smaller->objective.terms[k];
    qb_proof_record(g->proof, (qb_step){QB_STEP_TERM, kept[term.first],
                                        term.second == QB_LINEAR ? QB_ONE : kept[term.second],
                                        .value = term.coefficient});
  }
  qb_proof_record(g->proof, (qb_step){.kind = QB_STEP_BINARIES, .value = smaller->constant});
}

// ---- Removing ----

// The star-triangle transformation. Minimising over the vertex leaves -|a s + b t + c u|, which has
// four values up to the sign of all three spins, so a constant and three edges can express it.
static void replace_star(graph *g, const qb_removal *removal) {
  const double *w = removal->weights;
  double sum = add(g, w[0], w[1]), difference = add(g, w[0], -w[1]);
  double alike = fabs(add(g, sum, w[2])), third = fabs(add(g, sum, -w[2]));
  double second = fabs(add(g, difference, w[2])), first = fabs(add(g, difference, -w[2]));
  double joined = add(g, alike, third), parted = add(g, second, first);
  double with_joined = add(g, alike, -third), with_parted = add(g, second, -first);
  const int *to = removal->neighbours;
  g->constant = add(g, g->constant, -quarter(g, add(g, joined, parted)));
  add_edge(g, to[0], to[1], -quarter(g, add(g, joined, -parted)));
  add_edge(g, to[0], to[2], -quarter(g, add(g, with_joined, with_parted)));
  add_edge(g, to[1], to[2], -quarter(g, add(g, with_joined, -with_parted)));
  qb_proof_record(g->proof, (qb_step){QB_STEP_STAR, removal->vertex, spin_of(g, to[0]),
                                      spin_of(g, to[1]), .d = spin_of(g, to[2])});
  for (int k = 0; k < 3; k++)
    record_edge(g, to[k], to[(k + 1) % 3]);
}

static void merge(graph *g, const qb_removal *removal) {
  int into = removal->neighbours[0];
  g->constant = add(g, g->constant, -fabs(removal->weights[0]));
  for (const neighbour *u = g->around; u < g->around + g->degree; u++)
    if (u->vertex != into)
      add_edge(g, into, u->vertex, removal->weights[0] > 0 ? -u->weight : u->weight);
  qb_proof_record(g->proof, (qb_step){QB_STEP_MERGE, removal->vertex, .b = spin_of(g, into)});
  for (int k = 0; k < g->degree; k++)
    record_edge(g, into, g->around[k].vertex);
}

static bool try_removal(graph *g, int v, qb_removal *removal) {
  double total = 0, lost = g->lost;
  int one = g->order - 1;
  neighbour heaviest = {.vertex = one};
  *removal = (qb_removal){v, {one, one, one}, {0}};
  look_around(g, v);
  for (int k = 0; k < g->degree; k++) {
    neighbour u = g->around[k];
    if (k < 3) {
      removal->neighbours[k] = u.vertex;
      removal->weights[k] = u.weight;
    }
    total = add(g, total, fabs(u.weight));
    heaviest = fabs(u.weight) > fabs(heaviest.weight) ? u : heaviest;
  }
  g->rounded = false;
  // A vertex of one or two edges has a dominant one.
  if (2 * fabs(heaviest.weight) >= total) {
    *removal = (qb_removal){v, {heaviest.vertex, one, one}, {heaviest.weight}};
    merge(g, removal);
  } else if (g->degree == 3) {
    replace_star(g, removal);
  } else {
    g->lost = lost;
    return false;
  }
  for (int k = 0; k < g->degree; k++) {
    g->edges[g->around[k].edge].weight = 0;
    g->changed[g->around[k].vertex] = true;
  }
  g->gone[v] = true;
  return true;
}

static bool may_go_on(const graph *g, double size) {
  return !g->failed && (double)g->looks <= MOST_LOOKS * size &&
         (double)g->edge_count <= MOST_EDGES * size;
}

static void remove_all(graph *g, qb_spins *spins, double size) {
  for (int before = -1; before < spins->removed;) {
    before = spins->removed;
    for (int v = 0; v < spins->variables && may_go_on(g, size); v++, g->looks++) {
      if (g->gone[v] || (before > 0 && !g->changed[v]))
        continue;
      g->changed[v] = false;
      spins->removed += try_removal(g, v, &spins->removals[spins->removed]);
    }
  }
}

// ---- The smaller model ----

static void append(qb_expression *sum, int first, int second, double coefficient) {
  if (coefficient != 0)
    sum->terms[sum->count++] =
        (qb_term){.first = first, .second = second, .coefficient = coefficient};
}

// Leaves the edge to the spin that is 1 out of `around`, and returns its weight.
static double look_around_variable(graph *g, int v) {
  look_around(g, v);
  bool has_field = g->degree > 0 && g->around[g->degree - 1].vertex == g->order - 1;
  return has_field ? g->around[--g->degree].weight : 0;
}

// `place` is the inverse of `kept`.
static void write_objective(graph *g, const int *kept, const int *place, double sign,
                            qb_model *smaller) {
  int count = smaller->variable_count;
  for (int i = 0; i < count; i++) {
    double slope = look_around_variable(g, kept[i]);
    g->constant = add(g, g->constant, -slope);
    for (const neighbour *u = g->around; u < g->around + g->degree; u++) {
      slope = add(g, slope, -u->weight);
      g->constant = add(g, g->constant, u->vertex < kept[i] ? u->weight : 0);
    }
    append(&smaller->objective, i, QB_LINEAR, 2 * sign * slope);
  }
  smaller->objective.linear_count = smaller->objective.count;
  for (int i = 0; i < count; i++) {
    (void)look_around_variable(g, kept[i]);
    for (const neighbour *u = g->around; u < g->around + g->degree; u++)
      if (u->vertex > kept[i])
        append(&smaller->objective, i, place[u->vertex], 4 * sign * u->weight);
  }
  smaller->constant = add(g, smaller->constant, sign * g->constant);
}

// No removal adds to the number of edges, of which each term has made at most one product.
static void write_model(graph *g, const qb_model *model, qb_spins *spins, qb_model *smaller,
                        qb_arena *arena) {
  int n = model->variable_count;
  *smaller = (qb_model){.sense = model->sense, .constant = model->constant};
  smaller->variables = QB_TAKE(arena, qb_variable, n);
  smaller->objective.terms = QB_TAKE(arena, qb_term, model->objective.count + 2 * (size_t)n);
  int *place = QB_TAKE(arena, int, n);
  if (arena->failed)
    return;
  for (int j = 0; j < n; j++)
    if (!g->gone[j]) {
      place[j] = smaller->variable_count;
      spins->kept[smaller->variable_count] = j;
      smaller->variables[smaller->variable_count++] =
          (qb_variable){model->variables[j].name, QB_INTEGER, 0, 1};
    }
  write_objective(g, spins->kept, place, model->sense == QB_MAXIMIZE ? -1 : 1, smaller);
}

// ---- The reduction ----

static void map_start(const qb_reduced *reduced, double *x) {
  const qb_spins *spins = reduced->undo;
  for (int i = 0; i < reduced->model.variable_count; i++) {
    int j = spins->kept[i];
    x[i] = reduced->source->variables[j].type == QB_INTEGER ? x[j] : round(x[j]);
  }
}

// A lower estimate of the gap that the search will be allowed. The optimum is at least as far from
// zero as any negative value of f, and one greedy pass over the variables finds such a value.
static double least_allowed_gap(const qb_reduced *reduced, qb_arena *scratch) {
  const qb_model *model = reduced->source;
  const qb_expression *sum = &model->objective;
  double *slope = QB_TAKE(scratch, double, model->variable_count);
  double sign = model->sense == QB_MAXIMIZE ? -1 : 1, value = sign * model->constant;
  for (size_t k = 0; slope && k < sum->count; k++)
    if (k < sum->linear_count || sum->terms[k].first == sum->terms[k].second)
      slope[sum->terms[k].first] += sign * sum->terms[k].coefficient;
  size_t k = sum->linear_count;
  for (int j = 0; slope && j < model->variable_count; j++) {
    value += qb_min(slope[j], 0);
    for (; k < sum->count && sum->terms[k].first == j; k++)
      if (sum->terms[k].second != j && slope[j] < 0)
        slope[sum->terms[k].second] += sign * sum->terms[k].coefficient;
  }
  return qb_max(-value * reduced->options->gap, reduced->options->absolute_gap);
}

static void remove_spins(qb_reduced *reduced, qb_spins *spins, graph *g, qb_arena *scratch) {
  const qb_model *model = reduced->source;
  g->first = QB_TAKE(scratch, int, g->order);
  g->length = QB_TAKE(scratch, int, g->order);
  g->field = QB_TAKE(scratch, int, g->order);
  g->around = QB_TAKE(scratch, neighbour, g->order);
  g->gone = QB_TAKE(scratch, bool, g->order);
  g->changed = QB_TAKE(scratch, bool, g->order);
  if (scratch->failed)
    return;
  for (size_t k = 0; k < model->objective.count; k++)
    add_term(g, model->objective.terms[k], model->sense == QB_MAXIMIZE ? -1 : 1);
  record_graph(g);
  remove_all(g, spins, qb_max((double)model->objective.count + g->order, LEAST_SIZE));
  if (spins->removed == 0 || g->failed)
    return;
  write_model(g, model, spins, &reduced->model, reduced->arena);
  if (!reduced->arena->failed)
    record_model(g, spins->kept, &reduced->model);
  reduced->error = ERROR_REACH * g->lost;
  if (reduced->error <= ERROR_SHARE * least_allowed_gap(reduced, scratch))
    reduced->changes = spins->removed;
}

static void reduce(qb_reduced *reduced, const qb_proof_log *proof) {
  int n = reduced->source->variable_count;
  qb_arena *arena = reduced->arena, scratch = {0};
  qb_spins *spins = reduced->undo = QB_TAKE(arena, qb_spins, 1);
  if (!spins)
    return;
  *spins = (qb_spins){.variables = n, .removals = QB_TAKE(arena, qb_removal, n)};
  spins->kept = QB_TAKE(arena, int, n);
  graph g = {.order = n + 1, .proof = proof};
  if (!arena->failed)
    remove_spins(reduced, spins, &g, &scratch);
  arena->failed |= scratch.failed || g.failed;
  free(g.edges);
  qb_arena_free(&scratch);
}

static void apply(qb_reduced *reduced) {
  if (qb_spins_suit(reduced->source))
    reduce(reduced, NULL);
  if (reduced->changes > 0)
    qb_log_line(&reduced->options->log, QB_LOG_INFO,
                "%d of the %d variables follow from the others", reduced->changes,
                reduced->source->variable_count);
}

// Making the removals again is cheaper than keeping their steps in every solve.
static void record(const qb_reduced *reduced, const qb_proof_log *proof) {
  qb_arena arena = {0};
  qb_reduced again = {reduced->source, reduced->options, .arena = &arena};
  reduce(&again, proof);
  if (arena.failed)
    qb_proof_record(proof, (qb_step){.kind = QB_STEP_LOST});
  qb_arena_free(&arena);
}

static void postsolve(const qb_reduced *reduced, double *x) {
  const qb_spins *spins = reduced->undo;
  for (int i = spins->variables - spins->removed - 1; i >= 0; i--)
    x[spins->kept[i]] = x[i];
  for (int k = spins->removed - 1; k >= 0; k--) {
    const qb_removal *removal = &spins->removals[k];
    double pull = 0;
    for (int i = 0; i < 3; i++) {
      int u = removal->neighbours[i];
      pull += u == spins->variables || x[u] == 1 ? removal->weights[i] : -removal->weights[i];
    }
    x[removal->vertex] = pull < 0;
  }
}

const qb_reduction qb_spin_reduction = {
    {"spins", "removing the binaries of a QUBO or cut that follow from their neighbours"},
    false,
    apply,
    map_start,
    postsolve,
    .record = record};
