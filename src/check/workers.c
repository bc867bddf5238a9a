#include "check/workers.h"

#include "base/machine.h"

struct qb_workers {
  qb_checker pattern;
  qb_job_action *action;
  pthread_t *threads;
  int most, started;

  pthread_mutex_t lock; // guards the rest
  pthread_cond_t has_job, is_done;
  void **jobs;
  size_t submitted, taken, done;
  bool stops;
};

static void *work(void *argument) {
  qb_workers *workers = argument;
  qb_checker checker = workers->pattern;
  qb_prepare_lemmas(&checker);
  (void)pthread_mutex_lock(&workers->lock);
  while (!workers->stops) {
    if (workers->taken == workers->submitted) {
      (void)pthread_cond_wait(&workers->has_job, &workers->lock);
      continue;
    }
    void *job = workers->jobs[workers->taken++];
    (void)pthread_mutex_unlock(&workers->lock);
    workers->action(&checker, job);
    (void)pthread_mutex_lock(&workers->lock);
    if (++workers->done == workers->submitted)
      (void)pthread_cond_signal(&workers->is_done);
  }
  (void)pthread_mutex_unlock(&workers->lock);
  qb_exact_finish();
  qb_heap_free_all();
  return NULL;
}

qb_workers *qb_workers_new(const qb_checker *checker, int threads, size_t capacity,
                           qb_job_action *action) {
  qb_workers *workers = QB_NEW(qb_workers, 1);
  *workers = (qb_workers){
      .pattern = {.facts = checker->facts, .version = checker->version, .started = true},
      .action = action,
      .threads = QB_NEW(pthread_t, threads),
      .most = threads,
      .jobs = QB_NEW(void *, capacity)};
  if (pthread_mutex_init(&workers->lock, NULL) != 0 ||
      pthread_cond_init(&workers->has_job, NULL) != 0 ||
      pthread_cond_init(&workers->is_done, NULL) != 0)
    qb_heap_exhausted();
  return workers;
}

bool qb_workers_submit(qb_workers *workers, void *job) {
  (void)pthread_mutex_lock(&workers->lock);
  if (workers->started < workers->most &&
      workers->submitted - workers->done >= (size_t)workers->started) {
    if (qb_thread_start(&workers->threads[workers->started], work, workers))
      workers->started++;
    else
      workers->most = workers->started;
  }
  if (workers->started > 0)
    workers->jobs[workers->submitted++] = job;
  (void)pthread_mutex_unlock(&workers->lock);
  (void)pthread_cond_signal(&workers->has_job);
  return workers->started > 0;
}

void qb_workers_wait(qb_workers *workers) {
  (void)pthread_mutex_lock(&workers->lock);
  while (workers->done < workers->submitted)
    (void)pthread_cond_wait(&workers->is_done, &workers->lock);
  workers->submitted = workers->taken = workers->done = 0;
  (void)pthread_mutex_unlock(&workers->lock);
}

void qb_workers_stop(qb_workers *workers) {
  (void)pthread_mutex_lock(&workers->lock);
  workers->stops = true;
  (void)pthread_cond_broadcast(&workers->has_job);
  (void)pthread_mutex_unlock(&workers->lock);
  for (int k = 0; k < workers->started; k++)
    (void)pthread_join(workers->threads[k], NULL);
  (void)pthread_cond_destroy(&workers->is_done);
  (void)pthread_cond_destroy(&workers->has_job);
  (void)pthread_mutex_destroy(&workers->lock);
}
