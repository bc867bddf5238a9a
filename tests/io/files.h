// Scratch files for the tests of readers and writers, and models as one line of text to compare.
#ifndef QB_TESTS_IO_FILES_H
#define QB_TESTS_IO_FILES_H

#include "model/model.h"
#include "support/unit.h"

#define QB_COUNT(array) (sizeof(array) / sizeof *(array))
// Runs the tests with a new, empty folder as the current one.
#define QB_RUN_IN_SCRATCH(tests) cmocka_run_group_tests(tests, qb_enter_scratch, qb_leave_scratch)
int qb_enter_scratch(void **state);
int qb_leave_scratch(void **state);

void qb_put_bytes(const char *path, const void *bytes, size_t count);
void qb_put_text(const char *path, const char *text);
// The caller frees the text.
char *qb_get_text(const char *path);
void qb_assert_holds(const char *text, const char *part);
qb_model *qb_must_read(const char *path);

// Such as "max 3 +2 x -1 x*y; x 0..1; y int 0..inf; c1: +1 x in 1..2; s1: sos x y". The caller
// frees it.
char *qb_spell(const qb_model *model);
void qb_assert_spelling(const qb_model *model, const char *expected);

// A file and what reading it must give.
typedef struct qb_reading {
  const char *text;
  const char *model;   // its spelling, or NULL if it must be refused
  const char *message; // part of the error, or of a warning; NULL if there must be neither
  const char *name;    // of the file, if it is not "f"
  const char *format;  // the option, or NULL
  int instance;
  qb_code code;        // of the refusal, if it is not QB_ERROR_INPUT
  const char *problem; // the option, or NULL
} qb_reading;
// These name the fields, so that a table may leave out the later ones.
#define READS(file, ...)                                                                           \
  { .text = (file), .model = __VA_ARGS__ }
#define FAILS(file, ...)                                                                           \
  { .text = (file), .message = __VA_ARGS__ }
#define REFUSES(file, ...)                                                                         \
  { .text = (file), .code = QB_ERROR_UNSUPPORTED, .message = __VA_ARGS__ }

void qb_check_readings(const qb_reading *readings, size_t count);
// Checks the file that is already there, and ignores `text`.
void qb_check_file(const qb_reading *reading);

#endif
