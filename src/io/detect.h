// Tells a file's format from its content and its name.
#ifndef QB_IO_DETECT_H
#define QB_IO_DETECT_H

#include "io/scanner.h"

// The format that the extension stands for, or NULL.
const char *qb_format_of_name(const char *path);
// Sets `format`, if it is NULL, to that of the text. It stays NULL if the text looks like none, and
// may be one for which there is no reader. Fails if the text has several meanings. `graph` says
// that a problem on a graph was asked for. Passes the comments that open the text, and a line of
// free text above the content. That is the `title`, which is otherwise empty.
qb_code qb_detect_format(qb_scanner *scanner, bool graph, const char **format, qb_word *title);

#endif
