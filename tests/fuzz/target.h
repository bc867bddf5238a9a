// What the fuzz targets share. Each is linked with libFuzzer by tools/fuzz, and otherwise with
// replay.c. An input's first byte chooses among a target's variations, and the rest is a file.
#ifndef QB_TESTS_FUZZ_TARGET_H
#define QB_TESTS_FUZZ_TARGET_H

#include "model/model.h"

#include <stdbool.h>

// NOLINTBEGIN(readability-identifier-naming): libFuzzer's names
// Makes the scratch folder, which is removed at the exit.
int LLVMFuzzerInitialize(int *count, char ***arguments);
int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);
// NOLINTEND(readability-identifier-naming)

// Each target defines this, and returns whether the product accepted the file.
bool qb_fuzz(unsigned variation, const char *bytes, size_t size);

#define QB_CHOOSE(array, variation) ((array)[(variation) % (sizeof(array) / sizeof *(array))])
// Aborts, so that the input is kept.
#define QB_REQUIRE(condition, detail)                                                              \
  ((condition) ? (void)0 : qb_fuzz_fail(#condition, __FILE__, __LINE__, (detail)))
_Noreturn void qb_fuzz_fail(const char *condition, const char *file, int line, const char *detail);

// The path of that name in the scratch folder. It stays valid.
const char *qb_fuzz_path(const char *name);
// Writes the file of that name there, and returns its path.
const char *qb_fuzz_file(const char *name, const char *bytes, size_t size);
// A refusal must blame the input, in one line that names the file.
void qb_fuzz_check_refusal(qb_code code, const qb_error *error, const char *path);
// Does nothing if the value is NULL.
void qb_fuzz_set(qb_options *options, const char *name, const char *value);

// For a target whose file is a model, a line "====" and a second file. Reads the model, and leaves
// the second file in `bytes` and `size`. NULL if the model is missing, refused or large.
qb_model *qb_fuzz_leading_model(const char *name, const qb_options *options, const char **bytes,
                                size_t *size);

#endif
