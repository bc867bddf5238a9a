// The algebra of the LP format: sums of terms, with the quadratic ones in brackets.
#ifndef QB_IO_LP_SUM_H
#define QB_IO_LP_SUM_H

#include "io/lp_lexer.h"
#include "io/reader.h"

// The reader, its scanner moved to the current token, so that its messages name that line.
static inline qb_reader *qb_lp_reader(qb_reader *reader, const qb_lp_lexer *lexer) {
  reader->scanner = lexer->scanner;
  return reader;
}

// Passes any run of signs and returns their product.
double qb_lp_signs(qb_lp_lexer *lexer);
// Reads the name of a variable, which is added to the model if it is new.
qb_code qb_lp_variable(qb_reader *reader, qb_lp_lexer *lexer, int *variable);
// Reads a sum, which may be empty, into reader->terms and `constant`.
qb_code qb_lp_sum(qb_reader *reader, qb_lp_lexer *lexer, bool objective, double *constant);

#endif
