// Finds the square matrix in a table: below any titles, and beside a header and an index column.
//
// Labels that are numbers look like entries. They are believed if the table is square without them,
// and they count up from 0 or 1, or the header and the index hold the same ones. Whatever is left
// in doubt gets a warning.
#ifndef QB_IO_CSV_LAYOUT_H
#define QB_IO_CSV_LAYOUT_H

#include "io/csv.h"
#include "io/reader.h"

// A row that is not empty.
typedef struct qb_csv_line {
  qb_cells cells;
  long line;
  size_t first, end; // the first cell that is not empty, and the one after the last
  size_t texts;      // how many cells after the first are text
} qb_csv_line;

typedef struct qb_csv_layout {
  int n;
  const qb_csv_line *rows; // the n rows of entries
  size_t column;           // of the first entry
  // The n labels of each kind, or NULL if they are missing or only count.
  qb_word *column_names, *row_names;
  long header_line;
  const char *title; // says which labels there are
} qb_csv_layout;

// The arrays belong to the reader's arena.
qb_code qb_csv_find_layout(qb_reader *reader, qb_csv_layout *layout);
// The row's cells from that column on.
qb_cells qb_csv_cells_from(const qb_csv_line *row, size_t column);

#endif
