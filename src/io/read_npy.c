// NumPy's .npy: a magic word, a version, the length of a header, the header as a Python dictionary,
// and the bytes of the array.
#include "io/matrix.h"
#include "io/text.h"

#include <limits.h>
#include <math.h>
#include <string.h>

enum {
  VERSION_AT = sizeof QB_NPY_MAGIC - 1,
  LENGTH_AT = VERSION_AT + 2,
  HEADER_SIZE = 10000 // numpy.load's own limit
};

typedef struct array {
  const unsigned char *data;
  size_t size, width; // in bytes, of all entries and of one
  char kind;          // NumPy's letter: b, i, u or f
  bool big_endian, by_columns;
  int n;
} array;

#define fail(reader, format, ...)                                                                  \
  qb_fail((reader)->scanner.error, QB_ERROR_INPUT, "%s: " format, (reader)->scanner.name,          \
          __VA_ARGS__)

static uint64_t bits_at(const unsigned char *at, size_t width, bool big_endian) {
  uint64_t bits = 0;
  for (size_t k = 0; k < width; k++)
    bits = bits << CHAR_BIT | at[big_endian ? k : width - 1 - k];
  return bits;
}

// IEEE 754 in 2, 4 or 8 bytes. An infinity is returned as NaN.
static double float_of(uint64_t bits, size_t width) {
  int exponent_bits = width == 2 ? 5 : width == 4 ? 8 : 11;
  int fraction_bits = (int)width * CHAR_BIT - 1 - exponent_bits, top = (1 << exponent_bits) - 1;
  uint64_t one = (uint64_t)1 << fraction_bits, fraction = bits & (one - 1);
  int exponent = (int)(bits >> fraction_bits & (uint64_t)top);
  if (exponent == top)
    return NAN;
  double magnitude = ldexp((double)(exponent > 0 ? fraction + one : fraction),
                           (exponent > 0 ? exponent : 1) - top / 2 - fraction_bits);
  return bits >> (fraction_bits + exponent_bits) ? -magnitude : magnitude;
}

static double entry_at(const array *matrix, int i, int j) {
  size_t n = (size_t)matrix->n;
  size_t place = matrix->by_columns ? (size_t)j * n + (size_t)i : (size_t)i * n + (size_t)j;
  uint64_t bits = bits_at(matrix->data + place * matrix->width, matrix->width, matrix->big_endian);
  uint64_t sign = (uint64_t)1 << (matrix->width * CHAR_BIT - 1);
  if (matrix->kind == 'f')
    return float_of(bits, matrix->width);
  if (matrix->kind == 'i' && bits >= sign)
    return -(double)(sign - (bits - sign));
  return matrix->kind == 'b' ? bits != 0 : (double)bits;
}

// What follows the key and its colon, up to one of the `ends`, without opening quotes or brackets.
static qb_word value_of(const char *header, const char *key, const char *ends) {
  const char *at = strstr(header, key);
  if (!at)
    return qb_word_of("");
  at += strlen(key);
  at += strspn(at, "'\": (");
  return qb_word_trim((qb_word){at, strcspn(at, ends)});
}

static qb_code read_type(const qb_reader *reader, const char *header, array *matrix) {
  qb_word type = value_of(header, "descr", "'\""), order = value_of(header, "fortran_order", ",}");
  if (type.length != 3 || !strchr("<>|", *type.text) || type.text[1] < 'a' ||
      !qb_word_is((qb_word){type.text + 1, 2}, "b1|i1|i2|i4|i8|u1|u2|u4|u8|f2|f4|f8") ||
      (*type.text == '|' && type.text[2] != '1'))
    return fail(reader,
                "the dtype %s is not a boolean, an integer or a float of up to 64 bits; save "
                "the array after astype(float)",
                *type.text == '[' ? "of records" : qb_quote(type).text);
  if (!qb_word_is(order, "true|false"))
    return fail(reader, "fortran_order must be True or False, not %s", qb_quote(order).text);
  matrix->big_endian = *type.text == '>';
  matrix->kind = type.text[1];
  matrix->width = (size_t)(type.text[2] - '0');
  matrix->by_columns = qb_word_is(order, "true");
  return QB_OK;
}

static qb_code read_shape(const qb_reader *reader, const char *header, array *matrix) {
  qb_word shape = value_of(header, "shape", ")");
  qb_word rows = {shape.text, strspn(shape.text, "0123456789")};
  const char *comma = rows.text + rows.length + (rows.text[rows.length] == 'L'); // of Python 2
  const char *second = comma + strspn(comma, ", ");
  qb_word columns = {second, strspn(second, "0123456789")};
  const char *end = second + columns.length;
  if (rows.length == 0 || !qb_words_equal(rows, columns) || end[strspn(end, "L, ")] != ')')
    return fail(reader, "the array must be a square matrix, but has the shape %s",
                qb_quote(shape).text);
  return qb_reader_dense_size(reader, rows, &matrix->n);
}

static qb_code read_header(const qb_reader *reader, array *matrix) {
  const unsigned char *bytes = (const unsigned char *)reader->text;
  size_t size = reader->array_size;
  if (size < LENGTH_AT + sizeof(uint32_t))
    return fail(reader, "%s",
                size == 0 ? "this is not a .npy file" : "the file ends within its header");
  if (bytes[VERSION_AT] < 1 || bytes[VERSION_AT] > 3)
    return fail(reader, "version %d of the .npy format is not known", bytes[VERSION_AT]);
  size_t start = LENGTH_AT + (bytes[VERSION_AT] == 1 ? sizeof(uint16_t) : sizeof(uint32_t));
  size_t length = (size_t)bits_at(bytes + LENGTH_AT, start - LENGTH_AT, false);
  if (length > size - start || length > HEADER_SIZE)
    return fail(reader, "the header of %zu bytes is too long, or the file is cut short", length);
  char header[HEADER_SIZE + 1] = "";
  memcpy(header, bytes + start, length);
  matrix->data = bytes + start + length;
  matrix->size = size - start - length;
  QB_TRY(read_type(reader, header, matrix));
  return read_shape(reader, header, matrix);
}

qb_code qb_read_npy(qb_reader *reader) {
  array matrix = {0};
  QB_TRY(read_header(reader, &matrix));
  size_t needed = (size_t)matrix.n * (size_t)matrix.n * matrix.width;
  if (matrix.size != needed)
    return fail(reader, "the array takes %zu bytes, but the file has %zu: %s", needed, matrix.size,
                matrix.size < needed ? "it is cut short" : "save one array to a file");
  for (int i = 0; i < matrix.n; i++)
    for (int j = 0; j < matrix.n; j++) {
      double value = entry_at(&matrix, i, j);
      if (!(fabs(value) < QB_MAX_COEFFICIENT))
        return fail(reader, "the entry [%d, %d] is not a finite number below 1e100", i, j);
      if (value != 0)
        QB_TRY(qb_reader_push(reader, &reader->terms, (qb_term){i, j, value}));
    }
  return qb_matrix_state(reader, matrix.n, NULL, "NumPy array");
}
