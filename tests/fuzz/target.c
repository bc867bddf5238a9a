#include "fuzz/target.h"

#include "base/options.h"

#include <limits.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
  MOST_FILES = 16,
  LARGE_MODEL = 40 // variables; more would slow each run and reach no new code
};

static const char DIVIDER[] = "\n====\n";

static char folder[PATH_MAX / 2], paths[MOST_FILES][PATH_MAX];

void qb_fuzz_fail(const char *condition, const char *file, int line, const char *detail) {
  (void)fprintf(stderr, "%s:%d: %s does not hold: %s\n", file, line, condition, detail);
  abort();
}

static void remove_folder(void) {
  for (int k = 0; k < MOST_FILES; k++)
    (void)unlink(paths[k]);
  (void)rmdir(folder);
}

// libFuzzer's own limit is on wall time. On this signal it prints its counts and exits.
static void stop_at_cpu_limit(int number) {
  (void)number;
  (void)raise(SIGUSR1);
}

// NOLINTNEXTLINE(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp,readability-identifier-naming)
__attribute__((weak)) void __sanitizer_set_death_callback(void (*callback)(void));

static void leave_at_once(void) {
  (void)fflush(stderr);
  _exit(1);
}

// The parser of .nl files may exit or crash in its child process. That is no finding, and must not
// remove the folder.
static void detach_child(void) {
  static const int crashes[] = {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT};
  for (size_t k = 0; k < sizeof crashes / sizeof *crashes; k++)
    (void)sigaction(crashes[k], &(struct sigaction){.sa_handler = SIG_DFL}, NULL);
  if (__sanitizer_set_death_callback)
    __sanitizer_set_death_callback(NULL);
  (void)atexit(leave_at_once);
}

int LLVMFuzzerInitialize(int *count, char ***arguments) { // NOLINT(readability-non-const-parameter)
  (void)count;
  (void)arguments;
  (void)snprintf(folder, sizeof folder, "%s/quadbound-fuzz-XXXXXX",
                 access("/dev/shm", W_OK) == 0 ? "/dev/shm" : "/tmp");
  QB_REQUIRE(mkdtemp(folder) && atexit(remove_folder) == 0, folder);
  QB_REQUIRE(pthread_atfork(NULL, NULL, detach_child) == 0, "the handler of a fork");
  (void)sigaction(SIGXCPU, &(struct sigaction){.sa_handler = stop_at_cpu_limit}, NULL);
  return 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
  if (size > 0)
    (void)qb_fuzz(bytes[0], (const char *)bytes + 1, size - 1);
  return 0;
}

const char *qb_fuzz_path(const char *name) {
  int k = 0;
  while (*paths[k] && strcmp(paths[k] + strlen(folder) + 1, name) != 0)
    QB_REQUIRE(++k < MOST_FILES, name);
  if (!*paths[k])
    (void)snprintf(paths[k], PATH_MAX, "%s/%s", folder, name);
  return paths[k];
}

const char *qb_fuzz_file(const char *name, const char *bytes, size_t size) {
  const char *path = qb_fuzz_path(name);
  FILE *file = fopen(path, "wb");
  QB_REQUIRE(file && fwrite(bytes, 1, size, file) == size && fclose(file) == 0, path);
  return path;
}

void qb_fuzz_check_refusal(qb_code code, const qb_error *error, const char *path) {
  QB_REQUIRE(code == error->code, error->message);
  QB_REQUIRE(code == QB_ERROR_INPUT || code == QB_ERROR_UNSUPPORTED || code == QB_ERROR_ARGUMENT,
             error->message);
  QB_REQUIRE(strstr(error->message, path) && !strchr(error->message, '\n'), error->message);
}

void qb_fuzz_set(qb_options *options, const char *name, const char *value) {
  QB_REQUIRE(!value || qb_options_parse(options, name, value, NULL) == QB_OK, name);
}

static size_t first_length(const char *bytes, size_t size) {
  for (size_t k = 0; k + strlen(DIVIDER) <= size; k++)
    if (bytes[k] == *DIVIDER && memcmp(bytes + k, DIVIDER, strlen(DIVIDER)) == 0)
      return k;
  return size;
}

qb_model *qb_fuzz_leading_model(const char *name, const qb_options *options, const char **bytes,
                                size_t *size) {
  size_t length = first_length(*bytes, *size);
  qb_model *model = NULL;
  if (length == *size ||
      qb_model_read(qb_fuzz_file(name, *bytes, length), options, &model, NULL) != QB_OK)
    return NULL;
  *bytes += length + strlen(DIVIDER);
  *size -= length + strlen(DIVIDER);
  if (model->variable_count <= LARGE_MODEL)
    return model;
  qb_model_free(model);
  return NULL;
}
