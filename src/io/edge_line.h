// A line of an edge list, as NetworkX, pandas and NumPy write it.
#ifndef QB_IO_EDGE_LINE_H
#define QB_IO_EDGE_LINE_H

#include "io/csv.h"

enum { QB_EDGE_CELLS = 32 }; // more columns than a table of edges and their attributes has

typedef struct qb_edge_line {
  qb_word cells[QB_EDGE_CELLS];
  int count;          // up to the last cell that is not empty; QB_EDGE_CELLS + 1 if there are more
  qb_word attributes; // NetworkX's "{'weight': 2}", or empty
} qb_edge_line;

// The separator that Excel's line "sep=;" states, which is then passed, or else the last line's.
char qb_edge_separator(qb_scanner *scanner);
// Takes the next line that has any cells. Its count is 0 at the end of the text.
qb_edge_line qb_edge_next(qb_scanner *scanner, char separator);
// Whether the line has headings such as "source" and "target", and then in which columns.
bool qb_edge_has_headings(const qb_edge_line *line, int ends[2]);
// The first column with one of the `headings`, which are as for qb_word_is, or -1.
int qb_edge_column(const qb_edge_line *line, const char *headings);
// The value of 'weight' among the attributes, or an empty word. If they are cut short, all of them.
qb_word qb_edge_weight(qb_word attributes);

#endif
