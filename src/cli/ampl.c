// quadbound STUB -AMPL: the convention by which AMPL, Pyomo and others call a solver.
#include "ampl/nl.h"
#include "cli/command.h"
#include "cli/process.h"
#include "cli/progress.h"
#include "cli/start.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define BLANKS " \t\r\n"

static const char HELP[] =
    "Usage: quadbound STUB -AMPL [KEY=VALUE ...]\n"
    "       quadbound -s STUB [KEY=VALUE ...]\n"
    "\n"
    "Solves the model in STUB.nl and writes STUB.sol, for AMPL or Pyomo. Options also come from\n"
    "the environment variable quadbound_options. In a key, _ may stand for -.\n"
    "\n"
    "  time_limit   stop after this many seconds; also timelimit or timelim\n"
    "  node_limit   stop after this many nodes\n"
    "  gap          optimal within gap * |objective| of the bound (1e-6); also mipgap\n"
    "  abs_gap      or within this of it (by the objective's scale, at most 1e-6)\n"
    "  threads      use at most this many threads\n"
    "  seed         seed of the heuristics (0)\n"
    "  method       what bounds a node: burer, prsm or apg\n"
    "  certificate  write a proof to this file, for quadbound-check\n"
    "  explain      1 logs a minimal conflict of an infeasible model (0)\n"
    "  outlev       0 prints only warnings and the result; 1 also the log (1)\n"
    "\n"
    "memory_limit, disable, checkpoint, checkpoint_interval, resume and report work as for "
    "solve.\n";

// Other solvers' names for our options.
static const char *const ALIASES[][2] = {
    {"timelimit", "time-limit"}, {"timelim", "time-limit"}, {"mipgap", "gap"}};

typedef struct call {
  char model[PATH_MAX], answer[PATH_MAX];
  qb_options *options;
  qb_display display;
  qb_arguments *arguments;
  qb_error *error;
} call;

static qb_code set_option(call *asked, char *key, const char *value) {
  if (*value == '\0')
    return qb_misuse(asked->arguments, asked->error, "the option '%s' needs a value", key);
  if (strcmp(key, "outlev") == 0) {
    asked->display.quiet = strcmp(value, "0") == 0;
    return QB_OK;
  }
  if (strcmp(key, "wantsol") == 0) // every solver takes this, and the file is always written
    return QB_OK;
  if (strcmp(key, "solutions") == 0)
    return qb_misuse(asked->arguments, asked->error,
                     "a .sol file holds one point, so 'solutions' is only for 'quadbound solve'");
  bool is_output = strcmp(key, "certificate") == 0 || strcmp(key, "report") == 0 ||
                   strcmp(key, "checkpoint") == 0;
  if (is_output && (qb_is_standard_stream(value) || qb_would_replace(value, asked->model) ||
                    qb_would_replace(value, asked->answer)))
    return qb_misuse(asked->arguments, asked->error, "the %s needs a file of its own", key);
  for (char *at = key; (at = strchr(at, '_'));)
    *at = '-';
  const char *name = key;
  for (size_t k = 0; k < sizeof ALIASES / sizeof *ALIASES; k++)
    name = strcmp(name, ALIASES[k][0]) == 0 ? ALIASES[k][1] : name;
  return qb_options_set_text(asked->options, name, value, asked->error);
}

// Cuts off the text up to the next of `ends`, and moves past that.
static char *cut(char **rest, const char *ends) {
  char *start = *rest;
  *rest += strcspn(start, ends);
  if (**rest != '\0')
    *(*rest)++ = '\0';
  return start;
}

// The phrases are "key=value" or "key value", and a value may be in quotes.
static qb_code take_phrases(call *asked, char *rest) {
  qb_code code = QB_OK;
  while (code == QB_OK && *(rest += strspn(rest, BLANKS)) != '\0') {
    char *key = cut(&rest, "=" BLANKS);
    rest += strspn(rest, "=" BLANKS);
    const char quote[] = {*rest, '\0'};
    bool quoted = *quote == '"' || *quote == '\'';
    rest += quoted;
    code = set_option(asked, key, cut(&rest, quoted ? quote : BLANKS));
  }
  return code;
}

// JuMP quotes a text as in key="value", and starts no shell that would take the quotes off.
static char *unquote(char *value) {
  size_t length = strlen(value);
  if (length < 2 || (*value != '"' && *value != '\'') || value[length - 1] != *value)
    return value;
  value[length - 1] = '\0';
  return value + 1;
}

// The command line comes second, so it wins.
static qb_code take_options(call *asked, char **words) {
  const char *variable = getenv("quadbound_options");
  char *phrases = strdup(variable ? variable : "");
  if (!phrases) {
    *asked->error = (qb_error){QB_ERROR_MEMORY, "out of memory for the options"};
    return QB_ERROR_MEMORY;
  }
  qb_code code = take_phrases(asked, phrases);
  free(phrases);
  for (; code == QB_OK && *words; words++) {
    char *value = *words, *key = cut(&value, "=");
    if (strcmp(key, "-AMPL") != 0)
      code = set_option(asked, key, unquote(value));
  }
  return code;
}

static qb_code name_files(call *asked, const char *stub) {
  if (!stub || strlen(stub) + sizeof ".sol" > PATH_MAX)
    return qb_misuse(asked->arguments, asked->error, "the stub is missing or too long");
  int length = (int)strlen(stub);
  if (length > 3 && strcmp(stub + length - 3, ".nl") == 0)
    length -= 3;
  (void)snprintf(asked->model, PATH_MAX, "%.*s.nl", length, stub);
  (void)snprintf(asked->answer, PATH_MAX, "%.*s.sol", length, stub);
  return QB_OK;
}

// A .sol file has no place for a bound but its message.
static qb_code answer(const call *asked, const qb_model *model, const qb_nl_extras *extras,
                      const qb_result *result, qb_error *error) {
  char objective[64] = "no point", message[256];
  if (qb_result_x(result))
    (void)snprintf(objective, sizeof objective, "objective %.17g", qb_result_objective(result));
  (void)snprintf(message, sizeof message, "quadbound %s: %s; %s; bound %.17g; %lld nodes",
                 qb_version(), qb_status_name(qb_result_status(result)), objective,
                 qb_result_bound(result), (long long)qb_result_nodes(result));
  (void)puts(message);
  return qb_sol_write(asked->answer, model, extras, result, message, error);
}

static qb_code solve(call *asked, const qb_model *model, const qb_nl_extras *extras) {
  qb_error *error = asked->error;
  qb_code code = qb_output_check(asked->answer, error);
  qb_result *result = NULL;
  if (code == QB_OK)
    code = qb_solve(model, asked->options, &result, error);
  if (!result)
    return code;
  qb_show_last_line(&asked->display, result);
  // The answer is written even if the certificate was not.
  qb_code written = answer(asked, model, extras, result, error);
  qb_result_free(result);
  return written == QB_OK ? code : written;
}

static qb_code run(qb_arguments *arguments, qb_options *options, qb_error *error) {
  char **words = arguments->rest;
  if (strcmp(*words, "-=") == 0 || strcmp(*words, "-?") == 0) {
    (void)fputs(HELP, stdout);
    return QB_OK;
  }
  words += strcmp(*words, "-s") == 0;
  call asked = {.options = options, .arguments = arguments, .error = error};
  qb_options_set_log(options, qb_show_log, &asked.display);
  qb_options_set_progress(options, qb_show_progress, &asked.display);
  if (name_files(&asked, *words) != QB_OK || take_options(&asked, words + 1) != QB_OK)
    return error->code;
  qb_catch_stop_signals();
  qb_model *model = NULL;
  qb_nl_extras extras;
  double *start = NULL;
  qb_code code = qb_nl_read(asked.model, options, &model, &extras, &start, error);
  if (code == QB_OK && start)
    code = qb_set_partial_start(options, model, start, error);
  if (code == QB_OK)
    code = solve(&asked, model, &extras);
  free(start);
  qb_model_free(model);
  return code;
}

bool qb_is_ampl_call(char *const *words) {
  if (!words[0])
    return false;
  return strcmp(words[0], "-s") == 0 || strcmp(words[0], "-=") == 0 ||
         strcmp(words[0], "-?") == 0 || (words[1] && strcmp(words[1], "-AMPL") == 0);
}

const qb_command qb_ampl_command = {"STUB -AMPL", HELP, run, false};
