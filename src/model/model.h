// The problem as the user stated it. Everything that quadbound claims is about these numbers.
//
// The public functions keep these invariants: no number is NaN; coefficients are nonzero and below
// QB_MAX_COEFFICIENT; an infinite bound or side is INFINITY with a sign, a lower one never plus and
// an upper one never minus; variable names differ.
#ifndef QB_MODEL_MODEL_H
#define QB_MODEL_MODEL_H

#include "quadbound.h"

#include <stdbool.h>

// A sum with each monomial once. The linear terms come first, by variable; then the quadratic ones,
// with first <= second, by first and then by second.
typedef struct qb_expression {
  qb_term *terms;
  size_t count, linear_count;
} qb_expression;

typedef struct qb_variable {
  char *name;
  qb_variable_type type;
  double lower, upper;
} qb_variable;

typedef struct qb_row {
  char *name;
  double lower, upper;
  qb_expression sum;
  // Presolve has computed the sides from decimal data that may be off by so much. 0 in a user's
  // model.
  double noise;
} qb_row;

// At most one of these distinct variables is nonzero.
typedef struct qb_sos1 {
  char *name;
  int *variables;
  int count;
} qb_sos1;

// At most two of these distinct variables are nonzero, and they are neighbours in the list.
typedef qb_sos1 qb_sos2;

// If the binary variable has the value, the row holds. The row is linear.
typedef struct qb_indicator {
  qb_row row;
  int variable;
  bool value;
} qb_indicator;

// The constraints that only readers, writers and disjunctions.h know. Presolve restates them first.
typedef struct qb_disjunctions {
  bool *semi; // by variable, up to semi_length: it may also be 0, whatever its bounds
  qb_indicator *indicators;
  qb_sos2 *sos2;
  int semi_length, semi_count, indicator_count, sos2_count;
  int sos2_members; // of all sets together
  size_t semi_capacity, indicator_capacity, sos2_capacity;
} qb_disjunctions;

// What a builder made the model from. The first variables belong to the items, `width` to each:
// one for every label, or a single one that is the label.
typedef struct qb_origin {
  qb_kind kind;
  int items, width;
} qb_origin;

// Minimise the sum of flow[i][j] distance[p(i)][p(j)] and of cost[i][p(i)] over permutations p.
typedef struct qb_qap {
  int size;
  const double *flow, *distance, *cost; // size x size, by rows
} qb_qap;

// No dense matrix is made over more variables than this: it takes 200 MB, and seconds to factor.
enum { QB_MOST_DENSE = 5000 };
// The most terms that a file may list: twice a full matrix of that order.
enum { QB_MAX_TERMS = 2 * QB_MOST_DENSE * QB_MOST_DENSE };

enum { QB_SOURCE_SIZE = 256 }; // holds the name of a file on any common file system

struct qb_model {
  char source[QB_SOURCE_SIZE]; // the name of the file that it was read from, or empty
  qb_origin origin;
  // If not NULL, the model is this assignment, which is too large to be written out. Its variables
  // are the places of the items, from 1, and its rows and objective are empty and mean nothing.
  qb_qap *matrices;
  qb_sense sense;
  double constant;
  qb_expression objective;
  qb_variable *variables;
  qb_row *rows;
  qb_sos1 *sets;
  int variable_count, row_count, set_count;
  qb_disjunctions disjunctions;
  bool has_count; // the last row is that of count.h
  size_t variable_capacity, row_capacity, set_capacity;
  struct qb_name *variable_names; // the index behind qb_model_find_variable
};

// The variable of that name, or -1.
int qb_model_find_variable(const qb_model *model, const char *name);
// Replaces the bounds of an existing variable, for formats that state them after its first use.
qb_code qb_model_set_bounds(qb_model *model, int variable, double lower, double upper,
                            qb_error *error);
void qb_model_remove_last_row(qb_model *model);
void qb_model_remove_last_indicator(qb_model *model);
// Makes an existing variable semi-continuous, or semi-integer if it is an integer.
qb_code qb_model_make_semi(qb_model *model, int variable, qb_error *error);
// Appends a set of either type. Each member is a linear term, whose coefficient is its weight.
qb_code qb_model_add_set(qb_model *model, const char *name, bool is_sos2, const qb_term *members,
                         size_t count, qb_error *error);
// The two halves of qb_model_add_indicator, for formats that declare the binary after the row.
qb_code qb_model_append_indicator(qb_model *model, const char *name, int binary, bool value,
                                  double lower, double upper, const qb_term *terms, size_t count,
                                  qb_error *error);
qb_code qb_model_check_binary(const qb_model *model, int variable, qb_error *error);
// Fails for a model with `matrices`, saying what it cannot do.
qb_code qb_refuse_matrices(const qb_model *model, const char *what, qb_error *error);

static inline bool qb_is_binary(const qb_variable *variable) {
  return variable->type == QB_INTEGER && variable->lower == 0 && variable->upper == 1;
}

static inline bool qb_is_binary_variable(const qb_model *model, int j) {
  return qb_is_binary(&model->variables[j]);
}

static inline bool qb_is_semi(const qb_model *model, int variable) {
  return variable < model->disjunctions.semi_length && model->disjunctions.semi[variable];
}

static inline bool qb_has_disjunctions(const qb_model *model) {
  const qb_disjunctions *given = &model->disjunctions;
  return given->semi_count > 0 || given->indicator_count > 0 || given->sos2_count > 0;
}

#endif
