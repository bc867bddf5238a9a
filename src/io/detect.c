#include "io/detect.h"

#include "io/csv.h"
#include "io/decimal.h"
#include "io/detect_shape.h"
#include "io/lp_lexer.h"
#include "io/path.h"
#include "io/qplib.h"
#include "io/reader.h"

#include <string.h>

const char *qb_format_of_name(const char *path) {
  static const char *const formats[][2] = {
      {".lp", "lp"},     {".mps", "mps"},     {".qps", "mps"},    {".qplib", "qplib"},
      {".qubo", "qubo"}, {".sparse", "qubo"}, {".clq", "dimacs"}, {".csv", "csv"},
      {".tsv", "csv"},   {".nl", "nl"}};
  for (size_t k = 0; k < sizeof formats / sizeof *formats; k++)
    if (qb_path_has_extension(path, formats[k][0]))
      return formats[k][1];
  return NULL;
}

static bool is_qplib(qb_scanner scanner) {
  scanner.comments = QB_QPLIB_COMMENTS;
  qb_word name, type;
  qb_scan_line(&scanner, &name, 1);
  qb_scan_line(&scanner, &type, 1);
  return qb_is_qplib_type(type) && qb_word_is(qb_scan_word(&scanner), "minimize|maximize");
}

static bool is_plain_word(qb_word word) {
  for (size_t k = 0; k < word.length; k++)
    if (!qb_is_letter(word.text[k]))
      return false;
  return word.length > 0 && !qb_word_is(word, QB_NOT_FINITE);
}

// A line such as "Maximum profit model" is a title: in an objective, a sign would join the words.
static bool is_lp(qb_scanner scanner) {
  qb_word words[3];
  qb_scan_line(&scanner, words, 3);
  qb_word first = {words->text, strcspn(words->text, " \t\f\v\n:\\")};
  bool prose = is_plain_word(words[0]) && is_plain_word(words[1]) && is_plain_word(words[2]);
  return *first.text == '\\' || (!prose && qb_word_is(first, QB_LP_MINIMIZE "|" QB_LP_MAXIMIZE));
}

static bool is_mps(qb_scanner scanner) {
  scanner.comments = "*";
  return qb_word_is(qb_scan_word(&scanner), "name|rows|objsense|objname");
}

// D-Wave's and DIMACS files have comments "c ..." and then a line "p KIND ...".
static const char *format_of_program_line(qb_scanner scanner) {
  scanner.comments = QB_PROGRAM_COMMENTS;
  if (!qb_word_is(qb_scan_word(&scanner), "p"))
    return NULL;
  qb_word kind = qb_scan_field(&scanner);
  if (qb_word_is(kind, "qubo"))
    return "qubo";
  return qb_word_is(kind, QB_DIMACS_GRAPHS) ? "dimacs" : NULL;
}

static bool has_diagonal_entry(qb_scanner scanner) {
  qb_word fields[2];
  double i = 0, j = 0;
  while (qb_scan_line(&scanner, fields, 2) > 0)
    if (qb_word_number(fields[0], &i) && qb_word_number(fields[1], &j) && i == j)
      return true;
  return false;
}

// Whether a line "n m" and a first entry follow.
static bool starts_list(qb_scanner scanner) {
  qb_word fields[3];
  if (qb_scan_line(&scanner, fields, 2) != 2)
    return false;
  return qb_word_is(fields[1], "0") || qb_scan_line(&scanner, fields, 3) == 3;
}

// Whether `words` numbers are two or three matrices of order n.
static bool fills_qap(double words, double n) {
  return n >= 1 && (words == 2 * n * n || words == 3 * n * n);
}

// For a file whose first line is two numbers: a list's "n m", or a QAP's size and optimum.
static bool is_qap_with_value(qb_scanner scanner, double words) {
  qb_word fields[3];
  double n = 0, m = 0;
  qb_scan_line(&scanner, fields, 2);
  bool whole_list =
      qb_word_number(fields[0], &n) && qb_word_number(fields[1], &m) && words == 2 + 3 * m;
  int next = qb_scan_line(&scanner, fields, 3);
  bool fits = fills_qap(words - 2, n) || fills_qap(words - 1, n);
  if (qb_path_has_extension(scanner.name, ".dat"))
    return next == 3 ? fits && !whole_list : fits || next > 3;
  return fits && next != 3;
}

// For a file that starts with a number.
static const char *format_of_numbers(qb_scanner scanner, const char *named) {
  const qb_scanner start = scanner;
  double words = (double)qb_scan_count_words(scanner), n = 0;
  qb_word fields[2];
  int count = qb_scan_line(&scanner, fields, 2);
  qb_word_number(fields[0], &n);
  if (count == 2) {
    if (!named && is_qap_with_value(start, words))
      return "qaplib";
    bool qubo = (named && strcmp(named, "qubo") == 0) || has_diagonal_entry(scanner);
    return qubo ? "qubo" : "maxcut";
  }
  bool fits_boxqp = words == 1 + n + n * n;
  bool dat = qb_path_has_extension(scanner.name, ".dat"), list = count == 1 && starts_list(scanner);
  // With n = 1 a BoxQP is as long as a QAP; then only the name tells.
  if (fills_qap(words - 1, n) && (dat || (!fits_boxqp && (!list || n == 2))))
    return "qaplib";
  // With n = 1 or 2 the first lines of a BoxQP can look like a list; then only its length tells.
  if (list && !(fits_boxqp && n <= 2))
    return "qubo";
  if (fits_boxqp)
    return "boxqp";
  if (dat)
    return "qaplib";
  return named || count > 2 ? named : "boxqp";
}

static bool is_named(const char *format, const char *names) {
  return format && qb_word_is(qb_word_of(format), names);
}

// Whether a file that is named as a table starts like one, and so unlike a list or a size.
static bool is_named_table(qb_scanner scanner) {
  if (!is_named(qb_format_of_name(scanner.name), "csv"))
    return false;
  scanner.comments = "#";
  qb_scan_more(&scanner);
  if (*scanner.line_start == '\t' || strcspn(scanner.at, ",;\n") < strcspn(scanner.at, "\n"))
    return true;
  size_t first = qb_scan_count_fields(&scanner), second = qb_scan_count_fields(&scanner);
  return second == 0 || (first == second && first > 1);
}

// Whether a line of text and a line of one number come first.
static bool starts_qkp(qb_scanner scanner) {
  qb_word name, size;
  qb_scan_line(&scanner, &name, 1);
  return !qb_word_is_number(name) && qb_scan_line(&scanner, &size, 1) == 1 &&
         qb_word_is_number(size);
}

static const char *format_of_content(const qb_scanner *scanner) {
  const char *named = qb_format_of_name(scanner->name);
  if (is_qplib(*scanner))
    return "qplib";
  if (qb_starts_qkp_edges(*scanner))
    return "qkp";
  if (is_named_table(*scanner))
    return named;
  qb_scanner start = *scanner;
  start.comments = QB_NUMERIC_COMMENTS;
  qb_scanner ahead = start;
  if (qb_word_is_number(qb_scan_word(&ahead)))
    return format_of_numbers(start, named);
  // A knapsack may be called "name" or "max", but two numbers in a row follow neither keyword.
  qb_scan_rest(&ahead);
  qb_scan_word(&ahead);
  bool knapsack = starts_qkp(start) && qb_is_digit(*qb_scan_word(&ahead).text);
  if (!knapsack && is_lp(*scanner))
    return "lp";
  if (!knapsack && is_mps(*scanner))
    return "mps";
  const char *stated = format_of_program_line(*scanner);
  if (stated || named)
    return stated ? stated : named;
  if (starts_qkp(start))
    return "qkp";
  return qb_is_csv(start) ? "csv" : NULL;
}

static bool holds_only_numbers(qb_scanner scanner) {
  while (qb_scan_more(&scanner))
    if (qb_decimal_read(qb_scan_field(&scanner).text, &(double){0}) == 0)
      return false;
  return true;
}

// Whether the numbers after a line of text are another format's, and not a knapsack after its name.
static bool is_other_than_qkp(qb_scanner scanner) {
  double words = (double)qb_scan_count_words(scanner), n = 0;
  qb_scanner ahead = scanner;
  qb_word size;
  int count = qb_scan_line(&ahead, &size, 1);
  if (count > 1)
    return !is_named_table(scanner) && format_of_numbers(scanner, NULL);
  qb_word_number(size, &n);
  bool list = starts_list(ahead);
  bool triangle =
      (double)qb_scan_count_fields(&ahead) == n && (double)qb_scan_count_fields(&ahead) == n - 1;
  if (words == 3 + n + n * (n + 1) / 2 || (triangle && n > 1))
    return false;
  return list || words == 1 + n + n * n || fills_qap(words - 1, n);
}

// Whether the first line at `start` is a title, `rest` being what follows it.
static bool has_title(qb_scanner start, qb_scanner rest, const char *format) {
  qb_scanner ahead = start;
  qb_word words[2];
  qb_scan_line(&ahead, words, 2);
  if (qb_decimal_read(words[0].text, &(double){0}) > 0 && !is_plain_word(words[1]))
    return false;
  if (is_qplib(start) || format_of_program_line(start))
    return false;
  if (is_qplib(rest) || format_of_program_line(rest))
    return true;
  if (qb_starts_qkp_edges(rest))
    return !format || is_named(format, "qkp");
  ahead = rest;
  if (qb_word_is_number(qb_scan_word(&ahead)))
    return format ? is_named(format, "boxqp|qubo|maxcut|qaplib|mtx|coo|coo-binary|coo-spin")
                  : holds_only_numbers(rest) && is_other_than_qkp(rest);
  if (is_named(format, "qkp"))
    return starts_qkp(rest);
  if (is_lp(start) || is_mps(start))
    return false;
  return is_lp(rest) || is_mps(rest) ||
         (!format && !qb_format_of_name(start.name) && starts_qkp(rest));
}

// Passes the comments that open the text, and a line of free text that stands before the content of
// the format, which is NULL if it is still to be told. Returns that title, or an empty word.
static qb_word pass_title(qb_scanner *scanner, const char *format) {
  // A table's reader finds titles by their shape.
  if (format ? is_named(format, "csv|edgelist|nl") : is_named_table(*scanner))
    return qb_word_of("");
  qb_scanner start = *scanner;
  start.comments = QB_NUMERIC_COMMENTS;
  qb_scan_more(&start);
  start.at = start.line_start;
  qb_scanner rest = start;
  qb_word title = qb_scan_rest(&rest);
  bool titled = has_title(start, rest, format);
  const char *comments = scanner->comments;
  *scanner = titled ? rest : start;
  scanner->comments = comments;
  return titled ? title : qb_word_of("");
}

// The format that a comment above the content states. Such a comment means nothing in other files,
// and so none is believed above a line "n m" and entries, unless that is an array's size.
static const char *format_of_comments(qb_scanner scanner) {
  const char *format = NULL;
  int titles = 0;
  while (qb_scan_more(&scanner) && !qb_is_digit(*scanner.at)) {
    qb_scanner ahead = scanner;
    qb_word words[3];
    qb_scan_line(&ahead, words, 3);
    qb_word line = qb_scan_rest(&scanner);
    if (qb_word_is(words[0], QB_MTX_BANNER) && qb_word_is(words[2], "array"))
      return "mtx";
    if (qb_word_is(words[0], QB_MTX_BANNER))
      format = "mtx";
    else if (!format && qb_coo_vartype(line).length > 0)
      format = "coo";
    else if (!strchr(QB_NUMERIC_COMMENTS, *line.text) && ++titles > 1)
      return NULL;
  }
  scanner.comments = QB_NUMERIC_COMMENTS;
  qb_scanner ahead = scanner;
  size_t fields = qb_scan_count_fields(&ahead);
  if (is_named(format, "coo"))
    return fields == 3 || fields == 0 ? format : NULL;
  return fields > 1 && !starts_list(scanner) ? format : NULL;
}

// NetworkX opens an adjacency list with the command and the time, and writes no edge list so.
static bool is_adjlist(qb_scanner scanner) {
  qb_word words[2];
  qb_scan_line(&scanner, words, 2);
  bool command = *words[0].text == '#';
  qb_scan_line(&scanner, words, 2);
  bool stamped = command && qb_word_is(words[0], "#") && qb_word_is(words[1], "gmt");
  scanner.comments = QB_NUMERIC_COMMENTS;
  size_t last = 0; // the last vertex has no neighbours left to list
  for (size_t count = 1; stamped && count > 0; count = qb_scan_count_fields(&scanner))
    last = count;
  return last == 1 || qb_path_has_extension(scanner.name, ".adjlist");
}

// Whether a graph's file opens with a size, or with "n m" and its weighted edges.
static bool states_size(qb_scanner scanner) {
  qb_word fields[3];
  int count = qb_scan_line(&scanner, fields, 3);
  if (count != 2 || !qb_word_is_number(fields[0]) || !qb_word_is_number(fields[1]))
    return count == 1 && qb_word_is_number(fields[0]);
  double edges = 0;
  qb_word_number(fields[1], &edges);
  int next = qb_scan_line(&scanner, fields, 3);
  return next == 3 || (next == 0 && edges == 0);
}

static bool is_titled_table(qb_scanner scanner) {
  qb_word first;
  qb_scan_line(&scanner, &first, 1);
  return !qb_word_is_number(first) && qb_is_blank_table(scanner);
}

static qb_code refuse_bare_entries(qb_scanner scanner, int width) {
  qb_scan_more(&scanner);
  return qb_scan_fail(&scanner,
                      "these lines state neither a size nor a meaning; give --problem for a "
                      "graph's edges, %sor --format csv for a matrix",
                      width == 3 ? "--format coo-binary or coo-spin for dimod's entries, " : "");
}

// Revises the format that the content was taken for, if the file states no size. Its first number
// may fit the length of a BoxQP or a QAP by chance. `content` is past any title.
static qb_code revise_by_shape(qb_scanner whole, qb_scanner content, bool graph,
                               const char **format) {
  whole.comments = content.comments = QB_NUMERIC_COMMENTS;
  bool qap = is_named(*format, "qaplib");
  if (is_named(*format, "dimacs|lp|mps|qplib|nl") || qb_starts_qkp_edges(content) ||
      (qap && qb_path_has_extension(whole.name, ".dat")))
    return QB_OK;
  if (graph && is_adjlist(qb_scan_start(whole.at, whole.name, NULL))) {
    *format = "adjlist";
    return QB_OK;
  }
  if (graph)
    return states_size(content) || is_named(*format, "qkp") ? QB_OK
                                                            : qb_detect_bare_graph(whole, format);
  int width = 0;
  size_t lines = is_named(*format, "csv") ? 0 : qb_count_bare_entries(content, &width);
  if (qb_is_blank_table(whole) || qb_is_blank_table(content) ||
      (!*format && is_titled_table(whole)))
    *format = "csv";
  else if (width == 3 && lines > 0 && qb_path_has_extension(whole.name, ".coo"))
    *format = "coo";
  else if (lines > 1 && !(qap && width == 2 && lines > 2))
    return refuse_bare_entries(content, width);
  return QB_OK;
}

qb_code qb_detect_format(qb_scanner *scanner, bool graph, const char **format, qb_word *title) {
  const qb_scanner whole = *scanner;
  *format = *format ? *format : format_of_comments(whole);
  *title = pass_title(scanner, *format);
  if (*format)
    return QB_OK;
  const char *usual = *format = format_of_content(scanner);
  QB_TRY(revise_by_shape(whole, *scanner, graph, format));
  if (*format && !is_named(usual, *format)) {
    *scanner = whole;
    *title = pass_title(scanner, *format);
  }
  return QB_OK;
}
