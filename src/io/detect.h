// Tells a file's format from its content and its name.
#ifndef QB_IO_DETECT_H
#define QB_IO_DETECT_H

#include "io/scanner.h"

// The format that the extension stands for, or NULL.
const char *qb_format_of_name(const char *path);
// The format of the text at the scanner, or NULL. It may be one for which there is no reader.
const char *qb_detect_format(const qb_scanner *scanner);
// Passes the comments that open the text, and a line of free text that stands before the content of
// the format, which is NULL if it is still to be told. Returns that title, or an empty word.
qb_word qb_pass_title(qb_scanner *scanner, const char *format);

#endif
