// Tells apart the files that state no size, by their shape: matrices, edge lists and COO entries.
#ifndef QB_IO_DETECT_SHAPE_H
#define QB_IO_DETECT_SHAPE_H

#include "io/scanner.h"

// Whether the text is a matrix with blanks between its cells, perhaps with labels, and cannot be a
// list of entries.
bool qb_is_blank_table(qb_scanner scanner);
// The number of lines if all are "i j" or all are "i j value", whose fields are then counted in
// `width`. Otherwise 0.
size_t qb_count_bare_entries(qb_scanner scanner, int *width);
// Sets the format of a graph that states no size to "csv" or "edgelist". Fails if it is in doubt.
qb_code qb_detect_bare_graph(qb_scanner scanner, const char **format);

#endif
