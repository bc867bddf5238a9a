#include "model/builders.h"

#include "base/error.h"
#include "base/memory.h"
#include "base/numeric.h"
#include "model/expression.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { NAME_SIZE = 32 }; // a word and two integers
// Keeps the product of two entries below QB_MAX_COEFFICIENT.
static const double LARGEST_ENTRY = 1e50;

// An objective in the making. A failure to grow is sticky.
typedef struct sum {
  qb_term *terms;
  size_t count, capacity;
  bool failed;
} sum;

static void add_term(sum *total, int first, int second, double coefficient) {
  if (coefficient == 0 || total->failed)
    return;
  total->failed = !QB_RESERVE(total->terms, total->capacity, total->count + 1);
  if (!total->failed)
    total->terms[total->count++] = (qb_term){first, second, coefficient};
}

// Frees the sum.
static qb_code set_objective(qb_model *model, qb_sense sense, double constant, sum *total,
                             qb_error *error) {
  qb_code code = total->failed ? qb_out_of_memory(error, "the objective")
                               : qb_model_set_objective(model, sense, constant, total->terms,
                                                        total->count, error);
  free(total->terms);
  return code;
}

// An item's variables are named after it, with a number if there are several. `names` may be NULL.
static qb_code add_variables(qb_model *model, qb_origin origin, const char *const *names,
                             qb_error *error) {
  model->origin = origin;
  for (int j = 0; j < origin.items * origin.width; j++) {
    char name[QB_VERTEX_NAME_SIZE + NAME_SIZE];
    int item = j / origin.width;
    int length = names && *names[item]
                     ? snprintf(name, sizeof name, "%.*s", QB_VERTEX_NAME_SIZE - 1, names[item])
                     : snprintf(name, sizeof name, "x%d", item + 1);
    if (origin.width > 1)
      (void)snprintf(name + length, NAME_SIZE, "_%d", j % origin.width + 1);
    QB_TRY(qb_model_add_variable(model, name, QB_INTEGER, 0, 1, error));
  }
  return QB_OK;
}

// The row "WORD number" says that `count` evenly spaced variables add up to `total`.
static qb_code add_count(qb_model *model, const char *word, int number, int first, int stride,
                         int count, int total, qb_error *error) {
  char name[NAME_SIZE];
  (void)snprintf(name, sizeof name, "%s%d", word, number);
  sum row = {0};
  for (int k = 0; k < count; k++)
    add_term(&row, first + k * stride, QB_LINEAR, 1);
  qb_code code = row.failed
                     ? qb_out_of_memory(error, "a row")
                     : qb_model_add_row(model, name, total, total, row.terms, row.count, error);
  free(row.terms);
  return code;
}

// Products of two places for one item, or of two items in one place, vanish and are left out.
static void add_placement(sum *total, const qb_qap *qap, int item, int place) {
  int n = qap->size;
  const double *flow = qap->flow, *distance = qap->distance;
  add_term(total, item * n + place, QB_LINEAR,
           flow[qb_at(item, item, n)] * distance[qb_at(place, place, n)] +
               qap->cost[qb_at(item, place, n)]);
  for (int other = item + 1; other < n; other++)
    for (int there = 0; there < n; there++)
      if (there != place)
        add_term(total, item * n + place, other * n + there,
                 flow[qb_at(item, other, n)] * distance[qb_at(place, there, n)] +
                     flow[qb_at(other, item, n)] * distance[qb_at(there, place, n)]);
}

static qb_code keep_matrices(qb_model *model, const qb_qap *qap, qb_error *error) {
  int n = qap->size;
  size_t entries = qb_at(n, 0, n);
  for (size_t k = 0; k < entries; k++)
    if (!(fabs(qap->flow[k]) + fabs(qap->distance[k]) + fabs(qap->cost[k]) < LARGEST_ENTRY))
      return qb_fail(error, QB_ERROR_ARGUMENT, "an entry's magnitude is not below 1e50");
  model->origin = (qb_origin){QB_KIND_ASSIGNMENT, n, 1};
  for (int item = 0; item < n; item++)
    QB_TRY(qb_model_add_variable(model, NULL, QB_INTEGER, 1, n, error));
  model->matrices = malloc(sizeof *qap + 3 * entries * sizeof(double));
  if (!model->matrices)
    return qb_out_of_memory(error, "the matrices");
  double *copy = (double *)(model->matrices + 1);
  *model->matrices = (qb_qap){n, memcpy(copy, qap->flow, entries * sizeof *copy),
                              memcpy(copy + entries, qap->distance, entries * sizeof *copy),
                              memcpy(copy + 2 * entries, qap->cost, entries * sizeof *copy)};
  return QB_OK;
}

double qb_qap_cost(const qb_qap *qap, const int *places) {
  long double cost = 0;
  for (int i = 0, n = qap->size; i < n; i++) {
    cost += qap->cost[qb_at(i, places[i], n)];
    for (int k = 0; k < n; k++)
      cost +=
          (long double)qap->flow[qb_at(i, k, n)] * qap->distance[qb_at(places[i], places[k], n)];
  }
  return (double)cost;
}

qb_code qb_build_qap(qb_model *model, const qb_qap *qap, qb_error *error) {
  int n = qap->size;
  if (n > QB_MAX_ITEMS)
    return keep_matrices(model, qap, error);
  QB_TRY(add_variables(model, (qb_origin){QB_KIND_ASSIGNMENT, n, n}, NULL, error));
  for (int item = 0; item < n; item++)
    QB_TRY(add_count(model, "item", item + 1, item * n, 1, n, 1, error));
  for (int place = 0; place < n; place++)
    QB_TRY(add_count(model, "place", place + 1, place, n, n, 1, error));
  sum total = {0};
  for (int j = 0; j < n * n; j++)
    add_placement(&total, qap, j / n, j % n);
  return set_objective(model, QB_MINIMIZE, 0, &total, error);
}

// The weight of the edges whose ends differ: the sum of w (x[i] + x[j] - 2 x[i] x[j]).
static qb_code set_cut_objective(qb_model *model, const qb_graph *graph, qb_sense sense,
                                 qb_error *error) {
  double *degree = calloc((size_t)graph->vertices, sizeof *degree);
  if (!degree)
    return qb_out_of_memory(error, "the objective");
  sum total = {0};
  for (size_t k = 0; k < graph->edge_count; k++) {
    qb_term edge = graph->edges[k];
    double weight = edge.first == edge.second ? 0 : edge.coefficient;
    degree[edge.first] += weight;
    degree[edge.second] += weight;
    add_term(&total, edge.first, edge.second, -2 * weight);
  }
  for (int j = 0; j < graph->vertices; j++)
    add_term(&total, j, QB_LINEAR, degree[j]);
  free(degree);
  return set_objective(model, sense, 0, &total, error);
}

qb_code qb_build_cut(qb_model *model, const qb_graph *graph, qb_error *error) {
  QB_TRY(add_variables(model, (qb_origin){QB_KIND_CUT, graph->vertices, 1}, graph->names, error));
  return set_cut_objective(model, graph, QB_MAXIMIZE, error);
}

static qb_code exclude_pair(qb_model *model, int i, int j, qb_error *error) {
  const qb_term pair[] = {{i, QB_LINEAR, 1}, {j, QB_LINEAR, 1}};
  return qb_model_add_row(model, NULL, -INFINITY, 1, pair, 2, error);
}

// Adds x[i] + x[j] <= 1 for the pairs whose adjacency is `excluded`.
static qb_code exclude_pairs(qb_model *model, qb_expression edges, bool excluded, qb_error *error) {
  int n = model->variable_count;
  if ((excluded ? edges.count : qb_at(n, 0, n - 1) / 2 - edges.count) > QB_MAX_ROWS)
    return qb_fail(error, QB_ERROR_UNSUPPORTED,
                   "the model passes the limit of %d rows, with one for each %sedge", QB_MAX_ROWS,
                   excluded ? "" : "missing ");
  for (size_t k = 0; excluded && k < edges.count; k++)
    QB_TRY(exclude_pair(model, edges.terms[k].first, edges.terms[k].second, error));
  size_t next = 0;
  for (int i = 0; !excluded && i < n; i++)
    for (int j = i + 1; j < n; j++)
      if (next < edges.count && edges.terms[next].first == i && edges.terms[next].second == j)
        next++;
      else
        QB_TRY(exclude_pair(model, i, j, error));
  return QB_OK;
}

// The edges in order, once each and without loops. The caller frees their terms.
static qb_code sort_edges(const qb_model *model, const qb_graph *graph, qb_expression *edges,
                          qb_error *error) {
  sum listed = {0};
  for (size_t k = 0; k < graph->edge_count; k++) {
    qb_term edge = graph->edges[k];
    add_term(&listed, edge.first, edge.second, edge.first != edge.second);
  }
  qb_code code = listed.failed
                     ? qb_out_of_memory(error, "the graph")
                     : qb_expression_build(model, listed.terms, listed.count, edges, error);
  free(listed.terms);
  return code;
}

qb_code qb_build_vertex_set(qb_model *model, const qb_graph *graph, qb_kind kind, qb_error *error) {
  int n = graph->vertices;
  qb_expression edges = {0};
  QB_TRY(add_variables(model, (qb_origin){kind, n, 1}, graph->names, error));
  QB_TRY(sort_edges(model, graph, &edges, error));
  qb_code code = exclude_pairs(model, edges, kind == QB_KIND_STABLE_SET, error);
  free(edges.terms);
  QB_TRY(code);
  sum total = {0};
  for (int j = 0; j < n; j++)
    add_term(&total, j, QB_LINEAR, 1);
  return set_objective(model, QB_MAXIMIZE, 0, &total, error);
}

// The weight of all edges, less that of the edges within a part.
static qb_code set_parts_objective(qb_model *model, const qb_graph *graph, int parts,
                                   qb_error *error) {
  sum total = {0};
  double weight = 0;
  for (size_t k = 0; k < graph->edge_count; k++) {
    qb_term edge = graph->edges[k];
    if (edge.first == edge.second)
      continue;
    weight += edge.coefficient;
    for (int part = 0; part < parts; part++)
      add_term(&total, edge.first * parts + part, edge.second * parts + part, -edge.coefficient);
  }
  return set_objective(model, QB_MINIMIZE, weight, &total, error);
}

qb_code qb_build_partition(qb_model *model, const qb_graph *graph, const int *sizes, int parts,
                           qb_error *error) {
  int n = graph->vertices;
  if (parts > 2 &&
      (n > QB_MAX_VARIABLES / parts || graph->edge_count > (size_t)(QB_MAX_TERMS / parts)))
    return qb_fail(error, QB_ERROR_UNSUPPORTED,
                   "with %d parts, the model passes the limit of %d variables or %d terms", parts,
                   QB_MAX_VARIABLES, QB_MAX_TERMS);
  QB_TRY(add_variables(model, (qb_origin){QB_KIND_PARTITION, n, parts > 2 ? parts : 1},
                       graph->names, error));
  if (parts == 2) {
    QB_TRY(add_count(model, "part", 2, 0, 1, n, sizes[1], error));
    return set_cut_objective(model, graph, QB_MINIMIZE, error);
  }
  for (int vertex = 0; vertex < n; vertex++)
    QB_TRY(add_count(model, "vertex", vertex + 1, vertex * parts, 1, parts, 1, error));
  for (int part = 0; part < parts; part++)
    QB_TRY(add_count(model, "part", part + 1, part, parts, n, sizes[part], error));
  return set_parts_objective(model, graph, parts, error);
}

qb_kind qb_model_kind(const qb_model *model) {
  return model ? model->origin.kind : QB_KIND_GENERAL;
}

// An assignment of one item has one variable too, but that stands for the label 0.
static bool is_own_label(qb_origin origin) {
  return origin.width == 1 && origin.kind != QB_KIND_ASSIGNMENT;
}

int qb_model_label(const qb_model *model, const double *x, int item) {
  qb_origin origin = model->origin;
  const double *choices = x + qb_at(item, 0, origin.width);
  int label = model->matrices ? (int)qb_clamp(*choices, 1, origin.items) - 1
                              : is_own_label(origin) && *choices > 0.5;
  for (int k = 1; k < origin.width; k++)
    if (choices[k] > choices[label])
      label = k;
  return label;
}

int qb_model_labels(const qb_model *model, const double *x, int *labels) {
  int items = model ? model->origin.items : 0;
  for (int item = 0; x && labels && item < items; item++)
    labels[item] = qb_model_label(model, x, item);
  return items;
}

qb_vertex_name qb_name_vertex(const qb_model *model, int vertex) {
  const char *name = model->variables[qb_at(vertex, 0, model->origin.width)].name;
  size_t length = strlen(name) - (model->origin.width > 1 ? strlen("_1") : 0);
  qb_vertex_name copy;
  (void)snprintf(copy.text, sizeof copy.text, "%.*s", (int)length, name);
  return copy;
}

int qb_vertex_prefix(const qb_model *model) {
  for (int vertex = 0; vertex < model->origin.items; vertex++) {
    qb_vertex_name name = qb_name_vertex(model, vertex);
    size_t digits = strspn(name.text + 1, "0123456789");
    if (*name.text != 'x' || digits == 0 || name.text[1 + digits] != '\0')
      return 0;
  }
  return 1;
}

static double value_of_labels(const qb_model *model, const int *labels, int j) {
  qb_origin origin = model->origin;
  if (model->matrices)
    return labels[j] + 1;
  return j < origin.items * origin.width &&
         labels[j / origin.width] == (is_own_label(origin) ? 1 : j % origin.width);
}

void qb_point_of_labels(const qb_model *model, const int *labels, double *x) {
  for (int j = 0; j < model->variable_count; j++)
    x[j] = value_of_labels(model, labels, j);
}

bool qb_is_permutation(const qb_model *model, const double *x, int *places) {
  bool taken[QB_MAX_ASSIGNMENT] = {false};
  int n = qb_model_labels(model, x, places);
  for (int j = 0; j < n * model->origin.width; j++)
    if (x[j] != value_of_labels(model, places, j))
      return false;
  for (int item = 0; item < n; item++) {
    if (taken[places[item]])
      return false;
    taken[places[item]] = true;
  }
  return true;
}
