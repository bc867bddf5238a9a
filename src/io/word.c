#include "io/word.h"

#include "io/decimal.h"

#include <string.h>

qb_word qb_word_of(const char *text) {
  return (qb_word){text, strlen(text)};
}

bool qb_words_equal(qb_word a, qb_word b) {
  return a.length == b.length && (a.length == 0 || memcmp(a.text, b.text, a.length) == 0);
}

qb_word qb_word_trim(qb_word word) {
  while (word.length > 0 && qb_is_blank(word.text[word.length - 1]))
    word.length--;
  while (word.length > 0 && qb_is_blank(*word.text))
    word = (qb_word){word.text + 1, word.length - 1};
  return word;
}

static int lower_case(char c) {
  return c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c;
}

bool qb_words_equal_but_for_case(qb_word a, qb_word b) {
  size_t same = 0;
  while (same < a.length && same < b.length && lower_case(a.text[same]) == lower_case(b.text[same]))
    same++;
  return same == a.length && same == b.length;
}

bool qb_word_is(qb_word word, const char *keywords) {
  for (const char *at = keywords;; at++) {
    size_t same = 0;
    while (same < word.length && at[same] != '|' && at[same] == lower_case(word.text[same]))
      same++;
    if (same == word.length && (at[same] == '|' || at[same] == '\0'))
      return true;
    at = strchr(at + same, '|');
    if (!at)
      return false;
  }
}

bool qb_word_is_digits(qb_word word) {
  return word.length > 0 && strspn(word.text, "0123456789") >= word.length;
}

bool qb_word_number(qb_word word, double *value) {
  return word.length > 0 && qb_decimal_read(word.text, value) == word.length;
}

bool qb_word_has_decimal_comma(qb_word word) {
  double ignored = 0;
  size_t whole = qb_decimal_read(word.text, &ignored);
  return whole > 0 && whole + 1 < word.length && word.text[whole] == ',' &&
         qb_word_number((qb_word){word.text + whole + 1, word.length - whole - 1}, &ignored);
}

qb_quoted qb_quote(qb_word word) {
  qb_quoted quoted = {"'"};
  const size_t room = sizeof quoted.text - sizeof "'...'";
  size_t shown = word.length < room ? word.length : room;
  while (shown > 0 && shown < word.length && ((unsigned char)word.text[shown] & 0xc0) == 0x80)
    shown--; // to the start of a character of UTF-8
  for (size_t k = 0; k < shown; k++) {
    quoted.text[k + 1] = word.text[k];
    if ((unsigned char)word.text[k] < ' ' || word.text[k] == '\x7f')
      quoted.text[k + 1] = '?';
  }
  const char *ending = shown < word.length ? "...'" : "'";
  memcpy(quoted.text + shown + 1, ending, strlen(ending) + 1);
  return quoted;
}
