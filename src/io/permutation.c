#include "io/permutation.h"

#include "io/decimal.h"
#include "io/output.h"
#include "io/path.h"
#include "model/builders.h"

#include <math.h>

// A stated value may have been summed in another order, or printed with fewer digits.
static const double AGREEMENT = 1e-12;

bool qb_is_permutation_file(const qb_model *model, const char *path) {
  return model->origin.kind == QB_KIND_ASSIGNMENT && path && qb_path_has_extension(path, ".sln");
}

static double value_at(const qb_model *model, const int *places, const double *x) {
  if (model->matrices)
    return qb_qap_cost(model->matrices, places);
  double value = model->constant;
  for (size_t k = 0; k < model->objective.count; k++) {
    qb_term term = model->objective.terms[k];
    value += term.coefficient * x[term.first] * (term.second == QB_LINEAR ? 1 : x[term.second]);
  }
  return value;
}

// Leaves the permutation's point in `x`.
static double cost_of(const qb_model *model, const int *places, double *x) {
  qb_point_of_labels(model, places, x);
  return value_at(model, places, x);
}

static bool agrees(double stated, double value) {
  return fabs(stated - value) <= AGREEMENT * fabs(value);
}

static qb_code read_places(qb_scanner *scanner, int n, int *places, int *items) {
  bool taken[QB_MAX_ASSIGNMENT] = {false};
  for (int item = 0; item < n; item++) {
    int place = 0;
    QB_TRY(qb_scan_integer(scanner, qb_scan_word(scanner), "a place", 1, n, &place));
    if (taken[place - 1])
      return qb_scan_fail(scanner, "the place %d comes twice in the permutation", place);
    taken[place - 1] = true;
    places[item] = place - 1;
    items[place - 1] = item;
  }
  return qb_scan_end(scanner, "the permutation");
}

qb_code qb_permutation_read(const qb_model *model, qb_scanner *scanner, const qb_log *log,
                            double *x) {
  int n = 0, places[QB_MAX_ASSIGNMENT] = {0}, items[QB_MAX_ASSIGNMENT] = {0};
  double stated = 0;
  QB_TRY(qb_scan_integer(scanner, qb_scan_word(scanner), "the size", 1, QB_MAX_VARIABLES, &n));
  if (n != model->origin.items)
    return qb_scan_fail(scanner, "the size is %d, but the model's is %d", n, model->origin.items);
  QB_TRY(qb_scan_number(scanner, qb_scan_word(scanner), "the value", &stated));
  QB_TRY(read_places(scanner, n, places, items));
  double inverse_cost = cost_of(model, items, x), cost = cost_of(model, places, x);
  if (agrees(stated, cost))
    return QB_OK;
  char stated_text[QB_DECIMAL_SIZE], cost_text[QB_DECIMAL_SIZE];
  qb_decimal_write(stated, stated_text);
  qb_decimal_write(cost, cost_text);
  bool inverted = agrees(stated, inverse_cost);
  if (inverted)
    qb_point_of_labels(model, items, x);
  qb_log_line(log, QB_LOG_WARNING, "%s: the file states %s, but its permutation costs %s%s",
              scanner->name, stated_text, cost_text,
              inverted ? "; the inverse has the stated value, and is taken instead" : "");
  return QB_OK;
}

qb_code qb_permutation_write(const qb_model *model, const char *path, const double *x,
                             qb_error *error) {
  int places[QB_MAX_ASSIGNMENT] = {0}, n = model->origin.items;
  if (!qb_is_permutation(model, x, places))
    return qb_fail(error, QB_ERROR_ARGUMENT, "%s: the point is not a permutation", path);
  qb_output *output = NULL;
  QB_TRY(qb_output_open(path, &output, error));
  qb_output_print(output, "%d ", n);
  qb_output_number(output, value_at(model, places, x));
  for (int item = 0; item < n; item++)
    qb_output_print(output, "%c%d", item == 0 ? '\n' : ' ', places[item] + 1);
  qb_output_print(output, "\n");
  return qb_output_commit(output, error);
}
