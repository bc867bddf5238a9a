#include "base/error.h"

#include <stdarg.h>
#include <stdio.h>

void qb_describe(qb_error *error, qb_code code, const char *format, ...) {
  if (!error)
    return;
  error->code = code;
  va_list arguments;
  va_start(arguments, format);
  (void)vsnprintf(error->message, sizeof error->message, format, arguments);
  va_end(arguments);
}

void qb_log_line(const qb_log *log, qb_log_level level, const char *format, ...) {
  if (!log || !log->callback)
    return;
  char line[sizeof((qb_error *)0)->message];
  va_list arguments;
  va_start(arguments, format);
  (void)vsnprintf(line, sizeof line, format, arguments);
  va_end(arguments);
  log->callback(level, line, log->user);
}
