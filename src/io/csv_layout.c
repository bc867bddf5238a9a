#include "io/csv_layout.h"

#include <math.h>
#include <string.h>

enum {
  MOST_TITLES = 100, // more than any export puts above its table
  MOST_ROWS = MOST_TITLES + 1 + QB_MOST_DENSE
};

typedef struct table {
  qb_reader *reader;
  qb_csv_line *rows;
  int count;
  size_t margin, end; // the columns that the last row spans
  bool header, index;
} table;

qb_cells qb_csv_cells_from(const qb_csv_line *row, size_t column) {
  qb_cells cells = row->cells;
  for (size_t k = 0; k < column; k++)
    qb_csv_cell(&cells);
  return cells;
}

static qb_word cell_at(const qb_csv_line *row, size_t column) {
  qb_cells cells = qb_csv_cells_from(row, column);
  return qb_csv_cell(&cells);
}

// The reader, with its messages naming the row's line.
static qb_reader *at_row(const table *sheet, int row) {
  sheet->reader->scanner.line = sheet->rows[row].line;
  return sheet->reader;
}

static qb_csv_line survey(qb_scanner *scanner, char separator) {
  qb_csv_line row = {.cells = qb_csv_row(scanner, separator), .line = scanner->line};
  qb_cells cells = row.cells;
  for (size_t k = 0; cells.at && row.end - row.first <= QB_MOST_DENSE + 1; k++) {
    qb_word cell = qb_csv_cell(&cells);
    if (cell.length == 0)
      continue;
    if (row.end == 0)
      row.first = k;
    else
      row.texts += qb_csv_is_text(cell);
    row.end = k + 1;
  }
  return row;
}

// A spreadsheet's errors start like comments.
static bool is_comment(const qb_csv_line *row) {
  qb_word line = qb_word_trim((qb_word){row->cells.at, (size_t)(row->cells.end - row->cells.at)});
  return *line.text == '#' &&
         !qb_word_is(cell_at(row, 0), "#n/a|#div/0!|#value!|#ref!|#name?|#num!|#null!");
}

static qb_code refuse_size(const qb_scanner *scanner) {
  return qb_scan_refuse(scanner, "the table passes the limit of %d variables in a dense format",
                        QB_MOST_DENSE);
}

static qb_code collect_rows(table *sheet) {
  qb_scanner *scanner = &sheet->reader->scanner;
  scanner->comments = "#";
  char separator = qb_csv_separator(scanner);
  scanner->comments = "";
  sheet->rows = QB_TAKE(&sheet->reader->arena, qb_csv_line, MOST_ROWS);
  if (!sheet->rows)
    return qb_reader_out_of_memory(sheet->reader);
  while (qb_scan_more(scanner)) {
    qb_csv_line row = survey(scanner, separator);
    if (row.end == 0 || is_comment(&row))
      continue;
    if (sheet->count == MOST_ROWS || row.end - row.first > QB_MOST_DENSE + 1)
      return refuse_size(scanner);
    sheet->rows[sheet->count++] = row;
    sheet->margin = row.first;
    sheet->end = row.end;
  }
  return sheet->count > 0 ? QB_OK : qb_scan_fail(scanner, "the table has no cells");
}

static int width(const table *sheet) {
  return (int)(sheet->end - sheet->margin);
}

static bool starts_with_text(const qb_csv_line *row) {
  return qb_csv_is_text(cell_at(row, row->first));
}

static bool is_text_row(const qb_csv_line *row) {
  return row->end - row->first > 1 ? row->texts == row->end - row->first - 1
                                   : starts_with_text(row);
}

// Whether the row leaves the cell above an index empty as pandas does, or leaves it out as R does.
static bool lacks_corner(const table *sheet, int k) {
  const qb_csv_line *row = &sheet->rows[k];
  return (row->first == sheet->margin + 1 && row->end == sheet->end) ||
         (row->first == sheet->margin && row->end + 1 == sheet->end &&
          sheet->count - k == width(sheet));
}

static bool starts_with_title(const table *sheet) {
  if (sheet->count < 2 || !starts_with_text(sheet->rows))
    return false;
  bool header_follows = sheet->count > 2 && (is_text_row(&sheet->rows[1]) ||
                                             (lacks_corner(sheet, 1) && !lacks_corner(sheet, 0)));
  return header_follows || (sheet->rows->end != sheet->end && !lacks_corner(sheet, 0));
}

static bool counts_on(qb_word label, int k, double *start) {
  double value = 0;
  if (!qb_word_number(label, &value))
    return false;
  *start = k == 0 ? value : *start;
  return (*start == 0 || *start == 1) && value == *start + k;
}

// Whether the top row counts up from that column on.
static bool top_counts(const table *sheet, size_t column) {
  qb_cells cells = qb_csv_cells_from(sheet->rows, column);
  double start = 0;
  for (size_t k = column; k < sheet->rows->end; k++)
    if (!counts_on(qb_csv_cell(&cells), (int)(k - column), &start))
      return false;
  return true;
}

// Whether the left column counts up from that row on.
static bool left_counts(const table *sheet, int row) {
  double start = 0;
  for (int k = row; k < sheet->count; k++)
    if (!counts_on(cell_at(&sheet->rows[k], sheet->margin), k - row, &start))
      return false;
  return true;
}

// Whether the corner is a name, and the rest of the top row is also the left column.
static bool repeats_top_on_left(const table *sheet) {
  qb_cells cells = qb_csv_cells_from(sheet->rows, sheet->margin + 1);
  for (int k = 1; k < sheet->count; k++)
    if (!qb_words_equal(qb_csv_cell(&cells), cell_at(&sheet->rows[k], sheet->margin)))
      return false;
  return sheet->count == width(sheet) && sheet->count > 2 && starts_with_text(sheet->rows);
}

// Whether the row's cells are all whole numbers without a point, or else all have a point.
static bool is_written(const qb_csv_line *row, bool whole) {
  qb_cells cells = qb_csv_cells_from(row, row->first);
  for (size_t k = row->first; k < row->end; k++) {
    qb_word cell = qb_csv_cell(&cells);
    if (whole ? !qb_word_is_digits(cell) : !memchr(cell.text, '.', cell.length))
      return false;
  }
  return true;
}

// pandas writes floats with a point, so whole numbers above them are labels.
static bool has_whole_header(const table *sheet) {
  bool differs =
      sheet->count == width(sheet) + 1 && width(sheet) > 1 && is_written(sheet->rows, true);
  for (int k = 1; differs && k < sheet->count; k++)
    differs = is_written(&sheet->rows[k], false);
  return differs;
}

static void find_labels(table *sheet) {
  const qb_csv_line *top = sheet->rows, *last = top + sheet->count - 1;
  int rows = sheet->count, columns = width(sheet);
  if (rows > 1 && (lacks_corner(sheet, 0) || repeats_top_on_left(sheet))) {
    sheet->header = sheet->index = true;
    return;
  }
  // A single label could be a mistyped entry, and a single 0 or 1 anything.
  bool named_rows = rows > 1 && starts_with_text(last) && starts_with_text(last - 1);
  if (rows == columns + 1)
    sheet->header = top->texts > 0 || starts_with_text(top) || has_whole_header(sheet) ||
                    (columns > 1 && top_counts(sheet, sheet->margin));
  else if (rows == columns && columns > 2 && starts_with_text(top))
    sheet->header = top->texts > 0 || top_counts(sheet, sheet->margin + 1);
  sheet->header |= rows > 1 && is_text_row(top) && starts_with_text(top);
  sheet->index = columns > 1 && (named_rows || (rows - sheet->header == columns - 1 &&
                                                columns > 2 && left_counts(sheet, sheet->header)));
}

static const char *comma_hint(const table *sheet) {
  return sheet->rows->cells.separator == ','
             ? " (is a cell empty, or split by a decimal comma? Write a decimal point)"
             : "";
}

static qb_code check_shape(const table *sheet) {
  const qb_csv_line *last = &sheet->rows[sheet->count - 1];
  for (int k = sheet->header && lacks_corner(sheet, 0); k < sheet->count; k++) {
    const qb_csv_line *row = &sheet->rows[k];
    if (row->first != last->first || row->end != last->end)
      return qb_scan_fail(&at_row(sheet, k)->scanner,
                          "this row fills the columns %zu to %zu, but the last row, on line %ld, "
                          "fills %zu to %zu%s",
                          row->first + 1, row->end, last->line, last->first + 1, last->end,
                          comma_hint(sheet));
  }
  int rows = sheet->count - sheet->header, columns = width(sheet) - sheet->index;
  if (rows != columns)
    return qb_scan_fail(
        &at_row(sheet, 0)->scanner, "the matrix must be square, but is %d by %d%s%s%s", rows,
        columns, sheet->header ? " below its header" : "",
        sheet->index ? " beside its index column" : "", columns > rows ? comma_hint(sheet) : "");
  return rows > QB_MOST_DENSE ? refuse_size(&at_row(sheet, 0)->scanner) : QB_OK;
}

typedef enum label_kind { ABSENT, COUNTING, NUMBERS, NAMES } label_kind;

static label_kind kind_of(const qb_word *labels, int n) {
  bool counting = true, named = false;
  double start = 0;
  for (int k = 0; labels && k < n; k++) {
    counting = counting && counts_on(labels[k], k, &start);
    named |= qb_csv_is_text(labels[k]);
  }
  if (!labels || counting)
    return labels ? COUNTING : ABSENT;
  return named ? NAMES : NUMBERS;
}

// Spells each column's number as the row of that number does, since 7 may be 7.0 there. Returns how
// many columns have such a row. `in_place` is whether all labels are numbers, and none is in the
// place of another.
static int match_numbers(qb_csv_layout *layout, bool *in_place) {
  double rows[QB_MOST_DENSE];
  int n = layout->n, matched = 0;
  *in_place = false;
  for (int i = 0; i < n; i++)
    if (!qb_word_number(layout->row_names[i], &rows[i]) ||
        !qb_word_is_number(layout->column_names[i]))
      return 0;
  *in_place = true;
  for (int j = 0; j < n; j++) {
    double column = 0;
    qb_word_number(layout->column_names[j], &column);
    int i = 0;
    while (i < n && rows[i] != column)
      i++;
    if (i == n)
      continue;
    layout->column_names[j] = layout->row_names[i];
    rows[i] = NAN;
    matched++;
    *in_place &= i == j;
  }
  return matched;
}

// Keeps the labels that name the variables, and drops those that only count.
static qb_code settle_labels(const table *sheet, qb_csv_layout *layout) {
  label_kind top = kind_of(layout->column_names, layout->n),
             left = kind_of(layout->row_names, layout->n);
  bool sure = top != NUMBERS && left != NUMBERS;
  if (!sure && !layout->row_names) {
    sure = has_whole_header(sheet);
  } else if (!sure && layout->column_names && top != NAMES && left != NAMES) {
    bool in_place = false;
    if (match_numbers(layout, &in_place) == layout->n)
      return QB_OK;
    sure = top != left && in_place && sheet->rows->first > sheet->margin;
  }
  if (!sure)
    return qb_scan_fail(&at_row(sheet, 0)->scanner,
                        "cannot tell whether the first %s holds labels or entries: labels must be "
                        "names, count up from 0 or 1, or be the same in the header and the index, "
                        "and no entry may be empty",
                        top == NUMBERS ? "row" : "column");
  layout->column_names = top == COUNTING ? NULL : layout->column_names;
  layout->row_names = left == COUNTING ? NULL : layout->row_names;
  return QB_OK;
}

static qb_code take_labels(const table *sheet, qb_csv_layout *layout) {
  int n = layout->n;
  qb_word *labels = QB_TAKE(&sheet->reader->arena, qb_word, 2 * n);
  if (!labels)
    return qb_reader_out_of_memory(sheet->reader);
  if (sheet->header) {
    qb_cells cells = qb_csv_cells_from(sheet->rows, sheet->rows->end - (size_t)n);
    layout->column_names = labels;
    for (int j = 0; j < n; j++)
      labels[j] = qb_csv_cell(&cells);
  }
  layout->row_names = sheet->index ? labels + n : NULL;
  for (int i = 0; sheet->index && i < n; i++)
    labels[n + i] = cell_at(&layout->rows[i], sheet->margin);
  return settle_labels(sheet, layout);
}

// An empty corner is the one sure sign that numbers are labels.
static void warn_of_doubts(const table *sheet, const qb_csv_layout *layout) {
  qb_reader *reader = at_row(sheet, 0);
  bool sure = sheet->rows->first > sheet->margin;
  if (!sure && sheet->header && !layout->column_names)
    qb_reader_warn(reader, "the first row counts up, and is taken for a header");
  if (!sure && kind_of(layout->column_names, layout->n) == NUMBERS)
    qb_reader_warn(reader, "the numbers in the first row are taken for labels");
  if (!sure && sheet->index && !layout->row_names)
    qb_reader_warn(reader, "the first column counts up, and is taken for an index");
  if (!sheet->header && !sheet->index && layout->n > 2 && top_counts(sheet, sheet->margin + 1) &&
      left_counts(sheet, 1))
    qb_reader_warn(reader, "the first row and column count up, but are taken for entries; if they "
                           "are labels, leave the corner empty");
}

qb_code qb_csv_find_layout(qb_reader *reader, qb_csv_layout *layout) {
  static const char *const titles[2][2] = {
      {"CSV", "CSV with an index column"},
      {"CSV with a header", "CSV with a header and an index column"}};
  table sheet = {.reader = reader};
  QB_TRY(collect_rows(&sheet));
  for (; starts_with_title(&sheet); sheet.rows++, sheet.count--)
    qb_reader_warn_of_title(at_row(&sheet, 0), cell_at(sheet.rows, sheet.rows->first));
  find_labels(&sheet);
  QB_TRY(check_shape(&sheet));
  *layout = (qb_csv_layout){.n = sheet.count - sheet.header,
                            .rows = sheet.rows + sheet.header,
                            .column = sheet.margin + sheet.index,
                            .header_line = sheet.rows->line,
                            .title = titles[sheet.header][sheet.index]};
  QB_TRY(take_labels(&sheet, layout));
  warn_of_doubts(&sheet, layout);
  return QB_OK;
}
