// A square matrix Q in a table, whose labels name the variables.
#include "io/csv_layout.h"
#include "io/decimal.h"
#include "io/matrix.h"
#include "model/names.h"

#include <string.h>

typedef struct matrix {
  qb_reader *reader;
  qb_csv_layout layout;
  const char **names;  // or NULL
  int *variables;      // of each column
  qb_word grouped;     // the first entry such as 1.200, whose point may set off thousands
  long grouped_line;   // where it stands
  bool decimal_points; // some entry has a point that cannot do so
} matrix;

// Leaves the names in reader->labels.table too.
static qb_code take_names(matrix *q) {
  qb_reader *reader = q->reader;
  const qb_csv_layout *layout = &q->layout;
  const qb_word *names = layout->row_names ? layout->row_names : layout->column_names;
  if (!names)
    return QB_OK;
  q->names = QB_TAKE(&reader->arena, const char *, layout->n);
  if (!q->names)
    return qb_reader_out_of_memory(reader);
  for (int j = 0; j < layout->n; j++) {
    reader->scanner.line = layout->row_names ? layout->rows[j].line : layout->header_line;
    QB_TRY(qb_reader_copy_name(reader, names[j], &q->names[j]));
    qb_word name = qb_word_of(q->names[j]);
    if (name.length == 0)
      continue;
    if (qb_names_find(reader->labels.table, name.text, name.length) >= 0)
      return qb_scan_fail(&reader->scanner, "two variables are named %s", qb_quote(name).text);
    if (!qb_names_add(&reader->labels.table, name.text, name.length, j))
      return qb_reader_out_of_memory(reader);
  }
  if (qb_word_is(names[layout->n - 1], "total|totals|grand total|sum|all"))
    qb_reader_warn(reader, "%s is taken for a variable; delete its row and column if they are sums",
                   qb_quote(names[layout->n - 1]).text);
  return QB_OK;
}

// A column goes with the row of its name. If no column has such a row, they go by position.
static qb_code match_columns(matrix *q) {
  const qb_csv_layout *layout = &q->layout;
  bool taken[QB_MOST_DENSE] = {false};
  int n = layout->n, moved = -1, unmatched = -1;
  for (int j = 0; j < n; j++) {
    q->variables[j] = j;
    if (!layout->row_names || !layout->column_names)
      continue;
    const char *name = NULL;
    QB_TRY(qb_reader_copy_name(q->reader, layout->column_names[j], &name));
    int row = qb_names_find(q->reader->labels.table, name, strlen(name));
    if (row < 0 || taken[row]) {
      unmatched = j;
      continue;
    }
    taken[row] = true;
    q->variables[j] = row;
    moved = row == j ? moved : j;
  }
  q->reader->scanner.line = layout->header_line;
  if (moved >= 0 && unmatched >= 0)
    return qb_scan_fail(&q->reader->scanner,
                        "the column %s is not in the place of its row, and the column %s has no "
                        "row of its own",
                        qb_quote(layout->column_names[moved]).text,
                        qb_quote(layout->column_names[unmatched]).text);
  return QB_OK;
}

static void watch_point(matrix *q, qb_word number) {
  const char *digits = number.text + !qb_is_digit(*number.text);
  const char *point = memchr(number.text, '.', number.length);
  if (!point)
    return;
  bool grouped = point > digits && point <= digits + 3 && *digits != '0' &&
                 point + 4 == number.text + number.length && strspn(point + 1, "0123456789") == 3;
  q->decimal_points |= !grouped;
  if (grouped && q->grouped.length == 0) {
    q->grouped = number;
    q->grouped_line = q->reader->scanner.line;
  }
}

// Spreadsheets that write a decimal comma separate cells by semicolons, and less often by tabs.
static qb_code check_points(const matrix *q) {
  char separator = q->layout.rows->cells.separator;
  if (q->grouped.length == 0 || q->decimal_points)
    return QB_OK;
  q->reader->scanner.line = q->grouped_line;
  if (separator == ';')
    return qb_scan_fail(&q->reader->scanner,
                        "the point in %s may be a decimal point or set off thousands; save the "
                        "table without separators of thousands, or with commas between the cells",
                        qb_quote(q->grouped).text);
  if (separator == '\t')
    qb_reader_warn(q->reader, "the point in %s is taken for a decimal point",
                   qb_quote(q->grouped).text);
  return QB_OK;
}

static qb_code read_row(matrix *q, int i) {
  qb_reader *reader = q->reader;
  qb_cells cells = qb_csv_cells_from(&q->layout.rows[i], q->layout.column);
  reader->scanner.line = q->layout.rows[i].line;
  for (int k = 0; k < q->layout.n; k++) {
    qb_word cell = qb_csv_cell(&cells);
    qb_term term = {i, q->variables[k], 0};
    if (cell.length == 0)
      return qb_scan_fail(&reader->scanner, "column %zu is empty; write 0 where Q has no entry",
                          q->layout.column + (size_t)k + 1);
    QB_TRY(qb_scan_number(&reader->scanner, cell, "an entry of Q", &term.coefficient));
    watch_point(q, cell);
    if (term.coefficient != 0)
      QB_TRY(qb_reader_push(reader, &reader->terms, term));
  }
  return QB_OK;
}

qb_code qb_read_csv(qb_reader *reader) {
  matrix q = {.reader = reader};
  QB_TRY(qb_csv_find_layout(reader, &q.layout));
  q.variables = QB_TAKE(&reader->arena, int, q.layout.n);
  if (!q.variables)
    return qb_reader_out_of_memory(reader);
  QB_TRY(take_names(&q));
  QB_TRY(match_columns(&q));
  for (int i = 0; i < q.layout.n; i++)
    QB_TRY(read_row(&q, i));
  QB_TRY(check_points(&q));
  return qb_matrix_state(reader, q.layout.n, q.names, q.layout.title);
}
