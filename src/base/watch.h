// The clock, and the one question that every long loop asks: must I stop?
//
// The clock only ever stops work. How much work a step does never depends on it, so that the same
// seed gives the same tree. As the watch reaches every part of the solver, it also carries their
// statistics, and the names of those that are turned off.
#ifndef QB_BASE_WATCH_H
#define QB_BASE_WATCH_H

#include "base/profile.h"
#include "quadbound.h"

#include <stdatomic.h>
#include <stdbool.h>
#include <time.h>

typedef enum qb_stop { QB_RUNNING, QB_STOP_TIME, QB_STOP_MEMORY, QB_STOP_CALLER } qb_stop;

typedef struct qb_watch {
  double start, deadline, next_poll;
  double memory_limit;         // in bytes; 0 for the default
  double work_limit;           // on the profile's work, which then counts as time; 0 for none
  bool (*poll)(void *context); // may be NULL; returns true to stop
  void *context;
  const atomic_bool *halted; // may be NULL; any thread can set it to stop the watch
  qb_stop stop;
  qb_profile *profile;  // of this thread; may be NULL
  const char *disabled; // as for qb_is_among
} qb_watch;

// A watch that runs out after `seconds`, which may be infinite.
qb_watch qb_watch_start(double seconds);
// A watch with the same start, limits and profile, for one of several threads.
qb_watch qb_watch_follow(const qb_watch *watch, const atomic_bool *halted,
                         bool (*poll)(void *context), void *context);
double qb_watch_seconds(const qb_watch *watch);
// Polls when that is due. Once true, always true. Ask at least every few milliseconds.
bool qb_watch_stopped(qb_watch *watch);
// Ask before a step that takes so many bytes more. If they would pass the memory limit, it stops
// the watch and returns false.
bool qb_watch_affords(qb_watch *watch, double bytes);
// The status of a search that the watch has stopped.
qb_status qb_watch_status(const qb_watch *watch);

// Stops the watch with QB_STOP_MEMORY. For a step that has no other way to report a failed
// allocation.
static inline void qb_watch_starve(qb_watch *watch) {
  if (watch->stop == QB_RUNNING)
    watch->stop = QB_STOP_MEMORY;
}

static inline bool qb_watch_allows(const qb_watch *watch, const qb_part *part) {
  return !qb_is_among(part, watch->disabled);
}

// Counts a call of the part, and charges time, work and statistics to it from now on. Returns what
// qb_watch_leave needs to go back to the caller's part.
int qb_watch_enter(const qb_watch *watch, const qb_part *part);
// The same without counting a call.
int qb_watch_reenter(const qb_watch *watch, const qb_part *part);
void qb_watch_leave(const qb_watch *watch, int caller);

static inline void qb_watch_count(const qb_watch *watch, qb_statistic statistic, double amount) {
  qb_profile_count(watch->profile, statistic, amount);
}

// Counts work, which stands in for time wherever the search makes a choice. The unit is about one
// multiply-add in a vectorised loop, or half a nanosecond. A factor of 3 is close enough.
static inline void qb_watch_work(const qb_watch *watch, double work) {
  qb_watch_count(watch, QB_WORK, work);
  if (watch->profile)
    watch->profile->work += work;
}

// The latest time for the next call of qb_watch_stopped, on CLOCK_MONOTONIC.
struct timespec qb_watch_due(const qb_watch *watch);

#endif
