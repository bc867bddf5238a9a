// Streams the lines of a certificate, gzipped or not, and parses their fields.
//
// Functions that can fail return the cause, and otherwise NULL.
#ifndef QB_CHECK_READER_H
#define QB_CHECK_READER_H

#include "check/exact.h"
#include "check/facts.h"

#include <zlib.h>

typedef struct qb_step_reader {
  gzFile file;
  char *text; // the current line, without its end
  size_t capacity;
  int64_t number; // of that line
  bool ended;
} qb_step_reader;

// The fields of a line, each kind in the order in which they come.
typedef struct qb_fields {
  int64_t node;
  int index[7], index_count;
  qb_exact exact;
  double value[2];
  const char *word;
} qb_fields;

// "-" is standard input. The caller closes `file`.
const char *qb_reader_open(qb_step_reader *reader, const char *path);
// Reads the next line, or sets `ended`.
const char *qb_reader_next(qb_step_reader *reader);

// Parses the text after a keyword. The signature has a letter for each field:
//   n a node       v a variable          q a quantity    x a number
//   s a side       u a variable's side   r a row's side  d a number that is a double
//   w a word       V and S: as v and s, or -1            D as d, or inf or -inf
//   i a row        R: as i, or -1        k an integer from 0
const char *qb_parse_fields(char *text, const char *signature, const qb_facts *facts,
                            qb_fields *fields);

#endif
