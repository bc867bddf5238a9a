#include "base/watch.h"

#include <math.h>

// Short enough that Ctrl-C feels immediate, long enough that a slow callback costs little.
static const double POLL_SECONDS = 0.05;

static double now(void) {
  struct timespec time = {0};
  (void)clock_gettime(CLOCK_MONOTONIC, &time);
  return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

qb_watch qb_watch_start(double seconds) {
  double start = now();
  return (qb_watch){.start = start, .deadline = start + seconds, .next_poll = start};
}

qb_watch qb_watch_follow(const qb_watch *watch, const atomic_bool *halted,
                         bool (*poll)(void *context), void *context) {
  return (qb_watch){.start = watch->start,
                    .deadline = watch->deadline,
                    .next_poll = watch->start,
                    .poll = poll,
                    .context = context,
                    .halted = halted,
                    .profile = watch->profile};
}

double qb_watch_seconds(const qb_watch *watch) {
  return now() - watch->start;
}

bool qb_watch_stopped(qb_watch *watch) {
  if (watch->stop != QB_RUNNING)
    return true;
  double time = now();
  if (time >= watch->deadline) {
    watch->stop = QB_STOP_TIME;
  } else if (watch->halted && atomic_load(watch->halted)) {
    watch->stop = QB_STOP_CALLER;
  } else if (watch->poll && time >= watch->next_poll) {
    watch->next_poll = time + POLL_SECONDS;
    if (watch->poll(watch->context))
      watch->stop = QB_STOP_CALLER;
  }
  return watch->stop != QB_RUNNING;
}

struct timespec qb_watch_due(const qb_watch *watch) {
  double due = fmin(watch->next_poll, watch->deadline);
  return (struct timespec){.tv_sec = (time_t)due, .tv_nsec = (long)(1e9 * (due - floor(due)))};
}
