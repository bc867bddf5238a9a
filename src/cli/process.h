// What belongs to the process as a whole: its standard streams, its signals and its files.
#ifndef QB_CLI_PROCESS_H
#define QB_CLI_PROCESS_H

#include <stdbool.h>

// Makes a closed stream or pipe, or a file past its size limit, a write that fails.
void qb_prepare_streams(void);

// From now on SIGINT and SIGTERM ask for a stop. A repeat after a second ends the process.
void qb_catch_stop_signals(void);
bool qb_stop_requested(void);

// Whether the path is "-", which stands for a standard stream. It may be NULL.
bool qb_is_standard_stream(const char *path);
bool qb_is_regular_file(const char *path);
// Whether writing `output` would replace `other`, which need not exist yet. Either may be NULL.
bool qb_would_replace(const char *output, const char *other);

#endif
