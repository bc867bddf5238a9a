#include "ampl/nl.h"

#include "ampl/asl.h"
#include "base/options.h"
#include "io/detect.h"
#include "io/path.h"
#include "io/reader.h"
#include "io/text.h"

#include <ctype.h>
#include <errno.h>
#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>
#include <zlib.h>

enum { COMPLAINT_SIZE = 400 }; // holds the few lines that the parser prints before it exits

typedef struct reading {
  qb_nl_source source;
  const char *name; // of the file, in messages
  const qb_log *log;
  qb_model *model;
  qb_nl_extras *extras;
  double *start;
  bool whole;
  qb_error *error;
} reading;

static qb_code fail_to(const reading *job, const char *action) {
  return qb_path_fail(job->error, QB_ERROR_OUTPUT, job->name, action, errno);
}

// ---- Records ----

// The value 0 remains only if the variable could take it before.
static qb_code make_semi(qb_model *model, qb_record record, qb_error *error) {
  int j = record.variable;
  const qb_variable *variable = &model->variables[j];
  if (variable->lower <= 0 && variable->upper >= 0)
    QB_TRY(qb_model_make_semi(model, j, error));
  return qb_model_set_bounds(model, j, fmax(variable->lower, record.lower),
                             fmin(variable->upper, record.upper), error);
}

static qb_code keep_start(reading *job, const void *values, size_t size, qb_error *error) {
  if (job->start || size == 0 || size != (size_t)job->model->variable_count * sizeof *job->start)
    return qb_fail(error, QB_ERROR_INPUT, "the initial values do not fit the variables");
  job->start = malloc(size);
  if (!job->start)
    return qb_out_of_memory(error, "the start");
  memcpy(job->start, values, size);
  return QB_OK;
}

static qb_code apply(reading *job, qb_record record, const char *text, const void *data,
                     qb_error *error) {
  const char *name = *text ? text : NULL;
  size_t terms = record.data_size / sizeof(qb_term);
  switch (record.kind) {
  case QB_RECORD_VARIABLE:
    return qb_model_add_variable(job->model, name, (qb_variable_type)record.choice, record.lower,
                                 record.upper, error);
  case QB_RECORD_OBJECTIVE:
    return qb_model_set_objective(job->model, (qb_sense)record.choice, record.lower, data, terms,
                                  error);
  case QB_RECORD_ROW:
    return qb_model_add_row(job->model, name, record.lower, record.upper, data, terms, error);
  case QB_RECORD_INDICATOR:
    return qb_model_add_indicator(job->model, name, record.variable, record.choice, record.lower,
                                  record.upper, data, terms, error);
  case QB_RECORD_SEMI:
    return make_semi(job->model, record, error);
  case QB_RECORD_SET:
    return qb_model_add_set(job->model, name, record.choice == 2, data, terms, error);
  case QB_RECORD_START:
    return keep_start(job, data, record.data_size, error);
  case QB_RECORD_WARNING:
    qb_log_line(job->log, QB_LOG_WARNING, "%s: %s", job->name, text);
    return QB_OK;
  case QB_RECORD_FAILURE:
    return qb_fail(error, (qb_code)record.choice, "%s", text);
  default:
    job->whole = record.data_size == sizeof *job->extras;
    if (job->whole)
      memcpy(job->extras, data, sizeof *job->extras);
    return QB_OK;
  }
}

// A record that is cut short is passed over. The model then never becomes whole.
static qb_code receive_one(reading *job, qb_record record, FILE *records, qb_error *error) {
  char *text = calloc(record.text_size + 1, 1), *data = malloc(record.data_size + 1);
  qb_code code = text && data ? QB_OK : qb_out_of_memory(error, "the model");
  if (code == QB_OK && fread(text, 1, record.text_size, records) == record.text_size &&
      fread(data, 1, record.data_size, records) == record.data_size)
    code = apply(job, record, text, data, error);
  free(text);
  free(data);
  return code;
}

static qb_code receive(reading *job, FILE *records) {
  qb_record record;
  qb_error cause;
  while (!job->whole && fread(&record, sizeof record, 1, records) == 1)
    if (receive_one(job, record, records, &cause) != QB_OK)
      return qb_fail(job->error, cause.code == QB_ERROR_ARGUMENT ? QB_ERROR_INPUT : cause.code,
                     "%s: %s", job->name, cause.message);
  return QB_OK;
}

// ---- The child process ----

static _Noreturn void translate(const qb_nl_source *source, int channel, FILE *complaints) {
  (void)setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
  (void)dup2(fileno(complaints), STDOUT_FILENO);
  (void)dup2(fileno(complaints), STDERR_FILENO);
  FILE *records = fdopen(channel, "wb");
  if (records) {
    qb_asl_translate(source, records);
    (void)fclose(records);
  }
  _exit(0);
}

// Words what the parser printed as one line, which does not mention the copy.
static qb_code pass_on_complaint(const reading *job, FILE *complaints) {
  char printed[COMPLAINT_SIZE + PATH_MAX] = "", line[COMPLAINT_SIZE] = "";
  rewind(complaints);
  printed[fread(printed, 1, sizeof printed - 1, complaints)] = '\0';
  size_t length = 0, copy_length = strlen(job->source.copy);
  for (const char *at = printed; *at && length + sizeof "the file" < sizeof line; at++)
    if (strncmp(at, job->source.copy, copy_length) == 0) {
      length = (size_t)(stpcpy(line + length, "the file") - line);
      at += copy_length - 1;
    } else if (*at > ' ' && *at <= '~') {
      line[length++] = *at;
    } else if (length > 0 && line[length - 1] != ' ') {
      line[length++] = ' ';
    }
  length -= length > 0 && line[length - 1] == ' ';
  return qb_fail(job->error, QB_ERROR_INPUT, "%s: the .nl file is damaged or cut short%s%.*s",
                 job->name, length > 0 ? ": " : "", (int)length, line);
}

static qb_code run_child(reading *job, FILE *complaints) {
  int ends[2];
  if (pipe(ends) != 0)
    return fail_to(job, "open a pipe to its parser");
  pid_t child = fork();
  if (child == 0) {
    (void)close(ends[0]);
    translate(&job->source, ends[1], complaints);
  }
  FILE *records = child > 0 ? fdopen(ends[0], "rb") : NULL;
  qb_code code = records ? QB_OK : fail_to(job, "start its parser");
  (void)close(ends[1]);
  if (records)
    code = receive(job, records);
  (void)(records ? fclose(records) : close(ends[0]));
  if (child > 0)
    (void)waitpid(child, NULL, 0);
  return code == QB_OK && !job->whole ? pass_on_complaint(job, complaints) : code;
}

// ---- The file ----

// The first line is "g" for text or "b" for binary, and then numbers.
static bool starts_like_nl(const char *start) {
  return (start[0] == 'g' || start[0] == 'b') && isdigit((unsigned char)start[1]) &&
         start[2] == ' ' && isdigit((unsigned char)start[3]);
}

// The parser reads as much of a last number as there is, so only a line end shows it to be whole.
static qb_code check_ends(const reading *job, const char *bytes) {
  size_t size = job->source.size;
  if (size == 0 || bytes[0] == '\0' || !strchr("gGbBhHzZ", bytes[0]))
    return qb_fail(job->error, QB_ERROR_INPUT,
                   "%s: this is not a .nl file, which starts with g or b", job->name);
  if (bytes[0] == 'g' && bytes[size - 1] != '\n')
    return qb_fail(job->error, QB_ERROR_INPUT,
                   "%s: the .nl file is damaged or cut short: its last line has no end", job->name);
  return QB_OK;
}

static bool save(const char *path, const char *bytes, size_t size) {
  FILE *file = fopen(path, "wb");
  bool written = file && fwrite(bytes, 1, size, file) == size;
  return file && fclose(file) == 0 && written;
}

// The parser opens nothing but a plain file whose name ends in .nl.
static qb_code read_through_copy(reading *job, const char *bytes) {
  const char *temporary = getenv("TMPDIR");
  char folder[PATH_MAX], path[PATH_MAX + sizeof "/model.nl"];
  (void)snprintf(folder, sizeof folder, "%s/quadbound-XXXXXX",
                 temporary && *temporary ? temporary : "/tmp");
  if (!mkdtemp(folder))
    return fail_to(job, "make a temporary folder");
  (void)snprintf(path, sizeof path, "%s/model.nl", folder);
  job->source.copy = path;
  FILE *complaints = save(path, bytes, job->source.size) ? tmpfile() : NULL;
  qb_code code = complaints ? run_child(job, complaints) : fail_to(job, "make a temporary copy");
  if (complaints)
    (void)fclose(complaints);
  (void)remove(path);
  (void)remove(folder);
  job->source.copy = NULL;
  return code;
}

qb_code qb_nl_read(const char *path, const qb_options *options, qb_model **model,
                   qb_nl_extras *extras, double **start, qb_error *error) {
  reading job = {.source.path = path,
                 .name = qb_text_name(path),
                 .log = &options->log,
                 .extras = extras,
                 .error = error};
  *model = NULL;
  if (options->problem || options->sizes || options->instance > 1)
    return qb_fail(error, QB_ERROR_ARGUMENT,
                   "%s: --problem, --sizes and --instance are not for a .nl file", job.name);
  char *bytes = NULL;
  QB_TRY(qb_bytes_load(path, &bytes, &job.source.size, error));
  qb_code code = check_ends(&job, bytes);
  if (code == QB_OK)
    code = qb_model_new(&job.model, error);
  if (code == QB_OK)
    code = read_through_copy(&job, bytes);
  free(bytes);
  if (code == QB_OK && start)
    *start = job.start;
  else
    free(job.start);
  if (code != QB_OK) {
    qb_model_free(job.model);
    return code;
  }
  qb_log_summary(job.log, job.name, "AMPL .nl", job.model);
  *model = job.model;
  return QB_OK;
}

// Only a regular file can be looked into and then read from its start.
static bool has_nl_content(const char *path) {
  struct stat status;
  bool regular = strcmp(path, "-") != 0 && stat(path, &status) == 0 && S_ISREG(status.st_mode);
  gzFile file = regular ? gzopen(path, "rb") : NULL;
  char start[4] = "";
  if (file) {
    (void)gzread(file, start, sizeof start);
    (void)gzclose(file);
  }
  return starts_like_nl(start);
}

qb_code qb_read_any_format(const char *path, const qb_options *options, qb_model **model,
                           qb_error *error) {
  const char *format = options->format ? options->format : qb_format_of_name(path);
  if (format ? strcmp(format, "nl") != 0 : !has_nl_content(path))
    return qb_model_read(path, options, model, error);
  qb_nl_extras extras;
  return qb_nl_read(path, options, model, &extras, NULL, error);
}
