// What detection and the reader both know of the QPLIB format.
#ifndef QB_IO_QPLIB_H
#define QB_IO_QPLIB_H

#include "io/word.h"

#define QB_QPLIB_COMMENTS "!%#"

// Whether the word is three letters for the objective, the variables and the constraints.
static inline bool qb_is_qplib_type(qb_word type) {
  return type.length == 3 && qb_word_is((qb_word){type.text, 1}, "l|d|c|q") &&
         qb_word_is((qb_word){type.text + 1, 1}, "c|b|m|i|g") &&
         qb_word_is((qb_word){type.text + 2, 1}, "n|b|l|d|c|q");
}

#endif
