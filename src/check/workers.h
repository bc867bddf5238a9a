// Threads that take jobs from a queue. Each has a checker of its own, which can only state lemmas.
#ifndef QB_CHECK_WORKERS_H
#define QB_CHECK_WORKERS_H

#include "check/steps.h"

typedef struct qb_workers qb_workers;
typedef void qb_job_action(qb_checker *checker, void *job);

// The model must be final. At most `capacity` jobs may be submitted between two waits.
qb_workers *qb_workers_new(const qb_checker *checker, int threads, size_t capacity,
                           qb_job_action *action);
// Threads start as they are needed. Returns false if not even one can.
bool qb_workers_submit(qb_workers *workers, void *job);
// Returns once all jobs are done.
void qb_workers_wait(qb_workers *workers);
void qb_workers_stop(qb_workers *workers);

#endif
