// The quadbound program, for a main function to call: picks the command, and turns its outcome into
// an exit code.
#ifndef QB_CLI_PROGRAM_H
#define QB_CLI_PROGRAM_H

#include "quadbound.h"

// Changes a command's fresh options, before its flags do.
typedef struct qb_preset {
  void (*apply)(qb_options *options, void *context);
  void *context;
} qb_preset;

// `preset` may be NULL.
int qb_run_program(int argc, char **argv, const qb_preset *preset);

#endif
