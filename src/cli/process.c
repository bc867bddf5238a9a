#include "cli/process.h"

#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

// Wrappers such as timeout(1) deliver one signal twice in a row, which is not a user insisting.
static const double REPEAT_SECONDS = 1;

static volatile sig_atomic_t stop_requested;

void qb_prepare_streams(void) {
  (void)signal(SIGPIPE, SIG_IGN);
  (void)signal(SIGXFSZ, SIG_IGN);
  // The next file to be opened would take a closed stream's number, and receive the log.
  for (int stream = STDIN_FILENO; stream <= STDERR_FILENO; stream++)
    if (fcntl(stream, F_GETFD) < 0)
      (void)open("/dev/null", O_RDONLY);
}

static void request_stop(int number) {
  static double first; // only this handler uses it, with both signals blocked
  struct timespec time = {0};
  (void)clock_gettime(CLOCK_MONOTONIC, &time);
  double now = (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
  if (!stop_requested) {
    first = now;
    stop_requested = 1;
  } else if (now - first > REPEAT_SECONDS) {
    (void)signal(number, SIG_DFL);
    (void)raise(number);
  }
}

void qb_catch_stop_signals(void) {
  struct sigaction action = {.sa_handler = request_stop, .sa_flags = SA_RESTART};
  (void)sigemptyset(&action.sa_mask);
  (void)sigaddset(&action.sa_mask, SIGINT);
  (void)sigaddset(&action.sa_mask, SIGTERM);
  (void)sigaction(SIGINT, &action, NULL);
  (void)sigaction(SIGTERM, &action, NULL);
}

bool qb_stop_requested(void) {
  return stop_requested != 0;
}

bool qb_is_standard_stream(const char *path) {
  return path && strcmp(path, "-") == 0;
}

bool qb_is_regular_file(const char *path) {
  struct stat file;
  return !qb_is_standard_stream(path) && stat(path, &file) == 0 && S_ISREG(file.st_mode);
}

static bool is_same(const struct stat *a, const struct stat *b) {
  return a->st_dev == b->st_dev && a->st_ino == b->st_ino;
}

// Looks up the path's folder, and returns the name within it, or NULL.
static const char *locate(const char *path, struct stat *folder) {
  const char *slash = strrchr(path, '/');
  const char *name = slash ? slash + 1 : path;
  char parent[PATH_MAX];
  (void)snprintf(parent, sizeof parent, "%.*s.", (int)(name - path), path);
  return stat(parent, folder) == 0 ? name : NULL;
}

bool qb_would_replace(const char *output, const char *other) {
  if (!output || !other || qb_is_standard_stream(output))
    return false;
  struct stat a, b;
  if (stat(output, &a) == 0) {
    int failed = qb_is_standard_stream(other) ? fstat(STDIN_FILENO, &b) : stat(other, &b);
    return !failed && S_ISREG(a.st_mode) && is_same(&a, &b);
  }
  const char *name = locate(output, &a), *other_name = locate(other, &b);
  return name && other_name && strcmp(name, other_name) == 0 && is_same(&a, &b);
}
