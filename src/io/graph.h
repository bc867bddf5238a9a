// The problem that the options `problem` and `sizes` pose on a graph, whichever file holds it.
#ifndef QB_IO_GRAPH_H
#define QB_IO_GRAPH_H

#include "io/reader.h"

// Checks the two options, either of which may be NULL, and notes them in the reader.
qb_code qb_graph_options(qb_reader *reader, const char *problem, const char *sizes,
                         qb_error *error);
// Builds the model of the graph whose edges are reader->terms. `usual` is the problem if none was
// asked for.
qb_code qb_graph_state(qb_reader *reader, int vertices, qb_kind usual);

#endif
