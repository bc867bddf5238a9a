#include "check/deferred.h"

#include "base/numeric.h"
#include "check/workers.h"

#include <stdio.h>

// The check catches up after so many lemmas or events, or so many bytes for each thread. That
// bounds the memory, and is seldom enough to keep the threads busy.
enum { MOST_JOBS = 1 << 12, MOST_EVENTS = 1 << 14, BYTES_PER_THREAD = 1 << 22 };
// No line logs more events.
enum { EVENTS_PER_LINE = 2 };
// What a thread's matrices may take for each pair of variables, and its arrays for each quantity.
enum { BYTES_PER_PAIR = 64, BYTES_PER_QUANTITY = 1024 };
// A byte of a lemma takes about as long to check as this many of a region take to copy.
enum { COPY_SPEED = 16 };

// A region's bound is raised, or a part of it is closed.
typedef struct event {
  bool closes;
  double bound;   // all that is known of it so far
  size_t earlier; // the region's `pending` before it
  int64_t line, node;
  int side; // this and the value are those of a lemma's use
  double value;
} event;

// A lemma, and the uses that follow it at once.
typedef struct job {
  qb_exact weight;
  char *text; // its lines after the first, each with a 0 at its end
  size_t length, capacity;
  int64_t first_line, last_line;
  qb_region *region; // a copy, made when the lemma ends
  event *uses;
  int use_count;
  qb_fault fault; // which owns no memory but `cause`
  char cause[sizeof((qb_checker){0}).cause];
} job;

typedef struct qb_deferral {
  qb_workers *workers;
  job **jobs, *open; // the last one is open until it is submitted or recalled
  event *events;
  size_t job_count, event_count, bytes, most_bytes;
  int64_t since;   // the line before which the check has last caught up
  qb_fault failed; // the first fault of a job, once it has caught up
} deferral;

// ---- Doing a job, on any thread ----

static void fail(job *work, const char *cause, int64_t line) {
  (void)snprintf(work->cause, sizeof work->cause, "%s", cause);
  work->fault.cause = work->cause;
  work->fault.line = line;
}

static void state_lemma(qb_checker *checker, job *work) {
  qb_fields fields = {0};
  int64_t line = work->first_line + 1;
  qb_begin_lemma(checker, &work->weight);
  for (size_t at = 0; at < work->length && !work->fault.cause; line++) {
    const char *cause = qb_check_line(checker, work->text + at, &fields);
    if (cause)
      fail(work, cause, line);
    at += strlen(work->text + at) + 1;
  }
  qb_exact_free(&fields.exact);
}

static void do_job(qb_checker *checker, void *argument) {
  job *work = argument;
  if (work->region)
    checker->region = work->region;
  state_lemma(checker, work);
  for (int k = 0; k < work->use_count && !work->fault.cause; k++) {
    event *use = &work->uses[k];
    double proved = -INFINITY;
    const char *cause = qb_prove(checker, use->side, use->value, &proved);
    if (cause)
      fail(work, cause, use->line);
    use->bound = qb_max(proved, use->bound);
    if (use->side != QB_WHOLE_BOX)
      qb_narrow(checker->region, use->side, use->value);
  }
}

// ---- Catching up ----

// Does the open job on the reading thread, where its lemma then goes on. Returns false if it fails.
static bool recall(qb_checker *checker) {
  deferral *d = checker->deferral;
  job *work = d->open;
  if (!work)
    return true;
  qb_region *region = checker->region;
  qb_lemma_state state = checker->lemma_state;
  d->open = NULL;
  checker->deferral = NULL;
  do_job(checker, work);
  checker->deferral = d;
  checker->lemma.region = checker->region = region;
  checker->lemma_state = state;
  return !work->fault.cause;
}

static void settle_bound(qb_checker *checker, qb_region *region) {
  if (region && region->pending > 0) {
    region->bound = qb_max(checker->deferral->events[region->pending - 1].bound, region->bound);
    region->pending = 0;
  }
}

static void free_job(job *work) {
  qb_exact_free(&work->weight);
  qb_heap_free(work->text);
  qb_heap_free(work->region);
  qb_heap_free(work);
}

static void catch_up(qb_checker *checker) {
  deferral *d = checker->deferral;
  (void)recall(checker);
  qb_workers_wait(d->workers);
  for (size_t k = 0; k < d->job_count; k++)
    if (d->jobs[k]->fault.cause && !d->failed.cause)
      d->failed = d->jobs[k]->fault;
    else
      free_job(d->jobs[k]);
  for (event *e = d->events; e < d->events + d->event_count; e++) {
    if (e->earlier > 0)
      e->bound = qb_max(d->events[e->earlier - 1].bound, e->bound);
    if (e->closes)
      qb_close_at(checker, e->bound, e->node, e->line);
  }
  settle_bound(checker, checker->region);
  settle_bound(checker, checker->kept);
  qb_for_nodes_since(checker, d->since, settle_bound);
  d->job_count = d->event_count = d->bytes = 0;
  d->since = checker->reader.number;
}

void qb_start_deferring(qb_checker *checker) {
  double dense = qb_min(checker->facts.variables, QB_MOST_DENSE), limit = (double)qb_heap_room();
  double each = BYTES_PER_PAIR * dense * dense +
                BYTES_PER_QUANTITY * (1.0 + checker->facts.variables + checker->facts.rows);
  int threads = (int)qb_min(checker->threads, limit / (each + 8 * BYTES_PER_THREAD));
  if (threads < 2)
    return;
  checker->deferral = QB_NEW(deferral, 1);
  *checker->deferral = (deferral){.workers = qb_workers_new(checker, threads, MOST_JOBS, do_job),
                                  .jobs = QB_NEW(job *, MOST_JOBS),
                                  .events = QB_NEW(event, MOST_EVENTS),
                                  .most_bytes = (size_t)threads * BYTES_PER_THREAD};
}

void qb_stop_deferring(qb_checker *checker, qb_fault *first) {
  if (!checker->deferral)
    return;
  catch_up(checker);
  qb_workers_stop(checker->deferral->workers);
  if (checker->deferral->failed.cause)
    *first = checker->deferral->failed;
}

// ---- Deferring ----

static void append(deferral *d, const char *text) {
  job *work = d->open;
  size_t size = strlen(text) + 1;
  if (work->length + size > work->capacity) {
    d->bytes += work->capacity + size;
    work->capacity = 2 * work->capacity + size;
    work->text = qb_heap_resize(work->text, work->capacity);
  }
  memcpy(work->text + work->length, text, size);
  work->length += size;
}

static void copy_region(qb_checker *checker) {
  checker->deferral->open->region = qb_region_copy(checker->region);
  checker->deferral->bytes += qb_region_size(&checker->facts);
}

// A short lemma without f is not worth a copy of the region. Returns false if the job fails.
static bool end_lemma(qb_checker *checker) {
  const job *work = checker->deferral->open;
  checker->lemma_state = QB_HAS_LEMMA;
  if (qb_sign(&work->weight) == 0 && work->length * COPY_SPEED < qb_region_size(&checker->facts))
    return recall(checker);
  copy_region(checker);
  return true;
}

static void submit(qb_checker *checker) {
  deferral *d = checker->deferral;
  if (d->open && !qb_workers_submit(d->workers, d->open))
    (void)recall(checker); // the job keeps its fault
  d->open = NULL;
}

static bool is_full(const deferral *d) {
  return d->job_count == MOST_JOBS || d->event_count + EVENTS_PER_LINE > MOST_EVENTS ||
         d->bytes > d->most_bytes;
}

bool qb_defer_line(qb_checker *checker, qb_line_role role, const char *text, const char **fault) {
  deferral *d = checker->deferral;
  if (!d)
    return false;
  bool in_lemma = checker->lemma_state == QB_IN_LEMMA, holds = true;
  bool belongs = in_lemma ? role == QB_IS_TERM || role == QB_ENDS_LEMMA || role == QB_CONCLUDES
                          : role == QB_USES_LEMMA;
  bool joins = d->open && belongs && d->open->last_line + 1 == checker->reader.number &&
               d->open->length <= d->most_bytes;
  if (joins)
    d->open->last_line++;
  else if (in_lemma || belongs)
    holds = recall(checker);
  bool taken = joins && in_lemma;
  if (taken)
    append(d, text);
  if (taken && role == QB_ENDS_LEMMA)
    holds = end_lemma(checker);
  if (!holds || role == QB_NEEDS_ALL || (!taken && is_full(d)))
    catch_up(checker);
  *fault = d->failed.cause;
  return (taken && role != QB_CONCLUDES) || *fault;
}

bool qb_defer_lemma(qb_checker *checker, const qb_exact *weight) {
  deferral *d = checker->deferral;
  if (!d)
    return false;
  submit(checker);
  if (checker->region->bound == INFINITY)
    return false;
  int64_t line = checker->reader.number;
  d->open = d->jobs[d->job_count++] = qb_heap_resize(NULL, sizeof(job));
  *d->open = (job){.first_line = line,
                   .last_line = line,
                   .uses = d->events + d->event_count,
                   .fault = {.node = checker->node}};
  qb_set(&d->open->weight, weight);
  d->bytes += sizeof(job) + (d->open->weight.big ? checker->reader.capacity : 0);
  return true;
}

static event *log_event(qb_checker *checker, bool closes, double bound) {
  deferral *d = checker->deferral;
  d->events[d->event_count] = (event){.closes = closes,
                                      .bound = bound,
                                      .earlier = checker->region->pending,
                                      .line = checker->reader.number,
                                      .node = checker->node};
  return &d->events[d->event_count++];
}

bool qb_defer_use(qb_checker *checker, int side, double value) {
  deferral *d = checker->deferral;
  if (!d || !d->open)
    return false;
  event *use = log_event(checker, side != QB_WHOLE_BOX, checker->region->bound);
  use->side = side;
  use->value = value;
  d->open->use_count++;
  if (side == QB_WHOLE_BOX && qb_sign(&d->open->weight) == 0)
    checker->region->bound = INFINITY; // or else the job fails
  if (side == QB_WHOLE_BOX)
    checker->region->pending = d->event_count;
  return true;
}

bool qb_defer_conclusion(qb_checker *checker) {
  if (!checker->deferral || !checker->deferral->open)
    return false;
  copy_region(checker);
  submit(checker);
  return true;
}

bool qb_defer_closing(qb_checker *checker, double bound) {
  if (!checker->deferral || checker->deferral->event_count == 0)
    return false;
  (void)log_event(checker, true, bound);
  return true;
}
