#include "io/detect_shape.h"

#include "io/edge_line.h"
#include "io/reader.h"

#include <math.h>

enum { ENTRY_WIDTH = 3 }; // two indices and a value

size_t qb_count_bare_entries(qb_scanner scanner, int *width) {
  qb_word fields[ENTRY_WIDTH];
  size_t lines = 0;
  for (int count; (count = qb_scan_line(&scanner, fields, ENTRY_WIDTH)) > 0; lines++) {
    count = *fields[2].text == '{' ? ENTRY_WIDTH : count;
    if (!qb_word_is_digits(fields[0]) || !qb_word_is_digits(fields[1]) || count > ENTRY_WIDTH ||
        (lines > 0 && count != *width))
      return 0;
    *width = count;
  }
  return lines;
}

// Whether all fields of the next line but its first are numbers.
static bool has_entries(qb_scanner scanner) {
  qb_scan_word(&scanner);
  for (qb_word word = qb_scan_field(&scanner); word.length > 0; word = qb_scan_field(&scanner))
    if (!qb_word_is_number(word))
      return false;
  return true;
}

bool qb_is_blank_table(qb_scanner scanner) {
  qb_scanner ahead = scanner;
  bool numbers_on_top = qb_word_is_number(qb_scan_word(&ahead));
  ahead = scanner;
  size_t top = qb_scan_count_fields(&ahead), rows = 1;
  const qb_scanner body = ahead;
  size_t width = qb_scan_count_fields(&ahead);
  if (width < 2 || !has_entries(body))
    return false;
  for (size_t count = width; count > 0; count = qb_scan_count_fields(&ahead))
    if (count != width || ++rows > width + 1)
      return false;
  if (!numbers_on_top && rows == 2) // a title and a line "n 0"
    return false;
  // A header above an index lacks the corner. A line "n m" above two entries looks the same.
  bool cornerless = top + 1 == width && rows == width && (width > ENTRY_WIDTH || !numbers_on_top);
  bool whole = top == width && rows + 1 >= width && (width > 2 || rows == 2 || !numbers_on_top);
  return cornerless || (whole && qb_count_bare_entries(scanner, &(int){0}) == 0);
}

// A graph's file, as far as it tells an edge list from a matrix.
typedef struct survey {
  qb_edge_line top, last[ENTRY_WIDTH]; // the last lines, in a ring
  int lines, width;
  bool headings;
  double largest; // vertex below the first line
} survey;

static double number_in(qb_word cell) {
  double value = 0;
  return qb_word_number(cell, &value) ? value : NAN;
}

static survey survey_lines(qb_scanner scanner) {
  survey found = {0};
  char separator = qb_edge_separator(&scanner);
  for (qb_edge_line line; (line = qb_edge_next(&scanner, separator)).count > 0; found.lines++) {
    if (found.lines == 0)
      found.top = line;
    else
      found.largest = fmax(found.largest, fmax(number_in(line.cells[0]), number_in(line.cells[1])));
    found.headings |=
        line.attributes.length > 0 || (found.lines < 2 && qb_edge_has_headings(&line, (int[2]){0}));
    found.width = line.count;
    found.last[found.lines % ENTRY_WIDTH] = line;
  }
  return found;
}

static bool repeats_heading(const survey *found) {
  const qb_edge_line *top = &found->top, *last = &found->last[(found->lines - 1) % ENTRY_WIDTH];
  return found->lines == top->count && top->count > 2 && top->count <= QB_EDGE_CELLS &&
         top->attributes.length == 0 && qb_words_equal(top->cells[top->count - 1], last->cells[0]);
}

// An entry of the square that the last lines make.
static double entry_at(const survey *found, int i, int j) {
  return number_in(found->last[(found->lines - found->width + i) % ENTRY_WIDTH].cells[j]);
}

// Two or three columns may be a small matrix, perhaps below a header. If its diagonal is zero, it
// would list an edge twice, or a loop.
static void judge_square(const survey *found, bool *hollow, bool *symmetric) {
  *hollow = *symmetric =
      found->width > 1 && found->lines >= found->width && found->lines <= found->width + 1;
  for (int i = 0; (*hollow || *symmetric) && i < found->width; i++) {
    *hollow &= entry_at(found, i, i) == 0;
    for (int j = 0; j < i; j++)
      *symmetric &= entry_at(found, i, j) == entry_at(found, j, i);
  }
}

// Whether the first line could be "n m", also of a list that is cut short or has both directions.
static bool may_state_sizes(const survey *found) {
  double n = number_in(found->top.cells[0]), m = number_in(found->top.cells[1]);
  int rest = found->lines - 1;
  return found->top.count == 2 && rest > 0 && n >= found->largest &&
         (m == rest || 2 * m == rest || m > n);
}

qb_code qb_detect_bare_graph(qb_scanner scanner, const char **format) {
  survey found = survey_lines(scanner);
  qb_scan_more(&scanner);
  bool hollow = false, symmetric = false;
  *format = "edgelist";
  // A matrix's vertices may be called "source" and "target", but then an index repeats them.
  if (found.lines == 0 || (found.headings && !repeats_heading(&found)))
    return QB_OK;
  if (found.width <= ENTRY_WIDTH)
    judge_square(&found, &hollow, &symmetric);
  if (found.width > ENTRY_WIDTH || found.top.cells->length == 0 ||
      (hollow && (symmetric || found.lines == found.width)))
    *format = "csv";
  else if (symmetric && found.lines == ENTRY_WIDTH && found.width == ENTRY_WIDTH)
    return qb_scan_fail(&scanner, "this may be an adjacency matrix or an edge list; give --format "
                                  "csv or --format edgelist");
  else if (may_state_sizes(&found))
    return qb_scan_fail(&scanner,
                        "this line may be an edge, or the numbers of vertices and edges; give "
                        "--format edgelist for an edge, or --format maxcut for the numbers");
  return QB_OK;
}
