#include "io/decimal.h"

#include <float.h>
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

enum {
  DECISIVE_DIGITS = 800, // past 768 digits it only matters whether any is nonzero
  EXPONENT_SIZE = 32,    // the text of any 64-bit exponent
  EXACT_POWERS = 23      // 10^22 is the last power of ten that a double holds
};
// Beyond what the digits of any readable file could make up for.
static const int64_t HUGE_EXPONENT = 100000000000;
// Whole numbers below this have at most DBL_DIG digits.
static const double SHORT_INTEGER = 1e15;

// The number is the integer that the digits spell, times ten to the exponent.
typedef struct decimal {
  char digits[DECISIVE_DIGITS + 1 + EXPONENT_SIZE];
  int count;
  int64_t exponent;
} decimal;

static const char *read_digits(const char *at, bool fraction, decimal *number) {
  for (; qb_is_digit(*at); at++) {
    number->exponent -= fraction;
    if (number->count > DECISIVE_DIGITS) {
      number->exponent++;
      if (*at != '0')
        number->digits[DECISIVE_DIGITS] = '1';
    } else if (number->count > 0 || *at != '0') {
      number->digits[number->count++] = *at;
    }
  }
  return at;
}

static const char *read_exponent(const char *start, decimal *number) {
  if (*start != 'e' && *start != 'E')
    return start;
  const char *at = start + 1 + (start[1] == '+' || start[1] == '-');
  if (!qb_is_digit(*at))
    return start;
  int64_t exponent = 0;
  for (; qb_is_digit(*at); at++)
    if (exponent < HUGE_EXPONENT)
      exponent = 10 * exponent + (*at - '0');
  number->exponent += start[1] == '-' ? -exponent : exponent;
  return at;
}

static double nearest_double(decimal *number) {
  static const double powers[EXACT_POWERS] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                              1e8,  1e9,  1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
                                              1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};
  if (number->count == 0)
    return 0;
  if (FLT_EVAL_METHOD == 0 && number->count <= DBL_DIG && llabs(number->exponent) < EXACT_POWERS) {
    // Both operands are exact, so the one operation rounds correctly (Clinger).
    int64_t whole = 0;
    for (int k = 0; k < number->count; k++)
      whole = 10 * whole + (number->digits[k] - '0');
    return number->exponent < 0 ? (double)whole / powers[-number->exponent]
                                : (double)whole * powers[number->exponent];
  }
  // Without a decimal mark, strtod reads the same in every locale.
  (void)snprintf(number->digits + number->count, EXPONENT_SIZE, "e%lld",
                 (long long)number->exponent);
  return strtod(number->digits, NULL);
}

size_t qb_decimal_read(const char *text, double *value) {
  const char *at = text + (*text == '+' || *text == '-');
  if (!qb_is_digit(at[*at == '.']))
    return 0;
  decimal number;
  number.count = 0;
  number.exponent = 0;
  at = read_digits(at, false, &number);
  if (*at == '.')
    at = read_digits(at + 1, true, &number);
  at = read_exponent(at, &number);
  double magnitude = nearest_double(&number);
  *value = *text == '-' ? -magnitude : magnitude;
  return (size_t)(at - text);
}

// A point takes the place of the locale's decimal mark.
size_t qb_decimal_round(double value, int digits, char text[QB_DECIMAL_SIZE]) {
  (void)snprintf(text, QB_DECIMAL_SIZE, "%.*g", digits, value);
  size_t length = 0;
  for (const char *at = text; *at; at++)
    if (qb_is_digit(*at) || *at == 'e' || *at == '+' || *at == '-')
      text[length++] = *at;
    else if (length > 0 && text[length - 1] != '.')
      text[length++] = '.';
  text[length] = '\0';
  return length;
}

size_t qb_decimal_write(double value, char text[QB_DECIMAL_SIZE]) {
  if (!isfinite(value))
    return (size_t)snprintf(text, QB_DECIMAL_SIZE, "%g", value);
  if (fabs(value) < SHORT_INTEGER && value == (double)(long long)value)
    return (size_t)snprintf(text, QB_DECIMAL_SIZE, "%lld", (long long)value);
  for (int digits = DBL_DIG;; digits++) {
    size_t length = qb_decimal_round(value, digits, text);
    double back = 0;
    if (digits == DBL_DECIMAL_DIG || (qb_decimal_read(text, &back) > 0 && back == value))
      return length;
  }
}
