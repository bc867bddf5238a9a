// Reads a model: loads the text, picks the reader, and says what was read.
#include "base/options.h"
#include "io/detect.h"
#include "io/graph.h"
#include "io/text.h"
#include "model/names.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define READABLE_FORMATS                                                                           \
  "boxqp, qkp, qubo, maxcut, qaplib, dimacs, lp, mps, qplib, csv, mtx, npy, coo, coo-binary, "     \
  "coo-spin, edgelist or adjlist"

typedef struct file_format {
  const char *name, *title;
  qb_code (*read)(qb_reader *reader); // NULL for a format that is recognised only to be refused
  bool graph;                         // it may hold one
} file_format;

static const file_format FORMATS[] = {
    {"boxqp", "BoxQP", qb_read_boxqp, false},
    {"qkp", "quadratic knapsack", qb_read_qkp, false},
    {"qubo", "QUBO", qb_read_qubo, false},
    {"maxcut", "max-cut", qb_read_maxcut, true},
    {"lp", "LP", qb_read_lp, false},
    {"mps", "MPS", qb_read_mps, false},
    {"qplib", "QPLIB", qb_read_qplib, false},
    {"qaplib", "QAPLIB", qb_read_qaplib, false},
    {"dimacs", "DIMACS", qb_read_dimacs, true},
    {"csv", "CSV", qb_read_csv, true},
    {"mtx", "Matrix Market", qb_read_mtx, true},
    {"npy", "NumPy array", qb_read_npy, true},
    {"coo", "COO", qb_read_coo, false},
    {"coo-binary", "COO", qb_read_coo_binary, false},
    {"coo-spin", "COO", qb_read_coo_spin, false},
    {"edgelist", "edge list", qb_read_edgelist, true},
    {"adjlist", "adjacency list", qb_read_adjlist, true},
    {"nl", "AMPL .nl", NULL, false},
};

// Sets the format's name, if it is NULL, and moves to the content.
static qb_code open_text(qb_reader *reader, const char **name) {
  qb_scanner *scanner = &reader->scanner;
  qb_word title;
  QB_TRY(qb_detect_format(scanner, reader->problem != QB_KIND_GENERAL, name, &title));
  if (title.length > 0)
    qb_reader_warn_of_title(reader, title);
  qb_scanner first = *scanner;
  if (!qb_scan_more(&first))
    return qb_scan_fail(&first, "the file is empty");
  if (*name)
    return QB_OK;
  qb_scanner opening = first;
  if (qb_word_is(qb_scan_word(&opening), "quadbound-certificate"))
    return qb_scan_fail(&first, "this is a certificate, not a model; verify it with "
                                "'quadbound-check MODEL CERTIFICATE'");
  return qb_scan_fail(&first,
                      "cannot tell the format of a file that starts with %s; name it with "
                      "--format " READABLE_FORMATS "; a bare graph needs --problem",
                      qb_quote(qb_scan_rest(&first)).text);
}

static qb_code choose_format(qb_reader *reader, const char *name, const file_format **chosen) {
  qb_scanner *scanner = &reader->scanner;
  if (reader->array_size == 0)
    QB_TRY(open_text(reader, &name));
  else if (!name || strcmp(name, "npy") == 0)
    name = "npy";
  else
    return qb_fail(scanner->error, QB_ERROR_INPUT,
                   "%s: this is a NumPy array, not text; leave out --format", scanner->name);
  for (size_t k = 0; k < sizeof FORMATS / sizeof *FORMATS; k++) {
    *chosen = &FORMATS[k];
    if (strcmp(name, FORMATS[k].name) != 0)
      continue;
    if (!FORMATS[k].read)
      return qb_scan_refuse(scanner,
                            "%s files are read by the programs, given --format nl, and not by the "
                            "library; 'quadbound convert' turns them into LP files",
                            FORMATS[k].title);
    return QB_OK;
  }
  return qb_fail(scanner->error, QB_ERROR_ARGUMENT, "'%s' is not a format; use " READABLE_FORMATS,
                 name);
}

static const char *plural(size_t count) {
  return count == 1 ? "" : "s";
}

static void log_disjunctions(const qb_log *log, const qb_model *model) {
  const qb_disjunctions *given = &model->disjunctions;
  if (qb_has_disjunctions(model))
    qb_log_line(log, QB_LOG_INFO,
                "it has %d semi-continuous or semi-integer variable%s, %d indicator row%s and %d "
                "SOS2 set%s",
                given->semi_count, plural((size_t)given->semi_count), given->indicator_count,
                plural((size_t)given->indicator_count), given->sos2_count,
                plural((size_t)given->sos2_count));
}

void qb_log_summary(const qb_log *log, const char *name, const char *title, qb_model *model) {
  const char *slash = strrchr(name, '/');
  (void)snprintf(model->source, sizeof model->source, "%s", slash ? slash + 1 : name);
  if (model->matrices) {
    qb_log_line(log, QB_LOG_INFO, "read %s as %s: minimize, %d items", name, title,
                model->matrices->size);
    return;
  }
  int integers = 0;
  for (int j = 0; j < model->variable_count; j++)
    integers += model->variables[j].type == QB_INTEGER;
  size_t products = model->objective.count - model->objective.linear_count;
  for (int i = 0; i < model->row_count; i++)
    products += model->rows[i].sum.count - model->rows[i].sum.linear_count;
  qb_log_line(log, QB_LOG_INFO,
              "read %s as %s: %s, %d variable%s (%d integer), %d row%s, %zu quadratic term%s", name,
              title, model->sense == QB_MAXIMIZE ? "maximize" : "minimize", model->variable_count,
              plural((size_t)model->variable_count), integers, model->row_count,
              plural((size_t)model->row_count), products, plural(products));
  log_disjunctions(log, model);
}

static qb_code read_model(qb_reader *reader, const char *format_name) {
  qb_error *error = reader->scanner.error;
  const file_format *format = NULL;
  QB_TRY(choose_format(reader, format_name, &format));
  if (reader->problem != QB_KIND_GENERAL && !format->graph)
    return qb_fail(error, QB_ERROR_ARGUMENT, "%s: --problem is for graphs, but this is a %s file%s",
                   reader->scanner.name, format->title,
                   format->read == qb_read_qubo ? "; --format maxcut reads an edge list" : "");
  QB_TRY(qb_model_new(&reader->model, error));
  reader->title = format->title;
  qb_code code = format->read(reader);
  if (code == QB_ERROR_INPUT && error && !format_name) {
    const qb_error cause = *error; // a wrong guess may be the real fault
    qb_describe(error, code, "%s [read as %s]", cause.message, reader->title);
  }
  QB_TRY(code);
  if (reader->instance > 1 && !reader->instance_used)
    return qb_fail(error, QB_ERROR_INPUT, "%s: there is no instance %lld: a %s file holds only one",
                   reader->scanner.name, (long long)reader->instance, reader->title);
  qb_log_summary(reader->log, reader->scanner.name, reader->title, reader->model);
  return QB_OK;
}

qb_code qb_model_read(const char *path, const qb_options *options, qb_model **model,
                      qb_error *error) {
  if (!model)
    return qb_fail(error, QB_ERROR_ARGUMENT, "the place for the model is NULL");
  *model = NULL;
  options = qb_options_or_defaults(options);
  char *text = NULL;
  size_t array_size = 0;
  QB_TRY(qb_text_or_array_load(path, &text, &array_size, error));
  qb_reader reader = {.text = text,
                      .array_size = array_size,
                      .scanner =
                          qb_scan_start(array_size > 0 ? "" : text, qb_text_name(path), error),
                      .instance = options->instance,
                      .log = &options->log};
  qb_code code = qb_graph_options(&reader, options->problem, options->sizes, error);
  if (code == QB_OK)
    code = read_model(&reader, options->format);
  if (code == QB_OK)
    *model = reader.model;
  else
    qb_model_free(reader.model);
  free(reader.terms.items);
  free(reader.labels.items);
  qb_names_free(&reader.labels.table);
  qb_arena_free(&reader.arena);
  qb_pair_table_free(&reader.pairs);
  free(text);
  return code;
}
