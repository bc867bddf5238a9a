// The settings of a read or a solve. The public setters have validated every field.
#ifndef QB_BASE_OPTIONS_H
#define QB_BASE_OPTIONS_H

#include "base/error.h"
#include "base/part.h"

// The default absolute gap is this times the objective's unit: see problem/scale.h.
#define QB_DEFAULT_GAP 1e-6

// Both are in the order of their names in options.c.
typedef enum qb_method { QB_METHOD_BURER, QB_METHOD_PRSM, QB_METHOD_APG, QB_METHOD_PADM } qb_method;
typedef enum qb_relaxation_kind {
  QB_RELAXATION_DNN,
  QB_RELAXATION_SHOR,
  QB_RELAXATION_TRIANGLE,
  QB_RELAXATION_SOCP
} qb_relaxation_kind;

struct qb_options {
  double time_limit; // seconds, or infinite
  double gap;
  double absolute_gap;        // negative if not given, until a solve has set its default
  double uncapped_gap;        // that default before its cap of 1e-6; 0 if the absolute gap is given
  double memory_limit;        // megabytes; 0 if not given
  double checkpoint_interval; // seconds; negative if not given
  int64_t node_limit;
  int64_t threads; // the most that may be used; 0 for all processors
  int64_t seed;
  int64_t solutions;          // how many points to list
  int64_t explain;            // 0 or 1
  int64_t instance;           // counted from 1; 0 if not given
  char *format;               // NULL if not given
  char *problem, *sizes;      // likewise; like the format, they are checked when a model is read
  char *certificate, *report; // paths, or NULL
  char *checkpoint, *resume;  // likewise
  double *start;              // NULL if not given
  int start_count;
  char disabled[QB_NAMES_SIZE]; // the parts that are turned off, as for qb_is_among
  qb_method method;
  qb_relaxation_kind relaxation;
  qb_log log;
  qb_progress_callback progress;
  void *progress_user;
  const struct qb_mpi_hook *mpi_hook; // of the search, or NULL; it has no public setter
};

// How far a bound may be from this objective for the status optimal.
double qb_allowed_gap(const qb_options *options, double objective);

// Whether the two numbers, of the minimised objective, allow the status optimal.
bool qb_is_within_gap(const qb_options *options, double objective, double bound);

// qb_options_set_text, for all options but `disable`, whose names only the solver knows.
qb_code qb_options_parse(qb_options *options, const char *name, const char *value, qb_error *error);

// `options` itself, or the constant defaults if it is NULL.
const qb_options *qb_options_or_defaults(const qb_options *options);

#endif
