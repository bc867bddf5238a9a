// What the checker looks up in a model: its pairs, and where each variable occurs.
//
// The minimised objective f is `sign` times the model's.
#ifndef QB_CHECK_FACTS_H
#define QB_CHECK_FACTS_H

#include "model/model.h"

#include <stdbool.h>

// A coefficient of one variable: in the row or set `index`, or in f, times the variable `index`.
typedef struct qb_occurrence {
  const struct qb_occurrence *next;
  int index;
  double coefficient;
} qb_occurrence;

typedef struct qb_column {
  double linear, square;         // in f
  const qb_occurrence *products; // with other variables in f, by falling index
  const qb_occurrence *rows;     // in linear rows
  const qb_occurrence *sets;     // that hold it, by falling index
  bool integer, paired;
  bool in_quadric;  // in a quadratic row with a finite side that does not state pairs
  bool constrained; // paired, or in a row with a finite side
  bool concave;     // not constrained, and square <= 0
} qb_column;

typedef struct qb_facts {
  const qb_model *model;
  int variables, rows;
  int sign;
  qb_column *columns;
  bool *quadric; // for each row: it is such a row
  // At most one variable of each set is not 0. A product that a row forces to 0 is a set of two.
  int set_count;
} qb_facts;

// This leaves out the lists of products, which only the final model needs.
void qb_facts_find(qb_facts *facts, const qb_model *model);
void qb_facts_list_products(qb_facts *facts);
bool qb_are_paired(const qb_facts *facts, int first, int second);
// Whether the condition holds for both variables of some pair.
bool qb_holds_for_a_pair(const qb_facts *facts,
                         bool (*condition)(const void *context, int variable), const void *context);
// The terms of a linear row. A quadratic row has none.
qb_expression qb_linear_row(const qb_facts *facts, int row);
// The same, but a quadratic row has its terms unless it is free or states pairs.
qb_expression qb_whole_row(const qb_facts *facts, int row);

#endif
