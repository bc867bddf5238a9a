// What a file's name says, and the system's words for why a file failed.
#ifndef QB_IO_PATH_H
#define QB_IO_PATH_H

#include "base/error.h"

#include <stdbool.h>

// Whether the name ends in .gz. Case is ignored, here and below.
bool qb_path_is_gzip(const char *path);
// Whether the name, less any .gz, ends in `extension`, which includes its point.
bool qb_path_has_extension(const char *path, const char *extension);
// Fails with "path: cannot ACTION: reason", the reason being that of the errno value `cause`.
qb_code qb_path_fail(qb_error *error, qb_code code, const char *path, const char *action,
                     int cause);

#endif
