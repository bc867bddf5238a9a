// Writes the QPLIB format in the layout of the library: lower triangles, and binaries as integers.
#include "io/writer.h"

#include <math.h>

// Entry `k` of a vector over the variables or the rows.
typedef double (*vector_entry)(const qb_model *model, int k);

static double row_lower(const qb_model *model, int r) {
  return model->rows[r].lower;
}

static double row_upper(const qb_model *model, int r) {
  return model->rows[r].upper;
}

static double variable_lower(const qb_model *model, int j) {
  return model->variables[j].lower;
}

static double variable_upper(const qb_model *model, int j) {
  return model->variables[j].upper;
}

static double variable_type(const qb_model *model, int j) {
  return model->variables[j].type == QB_INTEGER;
}

// The first entry serves as the default.
static void write_vector(const qb_writer *writer, const char *what, int size, vector_entry entry) {
  double usual = size > 0 ? entry(writer->model, 0) : 0;
  int count = 0;
  for (int k = 0; k < size; k++)
    count += entry(writer->model, k) != usual;
  qb_writer_number(writer, usual, " # default ");
  qb_output_print(writer->output, "%s\n%d # others\n", what, count);
  for (int k = 0; k < size; k++)
    if (entry(writer->model, k) != usual) {
      qb_output_print(writer->output, "%d ", k + 1);
      qb_writer_number(writer, entry(writer->model, k), "\n");
    }
}

static size_t term_count(const qb_expression *sum, bool quadratic) {
  return quadratic ? sum->count - sum->linear_count : sum->linear_count;
}

static size_t row_term_count(const qb_model *model, bool quadratic) {
  size_t count = 0;
  for (int r = 0; r < model->row_count; r++)
    count += term_count(&model->rows[r].sum, quadratic);
  return count;
}

// `row` counts from 1, and is 0 for the objective.
static void write_terms(const qb_writer *writer, int row, const qb_expression *sum,
                        bool quadratic) {
  const qb_term *terms = quadratic ? &sum->terms[sum->linear_count] : sum->terms;
  for (size_t k = 0; k < term_count(sum, quadratic); k++) {
    if (row > 0)
      qb_output_print(writer->output, "%d ", row);
    if (quadratic)
      qb_output_print(writer->output, "%d ", terms[k].second + 1);
    qb_output_print(writer->output, "%d ", terms[k].first + 1);
    qb_writer_number(writer, terms[k].coefficient * (quadratic ? 2 : 1), "\n");
  }
}

static void write_objective(const qb_writer *writer) {
  const qb_model *model = writer->model;
  const qb_expression *sum = &model->objective;
  if (term_count(sum, true) > 0) {
    qb_output_print(writer->output, "%zu # quadratic terms of the objective\n",
                    term_count(sum, true));
    write_terms(writer, 0, sum, true);
  }
  qb_output_print(writer->output, "0 # default linear coefficient\n%zu # others\n",
                  sum->linear_count);
  write_terms(writer, 0, sum, false);
  qb_writer_number(writer, model->constant, " # constant\n");
}

static void write_row_terms(const qb_writer *writer, bool quadratic) {
  const qb_model *model = writer->model;
  qb_output_print(writer->output, "%zu # %s terms of the rows\n", row_term_count(model, quadratic),
                  quadratic ? "quadratic" : "linear");
  for (int r = 0; r < model->row_count; r++)
    write_terms(writer, r + 1, &model->rows[r].sum, quadratic);
}

static void write_names(const qb_writer *writer, const char *what, int count, const char **names) {
  qb_output_print(writer->output, "%d # names of %s\n", count, what);
  for (int k = 0; k < count; k++)
    qb_output_print(writer->output, "%d %s\n", k + 1, names[k]);
}

static char variable_letter(const qb_model *model) {
  int integers = 0, binaries = 0;
  for (int j = 0; j < model->variable_count; j++) {
    integers += model->variables[j].type == QB_INTEGER;
    binaries += qb_is_binary(&model->variables[j]);
  }
  if (integers == 0)
    return 'C';
  if (integers < model->variable_count)
    return 'G';
  return binaries == integers ? 'B' : 'I';
}

static char row_letter(const qb_model *model) {
  if (model->row_count == 0)
    return variable_letter(model) == 'B' ? 'N' : 'B';
  return row_term_count(model, true) > 0 ? 'Q' : 'L';
}

qb_code qb_write_qplib(qb_writer *writer) {
  const qb_model *model = writer->model;
  qb_output *output = writer->output;
  int n = model->variable_count, m = model->row_count;
  char variables = variable_letter(model), rows = row_letter(model);
  qb_output_print(output, "model\n%c%c%c\n%s\n%d # variables\n",
                  term_count(&model->objective, true) > 0 ? 'Q' : 'L', variables, rows,
                  model->sense == QB_MAXIMIZE ? "maximize" : "minimize", n);
  if (m > 0)
    qb_output_print(output, "%d # rows\n", m);
  write_objective(writer);
  if (rows == 'Q')
    write_row_terms(writer, true);
  if (m > 0)
    write_row_terms(writer, false);
  qb_writer_number(writer, INFINITY, " # infinity\n");
  if (m > 0) {
    write_vector(writer, "left-hand side", m, row_lower);
    write_vector(writer, "right-hand side", m, row_upper);
  }
  if (variables != 'B') {
    write_vector(writer, "lower bound", n, variable_lower);
    write_vector(writer, "upper bound", n, variable_upper);
  }
  if (variables == 'G')
    write_vector(writer, "type", n, variable_type);
  write_vector(writer, "starting value", 0, NULL);
  if (m > 0)
    write_vector(writer, "multiplier of a row", 0, NULL);
  write_vector(writer, "multiplier of a bound", 0, NULL);
  write_names(writer, "variables", n, writer->variables);
  write_names(writer, "rows", m, writer->rows);
  return QB_OK;
}
