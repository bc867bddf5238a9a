// Tells a file's format from its content and its name.
#ifndef QB_IO_DETECT_H
#define QB_IO_DETECT_H

#include "io/scanner.h"

// The format that the extension stands for, or NULL.
const char *qb_format_of_name(const char *path);
// The format of the text at the scanner, or NULL. It may be one for which there is no reader.
const char *qb_detect_format(const qb_scanner *scanner);

#endif
