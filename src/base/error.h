// Failures and log lines. Both are handed to the caller; nothing here prints.
#ifndef QB_BASE_ERROR_H
#define QB_BASE_ERROR_H

#include "quadbound.h"

#define QB_PRINTF(text, first) __attribute__((format(printf, text, first)))

// Returns from the calling function if the call fails.
#define QB_TRY(call)                                                                               \
  do {                                                                                             \
    qb_code tried = (call);                                                                        \
    if (tried != QB_OK)                                                                            \
      return tried;                                                                                \
  } while (0)

// Fills `error`, which may be NULL.
void qb_describe(qb_error *error, qb_code code, const char *format, ...) QB_PRINTF(3, 4);

// Describes a failure and yields its code. A macro, so that analysers see which code that is.
#define qb_fail(error, code, ...) (qb_describe((error), (code), __VA_ARGS__), (code))
#define qb_out_of_memory(error, what) qb_fail(error, QB_ERROR_MEMORY, "out of memory for %s", what)

typedef struct qb_log {
  qb_log_callback callback; // may be NULL
  void *user;
} qb_log;

// `log` may be NULL.
void qb_log_line(const qb_log *log, qb_log_level level, const char *format, ...) QB_PRINTF(3, 4);

#endif
