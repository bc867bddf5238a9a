// Solution files: ours, the like ones of Gurobi, SCIP and MIPLIB, and plain lists of numbers.
#include "base/options.h"
#include "io/decimal.h"
#include "io/output.h"
#include "io/permutation.h"
#include "io/text.h"
#include "model/builders.h"
#include "model/names.h"

#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

// A comment to other programs, which can therefore read our files.
static const char HEADING[] = "# quadbound solution version";
enum { VERSION = 1 };

static qb_code check_arguments(const qb_model *model, const double *x, qb_error *error) {
  if (!model || (!x && model->variable_count > 0))
    return qb_fail(error, QB_ERROR_ARGUMENT, "the model or the point is NULL");
  return QB_OK;
}

qb_code qb_solution_write(const qb_model *model, const char *path, const double *x,
                          qb_error *error) {
  QB_TRY(check_arguments(model, x, error));
  for (int j = 0; j < model->variable_count; j++)
    if (!(fabs(x[j]) < QB_MAX_COEFFICIENT))
      return qb_fail(error, QB_ERROR_ARGUMENT,
                     "the value of '%s' is not a number of magnitude below 1e100",
                     model->variables[j].name);
  if (qb_is_permutation_file(model, path))
    return qb_permutation_write(model, path, x, error);
  qb_output *output = NULL;
  QB_TRY(qb_output_open(path, &output, error));
  qb_output_print(output, "%s %d\n", HEADING, VERSION);
  for (int j = 0; j < model->variable_count; j++) {
    qb_output_print(output, "%s ", model->variables[j].name);
    qb_output_number(output, x[j]);
    qb_output_print(output, "\n");
  }
  return qb_output_commit(output, error);
}

// Passes `start` if the line goes on with it. Case is ignored, and a blank stands for any number.
static bool pass_words(qb_scanner *scanner, const char *start) {
  qb_scanner ahead = *scanner, wanted = qb_scan_start(start, "", NULL);
  while (qb_scan_more(&wanted)) {
    qb_word word = qb_scan_field(&wanted), found = qb_scan_field(&ahead);
    if (found.length < word.length ||
        !qb_words_equal_but_for_case((qb_word){found.text, word.length}, word))
      return false;
    ahead.at = found.text + word.length;
  }
  *scanner = ahead;
  return true;
}

// Cuts the last word off the line and returns it.
static qb_word cut_last_word(qb_word *line) {
  size_t start = line->length;
  while (start > 0 && !qb_is_blank(line->text[start - 1]))
    start--;
  qb_word last = {line->text + start, line->length - start};
  *line = qb_word_trim((qb_word){line->text, start});
  return last;
}

// SCIP and MIPLIB open with lines of their own, and leave out the variables that are 0.
static bool at_sparse_heading(qb_scanner scanner) {
  return pass_words(&scanner, "solution status:") || pass_words(&scanner, "objective value:") ||
         pass_words(&scanner, "=obj=");
}

typedef struct named_value {
  qb_word name, number;
  int variable; // or -1
} named_value;

static named_value split(const qb_model *model, qb_word line) {
  static const char note[] = "(obj:"; // SCIP's, after a value
  named_value entry = {.name = line};
  entry.number = cut_last_word(&entry.name);
  if (entry.number.length > strlen(note) &&
      qb_word_is((qb_word){entry.number.text, strlen(note)}, note))
    entry.number = cut_last_word(&entry.name);
  entry.variable = qb_names_find(model->variable_names, entry.name.text, entry.name.length);
  return entry;
}

// Names may hold blanks or look like comments, so the model is asked first.
static named_value take_line(const qb_model *model, qb_scanner *scanner) {
  qb_word line = qb_scan_rest(scanner);
  named_value entry = split(model, line);
  for (size_t k = 1; entry.variable < 0 && k < line.length; k++)
    if (line.text[k] == '#' && qb_is_blank(line.text[k - 1]))
      return split(model, qb_word_trim((qb_word){line.text, k}));
  return entry;
}

static qb_code refuse_name(const qb_model *model, const qb_scanner *scanner, named_value entry) {
  if (entry.name.length == 0)
    return qb_scan_unexpected(scanner, entry.number, "a name and a value");
  for (int j = 0; j < model->variable_count; j++)
    if (qb_words_equal_but_for_case(entry.name, qb_word_of(model->variables[j].name)))
      return qb_scan_fail(scanner, "the model has no variable %s, but '%s': letter case matters",
                          qb_quote(entry.name).text, model->variables[j].name);
  return qb_scan_fail(scanner, "the model has no variable %s", qb_quote(entry.name).text);
}

// `values` is NaN where none has come yet.
static qb_code read_named_value(const qb_model *model, qb_scanner *scanner, double *values,
                                bool *sparse) {
  bool heading = at_sparse_heading(*scanner), comment = *scanner->at == '#';
  named_value entry = take_line(model, scanner);
  if (entry.variable < 0) {
    *sparse |= heading;
    return heading || comment ? QB_OK : refuse_name(model, scanner, entry);
  }
  if (!isnan(values[entry.variable]))
    return qb_scan_fail(scanner, "%s has a value already", qb_quote(entry.name).text);
  return qb_scan_number(scanner, entry.number, "a value", &values[entry.variable]);
}

static qb_code read_named(const qb_model *model, qb_scanner *scanner, double *values) {
  bool sparse = false;
  for (int j = 0; j < model->variable_count; j++)
    values[j] = NAN;
  while (qb_scan_more(scanner))
    QB_TRY(read_named_value(model, scanner, values, &sparse));
  for (int j = 0; j < model->variable_count; j++) {
    if (isnan(values[j]) && !sparse)
      return qb_scan_fail(scanner, "the file ends without a value for '%s'",
                          model->variables[j].name);
    values[j] = isnan(values[j]) ? 0 : values[j];
  }
  return QB_OK;
}

// Whether the file is a plain list. Where names are numbers, only its length tells.
static bool is_list(const qb_model *model, qb_scanner scanner) {
  scanner.comments = "#";
  size_t words = qb_scan_count_words(scanner);
  qb_word first = qb_scan_word(&scanner);
  if (qb_names_find(model->variable_names, first.text, first.length) >= 0)
    return words == (size_t)model->variable_count && qb_word_is_number(first);
  return qb_decimal_read(first.text, &(double){0}) > 0;
}

// The part of each vertex, as a result's JSON lists it.
static qb_code read_parts(const qb_model *model, qb_scanner *scanner, double *values) {
  int *parts = calloc((size_t)model->origin.items, sizeof *parts);
  qb_code code = parts ? QB_OK : qb_out_of_memory(scanner->error, "a solution");
  for (int vertex = 0; code == QB_OK && vertex < model->origin.items; vertex++)
    code = qb_scan_integer(scanner, qb_scan_word(scanner), "a vertex's part", 0,
                           model->origin.width - 1, &parts[vertex]);
  if (code == QB_OK)
    qb_point_of_labels(model, parts, values);
  free(parts);
  return code;
}

static qb_code read_list(const qb_model *model, qb_scanner *scanner, double *values) {
  scanner->comments = "#";
  if (model->origin.kind == QB_KIND_PARTITION && model->origin.width > 1 &&
      qb_scan_count_words(*scanner) == (size_t)model->origin.items)
    return read_parts(model, scanner, values);
  for (int j = 0; j < model->variable_count; j++) {
    if (!qb_scan_more(scanner))
      return qb_scan_fail(scanner, "the file ends after %d values, but the model has %d variables",
                          j, model->variable_count);
    QB_TRY(qb_scan_number(scanner, qb_scan_field(scanner), "a value", &values[j]));
  }
  return qb_scan_end(scanner, "a value for each variable");
}

static qb_code read_values(const qb_model *model, qb_scanner *scanner, double *values) {
  qb_scanner first = *scanner;
  qb_scan_more(&first);
  if (!pass_words(&first, HEADING))
    return is_list(model, *scanner) ? read_list(model, scanner, values)
                                    : read_named(model, scanner, values);
  *scanner = first;
  int version = 0;
  QB_TRY(qb_scan_integer(scanner, qb_scan_field(scanner), "the version", 1, INT_MAX, &version));
  if (version > VERSION)
    return qb_scan_refuse(scanner, "the file has version %d, but this release reads up to %d",
                          version, VERSION);
  return read_named(model, scanner, values);
}

// Passes a first line that is neither a heading nor a value. A misspelt name is no title: its line
// ends in a number, and so do the next ones.
static void pass_title(const qb_model *model, qb_scanner *scanner, const qb_log *log) {
  qb_scanner start = *scanner;
  if (!qb_scan_more(&start) || *start.at == '#' || at_sparse_heading(start) ||
      qb_decimal_read(start.at, &(double){0}) > 0)
    return;
  qb_scanner rest = start;
  named_value entry = take_line(model, &rest);
  qb_scanner next = rest;
  if (entry.variable >= 0 || !qb_scan_more(&next))
    return;
  if (qb_decimal_read(entry.number.text, &(double){0}) > 0 && *next.at != '#' &&
      !at_sparse_heading(next) && !is_list(model, next))
    return;
  qb_word title = qb_scan_rest(&start);
  qb_log_line(log, QB_LOG_WARNING, "%s:%ld: " QB_TITLE_WARNING, start.name, start.line,
              qb_quote(title).text);
  *scanner = rest;
}

// Commas separate the places, but one within the value is left to be refused.
static void blank_commas(char *text, qb_scanner scanner) {
  qb_word fields[2];
  if (qb_scan_line(&scanner, fields, 2) == 2 && qb_word_is_number(fields[0]) &&
      qb_word_has_decimal_comma(fields[1]))
    text += scanner.at - text;
  for (char *comma = strchr(text, ','); comma; comma = strchr(comma, ','))
    *comma = ' ';
}

static qb_code read_text(const qb_model *model, const char *path, char *text, const qb_log *log,
                         double *values, qb_error *error) {
  qb_scanner scanner = qb_scan_start(text, qb_text_name(path), error);
  pass_title(model, &scanner, log);
  if (!qb_is_permutation_file(model, path))
    return read_values(model, &scanner, values);
  scanner.comments = "#";
  blank_commas(text, scanner);
  return qb_permutation_read(model, &scanner, log, values);
}

static qb_code read_file(const qb_model *model, const char *path, const qb_log *log, double *x,
                         qb_error *error) {
  QB_TRY(check_arguments(model, x, error));
  char *text = NULL;
  QB_TRY(qb_text_load(path, &text, error));
  double *values = calloc((size_t)model->variable_count + 1, sizeof *values);
  qb_code code = values ? read_text(model, path, text, log, values, error)
                        : qb_out_of_memory(error, "a solution");
  for (int j = 0; code == QB_OK && j < model->variable_count; j++)
    x[j] = values[j];
  free(values);
  free(text);
  return code;
}

qb_code qb_solution_read(const qb_model *model, const char *path, double *x, qb_error *error) {
  return read_file(model, path, NULL, x, error);
}

qb_code qb_options_read_start(qb_options *options, const qb_model *model, const char *path,
                              qb_error *error) {
  if (!options)
    return qb_fail(error, QB_ERROR_ARGUMENT, "the options are NULL");
  double *x = calloc((size_t)qb_model_variable_count(model) + 1, sizeof *x);
  qb_code code =
      x ? read_file(model, path, &options->log, x, error) : qb_out_of_memory(error, "a solution");
  if (code == QB_OK)
    code = qb_options_set_start(options, x, model->variable_count, error);
  free(x);
  return code;
}
