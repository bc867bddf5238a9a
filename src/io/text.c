#include "io/text.h"

#include "base/memory.h"
#include "io/path.h"
#include "io/source.h"
#include "io/word.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
  CHUNK = 1 << 16, // bytes read at a time
  // A dense matrix of zeros shrinks a thousandfold, but no model past this size is so monotonous.
  SUSPECT_SIZE = 1 << 27,
  SUSPECT_RATIO = 200,
  END_OF_FILE_MARK = 0x1a // Ctrl-Z, which DOS programs append
};

typedef enum encoding { UTF8, UTF16_LITTLE, UTF16_BIG } encoding;

typedef struct buffer {
  char *bytes;
  size_t size, capacity;
  bool binary; // may hold zero bytes
  bool arrays; // it is binary if it starts like a NumPy array
  const char *name;
  qb_error *error;
} buffer;

const char *qb_text_name(const char *path) {
  return strcmp(path, "-") == 0 ? "standard input" : path;
}

// UTF-16 shows in its byte order mark, or else in the zero half of a first ASCII character.
static encoding encoding_of(const buffer *text) {
  if (text->size < 2)
    return UTF8;
  const char *start = text->bytes;
  if (memcmp(start, "\xff\xfe", 2) == 0 || (start[0] > 0 && start[1] == 0))
    return UTF16_LITTLE;
  if (memcmp(start, "\xfe\xff", 2) == 0 || (start[0] == 0 && start[1] > 0))
    return UTF16_BIG;
  return UTF8;
}

// The line on which the byte at `offset` lies.
static long line_at(const buffer *text, size_t offset) {
  long line = 1;
  for (size_t k = 0; k < offset; k++)
    line += text->bytes[k] == '\n';
  return line;
}

static bool starts_with(const buffer *text, const char *magic) {
  return text->size >= strlen(magic) && memcmp(text->bytes, magic, strlen(magic)) == 0;
}

static qb_code refuse_zero_byte(const buffer *text, size_t from) {
  const char *zero = memchr(text->bytes + from, '\0', text->size - from);
  if (!zero)
    return QB_OK;
  if (starts_with(text, "PK\3\4"))
    return qb_fail(text->error, QB_ERROR_INPUT,
                   "%s: this is a zip archive, as .npz and .xlsx files are; save the matrix as "
                   ".npy, .mtx or .csv, or unpack the model",
                   text->name);
  return qb_fail(
      text->error, QB_ERROR_INPUT,
      "%s:%ld: a zero byte: this is not text in ASCII, UTF-8 or UTF-16, plain or gzipped",
      text->name, line_at(text, (size_t)(zero - text->bytes)));
}

static qb_code refuse_size(const buffer *text) {
  return qb_fail(text->error, QB_ERROR_INPUT, "%s: the text passes the limit of %zu MiB",
                 text->name, QB_MAX_TEXT >> 20);
}

static qb_code check_size(const buffer *text, const qb_source *source) {
  if (text->size > QB_MAX_TEXT)
    return refuse_size(text);
  if (text->size > SUSPECT_SIZE && text->size / SUSPECT_RATIO > source->used)
    return qb_fail(text->error, QB_ERROR_INPUT,
                   "%s: the gzip data swells more than %d times, past the limit of %d MiB for that",
                   text->name, SUSPECT_RATIO, SUSPECT_SIZE >> 20);
  return QB_OK;
}

static qb_code check_end(const buffer *text, const qb_source *source) {
  if (source->cause != 0)
    return qb_path_fail(text->error, QB_ERROR_INPUT, text->name, "read", source->cause);
  if (source->flaw)
    return qb_fail(text->error, QB_ERROR_INPUT, "%s:%ld: the gzip data is %s", text->name,
                   line_at(text, text->size), source->flaw);
  return QB_OK;
}

static qb_code read_all(buffer *text, qb_source *source) {
  struct stat status;
  if (fstat(source->descriptor, &status) == 0 && status.st_size > (off_t)QB_MAX_TEXT)
    return refuse_size(text);
  for (;;) {
    if (!QB_RESERVE(text->bytes, text->capacity, text->size + CHUNK + 1))
      return qb_out_of_memory(text->error, text->name);
    size_t count = qb_source_read(source, text->bytes + text->size, CHUNK);
    if (count == 0)
      return check_end(text, source);
    text->size += count;
    QB_TRY(check_size(text, source));
    text->binary |= text->arrays && starts_with(text, QB_NPY_MAGIC);
    if (!text->binary && encoding_of(text) == UTF8)
      QB_TRY(refuse_zero_byte(text, text->size - count));
  }
}

static unsigned utf16_unit(const char *at, encoding order) {
  const unsigned char *pair = (const unsigned char *)at;
  return order == UTF16_BIG ? pair[0] * 256U + pair[1] : pair[1] * 256U + pair[0];
}

static size_t put_utf8(unsigned point, char *at) {
  static const unsigned leads[] = {0, 0xc0, 0xe0, 0xf0};
  size_t trailing = (size_t)(point >= 0x80) + (point >= 0x800) + (point >= 0x10000);
  for (size_t k = trailing; k > 0; k--, point >>= 6)
    at[k] = (char)(0x80 | (point & 0x3f));
  at[0] = (char)(leads[trailing] | point);
  return trailing + 1;
}

// iconv would load a module at run time for these few lines.
static qb_code convert_utf16(buffer *text, encoding order) {
  char *converted = calloc(text->size / 2 * 3 + 1, 1);
  if (!converted)
    return qb_out_of_memory(text->error, text->name);
  size_t size = 0, k = 0;
  for (; k + 2 <= text->size; k += 2) {
    unsigned point = utf16_unit(text->bytes + k, order);
    if ((point & 0xfc00) == 0xd800 && k + 4 <= text->size &&
        (utf16_unit(text->bytes + k + 2, order) & 0xfc00) == 0xdc00) {
      k += 2;
      point = 0x10000 + ((point & 0x3ff) << 10) + (utf16_unit(text->bytes + k, order) & 0x3ff);
    }
    size += put_utf8(point, converted + size);
  }
  bool whole = k == text->size;
  free(text->bytes);
  text->bytes = converted;
  text->size = size;
  QB_TRY(refuse_zero_byte(text, 0));
  if (!whole)
    return qb_fail(text->error, QB_ERROR_INPUT, "%s:%ld: the UTF-16 text ends within a character",
                   text->name, line_at(text, size));
  return QB_OK;
}

static bool is_padding(char c) {
  return c == '\n' || c == END_OF_FILE_MARK || qb_is_blank(c);
}

// Copies the character at `from` in its plain form, and returns where the next one starts.
static const char *copy_plain(const char *from, char **to) {
  static const char *const forms[][2] = {{"\r\n", "\n"},
                                         {"\r", "\n"},
                                         {QB_NO_BREAK_SPACE, " "},
                                         {QB_MINUS_SIGN, "-"},
                                         {QB_BYTE_ORDER_MARK, ""}};
  bool unusual = *from == '\r' || (unsigned char)*from > SCHAR_MAX;
  for (size_t k = 0; unusual && k < sizeof forms / sizeof *forms; k++) {
    size_t length = strlen(forms[k][0]);
    if (strncmp(from, forms[k][0], length) != 0)
      continue;
    if (*forms[k][1] != '\0')
      *(*to)++ = *forms[k][1];
    return from + length;
  }
  *(*to)++ = *from;
  return from + 1;
}

static void tidy(buffer *text) {
  char *bytes = text->bytes, *end = bytes;
  bytes[text->size] = '\0';
  for (const char *at = bytes; *at != '\0';)
    at = copy_plain(at, &end);
  size_t size = (size_t)(end - bytes);
  while (size > 0 && is_padding(bytes[size - 1]))
    size--;
  bytes[size] = '\0';
}

// The caller frees the buffer's bytes, after a failure too.
static qb_code load(const char *path, buffer *loaded) {
  if (!path || *path == '\0')
    return qb_fail(loaded->error, QB_ERROR_ARGUMENT, "the name of the file to read is empty");
  loaded->name = qb_text_name(path);
  int descriptor = strcmp(path, "-") == 0 ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0)
                                          : open(path, O_RDONLY | O_NOCTTY | O_CLOEXEC);
  if (descriptor < 0)
    return qb_path_fail(loaded->error, QB_ERROR_INPUT, loaded->name, "open", errno);
  qb_source source = {.descriptor = descriptor};
  qb_code code = read_all(loaded, &source);
  qb_source_close(&source);
  return code;
}

qb_code qb_bytes_load(const char *path, char **bytes, size_t *size, qb_error *error) {
  buffer loaded = {.binary = true, .error = error};
  qb_code code = load(path, &loaded);
  if (code != QB_OK) {
    free(loaded.bytes);
    return code;
  }
  *bytes = loaded.bytes;
  *size = loaded.size;
  return QB_OK;
}

qb_code qb_text_or_array_load(const char *path, char **text, size_t *array_size, qb_error *error) {
  buffer loaded = {.arrays = array_size != NULL, .error = error};
  qb_code code = load(path, &loaded);
  if (code == QB_OK && encoding_of(&loaded) != UTF8)
    code = convert_utf16(&loaded, encoding_of(&loaded));
  if (code != QB_OK) {
    free(loaded.bytes);
    return code;
  }
  if (!loaded.binary)
    tidy(&loaded);
  if (array_size)
    *array_size = loaded.binary ? loaded.size : 0;
  *text = loaded.bytes;
  return QB_OK;
}

qb_code qb_text_load(const char *path, char **text, qb_error *error) {
  return qb_text_or_array_load(path, text, NULL, error);
}
