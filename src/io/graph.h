// The problem that the options `problem` and `sizes` pose on a graph, whichever file holds it.
#ifndef QB_IO_GRAPH_H
#define QB_IO_GRAPH_H

#include "io/reader.h"

// Checks the two options, either of which may be NULL, and notes them in the reader.
qb_code qb_graph_options(qb_reader *reader, const char *problem, const char *sizes,
                         qb_error *error);
// Appends an edge that is no loop to reader->terms, unless it has come before in either direction.
qb_code qb_graph_add_edge(qb_reader *reader, qb_term edge);
void qb_graph_warn_of_loops(qb_reader *reader, int loops);
// Builds the model of the graph whose edges are reader->terms. `usual` is the problem if none was
// asked for. `names` may be NULL.
qb_code qb_graph_state(qb_reader *reader, int vertices, const char *const *names, qb_kind usual);

#endif
