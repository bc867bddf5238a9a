#include "io/reader.h"

#include "model/names.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum {
  SHOWN_WARNINGS = 10, // more would bury the rest of the log
  NAME_SIZE = 1024     // four times what CPLEX and Gurobi allow
};

void qb_reader_warn(qb_reader *reader, const char *format, ...) {
  const qb_scanner *scanner = &reader->scanner;
  if (reader->warnings == SHOWN_WARNINGS)
    qb_log_line(reader->log, QB_LOG_WARNING, "%s: further warnings are not shown", scanner->name);
  if (reader->warnings++ >= SHOWN_WARNINGS)
    return;
  char text[sizeof scanner->error->message];
  va_list arguments;
  va_start(arguments, format);
  (void)vsnprintf(text, sizeof text, format, arguments);
  va_end(arguments);
  qb_log_line(reader->log, QB_LOG_WARNING, "%s:%ld: %s", scanner->name, scanner->line, text);
}

void qb_reader_warn_of_title(qb_reader *reader, qb_word title) {
  qb_reader_warn(reader, QB_TITLE_WARNING, qb_quote(title).text);
}

void qb_reader_name_source(qb_reader *reader, const char *problem, const char *source) {
  (void)snprintf(reader->full_title, sizeof reader->full_title, "%s (%s)", problem, source);
  reader->title = reader->full_title;
}

qb_scanner qb_reader_from_top(const qb_reader *reader) {
  return qb_scan_start(reader->text, reader->scanner.name, reader->scanner.error);
}

static qb_code read_size(const qb_reader *reader, qb_word word, int fewest, int most,
                         const char *where, int *n) {
  double number = 0;
  if (qb_word_number(word, &number) && number > most)
    return qb_scan_refuse(&reader->scanner, "the size %s passes the limit of %d variables%s",
                          qb_quote(word).text, most, where);
  return qb_scan_integer(&reader->scanner, word, "the number of variables", fewest, most, n);
}

qb_code qb_reader_size(const qb_reader *reader, qb_word word, int fewest, int *n) {
  return read_size(reader, word, fewest, QB_MAX_VARIABLES, "", n);
}

qb_code qb_reader_dense_size(const qb_reader *reader, qb_word word, int *n) {
  return read_size(reader, word, 1, QB_MOST_DENSE, " in a dense format", n);
}

qb_code qb_reader_capacity(const qb_reader *reader, qb_word word, double *capacity) {
  QB_TRY(qb_scan_number(&reader->scanner, word, "the capacity", capacity));
  if (fabs(*capacity) >= QB_INFINITE_BOUND)
    return qb_scan_fail(&reader->scanner, "the magnitude of the capacity must be below 1e20");
  return QB_OK;
}

qb_code qb_reader_check_instance(qb_reader *reader, int count) {
  reader->instance_used = true;
  if (reader->instance > count || (reader->instance == 0 && count > 1))
    return qb_scan_fail(&reader->scanner,
                        "the file holds %d instance%s; choose one with --instance 1 to %d", count,
                        count == 1 ? "" : "s", count);
  return QB_OK;
}

size_t qb_reader_most_names(const qb_reader *reader) {
  return strnlen(reader->scanner.at, QB_MAX_VARIABLES);
}

qb_code qb_reader_add_unit_variables(qb_reader *reader, int n, qb_variable_type type) {
  for (int j = 0; j < n; j++)
    QB_TRY(qb_model_add_variable(reader->model, NULL, type, 0, 1, reader->scanner.error));
  return QB_OK;
}

static qb_code terminate_name(const qb_reader *reader, qb_word name, char text[NAME_SIZE]) {
  if (name.length >= NAME_SIZE)
    return qb_scan_fail(&reader->scanner, "the name %s passes the limit of %d bytes",
                        qb_quote(name).text, NAME_SIZE - 1);
  if (name.length > 0)
    memcpy(text, name.text, name.length);
  text[name.length] = '\0';
  return QB_OK;
}

qb_code qb_reader_copy_name(qb_reader *reader, qb_word name, const char **copy) {
  char *text = QB_TAKE(&reader->arena, char, name.length + 1);
  if (!text)
    return qb_reader_out_of_memory(reader);
  size_t length = 0;
  for (size_t k = 0; k < name.length; k++) {
    text[length++] = name.text[k];
    k += name.text[k] == '"' && name.text[k + 1] == '"';
  }
  text[length] = '\0';
  *copy = text;
  return terminate_name(reader, (qb_word){text, length}, (char[NAME_SIZE]){0});
}

qb_code qb_reader_add_binaries(qb_reader *reader, int n, const char *const *names) {
  for (int j = 0; j < n; j++)
    QB_TRY(qb_reader_add_variable(reader, qb_word_of(names ? names[j] : ""), QB_INTEGER, 0, 1));
  return QB_OK;
}

qb_code qb_reader_add_variable(qb_reader *reader, qb_word name, qb_variable_type type, double lower,
                               double upper) {
  char text[NAME_SIZE];
  QB_TRY(terminate_name(reader, name, text));
  return qb_scan_blame(&reader->scanner,
                       qb_model_add_variable(reader->model, *text ? text : NULL, type, lower, upper,
                                             reader->scanner.error));
}

qb_code qb_reader_set_bounds(qb_reader *reader, int variable, double lower, double upper) {
  return qb_scan_blame(&reader->scanner, qb_model_set_bounds(reader->model, variable, lower, upper,
                                                             reader->scanner.error));
}

qb_code qb_reader_variable(qb_reader *reader, qb_word name, int *variable) {
  *variable = qb_names_find(reader->model->variable_names, name.text, name.length);
  if (*variable >= 0)
    return QB_OK;
  if (name.length == 0)
    return qb_scan_fail(&reader->scanner, "a variable's name is missing");
  *variable = reader->model->variable_count;
  return qb_reader_add_variable(reader, name, QB_CONTINUOUS, 0, INFINITY);
}

qb_code qb_reader_push(qb_reader *reader, qb_terms *terms, qb_term term) {
  if (++reader->listed_terms > QB_MAX_TERMS)
    return qb_scan_refuse(&reader->scanner, "the file passes the limit of %d terms", QB_MAX_TERMS);
  if (!QB_RESERVE(terms->items, terms->capacity, terms->count + 1))
    return qb_reader_out_of_memory(reader);
  terms->items[terms->count++] = term;
  return QB_OK;
}

qb_code qb_reader_coefficient(qb_reader *reader, const char *what, int first, int second) {
  double value = 0;
  QB_TRY(qb_scan_number(&reader->scanner, qb_scan_word(&reader->scanner), what, &value));
  return qb_reader_push(reader, &reader->terms, (qb_term){first, second, value});
}

static qb_code use_up_terms(qb_reader *reader, qb_code code) {
  reader->terms.count = 0;
  return qb_scan_blame(&reader->scanner, code);
}

qb_code qb_reader_set_objective(qb_reader *reader, qb_sense sense, double constant) {
  return use_up_terms(reader,
                      qb_model_set_objective(reader->model, sense, constant, reader->terms.items,
                                             reader->terms.count, reader->scanner.error));
}

qb_code qb_reader_set_binary_objective(qb_reader *reader, qb_sense sense, double constant) {
  for (size_t k = 0; k < reader->terms.count; k++)
    if (reader->terms.items[k].first == reader->terms.items[k].second)
      reader->terms.items[k].second = QB_LINEAR;
  return qb_reader_set_objective(reader, sense, constant);
}

static bool is_upper_side(const qb_row *row, const qb_row *of) {
  size_t length = strlen(of->name);
  return strncmp(row->name, of->name, length) == 0 &&
         strcmp(row->name + length, QB_UPPER_SIDE_SUFFIX) == 0 && isinf(row->lower) &&
         isinf(of->upper) && row->sum.count == of->sum.count &&
         memcmp(row->sum.terms, of->sum.terms, row->sum.count * sizeof(qb_term)) == 0;
}

qb_code qb_reader_add_row(qb_reader *reader, qb_word name, double lower, double upper) {
  qb_model *model = reader->model;
  char text[NAME_SIZE];
  QB_TRY(terminate_name(reader, name, text));
  QB_TRY(use_up_terms(reader, qb_model_add_row(model, *text ? text : NULL, lower, upper,
                                               reader->terms.items, reader->terms.count,
                                               reader->scanner.error)));
  qb_row *last = &model->rows[model->row_count - 1];
  if (model->row_count > 1 && is_upper_side(last, last - 1)) {
    last[-1].upper = last->upper;
    qb_model_remove_last_row(model);
  }
  return QB_OK;
}

qb_code qb_reader_add_indicator(qb_reader *reader, qb_word name, int binary, bool value,
                                double lower, double upper) {
  qb_model *model = reader->model;
  char text[NAME_SIZE];
  QB_TRY(terminate_name(reader, name, text));
  QB_TRY(
      use_up_terms(reader, qb_model_append_indicator(model, *text ? text : NULL, binary, value,
                                                     lower, upper, reader->terms.items,
                                                     reader->terms.count, reader->scanner.error)));
  int count = model->disjunctions.indicator_count;
  qb_indicator *last = &model->disjunctions.indicators[count - 1];
  if (count > 1 && last[-1].variable == binary && last[-1].value == value &&
      is_upper_side(&last->row, &last[-1].row)) {
    last[-1].row.upper = last->row.upper;
    qb_model_remove_last_indicator(model);
  }
  return QB_OK;
}

qb_code qb_reader_add_set(qb_reader *reader, qb_word name, bool is_sos2) {
  char text[NAME_SIZE];
  QB_TRY(terminate_name(reader, name, text));
  return use_up_terms(reader, qb_model_add_set(reader->model, *text ? text : NULL, is_sos2,
                                               reader->terms.items, reader->terms.count,
                                               reader->scanner.error));
}
