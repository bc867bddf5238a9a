#include "cli/command.h"

#include <stdio.h>
#include <string.h>

static const char HELP[] = "Usage: quadbound generate KIND [--SETTING VALUE]... [-o FILE]\n"
                           "\n"
                           "Writes a random instance. The same settings give the same file.\n"
                           "\n"
                           "Kinds: boxqp, qkp, qubo, maxcut, qmkp, stqp\n"
                           "\n"
                           "  -o, --output FILE     where to write it (default: standard output)\n";

// Both are several times what any kind can use.
enum { MAX_SETTINGS = 32, SETTING_SIZE = 128 };

typedef struct recipe {
  const char *kind, *output;
  char texts[MAX_SETTINGS][SETTING_SIZE];
  const char *settings[MAX_SETTINGS];
  size_t count;
} recipe;

static qb_code take_setting(qb_arguments *arguments, recipe *asked, qb_error *error) {
  const char *value = NULL;
  if (qb_take_value(arguments, &value, error) != QB_OK)
    return error->code;
  if (asked->count == MAX_SETTINGS)
    return qb_misuse(arguments, error, "more than %d settings", MAX_SETTINGS);
  char *text = asked->texts[asked->count];
  if (snprintf(text, SETTING_SIZE, "%s=%s", arguments->flag, value) >= SETTING_SIZE)
    return qb_misuse(arguments, error, "the setting %s is too long", arguments->text);
  asked->settings[asked->count++] = text;
  return QB_OK;
}

static qb_code take_argument(qb_arguments *arguments, recipe *asked, qb_error *error) {
  if (qb_is_flag(arguments, "output"))
    return qb_take_value(arguments, &asked->output, error);
  if (arguments->flag && strlen(arguments->flag) > 0)
    return take_setting(arguments, asked, error);
  return qb_take_operand(arguments, &asked->kind, error);
}

static qb_code run(qb_arguments *arguments, qb_options *options, qb_error *error) {
  (void)options;
  recipe asked = {.output = "-"};
  while (qb_next_argument(arguments))
    if (take_argument(arguments, &asked, error) != QB_OK)
      return error->code;
  if (!asked.kind)
    return qb_misuse(arguments, error, "no kind of instance is given");
  return qb_generate(asked.kind, asked.settings, asked.count, asked.output, error);
}

const qb_command qb_generate_command = {"generate", HELP, run};
