// The three dialects of QUBO files, which differ in their first line:
//   Biq Mac      "n m"             minimised; an entry off the diagonal counts twice
//   OR-Library   number of lists   the same lists, but maximised
//   D-Wave       "p qubo ..."      minimised; indices from 0, and each entry counts once
#include "io/entries.h"

#include <limits.h>
#include <stdio.h>

// `weight` is how often an entry off the diagonal counts.
static qb_code set_objective(qb_reader *reader, qb_sense sense, double weight) {
  for (size_t k = 0; k < reader->terms.count; k++)
    if (reader->terms.items[k].first != reader->terms.items[k].second)
      reader->terms.items[k].coefficient *= weight;
  return qb_reader_set_binary_objective(reader, sense, 0);
}

// The entries are a triangle of Q in x'Qx, unless every one comes with its mirror image.
static qb_code state_matrix(qb_reader *reader, qb_entries *entries, qb_sense sense) {
  QB_TRY(qb_entries_survey(reader, entries));
  bool full = entries->mirrored > 0 && 2 * entries->mirrored == entries->count - entries->diagonal;
  if (full)
    qb_reader_warn(reader, "both triangles of Q are listed, so each entry counts once in x'Qx");
  qb_entries_warn_of_repeats(reader, entries->repeats - (full ? entries->mirrored : 0));
  QB_TRY(qb_reader_add_unit_variables(reader, entries->n, QB_INTEGER));
  return set_objective(reader, sense, full ? 1 : 2);
}

static qb_code read_biq_mac(qb_reader *reader) {
  reader->title = "QUBO (Biq Mac)";
  qb_entries entries;
  QB_TRY(qb_entries_header(reader, &entries));
  QB_TRY(qb_entries_read(reader, &entries));
  QB_TRY(qb_entries_end(reader, &entries));
  return state_matrix(reader, &entries, QB_MINIMIZE);
}

// Reads every list, so that a damaged file is noticed whichever instance is asked for.
static qb_code read_or_library(qb_reader *reader) {
  qb_scanner *scanner = &reader->scanner;
  reader->title = "QUBO (OR-Library)";
  int count = 0;
  QB_TRY(qb_scan_integer(scanner, qb_scan_word(scanner), "the number of instances", 1, INT_MAX,
                         &count));
  QB_TRY(qb_reader_check_instance(reader, count));
  qb_entries entries = {0};
  for (int k = 0; k < count; k++) {
    QB_TRY(qb_entries_header(reader, &entries));
    QB_TRY(qb_entries_read(reader, &entries));
    if (k + 1 == reader->instance || count == 1)
      QB_TRY(state_matrix(reader, &entries, QB_MAXIMIZE));
  }
  return qb_entries_end(reader, &entries);
}

static qb_code read_program_line(qb_reader *reader, qb_entries *entries, int *nodes) {
  qb_scanner *scanner = &reader->scanner;
  qb_word word = qb_scan_word(scanner);
  if (!qb_word_is(word, "p") || !qb_word_is(qb_scan_field(scanner), "qubo"))
    return qb_scan_unexpected(scanner, word, "a line 'p qubo TOPOLOGY SIZE NODES COUPLERS'");
  qb_scan_field(scanner); // the topology
  int couplers = 0;
  QB_TRY(qb_reader_size(reader, qb_scan_field(scanner), 1, &entries->n));
  QB_TRY(qb_scan_integer(scanner, qb_scan_field(scanner), "the number of nodes", 0, QB_MAX_TERMS,
                         nodes));
  QB_TRY(qb_scan_integer(scanner, qb_scan_field(scanner), "the number of couplers", 0, QB_MAX_TERMS,
                         &couplers));
  entries->count = *nodes + couplers;
  return qb_scan_line_end(scanner, "the number of couplers");
}

static qb_code read_d_wave(qb_reader *reader) {
  qb_scanner *scanner = &reader->scanner;
  reader->title = "QUBO (D-Wave)";
  scanner->comments = QB_PROGRAM_COMMENTS;
  qb_entries entries = {0};
  int nodes = 0;
  QB_TRY(read_program_line(reader, &entries, &nodes));
  QB_TRY(qb_entries_read(reader, &entries));
  QB_TRY(qb_entries_end(reader, &entries));
  QB_TRY(qb_entries_survey(reader, &entries));
  if (entries.diagonal != nodes)
    return qb_scan_fail(scanner, "the file states %d nodes, but has %d entries on the diagonal",
                        nodes, entries.diagonal);
  qb_entries_warn_of_repeats(reader, entries.repeats);
  for (int j = 0; j < entries.n; j++) {
    char name[sizeof "x-2147483648"];
    (void)snprintf(name, sizeof name, "x%d", j);
    QB_TRY(qb_model_add_variable(reader->model, name, QB_INTEGER, 0, 1, scanner->error));
  }
  return set_objective(reader, QB_MINIMIZE, 1);
}

qb_code qb_read_qubo(qb_reader *reader) {
  reader->scanner.comments = QB_NUMERIC_COMMENTS;
  qb_scanner ahead = reader->scanner;
  qb_word first;
  int count = qb_scan_line(&ahead, &first, 1);
  if (count > 0 && qb_word_is((qb_word){first.text, 1}, "c|p"))
    return read_d_wave(reader);
  return count == 1 ? read_or_library(reader) : read_biq_mac(reader);
}
