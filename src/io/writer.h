// What the writers of LP, MPS and QPLIB files share: the output, and names that the format holds.
#ifndef QB_IO_WRITER_H
#define QB_IO_WRITER_H

#include "base/memory.h"
#include "io/output.h"
#include "io/word.h"
#include "model/model.h"
#include "model/names.h"

// How a format writes an infinite side or bound, with a sign, where it needs a number.
#define QB_WRITTEN_INFINITY 1e30

typedef struct qb_writer {
  const qb_model *model;
  qb_output *output;
  int row_count, set_count; // with the indicator rows and the SOS2 sets, which come last
  // Distinct and safe in the format. A name that is both already stays as it is.
  const char **variables, **rows, **sets, *objective;
  qb_name *variable_table, *row_table; // own the names that were changed
  qb_arena arena;
  qb_error *error;
} qb_writer;

// What a format asks of names, besides that they hold no blanks or control characters.
typedef struct qb_name_rules {
  const char *forbidden, *forbidden_first;
  bool (*is_reserved)(qb_word name); // may be NULL
  bool only_ascii;
} qb_name_rules;

// Fills the writer's names. Free them even after a failure.
qb_code qb_writer_choose_names(qb_writer *writer, const qb_name_rules *rules);
void qb_writer_free(qb_writer *writer);

// Only a writer that allocates can fail; a failed write shows when the output is committed.
qb_code qb_write_lp(qb_writer *writer);
qb_code qb_write_mps(qb_writer *writer);
qb_code qb_write_qplib(qb_writer *writer);

// The indicator of the writer's row r, or NULL for an ordinary row.
static inline const qb_indicator *qb_writer_indicator(const qb_writer *writer, int r) {
  const qb_model *model = writer->model;
  return r < model->row_count ? NULL : &model->disjunctions.indicators[r - model->row_count];
}

static inline const qb_row *qb_writer_row(const qb_writer *writer, int r) {
  const qb_indicator *indicator = qb_writer_indicator(writer, r);
  return indicator ? &indicator->row : &writer->model->rows[r];
}

static inline const qb_sos1 *qb_writer_set(const qb_writer *writer, int s) {
  const qb_model *model = writer->model;
  return s < model->set_count ? &model->sets[s] : &model->disjunctions.sos2[s - model->set_count];
}

// Writes a number, with an infinite one as QB_WRITTEN_INFINITY, and then the text `after`.
void qb_writer_number(const qb_writer *writer, double value, const char *after);

#endif
