// Carries out the option `report`: the page at the end of a search.
#ifndef QB_API_RECORDING_H
#define QB_API_RECORDING_H

#include "base/history.h"
#include "base/options.h"
#include "report/tips.h"

// Fails if the page could not be written. The caller frees the history.
qb_code qb_recording_start(const char *path, qb_history **history, qb_error *error);
// Ends the history at the result, and writes the page.
qb_code qb_recording_write(qb_history *history, const qb_model *model, const qb_options *options,
                           const qb_result *result, const qb_tips *tips, qb_error *error);

#endif
