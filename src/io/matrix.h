// What a square matrix means, whichever file holds it: the Q of a QUBO, or with the option
// `problem` a graph's adjacency matrix.
#ifndef QB_IO_MATRIX_H
#define QB_IO_MATRIX_H

#include "io/reader.h"

// Builds the model of the matrix of order n whose entries are reader->terms, each with its row and
// column. Repeated entries add up. `names` may be NULL, and `source` is the format for the log.
qb_code qb_matrix_state(qb_reader *reader, int n, const char *const *names, const char *source);

#endif
