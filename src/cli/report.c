#include "cli/report.h"

#include "cli/json.h"
#include "model/builders.h"

#include <float.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

// More values than this would push the status off a small terminal.
enum { MAX_VALUES_SHOWN = 12, MAX_VERTICES_SHOWN = 250 };

static const char *sense_name(const qb_model *model) {
  return qb_model_sense(model) == QB_MAXIMIZE ? "max" : "min";
}

static void print_value(const char *indent, const char *label, double value) {
  char text[32] = "none";
  for (int digits = DBL_DIG; digits <= DBL_DECIMAL_DIG && !isnan(value); digits++) {
    (void)snprintf(text, sizeof text, "%.*g", digits, value + 0.0); // the sum turns -0 into 0
    if (strtod(text, NULL) == value)
      break;
  }
  (void)printf("%s%-*s %s\n", indent, 11 - (int)strlen(indent), label, text);
}

static void print_point(const qb_model *model, const double *x) {
  int count = qb_model_variable_count(model), nonzeros = 0;
  for (int j = 0; j < count; j++)
    nonzeros += x[j] != 0;
  (void)printf("point       %d of %d values are not 0%s\n", nonzeros, count,
               nonzeros > MAX_VALUES_SHOWN ? "; --json gives them" : "");
  for (int j = 0; j < count && nonzeros <= MAX_VALUES_SHOWN; j++)
    if (x[j] != 0)
      print_value("  ", qb_model_variable_name(model, j), x[j]);
}

// Prints the vertices that have the label, as their file names or numbers them.
static void print_set(const char *title, const qb_model *model, const double *x, int label,
                      int most) {
  int members = 0, count = model->origin.items;
  for (int vertex = 0; vertex < count; vertex++)
    members += qb_model_label(model, x, vertex) == label;
  (void)printf("%-11s", title);
  if (members > most)
    (void)printf(" %d vertices; --json gives them", members);
  int prefix = qb_vertex_prefix(model);
  for (int vertex = 0; vertex < count && members <= most; vertex++)
    if (qb_model_label(model, x, vertex) == label)
      (void)printf(" %s", qb_name_vertex(model, vertex).text + prefix);
  (void)puts(members > 0 ? "" : " none");
}

static void print_parts(const char *word, const qb_model *model, const double *x) {
  for (int part = 0; part < 2 || part < model->origin.width; part++) {
    char title[32];
    (void)snprintf(title, sizeof title, "%s %d", word, part);
    print_set(title, model, x, part, MAX_VERTICES_SHOWN);
  }
}

// Prints the point in the terms of the problem that the model was read as.
static void print_answer(const qb_model *model, const double *x) {
  int count = model->origin.items;
  qb_kind kind = qb_model_kind(model);
  if (kind == QB_KIND_ASSIGNMENT) {
    (void)printf("permutation");
    for (int item = 0; item < count; item++)
      (void)printf(" %d", qb_model_label(model, x, item) + 1);
    (void)printf("\n");
  } else if (kind == QB_KIND_CLIQUE || kind == QB_KIND_STABLE_SET) {
    print_set(kind == QB_KIND_CLIQUE ? "clique" : "stable set", model, x, 1, count);
  } else if (kind == QB_KIND_CUT || kind == QB_KIND_PARTITION) {
    print_parts(kind == QB_KIND_CUT ? "side" : "part", model, x);
  } else {
    print_point(model, x);
  }
}

static void print_status(const qb_model *model, const qb_result *result) {
  (void)printf("status      %s\n", qb_status_name(qb_result_status(result)));
  (void)printf("sense       %s\n", sense_name(model));
}

static void print_work(const qb_result *result) {
  (void)printf("iterations  %" PRId64 "\n", qb_result_iterations(result));
  (void)printf("seconds     %.3f\n", qb_result_seconds(result));
}

static void print_gap(const char *label, double gap) {
  if (isnan(gap))
    (void)printf("%-11s none\n", label);
  else
    (void)printf("%-11s %.3g\n", label, gap);
}

void qb_print_bound(const qb_model *model, const qb_result *result) {
  print_status(model, result);
  print_value("", "bound", qb_result_bound(result));
  print_work(result);
}

static void print_solutions(const qb_model *model, const qb_result *result) {
  int count = qb_result_solution_count(result);
  (void)printf("solutions   %d, %sproved to be the best\n", count,
               qb_result_solutions_proved(result) ? "" : "not ");
  for (int k = 1; k < count; k++) {
    (void)printf("\nsolution    %d\n", k + 1);
    print_value("", "objective", qb_result_solution_objective(result, k));
    print_answer(model, qb_result_solution_x(result, k));
  }
}

static void print_conflict(const qb_result *result) {
  int count = qb_result_conflict_count(result);
  (void)printf("conflict    %d, %s\n", count,
               qb_result_conflict_minimal(result) ? "minimal" : "not proved minimal");
  for (int k = 0; k < count; k++) {
    const qb_constraint *member = qb_result_conflict(result, k);
    (void)printf("  %-11s %s\n", qb_constraint_kind_name(member->kind), member->name);
  }
}

void qb_print_result(const qb_model *model, const qb_result *result, qb_extras extras) {
  print_status(model, result);
  print_value("", "objective", qb_result_objective(result));
  print_value("", "bound", qb_result_bound(result));
  print_gap("gap", qb_result_gap(result));
  print_gap("relative_gap", qb_result_relative_gap(result));
  (void)printf("nodes       %" PRId64 "\n", qb_result_nodes(result));
  print_work(result);
  if (qb_result_x(result))
    print_answer(model, qb_result_x(result));
  if (extras.solutions && qb_result_x(result))
    print_solutions(model, result);
  if (qb_result_conflict_count(result) > 0)
    print_conflict(result);
}

// The items' labels counted from `first`, or their names if `x` is NULL.
static json_t *item_array(const qb_model *model, const double *x, int first) {
  int count = model->origin.items;
  json_t *array = json_array();
  for (int k = 0; k < count; k++)
    array = qb_json_append(array, x ? json_integer(first + qb_model_label(model, x, k))
                                    : qb_json_name(qb_name_vertex(model, k).text));
  return array;
}

// The values of `x`, or the names if it is NULL. A partition goes by vertex, however many variables
// one has.
static json_t *variable_array(const qb_model *model, const double *x) {
  if (qb_model_kind(model) == QB_KIND_PARTITION)
    return item_array(model, x, 0);
  json_t *array = json_array();
  for (int j = 0; j < qb_model_variable_count(model); j++)
    array = qb_json_append(array, x ? qb_json_whole(x[j])
                                    : qb_json_name(qb_model_variable_name(model, j)));
  return array;
}

static json_t *statistics_of(const qb_result *result) {
  json_t *parts = json_object();
  const char *part = NULL, *name = NULL;
  for (int p = 0; (part = qb_part_name(p)); p++) {
    json_t *values = json_object();
    for (int k = 0; (name = qb_statistic_name(k)); k++) {
      double value = qb_result_statistic(result, part, name);
      values = qb_json_put(values, name,
                           strcmp(name, "seconds") == 0 ? json_real(value)
                                                        : qb_json_whole(round(value)));
    }
    parts = qb_json_put(parts, part, values);
  }
  return parts;
}

bool qb_print_bound_json(const qb_model *model, const qb_result *result) {
  json_t *object = json_pack(
      "{s:s, s:s, s:o, s:I, s:f}", "status", qb_status_name(qb_result_status(result)), "sense",
      sense_name(model), "bound", qb_json_number(qb_result_bound(result)), "iterations",
      (json_int_t)qb_result_iterations(result), "seconds", qb_result_seconds(result));
  return qb_json_print(qb_json_put(object, "statistics", statistics_of(result)));
}

// Adds the permutation of an assignment, whose point may be NULL.
static json_t *with_permutation(json_t *object, const qb_model *model, const double *x) {
  if (qb_model_kind(model) != QB_KIND_ASSIGNMENT)
    return object;
  return qb_json_put(object, "permutation", x ? item_array(model, x, 1) : json_null());
}

static json_t *with_solutions(json_t *object, const qb_model *model, const qb_result *result) {
  json_t *list = json_array();
  for (int k = 0; k < qb_result_solution_count(result); k++) {
    const double *x = qb_result_solution_x(result, k);
    json_t *entry = qb_json_put(json_object(), "objective",
                                qb_json_number(qb_result_solution_objective(result, k)));
    entry = qb_json_put(entry, "x", variable_array(model, x));
    list = qb_json_append(list, with_permutation(entry, model, x));
  }
  object = qb_json_put(object, "solutions", list);
  return qb_json_put(object, "solutions_proved", json_boolean(qb_result_solutions_proved(result)));
}

static json_t *with_conflict(json_t *object, const qb_result *result) {
  int count = qb_result_conflict_count(result);
  json_t *list = count > 0 ? json_array() : json_null();
  for (int k = 0; k < count; k++) {
    const qb_constraint *member = qb_result_conflict(result, k);
    json_t *entry =
        qb_json_put(json_object(), "kind", json_string(qb_constraint_kind_name(member->kind)));
    entry = qb_json_put(entry, "name", qb_json_name(member->name));
    list = qb_json_append(list, qb_json_put(entry, "index", json_integer(member->index)));
  }
  object = qb_json_put(object, "conflict", list);
  return qb_json_put(object, "conflict_minimal",
                     count > 0 ? json_boolean(qb_result_conflict_minimal(result)) : json_null());
}

bool qb_print_json(const qb_model *model, const qb_result *result, qb_extras extras) {
  const double *x = qb_result_x(result);
  const struct {
    const char *key;
    json_t *value;
  } fields[] = {
      {"status", json_string(qb_status_name(qb_result_status(result)))},
      {"sense", json_string(sense_name(model))},
      {"objective", qb_json_number(qb_result_objective(result))},
      {"bound", qb_json_number(qb_result_bound(result))},
      {"gap", qb_json_number(qb_result_gap(result))},
      {"relative_gap", qb_json_number(qb_result_relative_gap(result))},
      {"nodes", json_integer(qb_result_nodes(result))},
      {"iterations", json_integer(qb_result_iterations(result))},
      {"seconds", qb_json_number(qb_result_seconds(result))},
      {"x", x ? variable_array(model, x) : json_null()},
      {"names", variable_array(model, NULL)},
  };
  json_t *object = json_object();
  for (size_t k = 0; k < sizeof fields / sizeof *fields; k++)
    object = qb_json_put(object, fields[k].key, fields[k].value);
  object = with_permutation(object, model, x);
  if (extras.solutions)
    object = with_solutions(object, model, result);
  if (extras.conflict || qb_result_conflict_count(result) > 0)
    object = with_conflict(object, result);
  return qb_json_print(qb_json_put(object, "statistics", statistics_of(result)));
}
