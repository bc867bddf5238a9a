#include "io/edge_line.h"

#include <string.h>

// Cuts the attributes and a comment off the line, and returns the attributes.
static qb_word cut_tail(qb_word *line) {
  const char *end = line->text + line->length, *at = line->text;
  while (at < end && *at != '{' && !(*at == '#' && at > line->text && qb_is_blank(at[-1])))
    at++;
  line->length = (size_t)(at - line->text);
  return (qb_word){at, at < end && *at == '{' ? (size_t)(end - at) : 0};
}

char qb_edge_separator(qb_scanner *scanner) {
  char separator = qb_csv_stated_separator(scanner);
  if (separator != '\0')
    return separator;
  qb_word line = qb_word_of("");
  for (qb_scanner ahead = *scanner; qb_scan_more(&ahead);)
    line = qb_scan_rest(&ahead);
  cut_tail(&line);
  separator = qb_csv_separator_of(qb_word_trim(line));
  // Only names may hold blanks, so among numbers a tab is one blank of many.
  if (separator == '\t' && strspn(line.text, "0123456789+-.eE \t") >= line.length)
    return ' ';
  return separator;
}

qb_edge_line qb_edge_next(qb_scanner *scanner, char separator) {
  qb_edge_line line = {.attributes = qb_word_of("")};
  for (int k = 0; k < QB_EDGE_CELLS; k++)
    line.cells[k] = line.attributes;
  while (line.count == 0 && qb_scan_more(scanner)) {
    qb_cells cells = qb_csv_row(scanner, separator);
    qb_word text = {cells.at, (size_t)(cells.end - cells.at)};
    line.attributes = cut_tail(&text);
    cells.end = text.text + text.length;
    for (int k = 0; cells.at && k < QB_EDGE_CELLS; k++) {
      line.cells[k] = qb_csv_cell(&cells);
      line.count = line.cells[k].length > 0 ? k + 1 : line.count;
    }
    while (cells.at && line.count <= QB_EDGE_CELLS)
      line.count = qb_csv_cell(&cells).length > 0 ? QB_EDGE_CELLS + 1 : line.count;
    if (line.count == 0 && line.attributes.length > 0)
      line.count = 1; // so that it is refused, not skipped
  }
  return line;
}

int qb_edge_column(const qb_edge_line *line, const char *headings) {
  for (int k = 0; k < line->count && k < QB_EDGE_CELLS; k++)
    if (qb_word_is(line->cells[k], headings))
      return k;
  return -1;
}

bool qb_edge_has_headings(const qb_edge_line *line, int ends[2]) {
  ends[0] = qb_edge_column(line, "source|from|src");
  ends[1] = qb_edge_column(line, "target|to|dst");
  return ends[0] >= 0 && ends[1] >= 0 && line->attributes.length == 0;
}

// Passes a Python value or key, up to the colon, comma or brace that follows it.
static const char *pass_value(const char *at, const char *end) {
  char quote = '\0';
  for (int depth = 0; at < end && (quote || depth > 0 || !strchr(":,}", *at)); at++)
    if (quote && *at == '\\' && at + 1 < end)
      at++;
    else if (quote && *at == quote)
      quote = '\0';
    else if (!quote && (*at == '\'' || *at == '"'))
      quote = *at;
    else if (!quote)
      depth += (strchr("([{", *at) != NULL) - (strchr(")]}", *at) != NULL);
  return at;
}

// NumPy 2 prints its numbers as np.float64(2.5).
static qb_word unwrapped(qb_word value) {
  const char *open = memchr(value.text, '(', value.length), *last = value.text + value.length - 1;
  if (!open || strncmp(value.text, "np.", strlen("np.")) != 0 || *last != ')')
    return value;
  return (qb_word){open + 1, (size_t)(last - open - 1)};
}

qb_word qb_edge_weight(qb_word attributes) {
  const char *end = attributes.text + attributes.length, *at = attributes.text;
  qb_word weight = qb_word_of(""), before = weight;
  while (at < end && *at != '}') {
    const char *stop = pass_value(at + 1, end);
    qb_word word = qb_word_trim((qb_word){at + 1, (size_t)(stop - at - 1)});
    if (*at == ':' && qb_word_is(before, "'weight'|\"weight\""))
      weight = word.length > 0 ? unwrapped(word) : attributes;
    before = word;
    at = stop;
  }
  return at < end ? weight : attributes;
}
