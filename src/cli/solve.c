// The commands solve and bound, which read, stop and certify alike.
#include "ampl/nl.h"
#include "cli/command.h"
#include "cli/process.h"
#include "cli/progress.h"
#include "cli/report.h"

#include <stdio.h>
#include <string.h>

static const char SOLVE_HELP[] =
    "Usage: quadbound solve FILE [FLAGS]\n"
    "\n"
    "Finds a global optimum of the model in FILE, and a bound that proves it. FILE may be\n"
    "gzipped, or - for standard input. Ctrl-C stops with the best point and a valid bound.\n"
    "\n"
    "Limits:\n"
    "  --time-limit SECONDS  stop after this time, not counting the reading\n"
    "  --node-limit N        stop after N nodes; the root is one\n"
    "  --memory-limit MB     hold at most this much (default: 80% of the machine or cgroup)\n"
    "  --gap G               optimal within G * |objective| of the bound (default 1e-6)\n"
    "  --abs-gap G           or within G of it (default: by the objective's scale, at most 1e-6)\n"
    "\n"
    "Search:\n"
    "  --start FILE          start from the point in this solution file\n"
    "  --seed N              seed of the heuristics (default 0)\n"
    "  --threads N           use at most N threads (default: all processors)\n"
    "  --method METHOD       what bounds a node: burer (the default), prsm or apg\n"
    "  --disable NAME,...    turn off these parts of the solver; see below\n"
    "\n"
    "Answers:\n"
    "  --solutions K         list the K best points that differ in their discrete variables\n"
    "  --explain             if infeasible, name a minimal set of conflicting rows and bounds\n"
    "\n"
    "Long searches:\n"
    "  --checkpoint FILE     save the search at intervals, and when it stops or is told to\n"
    "  --checkpoint-interval SECONDS\n"
    "                        the time between saves (default 60, or more if saving is slow)\n"
    "  --resume FILE         go on from this checkpoint; limits count from here\n"
    "\n"
    "Input:\n" QB_READING_HELP "\n"
    "Output:\n"
    "  --solution FILE       write the best point; for a QAP, a name in .sln gives QAPLIB's form\n"
    "  --certificate FILE    write a proof of the result, for quadbound-check\n"
    "  --report FILE.html    write a page with the result, its course, and where the time went\n"
    "  --json                print the result as one JSON object\n"
    "  --quiet               print only warnings and errors on standard error\n";

static const char BOUND_HELP[] =
    "Usage: quadbound bound FILE [FLAGS]\n"
    "\n"
    "Bounds the optimum of the model in FILE by one relaxation, without a search.\n"
    "FILE may be gzipped, or - for standard input. Ctrl-C stops with a valid bound.\n"
    "\n"
    "  --relaxation NAME     socp, shor, dnn (the default) or triangle, from weakest to strongest\n"
    "  --method METHOD       what solves it: burer (the default), prsm, apg or padm;\n"
    "                        socp has a barrier method of its own\n"
    "  --time-limit SECONDS  stop after this time, not counting the reading\n"
    "  --threads N           use at most N threads (default: all processors)\n"
    "  --disable NAME,...    turn off these parts of the solver; see below\n"
    "\n"
    "Input:\n" QB_READING_HELP "\n"
    "Output:\n"
    "  --certificate FILE    write a proof of the bound, for quadbound-check\n"
    "  --json                print the result as one JSON object\n"
    "  --quiet               print only warnings and errors on standard error\n";

typedef struct request {
  bool searches;                                      // the command is solve
  const char *model, *start, *solution, *certificate; // paths, or NULL
  const char *report, *checkpoint, *resume;           // likewise
  char disabled[4096];                                // the values of all --disable flags
  bool json, lists, explains;                         // --json, --solutions and --explain are given
  qb_display display;
} request;

static bool is_option(const qb_arguments *arguments, const request *asked) {
  static const char *const OF_SOLVE[] = {
      "time-limit", "node-limit", "memory-limit", "checkpoint-interval", "gap", "abs-gap",
      "seed",       "threads",    "method",       "solutions",           NULL};
  static const char *const OF_BOUND[] = {"time-limit", "threads", "method", "relaxation", NULL};
  for (const char *const *name = asked->searches ? OF_SOLVE : OF_BOUND; *name; name++)
    if (qb_is_flag(arguments, *name))
      return true;
  return qb_is_reading_flag(arguments);
}

// The flag may be repeated, while the library's option replaces its list.
static qb_code take_disabled(qb_arguments *arguments, request *asked, qb_options *options,
                             qb_error *error) {
  const char *names = NULL;
  if (qb_take_value(arguments, &names, error) != QB_OK)
    return error->code;
  size_t length = strlen(asked->disabled), room = sizeof asked->disabled - length;
  if ((size_t)snprintf(asked->disabled + length, room, "%s,", names) >= room)
    return qb_misuse(arguments, error, "--disable has too many names");
  return qb_options_set_text(options, "disable", asked->disabled, error);
}

static qb_code take_argument(qb_arguments *arguments, request *asked, qb_options *options,
                             qb_error *error) {
  asked->lists |= qb_is_flag(arguments, "solutions");
  if (is_option(arguments, asked))
    return qb_take_option(arguments, options, error);
  if (asked->searches && qb_is_flag(arguments, "start"))
    return qb_take_value(arguments, &asked->start, error);
  if (asked->searches && qb_is_flag(arguments, "solution"))
    return qb_take_value(arguments, &asked->solution, error);
  if (asked->searches && qb_is_flag(arguments, "report"))
    return qb_take_value(arguments, &asked->report, error);
  if (asked->searches && qb_is_flag(arguments, "checkpoint"))
    return qb_take_value(arguments, &asked->checkpoint, error);
  if (asked->searches && qb_is_flag(arguments, "resume"))
    return qb_take_value(arguments, &asked->resume, error);
  if (asked->searches && qb_is_flag(arguments, "explain"))
    return qb_take_switch(arguments, &asked->explains, error);
  if (qb_is_flag(arguments, "disable"))
    return take_disabled(arguments, asked, options, error);
  if (qb_is_flag(arguments, "certificate"))
    return qb_take_value(arguments, &asked->certificate, error);
  if (qb_is_flag(arguments, "json"))
    return qb_take_switch(arguments, &asked->json, error);
  if (qb_is_flag(arguments, "quiet"))
    return qb_take_switch(arguments, &asked->display.quiet, error);
  return qb_take_operand(arguments, &asked->model, error);
}

static const char *report_conflict(const request *asked) {
  if (qb_is_standard_stream(asked->report))
    return "the report cannot share standard output with the result";
  const char *const others[] = {asked->model,       asked->start,      asked->solution,
                                asked->certificate, asked->checkpoint, asked->resume};
  for (size_t k = 0; k < sizeof others / sizeof *others; k++)
    if (qb_would_replace(asked->report, others[k]))
      return "the report would overwrite another file of this command";
  return NULL;
}

// A checkpoint may replace the one that is resumed.
static const char *checkpoint_conflict(const request *asked) {
  if (qb_is_standard_stream(asked->checkpoint) || qb_is_standard_stream(asked->resume))
    return "a checkpoint must be a file";
  if (qb_would_replace(asked->checkpoint, asked->model))
    return "the checkpoint would overwrite the model";
  if (qb_would_replace(asked->checkpoint, asked->start))
    return "the checkpoint would overwrite the start";
  const char *const outputs[] = {asked->solution, asked->certificate};
  for (size_t k = 0; k < sizeof outputs / sizeof *outputs; k++)
    if (qb_would_replace(outputs[k], asked->checkpoint) ||
        qb_would_replace(outputs[k], asked->resume))
      return "another output would overwrite the checkpoint";
  return NULL;
}

// What is wrong with the request's paths, or NULL. A solution may replace the start.
static const char *conflict(const request *asked) {
  if (!asked->model)
    return "no model file is given";
  if (qb_is_standard_stream(asked->model) && qb_is_standard_stream(asked->start))
    return "the model and the start cannot both come from standard input";
  if (qb_is_standard_stream(asked->certificate))
    return "the certificate cannot share standard output with the result";
  if (qb_is_standard_stream(asked->solution) && asked->json)
    return "the solution cannot share standard output with --json";
  if (qb_would_replace(asked->solution, asked->model))
    return "the solution would overwrite the model";
  if (qb_would_replace(asked->certificate, asked->model))
    return "the certificate would overwrite the model";
  if (qb_would_replace(asked->certificate, asked->start))
    return "the certificate would overwrite the start";
  if (qb_would_replace(asked->solution, asked->certificate))
    return "the solution would overwrite the certificate";
  const char *fault = checkpoint_conflict(asked);
  return fault ? fault : report_conflict(asked);
}

// Tests an output that the library writes, and makes it the option of that name.
static qb_code pass_output(qb_options *options, const char *name, const char *path,
                           qb_error *error) {
  qb_code code = path ? qb_output_check(path, error) : QB_OK;
  return path && code == QB_OK ? qb_options_set_text(options, name, path, error) : code;
}

static qb_code parse(qb_arguments *arguments, request *asked, qb_options *options,
                     qb_error *error) {
  qb_code code = QB_OK;
  while (code == QB_OK && qb_next_argument(arguments))
    code = take_argument(arguments, asked, options, error);
  if (code != QB_OK)
    return code;
  const char *fault = conflict(asked);
  if (fault)
    return qb_misuse(arguments, error, "%s", fault);
  if (asked->solution)
    code = qb_output_check(asked->solution, error);
  if (code == QB_OK)
    code = pass_output(options, "certificate", asked->certificate, error);
  if (code == QB_OK)
    code = pass_output(options, "report", asked->report, error);
  if (code == QB_OK)
    code = pass_output(options, "checkpoint", asked->checkpoint, error);
  if (code == QB_OK)
    code = qb_options_set_integer(options, "explain", asked->explains, error);
  if (code == QB_OK && asked->resume)
    code = qb_options_set_text(options, "resume", asked->resume, error);
  return code;
}

static qb_code read_inputs(const request *asked, qb_options *options, qb_model **model,
                           qb_error *error) {
  // A file comes to an end, so a signal can wait for the search and get a result. A pipe may never
  // end, and the same Ctrl-C cuts its content short: there the signal ends the process.
  if (qb_is_regular_file(asked->model) && (!asked->start || qb_is_regular_file(asked->start)))
    qb_catch_stop_signals();
  qb_code code = qb_read_any_format(asked->model, options, model, error);
  if (code == QB_OK && asked->start)
    code = qb_options_read_start(options, *model, asked->start, error);
  qb_catch_stop_signals();
  return code;
}

static qb_code write_solution(const qb_model *model, const char *path, const qb_result *result,
                              qb_error *error) {
  if (qb_result_x(result))
    return qb_solution_write(model, path, qb_result_x(result), error);
  qb_show_log(QB_LOG_WARNING, "there is no point, so no solution is written", NULL);
  return QB_OK;
}

// The search is too dear to lose to one failed output, so each is tried whatever became of the
// others. `code` and `error` come in as the library left them.
static qb_code deliver(const request *asked, const qb_model *model, const qb_result *result,
                       qb_code code, qb_error *error) {
  qb_error failure;
  if (asked->solution && write_solution(model, asked->solution, result, &failure) != QB_OK) {
    if (code != QB_OK)
      qb_show_error(error);
    *error = failure;
    code = failure.code;
  }
  qb_extras extras = {asked->lists, asked->explains};
  if (asked->json &&
      (asked->searches ? qb_print_json(model, result, extras) : qb_print_bound_json(model, result)))
    return code;
  if (asked->searches)
    qb_print_result(model, result, extras);
  else
    qb_print_bound(model, result);
  if (!asked->json || code != QB_OK)
    return code;
  *error = (qb_error){QB_ERROR_MEMORY, "out of memory for the JSON result"};
  return error->code;
}

static qb_code run(bool searches, qb_arguments *arguments, qb_options *options, qb_error *error) {
  request asked = {.searches = searches};
  qb_model *model = NULL;
  qb_result *result = NULL;
  qb_options_set_log(options, qb_show_log, &asked.display);
  qb_options_set_progress(options, qb_show_progress, &asked.display);
  qb_code code = parse(arguments, &asked, options, error);
  if (code == QB_OK)
    code = read_inputs(&asked, options, &model, error);
  if (code == QB_OK)
    code = (searches ? qb_solve : qb_bound)(model, options, &result, error);
  if (result) {
    qb_show_last_line(&asked.display, result);
    code = deliver(&asked, model, result, code, error);
  }
  qb_result_free(result);
  qb_model_free(model);
  return code;
}

static qb_code run_solve(qb_arguments *arguments, qb_options *options, qb_error *error) {
  return run(true, arguments, options, error);
}

static qb_code run_bound(qb_arguments *arguments, qb_options *options, qb_error *error) {
  return run(false, arguments, options, error);
}

const qb_command qb_solve_command = {"solve", SOLVE_HELP, run_solve, true};
const qb_command qb_bound_command = {"bound", BOUND_HELP, run_bound, true};
