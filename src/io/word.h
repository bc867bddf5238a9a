// A piece of a text that lives elsewhere. Letters and blanks are those of ASCII in every locale.
#ifndef QB_IO_WORD_H
#define QB_IO_WORD_H

#include <stdbool.h>
#include <stddef.h>

typedef struct qb_word {
  const char *text; // not terminated
  size_t length;    // 0 where there is no word
} qb_word;

// What programs write for a number that is not finite.
#define QB_INFINITIES "inf|+inf|-inf|infinity|+infinity|-infinity"
#define QB_NOT_FINITE "nan|+nan|-nan|" QB_INFINITIES

// White space other than a line end.
static inline bool qb_is_blank(char c) {
  return c == ' ' || c == '\t' || c == '\f' || c == '\v';
}

static inline bool qb_is_letter(char c) {
  return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z');
}

qb_word qb_word_of(const char *text);
bool qb_words_equal(qb_word a, qb_word b);
bool qb_words_equal_but_for_case(qb_word a, qb_word b);
qb_word qb_word_trim(qb_word word);
// Whether the word is one of the lower-case `keywords`, which are separated by '|'. Ignores case.
bool qb_word_is(qb_word word, const char *keywords);
bool qb_word_is_digits(qb_word word);
// Whether all of the word is a number, which is then stored. It may have overflowed.
bool qb_word_number(qb_word word, double *value);
static inline bool qb_word_is_number(qb_word word) {
  return qb_word_number(word, &(double){0});
}
// Whether the word is two numbers with a comma between them.
bool qb_word_has_decimal_comma(qb_word word);

// The word in quotes for a message: shortened, and with control characters masked.
enum { QB_QUOTED_SIZE = 72 };
typedef struct qb_quoted {
  char text[QB_QUOTED_SIZE];
} qb_quoted;
qb_quoted qb_quote(qb_word word);

#endif
