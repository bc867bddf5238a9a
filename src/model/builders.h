// States quadratic assignment and graph problems as ordinary models over binary variables.
//
// Each builder fills an empty model, which is of no use after a failure. It also notes the model's
// origin, by which a point is presented. The solver never looks at that.
#ifndef QB_MODEL_BUILDERS_H
#define QB_MODEL_BUILDERS_H

#include "model/model.h"

#include <stdbool.h>

enum {
  QB_MAX_ITEMS = 70,      // the largest assignment that gets a variable for each item and place
  QB_MAX_ASSIGNMENT = 750 // the largest of all, whose linear assignment takes about a second
};
_Static_assert(QB_MOST_DENSE / QB_MAX_ITEMS >= QB_MAX_ITEMS, "n^2 variables must fit");

enum { QB_VERTEX_NAME_SIZE = 1024 }; // holds any name in a file

// An edge is a term: its two ends and its weight. Loops are left out, and repeated edges add up.
typedef struct qb_graph {
  int vertices;
  const qb_term *edges;
  size_t edge_count;
  const char *const *names; // of the vertices, or NULL
} qb_graph;

// Above QB_MAX_ITEMS items, the model gets `matrices`.
qb_code qb_build_qap(qb_model *model, const qb_qap *qap, qb_error *error);
qb_code qb_build_cut(qb_model *model, const qb_graph *graph, qb_error *error);
// `kind` is QB_KIND_CLIQUE or QB_KIND_STABLE_SET. Weights play no part.
qb_code qb_build_vertex_set(qb_model *model, const qb_graph *graph, qb_kind kind, qb_error *error);
// The sizes of the two or more parts add up to the number of vertices.
qb_code qb_build_partition(qb_model *model, const qb_graph *graph, const int *sizes, int parts,
                           qb_error *error);

// One entry of what qb_model_labels stores.
int qb_model_label(const qb_model *model, const double *x, int item);
// How many bytes to leave out of each vertex's name to show it as its file does: 1 if all are an x
// and a number, else 0.
int qb_vertex_prefix(const qb_model *model);
// The name of the vertex's variable, without the number of a part.
typedef struct qb_vertex_name {
  char text[QB_VERTEX_NAME_SIZE];
} qb_vertex_name;
qb_vertex_name qb_name_vertex(const qb_model *model, int vertex);
// The inverse of qb_model_labels: sets all of `x`.
void qb_point_of_labels(const qb_model *model, const int *labels, double *x);
// For an assignment: sets the place of each item, and returns whether `x` is exactly that point.
bool qb_is_permutation(const qb_model *model, const double *x, int *places);
double qb_qap_cost(const qb_qap *qap, const int *places);

#endif
