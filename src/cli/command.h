// The commands of the quadbound program. Like any other caller, the program sees the library
// through quadbound.h alone.
#ifndef QB_CLI_COMMAND_H
#define QB_CLI_COMMAND_H

#include "cli/arguments.h"

typedef struct qb_command {
  const char *name;
  const char *help;
  // `options` are fresh, and log to standard error. A failure is described in `error`.
  qb_code (*run)(qb_arguments *arguments, qb_options *options, qb_error *error);
  bool has_parts; // it takes --disable, so its help ends with their names
} qb_command;

extern const qb_command qb_solve_command, qb_bound_command, qb_inspect_command, qb_generate_command,
    qb_convert_command;

// It has no name on the command line, so it gets all the words.
extern const qb_command qb_ampl_command;
bool qb_is_ampl_call(char *const *words);

// The help on the flags that qb_is_reading_flag accepts.
#define QB_READING_HELP                                                                            \
  "  --format FORMAT       boxqp, qkp, qubo, maxcut, qaplib, dimacs, lp, mps, qplib, csv,\n"       \
  "                        mtx, npy, coo, coo-binary, coo-spin, edgelist, adjlist or nl;\n"        \
  "                        by default the file's name and content decide\n"                        \
  "  --instance K          the model to take from a file of several, counted from 1;\n"            \
  "                        each capacity of a knapsack's edge list makes one\n"                    \
  "  --problem PROBLEM     on a graph: clique, stable, maxcut or partition\n"                      \
  "  --sizes A,B,...       the sizes of a partition's parts\n"

#endif
