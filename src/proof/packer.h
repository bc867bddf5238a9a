// A gzip encoder with one Huffman code, made for the digits of a certificate. It seeks no repeats.
//
// At its fastest settings zlib takes a tenth or more of a solve. This takes a small part of that,
// and about halves the text.
#ifndef QB_PROOF_PACKER_H
#define QB_PROOF_PACKER_H

#include "io/output.h"

#include <stdint.h>

enum { QB_PACKER_SYMBOLS = 257 }; // the bytes, and the end of the block

typedef struct qb_packer {
  qb_output *output; // which must not compress
  uint16_t codes[QB_PACKER_SYMBOLS];
  uint8_t lengths[QB_PACKER_SYMBOLS];
  uint64_t pending; // bits that are not yet written, the first lowest
  unsigned pending_count;
  uint32_t checksum, size;
} qb_packer;

void qb_packer_start(qb_packer *packer, qb_output *output);
void qb_packer_write(qb_packer *packer, const char *bytes, size_t count);
void qb_packer_finish(qb_packer *packer);

#endif
