// Lists of "i j value" lines, of which QUBO, max-cut and large knapsack files are made.
#ifndef QB_IO_ENTRIES_H
#define QB_IO_ENTRIES_H

#include "io/reader.h"

typedef struct qb_entries {
  int n, count;    // as the file states them
  int origin;      // the number of the first variable
  bool unweighted; // the lines are "i j", and each value is 1
  // What the list turns out to hold. Repeats are entries whose pair came before, in either order.
  int diagonal, repeats;
  int mirrored; // pairs that come in both orders
} qb_entries;

// Reads "n count", for indices from 0.
qb_code qb_entries_sizes(qb_reader *reader, qb_entries *entries);
// Reads a line "n count", for indices from 1.
qb_code qb_entries_header(qb_reader *reader, qb_entries *entries);
// Appends the product on the current line to reader->terms.
qb_code qb_entries_read_one(qb_reader *reader, const qb_entries *entries);
// Replaces reader->terms with one product for each entry.
qb_code qb_entries_read(qb_reader *reader, qb_entries *entries);
// Fills in what reader->terms turn out to hold.
qb_code qb_entries_survey(qb_reader *reader, qb_entries *entries);
void qb_entries_warn_of_repeats(qb_reader *reader, int repeats);
// Fails unless the file ends here.
qb_code qb_entries_end(qb_reader *reader, const qb_entries *entries);

#endif
