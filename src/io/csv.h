// The rows and cells of a table, as spreadsheets, pandas, NumPy and R save it. A row is one line.
#ifndef QB_IO_CSV_H
#define QB_IO_CSV_H

#include "io/scanner.h"

// A row's cells that are still to be taken. A copy looks ahead.
typedef struct qb_cells {
  const char *at, *end; // `at` is NULL after the last cell
  char separator;       // ' ' stands for any run of blanks
} qb_cells;

char qb_csv_separator_of(qb_word line);
// The separator that Excel's line "sep=;" states, which is then passed, or '\0'.
char qb_csv_stated_separator(qb_scanner *scanner);
// The stated one, or else the one that the last line with a digit shows.
char qb_csv_separator(qb_scanner *scanner);
// Takes the line that the scanner is on.
qb_cells qb_csv_row(qb_scanner *scanner, char separator);
// Takes a cell, without the blanks and quotes around it. Past the last one, cells are empty.
qb_word qb_csv_cell(qb_cells *cells);
// Whether the cell is neither empty nor meant for a number, as "1,5" and "NaN" are.
bool qb_csv_is_text(qb_word cell);
// Whether the text ends like a table of numbers with commas or semicolons between them.
bool qb_is_csv(qb_scanner scanner);

#endif
