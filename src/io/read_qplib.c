// The QPLIB format, in the library's layout and in the earlier one. Each line is one item, and
// whatever follows its fields is a comment. Every quadratic entry adds half its value, once.
#include "io/qplib.h"
#include "io/scattered.h"

#include "base/numeric.h"
#include "model/names.h"

enum { CONTINUOUS = 0, INTEGER = 1, BINARY = 2 }; // the types of variables

typedef struct qplib_file {
  qb_reader *reader;
  qb_scanner *scanner;
  qb_word objective_type, variable_type, row_type; // a letter each
  qb_sense sense;
  int n, m;
  bool has_rows;
  double constant, infinity;
  qb_scattered pool;
  qb_chain objective, *rows;
  double *row_lower, *row_upper, *lower, *upper, *types;
  double *scratch; // for a vector over the variables or the rows
  qb_word *variable_names, *row_names;
} qplib_file;

// What the values of a vector may be.
typedef enum value_kind { FINITE, BOUND, TYPE } value_kind;

static qb_word next_item(qplib_file *file) {
  qb_scan_rest(file->scanner);
  return qb_scan_word(file->scanner);
}

static qb_code read_count(qplib_file *file, const char *what, int most, int *count) {
  return qb_scan_integer(file->scanner, next_item(file), what, 0, most, count);
}

static qb_code read_index(const qplib_file *file, qb_word word, const char *what, int size,
                          int *index) {
  QB_TRY(qb_scan_integer(file->scanner, word, what, 1, size, index));
  --*index;
  return QB_OK;
}

static qb_code read_value(const qplib_file *file, qb_word word, const char *what, value_kind kind,
                          double *value) {
  if (kind == FINITE)
    return qb_scan_number(file->scanner, word, what, value);
  if (kind == TYPE) {
    int type = 0;
    QB_TRY(qb_scan_integer(file->scanner, word, what, CONTINUOUS, BINARY, &type));
    *value = type;
    return QB_OK;
  }
  QB_TRY(qb_scan_bound(file->scanner, word, what, value));
  if (fabs(*value) >= qb_min(file->infinity, QB_INFINITE_BOUND))
    *value = copysign(INFINITY, *value);
  return QB_OK;
}

// A default value, and a list of the entries that differ from it.
static qb_code read_vector(qplib_file *file, const char *what, value_kind kind, int size,
                           double *values) {
  double usual = 0;
  int count = 0, index = 0;
  QB_TRY(read_value(file, next_item(file), what, kind, &usual));
  for (int k = 0; k < size; k++)
    values[k] = usual;
  QB_TRY(read_count(file, "the number of values that differ from the default", size, &count));
  for (int k = 0; k < count; k++) {
    QB_TRY(read_index(file, next_item(file), "an index", size, &index));
    QB_TRY(read_value(file, qb_scan_field(file->scanner), what, kind, &values[index]));
  }
  return QB_OK;
}

// A list of "[row] variable [variable] value".
static qb_code read_terms(qplib_file *file, bool in_rows, bool quadratic) {
  qb_scanner *scanner = file->scanner;
  int count = 0;
  QB_TRY(read_count(file, "the number of terms", QB_MAX_TERMS, &count));
  for (int k = 0; k < count; k++) {
    qb_term term = {0, QB_LINEAR, 0};
    int r = 0;
    qb_word word = next_item(file);
    if (in_rows) {
      QB_TRY(read_index(file, word, "a row's index", file->m, &r));
      word = qb_scan_field(scanner);
    }
    QB_TRY(read_index(file, word, "a variable's index", file->n, &term.first));
    if (quadratic)
      QB_TRY(read_index(file, qb_scan_field(scanner), "a variable's index", file->n, &term.second));
    QB_TRY(qb_scan_number(scanner, qb_scan_field(scanner), "a coefficient", &term.coefficient));
    term.coefficient /= quadratic ? 2 : 1;
    QB_TRY(qb_scattered_add(file->reader, &file->pool, in_rows ? &file->rows[r] : &file->objective,
                            term));
  }
  return QB_OK;
}

static qb_code read_header(qplib_file *file) {
  qb_scan_word(file->scanner); // the name
  qb_word type = next_item(file);
  if (!qb_is_qplib_type(type))
    return qb_scan_unexpected(file->scanner, type, "a problem type such as QCL");
  file->objective_type = (qb_word){type.text, 1};
  file->variable_type = (qb_word){type.text + 1, 1};
  file->row_type = (qb_word){type.text + 2, 1};
  file->has_rows = !qb_word_is(file->row_type, "n|b");
  qb_word sense = next_item(file);
  if (!qb_word_is(sense, "minimize|maximize"))
    return qb_scan_unexpected(file->scanner, sense, "minimize or maximize");
  file->sense = qb_word_is(sense, "maximize") ? QB_MAXIMIZE : QB_MINIMIZE;
  QB_TRY(qb_reader_size(file->reader, next_item(file), 0, &file->n));
  return file->has_rows ? read_count(file, "the number of rows", QB_MAX_ROWS, &file->m) : QB_OK;
}

static qb_code allocate(qplib_file *file) {
  qb_arena *arena = &file->reader->arena;
  file->rows = QB_TAKE(arena, qb_chain, file->m);
  file->row_lower = QB_TAKE(arena, double, file->m);
  file->row_upper = QB_TAKE(arena, double, file->m);
  file->row_names = QB_TAKE(arena, qb_word, file->m);
  file->lower = QB_TAKE(arena, double, file->n);
  file->upper = QB_TAKE(arena, double, file->n);
  file->types = QB_TAKE(arena, double, file->n);
  file->variable_names = QB_TAKE(arena, qb_word, file->n);
  file->scratch = QB_TAKE(arena, double, file->n + file->m);
  return arena->failed ? qb_reader_out_of_memory(file->reader) : QB_OK;
}

static qb_code read_objective(qplib_file *file) {
  if (!qb_word_is(file->objective_type, "l"))
    QB_TRY(read_terms(file, false, true));
  QB_TRY(read_vector(file, "a linear coefficient", FINITE, file->n, file->scratch));
  for (int j = 0; j < file->n; j++)
    QB_TRY(qb_scattered_add(file->reader, &file->pool, &file->objective,
                            (qb_term){j, QB_LINEAR, file->scratch[j]}));
  return qb_scan_number(file->scanner, next_item(file), "the objective's constant",
                        &file->constant);
}

static qb_code read_rows(qplib_file *file) {
  if (qb_word_is(file->row_type, "d|c|q"))
    QB_TRY(read_terms(file, true, true));
  if (file->has_rows)
    QB_TRY(read_terms(file, true, false));
  QB_TRY(qb_scan_bound(file->scanner, next_item(file), "the value of infinity", &file->infinity));
  if (file->infinity <= 0)
    return qb_scan_fail(file->scanner, "the value of infinity must be positive");
  if (!file->has_rows)
    return QB_OK;
  QB_TRY(read_vector(file, "a left-hand side", BOUND, file->m, file->row_lower));
  return read_vector(file, "a right-hand side", BOUND, file->m, file->row_upper);
}

static qb_code read_variables(qplib_file *file) {
  bool binary = qb_word_is(file->variable_type, "b");
  for (int j = 0; j < file->n; j++) {
    file->upper[j] = 1;
    file->types[j] = binary || qb_word_is(file->variable_type, "i") ? INTEGER : CONTINUOUS;
  }
  if (!binary) {
    QB_TRY(read_vector(file, "a lower bound", BOUND, file->n, file->lower));
    QB_TRY(read_vector(file, "an upper bound", BOUND, file->n, file->upper));
  }
  if (qb_word_is(file->variable_type, "m|g"))
    QB_TRY(read_vector(file, "a variable's type", TYPE, file->n, file->types));
  return QB_OK;
}

static qb_code skip_starting_values(qplib_file *file) {
  QB_TRY(read_vector(file, "a starting value", BOUND, file->n, file->scratch));
  if (file->has_rows)
    QB_TRY(read_vector(file, "a row's multiplier", BOUND, file->m, file->scratch));
  return read_vector(file, "a bound's multiplier", BOUND, file->n, file->scratch);
}

static qb_code read_names(qplib_file *file, int size, qb_word *names) {
  int count = 0, index = 0;
  QB_TRY(read_count(file, "the number of names", size, &count));
  for (int k = 0; k < count; k++) {
    QB_TRY(read_index(file, next_item(file), "an index", size, &index));
    names[index] = qb_scan_field(file->scanner);
    if (names[index].length == 0)
      return qb_scan_unexpected(file->scanner, names[index], "a name");
  }
  return QB_OK;
}

static qb_code read_ending(qplib_file *file) {
  QB_TRY(read_names(file, file->n, file->variable_names));
  qb_scan_rest(file->scanner);
  qb_scanner ahead = *file->scanner;
  if (file->m > 0 || qb_scan_more(&ahead)) // the earlier layout has no count without rows
    QB_TRY(read_names(file, file->m, file->row_names));
  qb_scan_rest(file->scanner);
  return qb_scan_end(file->scanner, "the names of the rows");
}

static qb_code add_variable(qplib_file *file, int j) {
  qb_word name = file->variable_names[j];
  double lower = file->lower[j], upper = file->upper[j];
  bool integer = file->types[j] != CONTINUOUS;
  if (file->types[j] == BINARY || (integer && qb_word_is(file->variable_type, "m"))) {
    lower = qb_max(lower, 0);
    upper = qb_min(upper, 1);
  }
  if (name.length > 0 &&
      qb_names_find(file->reader->model->variable_names, name.text, name.length) >= 0) {
    qb_reader_warn(file->reader, "the name %s is taken, so variable %d keeps its default name",
                   qb_quote(name).text, j + 1);
    name.length = 0;
  }
  return qb_reader_add_variable(file->reader, name, integer ? QB_INTEGER : QB_CONTINUOUS, lower,
                                upper);
}

static qb_code build_model(qplib_file *file) {
  qb_reader *reader = file->reader;
  for (int j = 0; j < file->n; j++)
    QB_TRY(add_variable(file, j));
  QB_TRY(qb_scattered_gather(reader, &file->pool, file->objective));
  QB_TRY(qb_reader_set_objective(reader, file->sense, file->constant));
  for (int r = 0; r < file->m; r++) {
    QB_TRY(qb_scattered_gather(reader, &file->pool, file->rows[r]));
    QB_TRY(qb_reader_add_row(reader, file->row_names[r], file->row_lower[r], file->row_upper[r]));
  }
  return QB_OK;
}

qb_code qb_read_qplib(qb_reader *reader) {
  static qb_code (*const steps[])(qplib_file *) = {
      read_header,          allocate,    read_objective, read_rows, read_variables,
      skip_starting_values, read_ending, build_model};
  reader->scanner.comments = QB_QPLIB_COMMENTS;
  qplib_file file = {.reader = reader, .scanner = &reader->scanner};
  qb_code code = QB_OK;
  for (size_t k = 0; k < sizeof steps / sizeof *steps && code == QB_OK; k++)
    code = steps[k](&file);
  qb_scattered_free(&file.pool);
  return code;
}
