// quadbound: global optimization of nonconvex quadratic programs.
//
// Build or read a model, set options, call qb_solve, and read the result. The library never
// prints, exits or installs a signal handler, and it keeps no state outside its objects.
//
// A call that can fail returns a qb_code and, if `error` is not NULL, describes the failure there.
// A failed call leaves its objects as they were. Models, options and results are opaque and
// enumerations only gain values, so a compiled caller keeps working with later releases.
#ifndef QUADBOUND_H
#define QUADBOUND_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#if defined(__GNUC__)
#define QB_API __attribute__((visibility("default")))
#else
#define QB_API
#endif

// The release, such as "0.1.0".
QB_API const char *qb_version(void);

// ---- Errors ----

typedef enum qb_code {
  QB_OK = 0,
  QB_ERROR_ARGUMENT = 1,    // a call's argument is not valid
  QB_ERROR_INPUT = 2,       // a file cannot be opened for reading, or is malformed
  QB_ERROR_UNSUPPORTED = 3, // the model is well formed, but quadbound does not handle it
  QB_ERROR_MEMORY = 4,
  QB_ERROR_OUTPUT = 5, // a file cannot be written
  QB_ERROR_NUMERIC = 6 // a numerical library failed
} qb_code;

typedef struct qb_error {
  qb_code code;
  char message[1024]; // for a file: "path:line: cause"
} qb_error;

// Receives one line of the log, without a line end.
typedef enum qb_log_level { QB_LOG_INFO = 0, QB_LOG_WARNING = 1 } qb_log_level;
typedef void (*qb_log_callback)(qb_log_level level, const char *line, void *user);

// ---- Models ----

// Limits of this release. Size arrays by the model's own counts, as later ones may raise these.
#define QB_MAX_VARIABLES 250000
#define QB_MAX_ROWS 1000000
// A bound or a side of this magnitude or more is infinite. A coefficient stays below the other.
#define QB_INFINITE_BOUND 1e20
#define QB_MAX_COEFFICIENT 1e100

typedef struct qb_model qb_model;
typedef enum qb_sense { QB_MINIMIZE = 0, QB_MAXIMIZE = 1 } qb_sense;
typedef enum qb_variable_type {
  QB_CONTINUOUS = 0,
  QB_INTEGER = 1,        // a binary variable is an integer one with bounds 0 and 1
  QB_SEMICONTINUOUS = 2, // 0 or within its bounds, which may have any sign or be infinite
  QB_SEMIINTEGER = 3     // 0 or an integer within its bounds
} qb_variable_type;

// coefficient * x[first] * x[second], or coefficient * x[first] if second is QB_LINEAR.
// Indices start at 0. Terms on the same variables add up, in the order given.
#define QB_LINEAR (-1)
typedef struct qb_term {
  int first;
  int second;
  double coefficient;
} qb_term;

// Makes a model with no variables, which minimises 0.
QB_API qb_code qb_model_new(qb_model **model, qb_error *error);
QB_API void qb_model_free(qb_model *model);

// Appends a variable. A NULL name stands for x1, x2, ... Crossing bounds make the model infeasible,
// or leave a semi-continuous or semi-integer variable only the value 0.
QB_API qb_code qb_model_add_variable(qb_model *model, const char *name, qb_variable_type type,
                                     double lower, double upper, qb_error *error);
// Replaces the objective with constant + the sum of the terms.
QB_API qb_code qb_model_set_objective(qb_model *model, qb_sense sense, double constant,
                                      const qb_term *terms, size_t count, qb_error *error);
// Appends the row lower <= the sum of the terms <= upper. A NULL name stands for c1, c2, ...
QB_API qb_code qb_model_add_row(qb_model *model, const char *name, double lower, double upper,
                                const qb_term *terms, size_t count, qb_error *error);
// Appends a set of variables of which at most one may be nonzero.
QB_API qb_code qb_model_add_sos1(qb_model *model, const char *name, const int *variables,
                                 size_t count, qb_error *error);
// Appends a set of variables of which at most two may be nonzero, and these must be neighbours in
// the order of the weights. The weights must differ. NULL stands for the order given.
QB_API qb_code qb_model_add_sos2(qb_model *model, const char *name, const int *variables,
                                 const double *weights, size_t count, qb_error *error);
// Appends an indicator row: if the binary variable equals `value`, 0 or 1, then lower <= the sum of
// the terms <= upper. The terms must be linear. qb_model_row_count does not count these rows.
QB_API qb_code qb_model_add_indicator(qb_model *model, const char *name, int binary, int value,
                                      double lower, double upper, const qb_term *terms,
                                      size_t count, qb_error *error);

QB_API int qb_model_variable_count(const qb_model *model);
QB_API int qb_model_row_count(const qb_model *model);
QB_API qb_sense qb_model_sense(const qb_model *model);
// NULL if there is no such variable.
QB_API const char *qb_model_variable_name(const qb_model *model, int variable);

// The problem that a model was read as. It serves to present a point, and the solver ignores it.
typedef enum qb_kind {
  QB_KIND_GENERAL = 0,    // there are no items
  QB_KIND_ASSIGNMENT = 1, // an item's label is its place, from 0
  QB_KIND_CLIQUE = 2,     // a vertex's label is 1 in the set, and 0 outside
  QB_KIND_STABLE_SET = 3, // likewise
  QB_KIND_CUT = 4,        // a vertex's label is its side, 0 or 1
  QB_KIND_PARTITION = 5   // a vertex's label is its part, from 0 in the order of the sizes
} qb_kind;

QB_API qb_kind qb_model_kind(const qb_model *model);
// Returns the number of items or vertices, which is at most that of the variables. Unless `x` or
// `labels` is NULL, it stores the label of each at the feasible point `x`.
QB_API int qb_model_labels(const qb_model *model, const double *x, int *labels);

// ---- Options ----

// One object serves reading and solving. Wherever options are taken, NULL means the defaults.
typedef struct qb_options qb_options;

QB_API qb_code qb_options_new(qb_options **options, qb_error *error);
QB_API void qb_options_free(qb_options *options);

// Sets an option by the name of its command-line flag, without the dashes in front.
//   Numbers: time-limit, gap, abs-gap, memory-limit, checkpoint-interval.
//   Integers: node-limit, threads, seed, instance, solutions, and explain, which is 0 or 1.
//   Text: format, problem, sizes, method, relaxation, certificate, report, checkpoint, resume, and
//   disable, which lists parts (see qb_part_name) with commas between them. "" turns all on again.
// qb_options_set_text also parses a number or an integer, in any locale as in "C".
QB_API qb_code qb_options_set_number(qb_options *options, const char *name, double value,
                                     qb_error *error);
QB_API qb_code qb_options_set_integer(qb_options *options, const char *name, int64_t value,
                                      qb_error *error);
QB_API qb_code qb_options_set_text(qb_options *options, const char *name, const char *value,
                                   qb_error *error);
// Copies a starting point. One that is not feasible is repaired or, with a warning, left out.
QB_API qb_code qb_options_set_start(qb_options *options, const double *x, int count,
                                    qb_error *error);
QB_API void qb_options_set_log(qb_options *options, qb_log_callback callback, void *user);

// The state of a running search, in the model's sense and scale. The library owns it, and later
// releases may append fields.
typedef struct qb_progress {
  double seconds;
  int64_t nodes;
  int64_t open_nodes;
  int64_t iterations;
  double objective;    // NaN until a point is known
  double bound;        // infinite until one is known
  double gap;          // as qb_result_gap
  double done;         // the estimated share of the nodes that is done, from 0 to 1; NaN if unknown
  double relative_gap; // as qb_result_relative_gap
} qb_progress;

// Called about twenty times a second, like the log only on the thread that called the solve. A
// nonzero return ends the search as QB_STATUS_INTERRUPTED.
typedef int (*qb_progress_callback)(const qb_progress *progress, void *user);
QB_API void qb_options_set_progress(qb_options *options, qb_progress_callback callback, void *user);

// ---- Files ----

// Reads a model, gzipped or not; "-" is standard input. Uses the options format, instance, problem
// and sizes, and the log. Without a format, the name and the content decide.
QB_API qb_code qb_model_read(const char *path, const qb_options *options, qb_model **model,
                             qb_error *error);
// Writes a model as "lp", "mps" or "qplib"; with a NULL format the name decides. Like every
// output, the file is written beside its target and renamed, and gzipped if its name ends in .gz.
// "-" is standard output.
QB_API qb_code qb_model_write(const qb_model *model, const char *path, const char *format,
                              qb_error *error);
// Read and write a solution file. `x` holds one value for each variable. For an assignment, a file
// named .sln is in QAPLIB's format.
QB_API qb_code qb_solution_read(const qb_model *model, const char *path, double *x,
                                qb_error *error);
QB_API qb_code qb_solution_write(const qb_model *model, const char *path, const double *x,
                                 qb_error *error);
// Makes a solution file's point the start. Unlike qb_solution_read, it can warn through the log.
QB_API qb_code qb_options_read_start(qb_options *options, const qb_model *model, const char *path,
                                     qb_error *error);
// Tells ahead of a long search whether a file could be written at `path`. Changes nothing there.
QB_API qb_code qb_output_check(const char *path, qb_error *error);

// Writes a seeded random instance of a kind such as "boxqp". `settings` holds `count` texts of the
// form "name=value".
QB_API qb_code qb_generate(const char *kind, const char *const *settings, size_t count,
                           const char *path, qb_error *error);

// ---- Solving ----

typedef struct qb_result qb_result;

typedef enum qb_status {
  QB_STATUS_OPTIMAL = 0, // |objective - bound| <= max(abs-gap, gap |objective|)
  QB_STATUS_INFEASIBLE = 1,
  QB_STATUS_UNBOUNDED = 2,
  QB_STATUS_TIME_LIMIT = 3,
  QB_STATUS_NODE_LIMIT = 4,
  QB_STATUS_MEMORY_LIMIT = 5, // the memory limit was reached, or an allocation failed
  QB_STATUS_INTERRUPTED = 6,
  QB_STATUS_STALLED = 7,  // arithmetic cannot close the requested gap
  QB_STATUS_CONVERGED = 8 // of qb_bound alone: the relaxation is solved
} qb_status;

// Searches for a global optimum. How the search ended is the result's status, not an error.
// If only the certificate, the report or the last checkpoint could not be written, the code is
// QB_ERROR_OUTPUT and *result is still set; after any other failure it is NULL.
QB_API qb_code qb_solve(const qb_model *model, const qb_options *options, qb_result **result,
                        qb_error *error);
// Bounds the optimum by the relaxation that the option of that name chooses, with no search. The
// result has a bound, which is not rounded, and no point. Failures are as for qb_solve.
QB_API qb_code qb_bound(const qb_model *model, const qb_options *options, qb_result **result,
                        qb_error *error);
QB_API void qb_result_free(qb_result *result);

// "optimal", "time_limit" and so on.
QB_API const char *qb_status_name(qb_status status);
QB_API qb_status qb_result_status(const qb_result *result);
// The best point, owned by the result, or NULL if there is none.
QB_API const double *qb_result_x(const qb_result *result);
// The best point's value, or NaN.
QB_API double qb_result_objective(const qb_result *result);
// No feasible point is better than this, whatever the status. It may be infinite.
QB_API double qb_result_bound(const qb_result *result);
// |objective - bound| / max(1, |objective|), or NaN unless both are finite.
QB_API double qb_result_gap(const qb_result *result);
// |objective - bound| / |objective|, or NaN unless both are finite. For an objective of 0 it is
// infinite, unless the bound is 0 too.
QB_API double qb_result_relative_gap(const qb_result *result);
QB_API int64_t qb_result_nodes(const qb_result *result);
QB_API int64_t qb_result_iterations(const qb_result *result);
QB_API double qb_result_seconds(const qb_result *result);

// ---- The K best points ----

// With the option `solutions` at K, qb_solve lists the K best points that differ in their discrete
// variables: in an integer's value, or in whether a semi-continuous variable is off. The status is
// then QB_STATUS_OPTIMAL only if the list is proved. By default K is 1.
QB_API int qb_result_solution_count(const qb_result *result);
// Counted from 0, best first, so the first is that of qb_result_x. NULL or NaN past the last.
QB_API const double *qb_result_solution_x(const qb_result *result, int solution);
QB_API double qb_result_solution_objective(const qb_result *result, int solution);
// Nonzero if the points are proved to be the K best within the gap, or to be all that there are.
QB_API int qb_result_solutions_proved(const qb_result *result);

// ---- Conflicts ----

typedef enum qb_constraint_kind {
  QB_CONSTRAINT_ROW = 0,
  QB_CONSTRAINT_LOWER_BOUND = 1,
  QB_CONSTRAINT_UPPER_BOUND = 2,
  QB_CONSTRAINT_INDICATOR = 3,
  QB_CONSTRAINT_SOS1 = 4,
  QB_CONSTRAINT_SOS2 = 5
} qb_constraint_kind;

// The library owns it, and later releases may append fields.
typedef struct qb_constraint {
  qb_constraint_kind kind;
  int index;        // among those of its kind, in the order added; for a bound, the variable's
  const char *name; // for a bound, the variable's
} qb_constraint;

// "row", "lower_bound" and so on.
QB_API const char *qb_constraint_kind_name(qb_constraint_kind kind);
// A conflict is a set of constraints that no point meets, given the variables' types. An infeasible
// result of qb_solve has one if the option `explain` is 1, or if bounds cross. Otherwise this is 0.
QB_API int qb_result_conflict_count(const qb_result *result);
// Counted from 0, and owned by the result; NULL past the last.
QB_API const qb_constraint *qb_result_conflict(const qb_result *result, int member);
// Nonzero if it is proved that without any one member, some point meets the others.
QB_API int qb_result_conflict_minimal(const qb_result *result);

// ---- Inspection ----

typedef struct qb_inspection qb_inspection;

// Describes a model without a search. Uses the option disable. The inspection outlives the model.
QB_API qb_code qb_inspect(const qb_model *model, const qb_options *options,
                          qb_inspection **inspection, qb_error *error);
QB_API void qb_inspection_free(qb_inspection *inspection);

// The inspection owns these two, and later releases may append fields.
typedef struct qb_fact {
  const char *name; // such as "variables" or "structure"
  const char *text; // NULL if the fact is a number
  double number;    // NaN for a text, and for what does not exist
} qb_fact;

typedef struct qb_tip {
  const char *topic;   // a fixed name, such as "big-m"
  const char *finding; // what may make the search slow, for people
  const char *cure;
} qb_tip;

// Both count from 0, and return NULL past the last. A later release may add entries anywhere.
QB_API const qb_fact *qb_inspection_fact(const qb_inspection *inspection, int fact);
QB_API const qb_tip *qb_inspection_advice(const qb_inspection *inspection, int tip);

// ---- Parts and their statistics ----

// The solver's named parts, counted from 0: bounders, reductions, cut families and heuristics, and
// groups of these. Each returns NULL past the last. A later release may add parts anywhere.
QB_API const char *qb_part_name(int part);
QB_API const char *qb_part_summary(int part);
// The name of the group that the part belongs to, or NULL.
QB_API const char *qb_part_group(int part);

// "calls", "seconds", "pruned" and so on, counted from 0; NULL past the last.
QB_API const char *qb_statistic_name(int statistic);
// Summed over all threads, and for a group over its members. NaN if either name is unknown.
QB_API double qb_result_statistic(const qb_result *result, const char *part, const char *statistic);

#ifdef __cplusplus
}
#endif

#endif
