// The bytes of a file or a pipe, unzipped if they are gzip data.
//
// gzread does the same, but on a pipe it cannot tell how much it has used, and so how far the data
// swells.
#ifndef QB_IO_SOURCE_H
#define QB_IO_SOURCE_H

#include <stdbool.h>
#include <stddef.h>
#include <zlib.h>

enum { QB_SOURCE_BUFFER = 1 << 14 }; // makes system calls rare, and still fits on a stack

// It starts with a descriptor, which it owns, and zeros.
typedef struct qb_source {
  int descriptor;
  size_t used; // bytes read from the descriptor
  // Why it ended early, if it did.
  int cause;        // an errno value
  const char *flaw; // "truncated" or "damaged"

  bool started, zipped, in_member, drained;
  z_stream stream;
  unsigned char buffer[QB_SOURCE_BUFFER];
} qb_source;

// Returns how many bytes it stored: fewer than `room` only at the end.
size_t qb_source_read(qb_source *source, char *bytes, unsigned room);
void qb_source_close(qb_source *source);

#endif
