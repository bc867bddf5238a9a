// Loads a whole file as text: unzipped, in UTF-8, with '\n' line ends and without a zero byte.
#ifndef QB_IO_TEXT_H
#define QB_IO_TEXT_H

#include "base/error.h"

// The most text that a file may hold. A dense model with the most variables fits in any format.
#define QB_MAX_TEXT ((size_t)1 << 30)

// Text copied from a document brings these along. They are loaded as ' ', '-' and nothing.
#define QB_NO_BREAK_SPACE "\xc2\xa0"
#define QB_MINUS_SIGN "\xe2\x88\x92"
#define QB_BYTE_ORDER_MARK "\xef\xbb\xbf"

#define QB_NPY_MAGIC "\x93NUMPY"

// How messages name the file at `path`, where "-" is standard input.
const char *qb_text_name(const char *path);
// The caller frees the text. It is terminated, and has no white space at its end.
qb_code qb_text_load(const char *path, char **text, qb_error *error);
// The same, but a NumPy array is only unzipped. `array_size` is its bytes, or 0 for a text.
qb_code qb_text_or_array_load(const char *path, char **text, size_t *array_size, qb_error *error);
// Only unzips, within the same limits. The caller frees the bytes.
qb_code qb_bytes_load(const char *path, char **bytes, size_t *size, qb_error *error);

#endif
