#include "base/options.h"

#include <errno.h>
#include <locale.h>
#include <math.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

static const qb_options DEFAULTS = {.time_limit = INFINITY,
                                    .gap = QB_DEFAULT_GAP,
                                    .absolute_gap = -1,
                                    .checkpoint_interval = -1,
                                    .node_limit = INT64_MAX,
                                    .solutions = 1};

typedef enum option_kind {
  DURATION,
  SIZE,
  TOLERANCE,
  INTEGER,
  SWITCH, // an integer that is 0 or 1
  TEXT,
  PARTS, // see api/parts.c
  METHOD,
  RELAXATION
} option_kind;

typedef struct option {
  const char *name;
  option_kind kind;
  size_t offset; // of its field in qb_options
  int64_t least; // for an integer
} option;

static const option OPTIONS[] = {
    {"time-limit", DURATION, offsetof(qb_options, time_limit), 0},
    {"gap", TOLERANCE, offsetof(qb_options, gap), 0},
    {"abs-gap", TOLERANCE, offsetof(qb_options, absolute_gap), 0},
    {"memory-limit", SIZE, offsetof(qb_options, memory_limit), 0},
    {"checkpoint-interval", DURATION, offsetof(qb_options, checkpoint_interval), 0},
    {"node-limit", INTEGER, offsetof(qb_options, node_limit), 0},
    {"threads", INTEGER, offsetof(qb_options, threads), 0},
    {"seed", INTEGER, offsetof(qb_options, seed), 0},
    {"solutions", INTEGER, offsetof(qb_options, solutions), 1},
    {"explain", SWITCH, offsetof(qb_options, explain), 0},
    {"instance", INTEGER, offsetof(qb_options, instance), 1},
    {"format", TEXT, offsetof(qb_options, format), 0},
    {"problem", TEXT, offsetof(qb_options, problem), 0},
    {"sizes", TEXT, offsetof(qb_options, sizes), 0},
    {"certificate", TEXT, offsetof(qb_options, certificate), 0},
    {"report", TEXT, offsetof(qb_options, report), 0},
    {"checkpoint", TEXT, offsetof(qb_options, checkpoint), 0},
    {"resume", TEXT, offsetof(qb_options, resume), 0},
    {"disable", PARTS, 0, 0},
    {"method", METHOD, 0, 0},
    {"relaxation", RELAXATION, 0, 0},
};

static const char *const METHODS[] = {"burer", "prsm", "apg", "padm", NULL};
static const char *const RELAXATIONS[] = {"dnn", "shor", "triangle", "socp", NULL};

const char *qb_version(void) {
  return QB_VERSION;
}

const qb_options *qb_options_or_defaults(const qb_options *options) {
  return options ? options : &DEFAULTS;
}

double qb_allowed_gap(const qb_options *options, double objective) {
  return fmax(options->absolute_gap, options->gap * fabs(objective));
}

bool qb_is_within_gap(const qb_options *options, double objective, double bound) {
  return isfinite(objective) && objective - bound <= qb_allowed_gap(options, objective);
}

qb_code qb_options_new(qb_options **options, qb_error *error) {
  if (!options)
    return qb_fail(error, QB_ERROR_ARGUMENT, "the place for the options is NULL");
  *options = malloc(sizeof **options);
  if (!*options)
    return qb_out_of_memory(error, "the options");
  **options = DEFAULTS;
  return QB_OK;
}

void qb_options_free(qb_options *options) {
  if (!options)
    return;
  free(options->format);
  free(options->problem);
  free(options->sizes);
  free(options->certificate);
  free(options->report);
  free(options->checkpoint);
  free(options->resume);
  free(options->start);
  free(options);
}

static qb_code find(const qb_options *options, const char *name, const option **found,
                    qb_error *error) {
  if (!options || !name)
    return qb_fail(error, QB_ERROR_ARGUMENT, "the options or the option's name is NULL");
  for (size_t k = 0; k < sizeof OPTIONS / sizeof *OPTIONS; k++)
    if (strcmp(OPTIONS[k].name, name) == 0) {
      *found = &OPTIONS[k];
      return QB_OK;
    }
  return qb_fail(error, QB_ERROR_ARGUMENT, "there is no option '%s'", name);
}

static void *field(qb_options *options, const option *entry) {
  return (char *)options + entry->offset;
}

static bool is_number(const option *entry) {
  return entry->kind == DURATION || entry->kind == SIZE || entry->kind == TOLERANCE;
}

static bool is_integer(const option *entry) {
  return entry->kind == INTEGER || entry->kind == SWITCH;
}

// Says what the option takes and, unless `given` is NULL, what it got instead.
static qb_code refuse(const option *entry, const char *given, qb_error *error) {
  const char *wanted = "a text that is not empty";
  if (entry->kind == DURATION)
    wanted = "a number of seconds, 0 or more";
  else if (entry->kind == SIZE)
    wanted = "a number of megabytes, more than 0";
  else if (entry->kind == TOLERANCE)
    wanted = "a finite number, 0 or more";
  else if (entry->kind == INTEGER)
    wanted = entry->least > 0 ? "an integer from 1 to 2^63 - 1" : "an integer from 0 to 2^63 - 1";
  else if (entry->kind == SWITCH)
    wanted = "0 or 1";
  else if (entry->kind == PARTS)
    wanted = "names of parts, with commas between them";
  else if (entry->kind == METHOD)
    wanted = "'burer', 'prsm', 'apg' or 'padm'";
  else if (entry->kind == RELAXATION)
    wanted = "'shor', 'dnn' or 'triangle'";
  if (given)
    return qb_fail(error, QB_ERROR_ARGUMENT, "%s must be %s, not '%s'", entry->name, wanted, given);
  return qb_fail(error, QB_ERROR_ARGUMENT, "%s must be %s", entry->name, wanted);
}

static bool store_number(qb_options *options, const option *entry, double value) {
  if (!is_number(entry) || !(value >= 0) || (isinf(value) && entry->kind == TOLERANCE) ||
      (value == 0 && entry->kind == SIZE))
    return false;
  *(double *)field(options, entry) = value;
  return true;
}

static bool store_integer(qb_options *options, const option *entry, int64_t value) {
  if (!is_integer(entry))
    return store_number(options, entry, (double)value);
  if (value < entry->least || (entry->kind == SWITCH && value > 1))
    return false;
  *(int64_t *)field(options, entry) = value;
  return true;
}

qb_code qb_options_set_number(qb_options *options, const char *name, double value,
                              qb_error *error) {
  const option *entry = NULL;
  QB_TRY(find(options, name, &entry, error));
  return store_number(options, entry, value) ? QB_OK : refuse(entry, NULL, error);
}

qb_code qb_options_set_integer(qb_options *options, const char *name, int64_t value,
                               qb_error *error) {
  const option *entry = NULL;
  QB_TRY(find(options, name, &entry, error));
  return store_integer(options, entry, value) ? QB_OK : refuse(entry, NULL, error);
}

// strtod and strtoll would also take leading blanks and hexadecimal digits.
static bool is_made_of(const char *text, const char *letters) {
  return text[0] != '\0' && text[strspn(text, letters)] == '\0';
}

static qb_code parse_number(qb_options *options, const option *entry, const char *text,
                            qb_error *error) {
  locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
  if (!plain)
    return qb_out_of_memory(error, "the C locale");
  locale_t previous = uselocale(plain);
  char *end = NULL;
  double value = strtod(text, &end);
  (void)uselocale(previous);
  freelocale(plain);
  bool valid = *end == '\0' && is_made_of(text, "0123456789+-.eEinftyINFTY");
  return valid && store_number(options, entry, value) ? QB_OK : refuse(entry, text, error);
}

static qb_code parse_integer(qb_options *options, const option *entry, const char *text,
                             qb_error *error) {
  char *end = NULL;
  errno = 0;
  long long value = strtoll(text, &end, 10);
  bool valid = errno == 0 && *end == '\0' && is_made_of(text, "0123456789+-");
  return valid && store_integer(options, entry, value) ? QB_OK : refuse(entry, text, error);
}

static qb_code store_text(qb_options *options, const option *entry, const char *text,
                          qb_error *error) {
  if (text[0] == '\0')
    return refuse(entry, NULL, error);
  char *copy = strdup(text);
  if (!copy)
    return qb_out_of_memory(error, "an option");
  char **place = (char **)field(options, entry);
  free(*place);
  *place = copy;
  return QB_OK;
}

static qb_code store_choice(qb_options *options, const option *entry, const char *text,
                            qb_error *error) {
  const char *const *names = entry->kind == METHOD ? METHODS : RELAXATIONS;
  int choice = 0;
  while (names[choice] && strcmp(names[choice], text) != 0)
    choice++;
  if (!names[choice])
    return refuse(entry, text, error);
  if (entry->kind == METHOD)
    options->method = (qb_method)choice;
  else
    options->relaxation = (qb_relaxation_kind)choice;
  return QB_OK;
}

qb_code qb_options_parse(qb_options *options, const char *name, const char *value,
                         qb_error *error) {
  const option *entry = NULL;
  QB_TRY(find(options, name, &entry, error));
  if (!value || entry->kind == PARTS)
    return refuse(entry, NULL, error);
  if (is_number(entry))
    return parse_number(options, entry, value, error);
  if (is_integer(entry))
    return parse_integer(options, entry, value, error);
  if (entry->kind == METHOD || entry->kind == RELAXATION)
    return store_choice(options, entry, value, error);
  return store_text(options, entry, value, error);
}

qb_code qb_options_set_start(qb_options *options, const double *x, int count, qb_error *error) {
  if (!options || count < 0 || count > QB_MAX_VARIABLES || (!x && count > 0))
    return qb_fail(error, QB_ERROR_ARGUMENT, "a start needs options and 0 to %d values",
                   QB_MAX_VARIABLES);
  for (int j = 0; j < count; j++)
    if (!isfinite(x[j]))
      return qb_fail(error, QB_ERROR_ARGUMENT, "the start's value at index %d is not finite", j);
  double *copy = NULL;
  if (count > 0) {
    copy = malloc((size_t)count * sizeof *copy);
    if (!copy)
      return qb_out_of_memory(error, "the start");
    memcpy(copy, x, (size_t)count * sizeof *copy);
  }
  free(options->start);
  options->start = copy;
  options->start_count = count;
  return QB_OK;
}

void qb_options_set_log(qb_options *options, qb_log_callback callback, void *user) {
  if (options)
    options->log = (qb_log){.callback = callback, .user = user};
}

void qb_options_set_progress(qb_options *options, qb_progress_callback callback, void *user) {
  if (!options)
    return;
  options->progress = callback;
  options->progress_user = user;
}
