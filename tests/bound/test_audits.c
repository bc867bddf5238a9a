// On samples of every class: the checker proves what is recorded, and a ray is found if and only if
// enumeration says that there is one.
#include "bound/audit.h"

static bool is_proved(const qb_trial *trial, const qb_sample *sample, qb_audit *audit) {
  qb_stage stage;
  qb_stage_open(&stage, qb_sample_model(sample));
  bool proved = qb_audit_root(&stage, audit);
  qb_stage_close(&stage);
  return proved || qb_complain(trial, "%s", audit->rejection);
}

// Tenths are not exact, so that multipliers leave residuals and ties are broken by rounding.
static qb_sample in_tenths(qb_sample sample) {
  for (int r = 0; r < sample.rows; r++) {
    for (int j = 0; j < sample.variables; j++)
      sample.row[r].entry[j] *= 0.1;
    sample.row[r].lower *= 0.1;
    sample.row[r].upper *= 0.1;
  }
  return sample;
}

static bool passes_the_audit(const qb_trial *trial) {
  const qb_truth *truth = &trial->truth;
  qb_audit audit = {.tighten = trial->seed % 3 != 0};
  if (truth->status == QB_STATUS_OPTIMAL && trial->seed % 2 == 0) {
    audit.point = truth->x;
    audit.cutoff = qb_sample_sign(&trial->sample) * truth->value;
  }
  if (!is_proved(trial, &trial->sample, &audit))
    return false;
  if (audit.unbounded != (truth->status == QB_STATUS_UNBOUNDED))
    return qb_complain(trial, audit.unbounded ? "A FALSE RAY" : "no ray was found");
  qb_sample rounded = in_tenths(trial->sample);
  if (!is_proved(trial, &rounded, &audit))
    return false;
  return audit.bound < INFINITY || truth->status == QB_STATUS_INFEASIBLE ||
         qb_complain(trial, "ROUNDING HAS MADE THE DOMAIN EMPTY");
}

int main(void) {
  return qb_test_classes(passes_the_audit, 4);
}
