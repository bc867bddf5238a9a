#include "io/csv.h"

#include "io/decimal.h"

#include <string.h>

// Or else the first line.
static qb_word last_line_with_digit(qb_scanner scanner) {
  qb_word last = qb_word_of("");
  while (qb_scan_more(&scanner)) {
    qb_word line = qb_scan_rest(&scanner);
    if (last.length == 0 || strcspn(line.text, "0123456789\n") < line.length)
      last = line;
  }
  return last;
}

// Beside a semicolon or a tab, a comma is part of a cell. A tab after one is only a blank.
char qb_csv_separator_of(qb_word line) {
  bool quoted = false, comma = false, tab = false;
  char before = '\0';
  for (const char *at = line.text; at < line.text + line.length; at++) {
    quoted ^= *at == '"';
    if (!quoted && *at == ';')
      return ';';
    comma |= !quoted && *at == ',';
    tab |= !quoted && *at == '\t' && before != ',';
    if (!qb_is_blank(*at))
      before = *at;
  }
  if (tab)
    return '\t';
  return comma ? ',' : ' ';
}

char qb_csv_stated_separator(qb_scanner *scanner) {
  qb_scanner ahead = *scanner;
  qb_scan_more(&ahead);
  const char *start = ahead.at;
  const size_t length = strlen("sep=");
  if (qb_scan_rest(&ahead).length < length || !qb_word_is((qb_word){start, length}, "sep=") ||
      start[length] == '\0' || !strchr(",;\t |", start[length]))
    return '\0';
  *scanner = ahead;
  return start[length];
}

char qb_csv_separator(qb_scanner *scanner) {
  char stated = qb_csv_stated_separator(scanner);
  if (stated != '\0')
    return stated;
  return qb_csv_separator_of(last_line_with_digit(*scanner));
}

qb_cells qb_csv_row(qb_scanner *scanner, char separator) {
  qb_scan_rest(scanner);
  return (qb_cells){scanner->line_start, scanner->at, separator};
}

static bool is_separator(const qb_cells *cells, char c) {
  return cells->separator == ' ' ? qb_is_blank(c) : c == cells->separator;
}

// Where the quote that opens at `at` is closed, or `at`. A doubled quote closes nothing.
static const char *closing_quote(const char *at, const char *end) {
  for (const char *next = at + 1; *at == '"' && next < end; next += *next == '"' ? 2 : 1)
    if (*next == '"' && next[1] != '"')
      return next;
  return at;
}

qb_word qb_csv_cell(qb_cells *cells) {
  const char *start = cells->at;
  if (!start)
    return qb_word_of("");
  while (start < cells->end && qb_is_blank(*start) && (*start != '\t' || cells->separator != '\t'))
    start++;
  const char *close = closing_quote(start, cells->end), *stop = close;
  while (stop < cells->end && !is_separator(cells, *stop))
    stop++;
  cells->at = stop < cells->end ? stop + 1 : NULL;
  qb_word cell = qb_word_trim((qb_word){start, (size_t)(stop - start)});
  if (close > start && close == start + cell.length - 1)
    return qb_word_trim((qb_word){start + 1, cell.length - 2});
  return cell;
}

bool qb_csv_is_text(qb_word cell) {
  if (cell.length == 0 || qb_word_is(cell, QB_NOT_FINITE))
    return false;
  size_t k = qb_decimal_read(cell.text, &(double){0});
  while (k > 0 && k < cell.length && (qb_is_digit(cell.text[k]) || strchr(",. ", cell.text[k])))
    k++;
  return k < cell.length;
}

bool qb_is_csv(qb_scanner scanner) {
  qb_word line = last_line_with_digit(scanner);
  qb_cells cells = {line.text, line.text + line.length, qb_csv_separator_of(line)};
  qb_csv_cell(&cells); // may be a label
  while (cells.at)
    if (qb_csv_is_text(qb_csv_cell(&cells)))
      return false;
  return cells.separator == ',' || cells.separator == ';';
}
