#include "io/detect.h"

#include "io/lp_lexer.h"
#include "io/path.h"
#include "io/qplib.h"
#include "io/reader.h"

#include <string.h>

const char *qb_format_of_name(const char *path) {
  static const char *const formats[][2] = {
      {".lp", "lp"},       {".mps", "mps"},   {".qps", "mps"},
      {".qplib", "qplib"}, {".qubo", "qubo"}, {".sparse", "qubo"},
      {".clq", "dimacs"},  {".csv", "csv"},   {".nl", "nl"}};
  for (size_t k = 0; k < sizeof formats / sizeof *formats; k++)
    if (qb_path_has_extension(path, formats[k][0]))
      return formats[k][1];
  return NULL;
}

static bool is_number(qb_word word) {
  double ignored = 0;
  return qb_word_number(word, &ignored);
}

static bool is_qplib(qb_scanner scanner) {
  scanner.comments = QB_QPLIB_COMMENTS;
  qb_word name, type;
  qb_scan_line(&scanner, &name, 1);
  qb_scan_line(&scanner, &type, 1);
  return qb_is_qplib_type(type) && qb_word_is(qb_scan_word(&scanner), "minimize|maximize");
}

static bool is_lp(qb_scanner scanner) {
  qb_word first = qb_scan_word(&scanner);
  first.length = first.length > 0 ? strcspn(first.text, " \t\n:\\") : 0;
  return *first.text == '\\' || qb_word_is(first, QB_LP_MINIMIZE "|" QB_LP_MAXIMIZE);
}

static bool is_mps(qb_scanner scanner) {
  scanner.comments = "*";
  return qb_word_is(qb_scan_word(&scanner), "name|rows|objsense|objname");
}

// D-Wave's and DIMACS files have comments "c ..." and then a line "p KIND ...".
static const char *format_of_program_line(qb_scanner scanner) {
  scanner.comments = "cC" QB_NUMERIC_COMMENTS;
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

const char *qb_detect_format(const qb_scanner *scanner) {
  const char *named = qb_format_of_name(scanner->name);
  if (is_qplib(*scanner))
    return "qplib";
  qb_scanner ahead = *scanner;
  ahead.comments = QB_NUMERIC_COMMENTS;
  const qb_scanner start = ahead;
  qb_word first, second;
  qb_scan_line(&ahead, &first, 1);
  if (is_number(first))
    return format_of_numbers(start, named);
  if (is_lp(*scanner))
    return "lp";
  if (is_mps(*scanner))
    return "mps";
  const char *stated = format_of_program_line(*scanner);
  if (stated || named)
    return stated ? stated : named;
  return qb_scan_line(&ahead, &second, 1) == 1 && is_number(second) ? "qkp" : NULL;
}
