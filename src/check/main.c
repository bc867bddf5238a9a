// The command quadbound-check.
#include "ampl/nl.h"
#include "base/error.h"
#include "check/check.h"
#include "check/heap.h"

#include <fenv.h>
#include <getopt.h>
#include <jansson.h>
#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

// Holds millions of open nodes of a model with 100 variables.
enum { DEFAULT_MEGABYTES = 4096 };

static const char USAGE[] =
    "usage: quadbound-check MODEL CERTIFICATE [options]\n"
    "\n"
    "Verifies in exact arithmetic what `quadbound solve MODEL --certificate CERTIFICATE` claimed.\n"
    "Either file may be gzipped, and one may be - for standard input.\n"
    "\n"
    "  --json             print the verdict as one JSON object\n"
    "  --format F         the model's format, if its name and content do not tell\n"
    "  --instance K       which model of a file that holds several\n"
    "  --problem P        on a graph: clique, stable, maxcut or partition\n"
    "  --sizes A,B,...    the sizes of a partition's parts\n"
    "  --memory-limit MB  what the certificate's nodes and numbers may take (4096)\n"
    "  --help, --version\n"
    "\n"
    "Exits with 0 if the certificate is valid, 1 if it is rejected, 2 if a file is unreadable.\n";

static const struct option FLAGS[] = {{"json", no_argument, NULL, 'j'},
                                      {"format", required_argument, NULL, 'o'},
                                      {"instance", required_argument, NULL, 'o'},
                                      {"problem", required_argument, NULL, 'o'},
                                      {"sizes", required_argument, NULL, 'o'},
                                      {"help", no_argument, NULL, 'h'},
                                      {"version", no_argument, NULL, 'v'},
                                      {"memory-limit", required_argument, NULL, 'm'},
                                      {0}};

static void print_warning(qb_log_level level, const char *line, void *user) {
  (void)user;
  if (level == QB_LOG_WARNING)
    (void)fprintf(stderr, "warning: %s\n", line);
}

static json_t *json_of(double value) {
  return isfinite(value) ? json_real(value) : json_null();
}

// A path or a name need not be UTF-8, which JSON requires.
static json_t *json_of_text(char *text) {
  json_t *string = json_string(text);
  for (char *at = text; !string && *at; at++)
    if ((unsigned char)*at > 127)
      *at = '?';
  return string ? string : json_string(text);
}

static void print_json(qb_outcome outcome, qb_verdict *verdict) {
  json_t *object =
      outcome != QB_VALID
          ? json_pack("{sb so}", "valid", false, "reason", json_of_text(verdict->reason))
          : json_pack("{sb ss so so so so sI}", "valid", true, "status", verdict->status,
                      "objective", json_of(verdict->objective), "bound", json_of(verdict->bound),
                      "gap", json_of(verdict->gap), "violation",
                      json_of(isnan(verdict->objective) ? NAN : verdict->violation), "nodes",
                      (json_int_t)verdict->nodes);
  (void)json_dumpf(object, stdout, 0);
  (void)putchar('\n');
  json_decref(object);
}

// The decimal digits are rounded to the safe side too.
static void print_number(const char *label, double value, int digits, int direction) {
  (void)fesetround(direction);
  if (!isnan(value))
    (void)printf("%-10s %.*g\n", label, digits, value);
  (void)fesetround(FE_TONEAREST);
}

static void print_valid(const qb_verdict *verdict, qb_sense sense) {
  (void)printf("valid\n%-10s %s\n", "status", verdict->status);
  print_number("objective", verdict->objective, 17, sense == QB_MINIMIZE ? FE_UPWARD : FE_DOWNWARD);
  print_number("bound", verdict->bound, 17, sense == QB_MINIMIZE ? FE_DOWNWARD : FE_UPWARD);
  print_number("gap", verdict->gap, 3, FE_UPWARD);
  print_number("violation", isnan(verdict->objective) ? NAN : verdict->violation, 3, FE_UPWARD);
  (void)printf("%-10s %lld\n", "nodes", (long long)verdict->nodes);
}

static qb_outcome check_files(char *const paths[2], const qb_options *options, bool json) {
  qb_verdict verdict = {0};
  qb_error error;
  qb_model *model = NULL;
  qb_outcome outcome = QB_UNREADABLE;
  if (qb_read_any_format(paths[0], options, &model, &error) == QB_OK)
    outcome = qb_check(model, paths[1], &verdict);
  else
    (void)snprintf(verdict.reason, sizeof verdict.reason, "%s", error.message);
  if (outcome == QB_UNREADABLE)
    (void)fprintf(stderr, "quadbound-check: %s\n", verdict.reason);
  if (json)
    print_json(outcome, &verdict);
  else if (outcome == QB_VALID)
    print_valid(&verdict, qb_model_sense(model));
  else if (outcome == QB_REJECTED)
    (void)printf("rejected: %s\n", verdict.reason);
  qb_model_free(model);
  return outcome;
}

static int refuse(const char *cause) {
  (void)fprintf(stderr, "quadbound-check: %s\n", cause);
  return QB_UNREADABLE;
}

static bool limit_memory(const char *megabytes) {
  char *end = NULL;
  long long count = strtoll(megabytes, &end, 10);
  qb_heap_limit((size_t)count << 20);
  return *end == '\0' && count > 0 && count <= INT32_MAX;
}

static int run(int count, char **arguments, qb_options *options) {
  qb_error error;
  bool json = false;
  char *paths[2] = {0};
  int flag = 0, which = 0, files = 0;
  while ((flag = getopt_long(count, arguments, "-h", FLAGS, &which)) != -1) {
    if (flag == 'h' || flag == 'v')
      return fputs(flag == 'h' ? USAGE : "quadbound-check " QB_VERSION "\n", stdout) < 0;
    if (flag == '?')
      return refuse("see --help");
    if (flag == 'o' && qb_options_set_text(options, FLAGS[which].name, optarg, &error) != QB_OK)
      return refuse(error.message);
    if (flag == 'm' && !limit_memory(optarg))
      return refuse("--memory-limit takes a positive whole number of megabytes");
    if (flag == 1)
      paths[files++ % 2] = optarg;
    json |= flag == 'j';
  }
  while (optind < count) // after "--"
    paths[files++ % 2] = arguments[optind++];
  if (files != 2)
    return refuse("expected a model and a certificate; see --help");
  if (strcmp(paths[0], "-") == 0 && strcmp(paths[1], "-") == 0)
    return refuse("only one of the two files can be standard input");
  qb_options_set_log(options, print_warning, NULL);
  return (int)check_files(paths, options, json);
}

int main(int count, char **arguments) {
  qb_options *options = NULL;
  qb_error error;
  if (qb_options_new(&options, &error) != QB_OK)
    return refuse(error.message);
  qb_heap_limit((size_t)DEFAULT_MEGABYTES << 20);
  int code = run(count, arguments, options);
  qb_options_free(options);
  return fflush(stdout) != 0 || ferror(stdout) ? refuse("cannot write the verdict") : code;
}
