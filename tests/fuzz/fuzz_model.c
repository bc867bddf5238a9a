// The reader of the format in QB_FUZZ_FORMAT, or detection and decoding if that is not set. A model
// that is read must keep the invariants of model.h, and come back the same from a writer.
#include "fuzz/target.h"

#include "ampl/nl.h"
#include "model/fingerprint.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_WRITTEN = 200 }; // variables, rows and terms; writing more would take most of the time

typedef struct reading {
  const char *name, *option, *value, *sizes;
} reading;

static const reading READINGS[] = {
    {"model", NULL, NULL, NULL},
    {"model.clq", NULL, NULL, NULL},
    {"model.dat", NULL, NULL, NULL},
    {"model.csv", NULL, NULL, NULL},
    {"model.sparse", "instance", "2", NULL},
    {"model", "problem", "stable", NULL},
    {"model", "problem", "partition", "2,3"},
    {"model", "problem", "partition", "1,2,2"},
    {"model", "problem", "maxcut", NULL},
};

static void check_sum(const qb_model *model, const qb_expression *sum) {
  for (size_t k = 0; k < sum->count; k++) {
    qb_term term = sum->terms[k];
    QB_REQUIRE(term.first >= 0 && term.first < model->variable_count, "a term");
    QB_REQUIRE(k < sum->linear_count
                   ? term.second == QB_LINEAR
                   : term.second >= term.first && term.second < model->variable_count,
               "a term");
    QB_REQUIRE(term.coefficient != 0 && fabs(term.coefficient) < QB_MAX_COEFFICIENT, "a term");
  }
}

static bool is_range(double lower, double upper) {
  return (lower == -INFINITY || fabs(lower) < QB_INFINITE_BOUND) &&
         (upper == INFINITY || fabs(upper) < QB_INFINITE_BOUND);
}

static void check_invariants(const qb_model *model) {
  QB_REQUIRE(fabs(model->constant) < QB_MAX_COEFFICIENT, "the constant");
  check_sum(model, &model->objective);
  for (int j = 0; j < model->variable_count; j++) {
    const qb_variable *variable = &model->variables[j];
    QB_REQUIRE(is_range(variable->lower, variable->upper), variable->name);
    QB_REQUIRE(qb_model_find_variable(model, variable->name) == j, variable->name);
  }
  for (int r = 0; r < model->row_count; r++) {
    QB_REQUIRE(is_range(model->rows[r].lower, model->rows[r].upper), model->rows[r].name);
    check_sum(model, &model->rows[r].sum);
  }
  for (int k = 0; k < model->disjunctions.indicator_count; k++) {
    const qb_indicator *indicator = &model->disjunctions.indicators[k];
    const qb_row *row = &indicator->row;
    QB_REQUIRE(qb_model_check_binary(model, indicator->variable, NULL) == QB_OK, row->name);
    QB_REQUIRE(is_range(row->lower, row->upper) && row->sum.count == row->sum.linear_count,
               row->name);
    check_sum(model, &row->sum);
  }
}

static void check_copy(const qb_model *model, const char *path) {
  qb_error error = {0};
  qb_code code = qb_model_write(model, path, NULL, &error);
  if (code == QB_ERROR_UNSUPPORTED)
    return;
  qb_model *copy = NULL;
  QB_REQUIRE(code == QB_OK && qb_model_read(path, NULL, &copy, &error) == QB_OK, error.message);
  QB_REQUIRE(qb_model_fingerprint(model) == qb_model_fingerprint(copy), path);
  qb_model_free(copy);
}

// What the child that parses a .nl file prints comes back as the cause, and may quote the file.
static void check_child(const qb_error *error, const char *bytes, size_t size) {
  static const char report[] = "runtime";
  for (size_t k = 0; k + strlen(report) <= size; k++)
    if (memcmp(bytes + k, report, strlen(report)) == 0)
      return;
  QB_REQUIRE(!strstr(error->message, report), error->message);
}

bool qb_fuzz(unsigned variation, const char *bytes, size_t size) {
  static const char *const copies[] = {"copy.lp", "copy.mps", "copy.qplib"};
  const reading *how = &QB_CHOOSE(READINGS, variation);
  const char *format = getenv("QB_FUZZ_FORMAT"), *path = qb_fuzz_file(how->name, bytes, size);
  qb_error error = {0};
  qb_options *options = NULL;
  QB_REQUIRE(qb_options_new(&options, NULL) == QB_OK, "the options");
  qb_fuzz_set(options, "format", format);
  qb_fuzz_set(options, how->option, how->value);
  qb_fuzz_set(options, "sizes", how->sizes);
  qb_model *model = NULL;
  qb_code code = qb_read_any_format(path, options, &model, &error);
  qb_options_free(options);
  if (code != QB_OK) {
    QB_REQUIRE(!model, error.message);
    if (format && strcmp(format, "nl") == 0)
      check_child(&error, bytes, size);
    qb_fuzz_check_refusal(code, &error, path);
    return false;
  }
  check_invariants(model);
  if ((size_t)(model->variable_count + model->row_count) + model->objective.count <= MOST_WRITTEN)
    check_copy(model, qb_fuzz_path(QB_CHOOSE(copies, size)));
  qb_model_free(model);
  return true;
}
