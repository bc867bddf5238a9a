// The command quadbound-check.
#include "ampl/nl.h"
#include "base/error.h"
#include "base/machine.h"
#include "base/options.h"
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
    "  --exact            reject a point that misses a row or a bound, however slightly\n"
    "  --max-gap G        reject a result whose proved gap is above G\n"
    "  --format F         the model's format, if its name and content do not tell\n"
    "  --instance K       which model of a file that holds several\n"
    "  --problem P        on a graph: clique, stable, maxcut or partition\n"
    "  --sizes A,B,...    the sizes of a partition's parts\n"
    "  --memory-limit MB  what the certificate's nodes and numbers may take (4096)\n"
    "  --threads N        how many check lemmas; 0, the default, is one for each core\n"
    "  --help, --version\n"
    "\n"
    "Exits with 0 if the certificate is valid, 1 if it is rejected, 2 if a file is unreadable.\n";

static const struct option FLAGS[] = {{"json", no_argument, NULL, 'j'},
                                      {"exact", no_argument, NULL, 'e'},
                                      {"max-gap", required_argument, NULL, 'g'},
                                      {"format", required_argument, NULL, 'o'},
                                      {"instance", required_argument, NULL, 'o'},
                                      {"problem", required_argument, NULL, 'o'},
                                      {"sizes", required_argument, NULL, 'o'},
                                      {"threads", required_argument, NULL, 'o'},
                                      {"help", no_argument, NULL, 'h'},
                                      {"version", no_argument, NULL, 'v'},
                                      {"memory-limit", required_argument, NULL, 'm'},
                                      {0}};

// An `optimal` whose proved gap is wider than the solver's default says so.
static const double USUAL_GAP = 1e-6;

typedef struct demands {
  bool json, exact;
  double max_gap; // NaN if not given
} demands;

static bool has_status(const qb_verdict *verdict, const char *status) {
  return strcmp(verdict->status, status) == 0;
}

static bool has_wide_gap(const qb_verdict *verdict) {
  return has_status(verdict, "optimal") &&
         (verdict->objective == 0 ? verdict->gap : verdict->relative_gap) > USUAL_GAP;
}

static bool is_within_tolerance(const qb_verdict *verdict) {
  return verdict->violation > 0 || has_wide_gap(verdict);
}

// Returns whether a valid certificate proves less than the user demands, and then says why.
static bool falls_short(qb_verdict *verdict, demands asked) {
  bool settled = has_status(verdict, "infeasible") || has_status(verdict, "unbounded");
  if (asked.exact && verdict->violation > 0)
    (void)snprintf(verdict->reason, sizeof verdict->reason,
                   "the point misses the model by %.3g, which --exact does not allow",
                   verdict->violation);
  else if (!isnan(asked.max_gap) && !settled && !(verdict->gap <= asked.max_gap))
    (void)snprintf(verdict->reason, sizeof verdict->reason,
                   "the proved gap is %.17g, which is above --max-gap",
                   isnan(verdict->gap) ? INFINITY : verdict->gap);
  else
    return false;
  return true;
}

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

static void print_json(qb_check_result outcome, qb_verdict *verdict) {
  json_t *object =
      outcome != QB_VALID
          ? json_pack("{sb so}", "valid", false, "reason", json_of_text(verdict->reason))
          : json_pack("{sb ss so so so so sI so so sb}", "valid", true, "status", verdict->status,
                      "objective", json_of(verdict->objective), "bound", json_of(verdict->bound),
                      "gap", json_of(verdict->gap), "violation",
                      json_of(isnan(verdict->objective) ? NAN : verdict->violation), "nodes",
                      (json_int_t)verdict->nodes, "relative_gap", json_of(verdict->relative_gap),
                      "uncapped_bound", json_of(verdict->uncapped_bound), "within_tolerance",
                      is_within_tolerance(verdict));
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
  int toward_bound = sense == QB_MINIMIZE ? FE_DOWNWARD : FE_UPWARD;
  (void)printf("valid\n%-10s %s%s\n", "status", verdict->status,
               is_within_tolerance(verdict) ? ", within tolerance" : "");
  print_number("objective", verdict->objective, 17, sense == QB_MINIMIZE ? FE_UPWARD : FE_DOWNWARD);
  print_number("bound", verdict->bound, 17, toward_bound);
  if (verdict->uncapped_bound != verdict->bound)
    print_number("uncapped_bound", verdict->uncapped_bound, 17, toward_bound);
  print_number("gap", verdict->gap, 3, FE_UPWARD);
  print_number("relative_gap", verdict->relative_gap, 3, FE_UPWARD);
  print_number("violation", isnan(verdict->objective) ? NAN : verdict->violation, 3, FE_UPWARD);
  (void)printf("%-10s %lld\n", "nodes", (long long)verdict->nodes);
  if (verdict->violation > 0)
    (void)puts("The point misses the model, so only the bound is exact: the true optimum may be\n"
               "worse, or there may be no point at all.");
  if (has_wide_gap(verdict))
    (void)puts("The file allows itself a wide gap: the optimum may lie anywhere up to the bound.");
}

static qb_check_result check_files(char *const paths[2], const qb_options *options, demands asked) {
  qb_verdict verdict = {0};
  qb_error error;
  qb_model *model = NULL;
  qb_check_result outcome = QB_UNREADABLE;
  if (qb_read_any_format(paths[0], options, &model, &error) == QB_OK)
    outcome = qb_check_on_threads(model, paths[1], qb_machine_threads(options->threads), &verdict);
  else
    (void)snprintf(verdict.reason, sizeof verdict.reason, "%s", error.message);
  if (outcome == QB_VALID && falls_short(&verdict, asked))
    outcome = QB_REJECTED;
  if (outcome == QB_UNREADABLE)
    (void)fprintf(stderr, "quadbound-check: %s\n", verdict.reason);
  if (asked.json)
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

static bool read_gap(const char *text, double *gap) {
  char *end = NULL;
  *gap = strtod(text, &end);
  return end != text && *end == '\0' && *gap >= 0;
}

static int run(int count, char **arguments, qb_options *options) {
  qb_error error;
  demands asked = {.max_gap = NAN};
  char *paths[2] = {0};
  int flag = 0, which = 0, files = 0;
  while ((flag = getopt_long(count, arguments, "-h", FLAGS, &which)) != -1) {
    if (flag == 'h' || flag == 'v')
      return fputs(flag == 'h' ? USAGE : "quadbound-check " QB_VERSION "\n", stdout) < 0;
    if (flag == '?')
      return refuse("see --help");
    if (flag == 'o' && qb_options_parse(options, FLAGS[which].name, optarg, &error) != QB_OK)
      return refuse(error.message);
    if (flag == 'm' && !limit_memory(optarg))
      return refuse("--memory-limit takes a positive whole number of megabytes");
    if (flag == 'g' && !read_gap(optarg, &asked.max_gap))
      return refuse("--max-gap takes a number, 0 or more");
    if (flag == 1)
      paths[files++ % 2] = optarg;
    asked.json |= flag == 'j';
    asked.exact |= flag == 'e';
  }
  while (optind < count) // after "--"
    paths[files++ % 2] = arguments[optind++];
  if (files != 2)
    return refuse("expected a model and a certificate; see --help");
  if (strcmp(paths[0], "-") == 0 && strcmp(paths[1], "-") == 0)
    return refuse("only one of the two files can be standard input");
  qb_options_set_log(options, print_warning, NULL);
  return (int)check_files(paths, options, asked);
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
