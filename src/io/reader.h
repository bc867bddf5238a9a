// What the readers of all formats share. Each fills an empty model from a scanner.
//
// qb_model_read owns all that is here and frees it, so a reader simply returns on a failure.
#ifndef QB_IO_READER_H
#define QB_IO_READER_H

#include "base/memory.h"
#include "base/pair_table.h"
#include "io/scanner.h"
#include "model/model.h"

// What starts a comment line in the formats that are lists of numbers.
#define QB_NUMERIC_COMMENTS "#%"
// The same in DIMACS and D-Wave files.
#define QB_PROGRAM_COMMENTS QB_NUMERIC_COMMENTS "cC"
// What may follow the "p" of a DIMACS graph, and the problems on a graph.
#define QB_DIMACS_GRAPHS "edge|edges|col|clq"
#define QB_GRAPH_PROBLEMS "clique, stable, maxcut or partition"
#define QB_MTX_BANNER "%%matrixmarket|%matrixmarket"
// A row with two sides that a format cannot state in one is written as two rows, the second with
// this after its name. Reading joins them again.
#define QB_UPPER_SIDE_SUFFIX "_upper_side"

typedef struct qb_terms {
  qb_term *items;
  size_t count, capacity;
} qb_terms;

// See labels.h.
typedef struct qb_labels {
  struct qb_name *table;
  struct qb_label *items;
  size_t capacity;
  int count;
  bool named, numbered; // some label is a name, and some a number
  bool gaps;            // they are numbers, and do not count up from 0 or 1
} qb_labels;

enum { QB_TITLE_SIZE = 96 }; // a problem and a format, with the labels that it has

typedef struct qb_reader {
  const char *text;  // all of the file
  size_t array_size; // its bytes if it is a NumPy array, and so not terminated; else 0
  qb_scanner scanner;
  qb_model *model;
  qb_terms terms;      // the sum that is being read
  qb_arena arena;      // for arrays whose size the file states
  qb_pair_table pairs; // of variables, for finding repeated entries
  const char *title;   // what the log calls the file; a reader may name a dialect
  char full_title[QB_TITLE_SIZE];
  qb_labels labels;
  int64_t instance; // the one asked for, or 0
  bool instance_used;
  qb_kind problem;   // the one asked for on a graph, or QB_KIND_GENERAL
  int *sizes, parts; // of a partition
  int listed_terms, warnings;
  const qb_log *log;
} qb_reader;

qb_code qb_read_boxqp(qb_reader *reader);
qb_code qb_read_qkp(qb_reader *reader);
// The dialect of qkp that lists its profits, and whether the text opens with its header.
qb_code qb_read_qkp_edges(qb_reader *reader);
bool qb_starts_qkp_edges(qb_scanner scanner);
qb_code qb_read_qubo(qb_reader *reader);
qb_code qb_read_maxcut(qb_reader *reader);
qb_code qb_read_qaplib(qb_reader *reader);
qb_code qb_read_dimacs(qb_reader *reader);
qb_code qb_read_csv(qb_reader *reader);
qb_code qb_read_mtx(qb_reader *reader);
qb_code qb_read_npy(qb_reader *reader);
qb_code qb_read_edgelist(qb_reader *reader);
qb_code qb_read_adjlist(qb_reader *reader);
// The first takes the variables' type from the file's comment.
qb_code qb_read_coo(qb_reader *reader);
qb_code qb_read_coo_binary(qb_reader *reader);
qb_code qb_read_coo_spin(qb_reader *reader);
// The type that the line states, if it is such a comment, or else an empty word.
qb_word qb_coo_vartype(qb_word line);
qb_code qb_read_lp(qb_reader *reader);
qb_code qb_read_mps(qb_reader *reader);
qb_code qb_read_qplib(qb_reader *reader);

// Tells (i, j) from (j, i) in an entry of `pairs`.
static inline int qb_order_bit(int i, int j) {
  return i < j ? 1 : 2;
}

// Says what was read from the file `name`, and in which sense. The model keeps the name.
void qb_log_summary(const qb_log *log, const char *name, const char *title, qb_model *model);
// Makes the title "PROBLEM (SOURCE)".
void qb_reader_name_source(qb_reader *reader, const char *problem, const char *source);
// A scanner at the start of the file, which sees the comments too.
qb_scanner qb_reader_from_top(const qb_reader *reader);
// Logs a warning about the current line. Only the first few of a file are shown.
void qb_reader_warn(qb_reader *reader, const char *format, ...) QB_PRINTF(2, 3);
void qb_reader_warn_of_title(qb_reader *reader, qb_word title);
#define qb_reader_out_of_memory(reader)                                                            \
  qb_out_of_memory((reader)->scanner.error, (reader)->scanner.name)
// Reads the word as the number of variables, which is at least `fewest`.
qb_code qb_reader_size(const qb_reader *reader, qb_word word, int fewest, int *n);
// The same for a format that lists every entry of a matrix.
qb_code qb_reader_dense_size(const qb_reader *reader, qb_word word, int *n);
// Reads the word as the capacity of a knapsack.
qb_code qb_reader_capacity(const qb_reader *reader, qb_word word, double *capacity);
// Fails unless the option picks one of the file's `count` instances. A single one needs no option.
qb_code qb_reader_check_instance(qb_reader *reader, int count);
// The most variables that the rest of the file can name.
size_t qb_reader_most_names(const qb_reader *reader);
// Adds x1 to xn, each between 0 and 1.
qb_code qb_reader_add_unit_variables(qb_reader *reader, int n, qb_variable_type type);
// Adds n binary variables. `names` may be NULL.
qb_code qb_reader_add_binaries(qb_reader *reader, int n, const char *const *names);
// A terminated copy in the arena. A doubled quote, as a table has it, becomes one.
qb_code qb_reader_copy_name(qb_reader *reader, qb_word name, const char **copy);
// Here and below, an empty name stands for the default one.
qb_code qb_reader_add_variable(qb_reader *reader, qb_word name, qb_variable_type type, double lower,
                               double upper);
qb_code qb_reader_set_bounds(qb_reader *reader, int variable, double lower, double upper);
// The variable of that name, which is added as continuous and nonnegative if it is new.
qb_code qb_reader_variable(qb_reader *reader, qb_word name, int *variable);
qb_code qb_reader_push(qb_reader *reader, qb_terms *terms, qb_term term);
// Reads the next word as a coefficient and appends its term to reader->terms.
qb_code qb_reader_coefficient(qb_reader *reader, const char *what, int first, int second);
// These use up reader->terms. A set takes their variables, with the coefficients as weights.
qb_code qb_reader_set_objective(qb_reader *reader, qb_sense sense, double constant);
// For binary variables, whose squares become linear terms.
qb_code qb_reader_set_binary_objective(qb_reader *reader, qb_sense sense, double constant);
qb_code qb_reader_add_row(qb_reader *reader, qb_word name, double lower, double upper);
// The caller must check that the variable is binary, once its type and bounds are known.
qb_code qb_reader_add_indicator(qb_reader *reader, qb_word name, int binary, bool value,
                                double lower, double upper);
qb_code qb_reader_add_set(qb_reader *reader, qb_word name, bool is_sos2);

#endif
