// Splits a command line into operands and flags, and words the complaints about it.
//
// A flag's value follows it as `--flag value` or `--flag=value`. After `--`, all are operands.
#ifndef QB_CLI_ARGUMENTS_H
#define QB_CLI_ARGUMENTS_H

#include "quadbound.h"

#include <stdbool.h>

typedef struct qb_arguments {
  const char *command;
  char **rest; // ends with NULL
  bool only_operands;
  // The current argument.
  const char *text;
  const char *flag;     // its name without the dashes, or NULL for an operand
  const char *attached; // what followed its '=', or NULL
} qb_arguments;

// Moves to the next argument, and returns false if there is none. Cuts a flag off at its '='.
bool qb_next_argument(qb_arguments *arguments);
bool qb_is_flag(const qb_arguments *arguments, const char *name);
// Whether the current argument is a flag of everything that reads a model.
bool qb_is_reading_flag(const qb_arguments *arguments);

// These consume the current argument: a flag with a value, a flag that is the library's option of
// the same name, a flag without a value, and an operand for a place that must still be NULL.
qb_code qb_take_value(qb_arguments *arguments, const char **value, qb_error *error);
qb_code qb_take_option(qb_arguments *arguments, qb_options *options, qb_error *error);
qb_code qb_take_switch(const qb_arguments *arguments, bool *on, qb_error *error);
qb_code qb_take_operand(const qb_arguments *arguments, const char **operand, qb_error *error);

// Describes a fault of the command line, with a pointer to the help.
void qb_describe_misuse(const qb_arguments *arguments, qb_error *error, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
// A macro, so that analysers see which code it yields.
#define qb_misuse(...) (qb_describe_misuse(__VA_ARGS__), QB_ERROR_ARGUMENT)

#endif
