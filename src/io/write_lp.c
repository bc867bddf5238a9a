// Writes the CPLEX LP format.
#include "io/decimal.h"
#include "io/reader.h"
#include "io/writer.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

enum {
  LINE_WIDTH = 80,     // a line ends after the item that passes this
  PRODUCT_WIDTH = 360, // or within a product that would pass this, as CPLEX reads only 510 bytes
};

typedef struct lp_line {
  const qb_writer *writer;
  size_t width; // so far
} lp_line;

static void put(lp_line *line, const char *text) {
  size_t length = strlen(text);
  qb_output_write(line->writer->output, text, length);
  line->width += length;
}

static void end_line(lp_line *line) {
  put(line, "\n");
  line->width = 0;
}

static void start_item(lp_line *line, const char *text) {
  if (line->width > LINE_WIDTH)
    end_line(line);
  put(line, " ");
  put(line, text);
}

// A label does not count toward the width, unless it fills a line itself.
static lp_line start_line(const qb_writer *writer, const char *label, const char *suffix,
                          const char *mark) {
  qb_output_print(writer->output, " %s%s%s", label, suffix, mark);
  return (lp_line){writer, strlen(label) > LINE_WIDTH ? strlen(label) : 0};
}

static void put_number(lp_line *line, double value) {
  char text[QB_DECIMAL_SIZE];
  qb_decimal_write(fabs(value), text);
  start_item(line, value < 0 ? "- " : "+ ");
  put(line, text);
}

static void put_term(lp_line *line, qb_term term) {
  const char **names = line->writer->variables;
  put_number(line, term.coefficient);
  put(line, " ");
  put(line, names[term.first]);
  if (term.second == QB_LINEAR)
    return;
  if (term.second != term.first && line->width + strlen(names[term.second]) > PRODUCT_WIDTH)
    end_line(line);
  put(line, term.second == term.first ? "^2" : " * ");
  if (term.second != term.first)
    put(line, names[term.second]);
}

static void put_bracket(lp_line *line, const qb_expression *sum, bool halved) {
  if (sum->count == sum->linear_count)
    return;
  start_item(line, "+ [");
  for (size_t k = sum->linear_count; k < sum->count; k++) {
    qb_term term = sum->terms[k];
    term.coefficient *= halved ? 2 : 1;
    put_term(line, term);
  }
  put(line, halved ? " ] / 2" : " ]");
}

// Every variable is listed, since readers number them as they first appear.
static void write_objective(const qb_writer *writer) {
  const qb_model *model = writer->model;
  const qb_expression *sum = &model->objective;
  qb_output_print(writer->output, "%s\n %s:", model->sense == QB_MAXIMIZE ? "Maximize" : "Minimize",
                  writer->objective);
  lp_line line = {writer, 0};
  size_t next = 0;
  for (int j = 0; j < model->variable_count; j++) {
    bool listed = next < sum->linear_count && sum->terms[next].first == j;
    put_term(&line, listed ? sum->terms[next++] : (qb_term){j, QB_LINEAR, 0});
  }
  put_bracket(&line, sum, true);
  if (model->constant != 0)
    put_number(&line, model->constant);
  end_line(&line);
}

static void write_side(const qb_writer *writer, int r, const char *suffix, const char *comparison,
                       double side) {
  const qb_expression *sum = &qb_writer_row(writer, r)->sum;
  const qb_indicator *indicator = qb_writer_indicator(writer, r);
  lp_line line = start_line(writer, writer->rows[r], suffix, ":");
  if (indicator) {
    start_item(&line, writer->variables[indicator->variable]);
    put(&line, indicator->value ? " = 1 ->" : " = 0 ->");
  }
  for (size_t k = 0; k < sum->linear_count; k++)
    put_term(&line, sum->terms[k]);
  if (sum->count == 0 && writer->model->variable_count > 0)
    put_term(&line, (qb_term){0, QB_LINEAR, 0});
  put_bracket(&line, sum, false);
  put(&line, comparison);
  qb_writer_number(writer, side, "\n");
}

// Other programs do not agree on a row with two sides, so it becomes two rows.
static void write_row(const qb_writer *writer, int r) {
  const qb_row *row = qb_writer_row(writer, r);
  bool has_upper = isfinite(row->upper), first = isfinite(row->lower) || !has_upper;
  if (row->lower == row->upper) {
    write_side(writer, r, "", " = ", row->lower);
    return;
  }
  if (first)
    write_side(writer, r, "", " >= ", row->lower);
  if (has_upper)
    write_side(writer, r, first ? QB_UPPER_SIDE_SUFFIX : "", " <= ", row->upper);
}

static void write_bounds(const qb_writer *writer) {
  qb_output *output = writer->output;
  qb_output_print(output, "Bounds\n");
  for (int j = 0; j < writer->model->variable_count; j++) {
    const qb_variable *variable = &writer->model->variables[j];
    if (qb_is_binary(variable) || (variable->lower == 0 && isinf(variable->upper)))
      continue;
    char lower[QB_DECIMAL_SIZE] = "-inf", upper[QB_DECIMAL_SIZE] = "+inf";
    if (isfinite(variable->lower))
      qb_decimal_write(variable->lower, lower);
    if (isfinite(variable->upper))
      qb_decimal_write(variable->upper, upper);
    qb_output_print(output, " %s <= %s <= %s\n", lower, writer->variables[j], upper);
  }
}

static bool is_general(const qb_model *model, int j) {
  return model->variables[j].type == QB_INTEGER && !qb_is_binary_variable(model, j);
}

static void write_names(const qb_writer *writer, const char *heading,
                        bool (*belongs)(const qb_model *model, int j)) {
  lp_line line = {writer, 0};
  for (int j = 0; j < writer->model->variable_count; j++) {
    if (!belongs(writer->model, j))
      continue;
    if (line.width == 0)
      qb_output_print(writer->output, "%s\n", heading);
    start_item(&line, writer->variables[j]);
  }
  if (line.width > 0)
    end_line(&line);
}

static void write_set(const qb_writer *writer, int s) {
  const qb_sos1 *set = qb_writer_set(writer, s);
  lp_line line =
      start_line(writer, writer->sets[s], "", s < writer->model->set_count ? ": S1::" : ": S2::");
  for (int k = 0; k < set->count; k++) {
    start_item(&line, writer->variables[set->variables[k]]);
    char weight[QB_DECIMAL_SIZE];
    (void)snprintf(weight, sizeof weight, ":%d", k + 1);
    put(&line, weight);
  }
  end_line(&line);
}

qb_code qb_write_lp(qb_writer *writer) {
  write_objective(writer);
  qb_output_print(writer->output, "Subject To\n");
  for (int r = 0; r < writer->row_count; r++)
    write_row(writer, r);
  write_bounds(writer);
  write_names(writer, "Generals", is_general);
  write_names(writer, "Binaries", qb_is_binary_variable);
  write_names(writer, "Semi-Continuous", qb_is_semi);
  if (writer->set_count > 0)
    qb_output_print(writer->output, "SOS\n");
  for (int s = 0; s < writer->set_count; s++)
    write_set(writer, s);
  qb_output_print(writer->output, "End\n");
  return QB_OK;
}
