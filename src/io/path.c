#include "io/path.h"

#include "io/word.h"

#include <errno.h>
#include <string.h>

enum { REASON_SIZE = 128 }; // more than any of the system's messages

static const char GZIP_EXTENSION[] = ".gz";

static bool ends_with(qb_word word, const char *ending) {
  size_t length = strlen(ending);
  return word.length >= length &&
         qb_word_is((qb_word){word.text + word.length - length, length}, ending);
}

bool qb_path_is_gzip(const char *path) {
  return ends_with(qb_word_of(path), GZIP_EXTENSION);
}

bool qb_path_has_extension(const char *path, const char *extension) {
  qb_word name = qb_word_of(path);
  if (qb_path_is_gzip(path))
    name.length -= strlen(GZIP_EXTENSION);
  return ends_with(name, extension);
}

qb_code qb_path_fail(qb_error *error, qb_code code, const char *path, const char *action,
                     int cause) {
  char reason[REASON_SIZE] = "unknown cause";
  (void)strerror_r(cause, reason, sizeof reason);
  code = cause == ENOMEM ? QB_ERROR_MEMORY : code;
  return qb_fail(error, code, "%s: cannot %s: %s", path, action, reason);
}
