#include "cli/program.h"

#include "cli/command.h"
#include "cli/process.h"
#include "cli/progress.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

enum { EXIT_DONE = 0, EXIT_FAILED = 1, EXIT_REFUSED = 2 };
enum { HELP_WIDTH = 88 };

static const char HELP[] =
    "Usage: quadbound COMMAND [ARGUMENTS]\n"
    "\n"
    "Global optimization of nonconvex quadratic programs.\n"
    "\n"
    "Commands:\n"
    "  solve FILE        find an optimum, and a bound that proves it\n"
    "  bound FILE        bound the optimum by a relaxation, without a search\n"
    "  inspect FILE      describe a model, and what may make it slow\n"
    "  generate KIND     write a seeded random instance\n"
    "  convert IN OUT    write a model as an LP, MPS or QPLIB file\n"
    "  STUB -AMPL        solve STUB.nl for AMPL or Pyomo, and write STUB.sol\n"
    "\n"
    "  -h, --help        print this help or, after a command, that command's\n"
    "  -v, --version     print the version\n"
    "\n"
    "The program quadbound-check verifies what --certificate writes.\n"
    "\n"
    "Exit codes: 0 with any status of a search; 2 for bad usage or input; 1 for a failure\n"
    "such as a full disk.\n";

static const qb_command *find_command(const char *name) {
  const qb_command *const commands[] = {&qb_solve_command,   &qb_bound_command,
                                        &qb_inspect_command, &qb_generate_command,
                                        &qb_convert_command, NULL};
  const qb_command *const *command = commands;
  while (*command && strcmp((*command)->name, name) != 0)
    command++;
  return *command;
}

static bool asks_for_help(char *const *words) {
  for (; *words && strcmp(*words, "--") != 0; words++)
    if (strcmp(*words, "--help") == 0 || strcmp(*words, "-h") == 0)
      return true;
  return false;
}

static void list_parts(void) {
  (void)puts("\nParts that --disable can turn off, and for which --json gives statistics:");
  for (int k = 0; qb_part_name(k); k++) {
    int indent = qb_part_group(k) ? 4 : 2;
    (void)printf("%*s%-*s%s\n", indent, "", 24 - indent, qb_part_name(k), qb_part_summary(k));
  }
}

static void print_help(void) {
  (void)fputs(HELP, stdout);
  (void)fputs("\nParts of the solver that solve's --disable NAME,... turns off:", stdout);
  for (int k = 0, column = HELP_WIDTH; qb_part_name(k); k++) {
    if (column + (int)strlen(qb_part_name(k)) >= HELP_WIDTH)
      column = printf("\n ");
    column += printf(" %s", qb_part_name(k));
  }
  (void)puts("");
}

static qb_code run_command(const qb_command *command, char **words, const qb_preset *preset,
                           qb_error *error) {
  if (asks_for_help(words)) {
    (void)fputs(command->help, stdout);
    if (command->has_parts)
      list_parts();
    return QB_OK;
  }
  qb_options *options = NULL;
  if (qb_options_new(&options, error) != QB_OK)
    return error->code;
  qb_options_set_log(options, qb_show_log, NULL);
  if (preset)
    preset->apply(options, preset->context);
  qb_arguments arguments = {.command = command->name, .rest = words};
  qb_code code = command->run(&arguments, options, error);
  qb_options_free(options);
  return code;
}

static qb_code dispatch(char **words, const qb_preset *preset, qb_error *error) {
  if (qb_is_ampl_call(words))
    return run_command(&qb_ampl_command, words, preset, error);
  qb_arguments arguments = {.rest = words};
  if (!qb_next_argument(&arguments))
    return qb_misuse(&arguments, error, "no command is given");
  const qb_command *command = find_command(arguments.text);
  if (command)
    return run_command(command, arguments.rest, preset, error);
  if (qb_is_flag(&arguments, "help"))
    print_help();
  else if (qb_is_flag(&arguments, "version") || strcmp(arguments.text, "-v") == 0)
    (void)printf("quadbound %s\n", qb_version());
  else if (!arguments.flag && strpbrk(arguments.text, "./"))
    return qb_misuse(&arguments, error, "a command such as 'solve' must come before '%s'",
                     arguments.text);
  else
    return qb_misuse(&arguments, error, "unknown command '%s'", arguments.text);
  return QB_OK;
}

static int exit_code(qb_code code) {
  if (code == QB_ERROR_ARGUMENT || code == QB_ERROR_INPUT || code == QB_ERROR_UNSUPPORTED)
    return EXIT_REFUSED;
  return code == QB_OK ? EXIT_DONE : EXIT_FAILED;
}

int qb_run_program(int argc, char **argv, const qb_preset *preset) {
  qb_error error = {0};
  qb_code code = dispatch(argc > 0 ? argv + 1 : argv, preset, &error);
  bool printed = fflush(stdout) == 0 && !ferror(stdout);
  if (!printed)
    (void)fprintf(stderr, "quadbound: cannot write to standard output: %s\n", strerror(errno));
  if (code != QB_OK)
    qb_show_error(&error);
  return printed ? exit_code(code) : EXIT_FAILED;
}
