// Doubles to and from decimal text, correctly rounded and the same in every locale.
#ifndef QB_IO_DECIMAL_H
#define QB_IO_DECIMAL_H

#include <stdbool.h>
#include <stddef.h>

enum { QB_DECIMAL_SIZE = 40 }; // holds any double, whatever the locale's decimal mark

static inline bool qb_is_digit(char c) {
  return c >= '0' && c <= '9';
}

// Reads the longest number at the start of a terminated text and returns its length, or 0. A number
// is a sign, digits around a point, and an exponent; only a digit is required. One that is too
// large comes out infinite.
size_t qb_decimal_read(const char *text, double *value);
// Writes a terminated text that reads back as `value`, and returns its length.
size_t qb_decimal_write(double value, char text[QB_DECIMAL_SIZE]);
// The same for a finite value, rounded to at most 17 significant digits.
size_t qb_decimal_round(double value, int digits, char text[QB_DECIMAL_SIZE]);

#endif
