// One search or bound of a user's model: presolve, the run, and a second run without presolve where
// the first does not count.
#ifndef QB_API_CALL_H
#define QB_API_CALL_H

#include "api/run.h"

typedef struct qb_call {
  qb_goal goal;
  const qb_model *model;
  qb_watch *watch;
  qb_history *history;   // NULL without a report
  const double *ceiling; // as in a qb_request
  qb_result *result;     // NULL unless a search has ended; the caller frees it
  bool must_close;       // a search that leaves the gap open gives no result
  bool edited;           // the editor has changed the model that was searched
  qb_run_state state;
} qb_call;

qb_code qb_call_run(qb_call *c, const qb_options *options, qb_error *error);

// Sets the absolute gap by the objective's scale, unless it is given.
qb_code qb_set_default_gap(const qb_model *model, qb_options *options, qb_error *error);

#endif
