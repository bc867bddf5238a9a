// The child process that parses a .nl file, and the records in which it sends the model back.
#ifndef QB_AMPL_ASL_H
#define QB_AMPL_ASL_H

#include "ampl/nl.h"

#include <stdio.h>

typedef enum qb_record_kind {
  QB_RECORD_VARIABLE,  // `choice` is its type
  QB_RECORD_OBJECTIVE, // `choice` is the sense, and `lower` the constant; terms follow
  QB_RECORD_ROW,       // terms follow
  QB_RECORD_INDICATOR, // a row that holds if `variable` has the value `choice`
  QB_RECORD_SEMI,      // `variable` is 0 or between `lower` and `upper`, besides its own bounds
  QB_RECORD_SET,       // `choice` is its type, 1 or 2; terms follow, with the weights
  QB_RECORD_START,     // a value for each variable follows, NaN if it has none
  QB_RECORD_WARNING,   // the text is the warning
  QB_RECORD_FAILURE,   // `choice` is the code, and the text the cause; it is the last
  QB_RECORD_END        // qb_nl_extras follows. Without this record, the model is not whole.
} qb_record_kind;

// A text follows, which is a name or empty unless said otherwise above, and then the data.
typedef struct qb_record {
  qb_record_kind kind;
  int choice;
  double lower, upper;
  size_t text_size, data_size; // in bytes; a text has no terminator
  int variable;
} qb_record;

typedef struct qb_nl_source {
  const char *path; // as the user gave it
  const char *copy; // an unzipped copy, whose name ends in .nl
  size_t size;
} qb_nl_source;

// May print, exit or crash. The process must end after it.
void qb_asl_translate(const qb_nl_source *source, FILE *records);

#endif
