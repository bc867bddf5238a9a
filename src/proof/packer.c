// The stream is one gzip member (RFC 1952) that holds one dynamic deflate block (RFC 1951).
#include "proof/packer.h"

#include <zlib.h>

enum {
  END_OF_BLOCK = 256,
  LONGEST_CODE = 13,
  FIRST_OF_LONGEST = 189, // makes the code complete, as decoders require
  GROUP = 4,              // so many codes fit in a word, beside 7 pending bits
  CHUNK = 1 << 12         // bytes that are encoded on the stack at a time
};

static unsigned code_length(int symbol) {
  if (symbol == ' ')
    return 3;
  if ((symbol >= '0' && symbol <= '9') || symbol == 'p' || symbol == '\n')
    return 4;
  if (symbol == '-')
    return 5;
  if (symbol >= 'a' && symbol <= 'z')
    return 9;
  return symbol < FIRST_OF_LONGEST ? LONGEST_CODE - 1 : LONGEST_CODE;
}

// Huffman codes are sent from their highest bit, and all else from its lowest.
static uint16_t reversed(unsigned code, unsigned length) {
  unsigned result = 0;
  for (unsigned k = 0; k < length; k++)
    result = result << 1 | (code >> k & 1);
  return (uint16_t)result;
}

static void assign_codes(qb_packer *packer) {
  unsigned code = 0;
  for (unsigned length = 1; length <= LONGEST_CODE; length++, code *= 2)
    for (int symbol = 0; symbol < QB_PACKER_SYMBOLS; symbol++)
      if (code_length(symbol) == length) {
        packer->lengths[symbol] = (uint8_t)length;
        packer->codes[symbol] = reversed(code++, length);
      }
}

static void put_bits(qb_packer *packer, uint32_t bits, unsigned count) {
  packer->pending |= (uint64_t)bits << packer->pending_count;
  for (packer->pending_count += count; packer->pending_count >= 8; packer->pending_count -= 8) {
    unsigned char byte = (unsigned char)packer->pending;
    qb_output_write(packer->output, (const char *)&byte, 1);
    packer->pending >>= 8;
  }
}

void qb_packer_start(qb_packer *packer, qb_output *output) {
  static const char HEADER[] = "\x1f\x8b\x08\0\0\0\0\0\0\x03"; // deflate; no name or time; Unix
  *packer = (qb_packer){.output = output};
  assign_codes(packer);
  qb_output_write(output, HEADER, sizeof HEADER - 1);
  put_bits(packer, 1, 1);  // the last block,
  put_bits(packer, 2, 2);  // with its own code,
  put_bits(packer, 0, 10); // for 257 symbols and one distance.
  put_bits(packer, 15, 4); // The lengths are coded with 19 symbols:
  put_bits(packer, 0, 9);  // the three for runs are not used,
  for (int length = 0; length < 16; length++)
    put_bits(packer, 4, 3); // and the others take 4 bits each.
  for (int symbol = 0; symbol < QB_PACKER_SYMBOLS; symbol++)
    put_bits(packer, reversed(packer->lengths[symbol], 4), 4);
  put_bits(packer, reversed(1, 4), 4); // the distance, which is never used
}

static void put_groups(qb_packer *packer, const unsigned char *bytes, size_t count) {
  unsigned char packed[2 * CHUNK + 8], *end = packed;
  uint64_t pending = packer->pending;
  unsigned pending_count = packer->pending_count;
  for (size_t start = 0; start < count; start += GROUP) {
    for (size_t k = 0; k < GROUP; k++) {
      pending |= (uint64_t)packer->codes[bytes[start + k]] << pending_count;
      pending_count += packer->lengths[bytes[start + k]];
    }
    for (int k = 0; k < 8; k++) // one store, of which only the whole bytes are kept
      end[k] = (unsigned char)(pending >> 8 * k);
    end += pending_count / 8;
    pending >>= pending_count / 8 * 8;
    pending_count %= 8;
  }
  packer->pending = pending;
  packer->pending_count = pending_count;
  qb_output_write(packer->output, (const char *)packed, (size_t)(end - packed));
}

void qb_packer_write(qb_packer *packer, const char *bytes, size_t count) {
  const unsigned char *text = (const unsigned char *)bytes;
  packer->checksum = (uint32_t)crc32_z(packer->checksum, text, count);
  packer->size += (uint32_t)count;
  size_t grouped = count - count % GROUP;
  for (size_t k = 0; k < grouped; k += CHUNK)
    put_groups(packer, text + k, grouped - k < CHUNK ? grouped - k : CHUNK);
  for (size_t k = grouped; k < count; k++)
    put_bits(packer, packer->codes[text[k]], packer->lengths[text[k]]);
}

void qb_packer_finish(qb_packer *packer) {
  put_bits(packer, packer->codes[END_OF_BLOCK], packer->lengths[END_OF_BLOCK]);
  put_bits(packer, 0, (8 - packer->pending_count) % 8);
  put_bits(packer, packer->checksum, 32);
  put_bits(packer, packer->size, 32);
}
