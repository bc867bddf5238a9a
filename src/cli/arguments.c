#include "cli/arguments.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

static bool is_long_flag(const char *text) {
  return strncmp(text, "--", 2) == 0;
}

static const char *short_flag_name(const char *text) {
  if (strcmp(text, "-h") == 0)
    return "help";
  return strcmp(text, "-o") == 0 ? "output" : "";
}

bool qb_next_argument(qb_arguments *arguments) {
  if (!arguments->only_operands && *arguments->rest && strcmp(*arguments->rest, "--") == 0) {
    arguments->only_operands = true;
    arguments->rest++;
  }
  char *text = *arguments->rest;
  if (!text)
    return false;
  arguments->rest++;
  arguments->text = text;
  arguments->flag = arguments->attached = NULL;
  if (arguments->only_operands || text[0] != '-' || text[1] == '\0')
    return true;
  char *equals = strchr(text, '=');
  if (equals) {
    *equals = '\0';
    arguments->attached = equals + 1;
  }
  arguments->flag = is_long_flag(text) ? text + 2 : short_flag_name(text);
  return true;
}

bool qb_is_flag(const qb_arguments *arguments, const char *name) {
  return arguments->flag && strcmp(arguments->flag, name) == 0;
}

bool qb_is_reading_flag(const qb_arguments *arguments) {
  return qb_is_flag(arguments, "format") || qb_is_flag(arguments, "instance") ||
         qb_is_flag(arguments, "problem") || qb_is_flag(arguments, "sizes");
}

qb_code qb_take_value(qb_arguments *arguments, const char **value, qb_error *error) {
  *value = arguments->attached;
  if (!*value && *arguments->rest && !is_long_flag(*arguments->rest))
    *value = *arguments->rest++;
  if (!*value || **value == '\0')
    return qb_misuse(arguments, error, "%s needs a value", arguments->text);
  return QB_OK;
}

qb_code qb_take_option(qb_arguments *arguments, qb_options *options, qb_error *error) {
  const char *value = NULL;
  qb_code code = qb_take_value(arguments, &value, error);
  return code == QB_OK ? qb_options_set_text(options, arguments->flag, value, error) : code;
}

qb_code qb_take_switch(const qb_arguments *arguments, bool *on, qb_error *error) {
  if (arguments->attached)
    return qb_misuse(arguments, error, "%s takes no value", arguments->text);
  *on = true;
  return QB_OK;
}

qb_code qb_take_operand(const qb_arguments *arguments, const char **operand, qb_error *error) {
  if (arguments->flag)
    return qb_misuse(arguments, error, "unknown flag '%s'", arguments->text);
  if (*operand)
    return qb_misuse(arguments, error, "unexpected argument '%s'", arguments->text);
  *operand = arguments->text;
  return QB_OK;
}

void qb_describe_misuse(const qb_arguments *arguments, qb_error *error, const char *format, ...) {
  char cause[sizeof error->message - 64]; // leaves room for the pointer to the help
  va_list values;
  va_start(values, format);
  (void)vsnprintf(cause, sizeof cause, format, values);
  va_end(values);
  const char *command = arguments->command;
  error->code = QB_ERROR_ARGUMENT;
  (void)snprintf(error->message, sizeof error->message, "%s; see 'quadbound %.16s%s--help'", cause,
                 command ? command : "", command ? " " : "");
}
