// The loader of checkpoints, for the model of the sample. Checksums are mostly mended, so that
// changes get past them, and what is loaded is then searched a little.
#include "fuzz/target.h"

#include "base/bytes.h"

#include <math.h>
#include <string.h>
#include <unistd.h>
#include <zlib.h>

#define SAMPLE QB_SOURCE_ROOT "/tests/search/version1/knapsacks"

// The bits of a variation.
enum { LEAVES_CHECKSUMS = 1, ONLY_LOADS = 2, CERTIFIES = 4 };
enum { WORD = sizeof(int64_t) };

// After the title, each frame is a length, so many bytes, and the checksum of all frames so far.
static void mend_checksums(char *bytes, size_t size) {
  const char *title_end = memchr(bytes, '\n', size);
  if (!title_end)
    return;
  qb_cursor cursor = {.at = title_end + 1, .left = size - (size_t)(title_end + 1 - bytes)};
  for (uint64_t checksum = 0;;) {
    size_t length = (size_t)qb_cursor_integer(&cursor);
    const char *frame = qb_cursor_take(&cursor, length), *word = qb_cursor_take(&cursor, WORD);
    if (cursor.failed)
      return;
    checksum = crc32_z(checksum, (const Bytef *)frame, length);
    for (int k = 0; k < WORD; k++)
      bytes[word - bytes + k] = (char)(checksum >> 8 * k);
  }
}

static const char *write_checkpoint(unsigned variation, const char *bytes, size_t size) {
  qb_bytes copy = {0};
  qb_bytes_put(&copy, bytes, size);
  QB_REQUIRE(qb_bytes_room(&copy, 1), "memory");
  if (!(variation & LEAVES_CHECKSUMS))
    mend_checksums(copy.data, size);
  const char *path = qb_fuzz_file("checkpoint", copy.data, size);
  qb_bytes_free(&copy);
  return path;
}

bool qb_fuzz(unsigned variation, const char *bytes, size_t size) {
  static qb_model *model;
  if (!model)
    QB_REQUIRE(qb_model_read(SAMPLE ".lp", NULL, &model, NULL) == QB_OK &&
                   symlink(SAMPLE ".checkpoint.proof", qb_fuzz_path("checkpoint.proof")) == 0,
               SAMPLE);
  const char *path = write_checkpoint(variation, bytes, size);
  qb_options *options = NULL;
  QB_REQUIRE(qb_options_new(&options, NULL) == QB_OK, "the options");
  qb_fuzz_set(options, "resume", path);
  qb_fuzz_set(options, "threads", "1");
  qb_fuzz_set(options, "time-limit", variation & ONLY_LOADS ? "0" : "0.02");
  qb_fuzz_set(options, "certificate", variation & CERTIFIES ? "/dev/null" : NULL);
  qb_result *result = NULL;
  qb_error error = {0};
  qb_code code = qb_solve(model, options, &result, &error);
  if (code != QB_OK)
    qb_fuzz_check_refusal(code, &error, path);
  QB_REQUIRE(!result || (qb_result_nodes(result) >= 0 && !isnan(qb_result_bound(result))),
             "the result");
  qb_result_free(result);
  qb_options_free(options);
  return code == QB_OK;
}
