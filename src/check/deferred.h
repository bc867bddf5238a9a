// Hands lemmas to other threads, while the reading thread goes on with the tree.
//
// No range depends on what a lemma proves: it only gives a finite bound, or fails. So the reading
// thread moves each side at once, and logs each raise of a bound and each closing. To catch up is
// to wait for all lemmas and go through that log in order. The state is then that of a check on one
// thread, and so is the first fault.
//
// Without `deferral`, the functions that return a bool return false, and the others do nothing.
#ifndef QB_CHECK_DEFERRED_H
#define QB_CHECK_DEFERRED_H

#include "check/steps.h"

typedef enum qb_line_role {
  QB_NEEDS_ALL,   // the check catches up before it
  QB_IS_TERM,     // it changes only the lemma
  QB_ENDS_LEMMA,  // likewise, and the lemma can then be used
  QB_CONCLUDES,   // it ends the lemma and uses it up, through qb_defer_conclusion
  QB_USES_LEMMA,  // through qb_defer_use
  QB_NEEDS_RANGES // it uses no lemma, and finite bounds only to raise, copy or close them
} qb_line_role;

typedef struct qb_fault {
  const char *cause;  // NULL if there is none
  int64_t line, node; // the node is -1 between visits
} qb_fault;

// Sets `deferral` if more than one thread is asked for, and has room in memory.
void qb_start_deferring(qb_checker *checker);
// Catches up and ends the threads. A lemma's fault replaces `first`, as it comes before it.
void qb_stop_deferring(qb_checker *checker, qb_fault *first);

// Comes before each line. Returns whether that is done with: because it has gone into a deferred
// lemma, or because an earlier one has failed, which `fault` then tells.
bool qb_defer_line(qb_checker *checker, qb_line_role role, const char *text, const char **fault);
// These four return whether they have taken over the work.
bool qb_defer_lemma(qb_checker *checker, const qb_exact *weight);
// The arguments are those of qb_prove. With QB_WHOLE_BOX, the region's bound is raised. Otherwise
// the part is closed.
bool qb_defer_use(qb_checker *checker, int side, double value);
// The line will be checked with its lemma. The caller still gives it its effect.
bool qb_defer_conclusion(qb_checker *checker);
// Closes a part of the region, with no less than the region's bound.
bool qb_defer_closing(qb_checker *checker, double bound);

#endif
