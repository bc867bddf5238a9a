// Numbers the variables or vertices of a list that states no size, and knows them only by label.
#ifndef QB_IO_LABELS_H
#define QB_IO_LABELS_H

#include "io/reader.h"

// The label's number, in the order of first appearance. It is a whole number from 0, or a name.
qb_code qb_label_number(qb_reader *reader, qb_word label, int *number);
// Returns the variables' names, which the reader owns. If all labels are numbers, the label k is
// named xk, and reader->terms are renumbered to put them in ascending order.
qb_code qb_labels_settle(qb_reader *reader, const char *const **names);

#endif
