#include "base/watch.h"

#include "base/machine.h"

#include <math.h>

// Short enough that Ctrl-C feels immediate, long enough that a slow callback costs little.
static const double POLL_SECONDS = 0.05;
// Asking the system for the resident size takes microseconds, so allocations below this many bytes
// are left to the search's periodic memory check.
static const double LARGE_STEP = 4e6;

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
                    .memory_limit = watch->memory_limit,
                    .work_limit = watch->work_limit,
                    .poll = poll,
                    .context = context,
                    .halted = halted,
                    .profile = watch->profile,
                    .disabled = watch->disabled};
}

double qb_watch_seconds(const qb_watch *watch) {
  return now() - watch->start;
}

bool qb_watch_stopped(qb_watch *watch) {
  if (watch->stop != QB_RUNNING)
    return true;
  double time = now();
  if (time >= watch->deadline ||
      (watch->work_limit > 0 && watch->profile->work >= watch->work_limit)) {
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

bool qb_watch_affords(qb_watch *watch, double bytes) {
  if (bytes < LARGE_STEP)
    return true;
  double limit = watch->memory_limit > 0 ? watch->memory_limit : qb_machine_default_limit();
  if (qb_machine_resident() + bytes <= limit)
    return true;
  qb_watch_starve(watch);
  return false;
}

qb_status qb_watch_status(const qb_watch *watch) {
  return watch->stop == QB_STOP_TIME     ? QB_STATUS_TIME_LIMIT
         : watch->stop == QB_STOP_MEMORY ? QB_STATUS_MEMORY_LIMIT
                                         : QB_STATUS_INTERRUPTED;
}

int qb_watch_reenter(const qb_watch *watch, const qb_part *part) {
  qb_profile *profile = watch->profile;
  if (!profile)
    return 0;
  return qb_profile_switch(profile, qb_profile_place(profile, part->name), qb_watch_seconds(watch));
}

int qb_watch_enter(const qb_watch *watch, const qb_part *part) {
  int caller = qb_watch_reenter(watch, part);
  qb_watch_count(watch, QB_CALLS, 1);
  return caller;
}

void qb_watch_leave(const qb_watch *watch, int caller) {
  if (watch->profile)
    (void)qb_profile_switch(watch->profile, caller, qb_watch_seconds(watch));
}

struct timespec qb_watch_due(const qb_watch *watch) {
  double due = fmin(watch->next_poll, watch->deadline);
  return (struct timespec){.tv_sec = (time_t)due, .tv_nsec = (long)(1e9 * (due - floor(due)))};
}
