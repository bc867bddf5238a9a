// Standard error: failures, the library's log, and the table of a search's progress.
#ifndef QB_CLI_PROGRESS_H
#define QB_CLI_PROGRESS_H

#include "quadbound.h"

#include <stdbool.h>

// It starts as {0}.
typedef struct qb_display {
  bool quiet; // shows nothing but warnings
  int lines;  // of the table so far
  double last_line_seconds;
} qb_display;

void qb_show_error(const qb_error *error);

// The library's two callbacks, for a qb_display. The log's may be NULL, which shows every line.
void qb_show_log(qb_log_level level, const char *line, void *display);
// Asks for a stop once a signal has.
int qb_show_progress(const qb_progress *progress, void *display);
void qb_show_last_line(qb_display *display, const qb_result *result);

#endif
