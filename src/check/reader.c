#include "check/reader.h"

#include <errno.h>
#include <math.h>
#include <unistd.h>

enum {
  BUFFER_SIZE = 1 << 17,  // makes system calls rare
  FIRST_CAPACITY = 256,   // holds a line without a long number
  LONGEST_LINE = 1 << 24, // with the next one, limits the size of a number
  LARGEST_EXPONENT = 1 << 16,
  SHORT_DIGITS = 18 // so many fit in 64 bits
};

const char *qb_reader_open(qb_step_reader *reader, const char *path) {
  *reader = (qb_step_reader){.capacity = FIRST_CAPACITY};
  reader->file = strcmp(path, "-") == 0 ? gzdopen(dup(STDIN_FILENO), "rb") : gzopen(path, "rb");
  if (!reader->file)
    return strerror(errno);
  (void)gzbuffer(reader->file, BUFFER_SIZE);
  reader->text = QB_NEW(char, reader->capacity);
  return NULL;
}

const char *qb_reader_next(qb_step_reader *reader) {
  size_t length = 0;
  reader->number++;
  while (gzgets(reader->file, reader->text + length, (int)(reader->capacity - length))) {
    length += strlen(reader->text + length);
    if (length > 0 && reader->text[length - 1] == '\n') {
      length -= length > 1 && reader->text[length - 2] == '\r' ? 2 : 1;
      reader->text[length] = '\0';
      return NULL;
    }
    if (length + 1 < reader->capacity)
      return "the line is cut short, or is not text";
    if (reader->capacity >= LONGEST_LINE)
      return "the line is too long";
    reader->capacity *= 2;
    reader->text = qb_heap_resize(reader->text, reader->capacity);
  }
  int code = Z_OK;
  (void)gzerror(reader->file, &code);
  if (code != Z_OK || length > 0)
    return code == Z_ERRNO ? strerror(errno) : "the file is cut short or damaged";
  reader->ended = true;
  return NULL;
}

// Passes over an integer and returns the count of its digits. If they are few, it sets the value.
static size_t scan_integer(char **text, int64_t *value) {
  bool negative = **text == '-';
  char *start = *text + negative, *at = start;
  uint64_t size = 0;
  for (; *at >= '0' && *at <= '9'; at++)
    size = 10 * size + (uint64_t)(*at - '0');
  if (at - start <= SHORT_DIGITS)
    *value = negative ? -(int64_t)size : (int64_t)size;
  *text = at;
  return (size_t)(at - start);
}

static bool scan_between(char **text, int64_t lowest, int64_t highest, int64_t *value) {
  size_t digits = scan_integer(text, value);
  return digits > 0 && digits <= SHORT_DIGITS && *value >= lowest && *value <= highest;
}

static const char *scan_index(char **text, char kind, const qb_facts *facts, int *index) {
  int64_t variables = facts->variables, quantities = variables + facts->rows, value = 0;
  int64_t lowest = kind == 'V' || kind == 'S' || kind == 'R' ? -1 : 0, count = 2 * quantities;
  if (kind == 'v' || kind == 'V' || kind == 'q')
    count = kind == 'q' ? quantities : variables;
  if (kind == 'i' || kind == 'R')
    count = facts->rows;
  if (kind == 'k')
    count = INT32_MAX;
  if (kind == 'u')
    count = 2 * variables;
  if (!scan_between(text, kind == 'r' ? 2 * variables : lowest, count - 1, &value))
    return "an index is malformed or out of range";
  *index = (int)value;
  return NULL;
}

static const char *scan_exact(char **text, qb_exact *x) {
  char *start = *text;
  int64_t mantissa = 0, exponent = 0;
  size_t digits = scan_integer(text, &mantissa);
  char *end = *text, after = *end;
  *text += after == 'p';
  if (digits == 0 ||
      (after == 'p' && !scan_between(text, -LARGEST_EXPONENT, LARGEST_EXPONENT, &exponent)))
    return "a number is malformed or out of range";
  x->small = mantissa;
  x->exponent = exponent;
  if (digits > SHORT_DIGITS) {
    *end = '\0';
    qb_set_digits(x, start, exponent);
    *end = after;
  }
  return NULL;
}

static const char *scan_double(char **text, bool may_be_infinite, double *value) {
  bool negative = **text == '-';
  if (may_be_infinite && strncmp(*text + negative, "inf", 3) == 0) {
    *text += negative + 3;
    *value = negative ? -INFINITY : INFINITY;
    return NULL;
  }
  QB_LOCAL x = {0};
  const char *fault = scan_exact(text, &x);
  *value = qb_approximate(&x, 0);
  if (!fault && (isinf(*value) || qb_compare(&x, QB_EXACTLY(*value)) != 0))
    return "a number is not a double";
  return fault;
}

const char *qb_parse_fields(char *text, const char *signature, const qb_facts *facts,
                            qb_fields *fields) {
  int *index = fields->index;
  double *value = fields->value;
  for (const char *kind = signature; *kind; kind++) {
    const char *fault = NULL;
    if (*text++ != ' ')
      return "a field is malformed or missing";
    if (*kind == 'n') {
      fault = scan_between(&text, 0, INT64_MAX, &fields->node) ? NULL : "a node is malformed";
    } else if (*kind == 'x') {
      fault = scan_exact(&text, &fields->exact);
    } else if (*kind == 'd' || *kind == 'D') {
      fault = scan_double(&text, *kind == 'D', value++);
    } else if (*kind == 'w') {
      fields->word = text;
      text += strcspn(text, " ");
    } else {
      fault = scan_index(&text, *kind, facts, index++);
    }
    if (fault)
      return fault;
  }
  fields->index_count = (int)(index - fields->index);
  return *text ? "the line goes on after its last field" : NULL;
}
