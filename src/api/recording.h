// Carries out the option `report`: what a search notes for the page, and the page at its end.
#ifndef QB_API_RECORDING_H
#define QB_API_RECORDING_H

#include "base/history.h"
#include "base/options.h"
#include "base/profile.h"

typedef struct qb_recording {
  qb_history history;
  qb_profile profile;
} qb_recording;

// Fails if the page could not be written. The caller frees the recording.
qb_code qb_recording_new(const char *path, qb_recording **recording, qb_error *error);
// Ends the recording at the result, and writes the page.
qb_code qb_recording_write(qb_recording *recording, const qb_model *model,
                           const qb_options *options, const qb_result *result, qb_error *error);

#endif
