#include "io/source.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

enum { GZIP_ONLY = 16 }; // added to the window's bits, it makes zlib expect a gzip header

static const unsigned char MAGIC[] = {0x1f, 0x8b};

// Reads until `wanted` bytes are at hand or the input ends, and returns whether they are.
static bool fill(qb_source *source, size_t wanted) {
  z_stream *stream = &source->stream;
  while (stream->avail_in < wanted && !source->drained) {
    if (stream->avail_in > 0)
      memmove(source->buffer, stream->next_in, stream->avail_in);
    stream->next_in = source->buffer;
    ssize_t count = read(source->descriptor, source->buffer + stream->avail_in,
                         sizeof source->buffer - stream->avail_in);
    if (count > 0) {
      stream->avail_in += (unsigned)count;
      source->used += (size_t)count;
    } else if (count == 0 || errno != EINTR) {
      source->cause = count == 0 ? 0 : errno;
      source->drained = true;
    }
  }
  return stream->avail_in >= wanted;
}

static bool at_member(qb_source *source) {
  return fill(source, sizeof MAGIC) && memcmp(source->stream.next_in, MAGIC, sizeof MAGIC) == 0;
}

// Both move some bytes on, and return whether more may follow.
static bool copy(qb_source *source) {
  z_stream *stream = &source->stream;
  if (!fill(source, 1))
    return false;
  unsigned count = stream->avail_in < stream->avail_out ? stream->avail_in : stream->avail_out;
  memcpy(stream->next_out, stream->next_in, count);
  stream->next_in += count;
  stream->avail_in -= count;
  stream->next_out += count;
  stream->avail_out -= count;
  return true;
}

// Like gzip, this joins members, and leaves out whatever else follows the last.
static bool unzip(qb_source *source) {
  if (!source->in_member && (!at_member(source) || inflateReset(&source->stream) != Z_OK))
    return false;
  (void)fill(source, 1);
  int status = inflate(&source->stream, Z_NO_FLUSH);
  source->in_member = status != Z_STREAM_END;
  if (status == Z_MEM_ERROR)
    source->cause = ENOMEM;
  else if (status != Z_OK && status != Z_STREAM_END)
    source->flaw = status == Z_BUF_ERROR ? "truncated" : "damaged";
  return true;
}

size_t qb_source_read(qb_source *source, char *bytes, unsigned room) {
  z_stream *stream = &source->stream;
  if (!source->started && at_member(source)) {
    source->zipped = inflateInit2(stream, MAX_WBITS + GZIP_ONLY) == Z_OK;
    source->cause = source->zipped ? 0 : ENOMEM;
  }
  source->started = true;
  stream->next_out = (unsigned char *)bytes;
  stream->avail_out = room;
  bool more = true;
  while (more && stream->avail_out > 0 && source->cause == 0 && !source->flaw)
    more = source->zipped ? unzip(source) : copy(source);
  return room - stream->avail_out;
}

void qb_source_close(qb_source *source) {
  if (source->zipped)
    (void)inflateEnd(&source->stream);
  (void)close(source->descriptor);
}
