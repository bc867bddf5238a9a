// dimod's COO: lines "i j bias" of a binary quadratic model, which is minimised. "i i" is linear.
// A comment "# vartype=BINARY" or "# vartype=SPIN" says what the variables are.
#include "io/entries.h"
#include "io/labels.h"

#include <string.h>

typedef enum vartype { UNSTATED, BINARY, SPIN } vartype;

qb_word qb_coo_vartype(qb_word line) {
  const size_t length = strlen("vartype");
  const char *end = line.text + line.length;
  for (const char *at = line.text; *line.text == '#' && at + length < end; at++) {
    const char *sign = at + length;
    if (!qb_word_is((qb_word){at, length}, "vartype"))
      continue;
    sign += strspn(sign, " \t");
    if (*sign != '=' && *sign != ':')
      continue;
    const char *value = sign + 1 + strspn(sign + 1, " \t");
    return (qb_word){value, strcspn(value, " \t\n,;")};
  }
  return qb_word_of("");
}

// As in dimod, the comment may stand on any line, and must agree with what was asked for.
static qb_code find_vartype(const qb_reader *reader, vartype *type) {
  qb_scanner scanner = qb_reader_from_top(reader);
  while (qb_scan_more(&scanner)) {
    qb_word word = qb_coo_vartype(qb_scan_rest(&scanner));
    if (word.length == 0)
      continue;
    if (!qb_word_is(word, "binary|spin"))
      return qb_scan_unexpected(&scanner, word, "the vartype BINARY or SPIN");
    vartype stated = qb_word_is(word, "spin") ? SPIN : BINARY;
    if (*type != UNSTATED && stated != *type)
      return qb_scan_fail(&scanner, "the vartype %s contradicts --format or an earlier line",
                          qb_quote(word).text);
    *type = stated;
  }
  if (*type == UNSTATED)
    return qb_scan_fail(&reader->scanner,
                        "no comment '# vartype=BINARY' or '# vartype=SPIN' says what the variables "
                        "are; give --format coo-binary or --format coo-spin");
  return QB_OK;
}

static qb_code read_index(qb_reader *reader, int *variable) {
  qb_word word = qb_scan_field(&reader->scanner);
  if (!qb_word_is_number(word))
    return qb_scan_unexpected(&reader->scanner, word, "a variable's index");
  return qb_label_number(reader, word, variable);
}

static qb_code read_entry(qb_reader *reader) {
  qb_scanner *scanner = &reader->scanner;
  qb_term term = {0};
  QB_TRY(read_index(reader, &term.first));
  QB_TRY(read_index(reader, &term.second));
  QB_TRY(qb_scan_number(scanner, qb_scan_field(scanner), "the bias", &term.coefficient));
  QB_TRY(qb_scan_line_end(scanner, "the bias"));
  return qb_reader_push(reader, &reader->terms, term);
}

// Puts 2x - 1 for each spin.
static qb_code substitute_spins(qb_reader *reader, double *constant) {
  int n = reader->labels.count;
  double *linear = QB_TAKE(&reader->arena, double, n);
  if (!linear)
    return qb_reader_out_of_memory(reader);
  size_t products = 0;
  for (size_t k = 0; k < reader->terms.count; k++) {
    qb_term term = reader->terms.items[k];
    if (term.first == term.second) {
      linear[term.first] += 2 * term.coefficient;
      *constant -= term.coefficient;
      continue;
    }
    linear[term.first] -= 2 * term.coefficient;
    linear[term.second] -= 2 * term.coefficient;
    *constant += term.coefficient;
    reader->terms.items[products++] = (qb_term){term.first, term.second, 4 * term.coefficient};
  }
  reader->terms.count = products;
  for (int j = 0; j < n; j++)
    QB_TRY(qb_reader_push(reader, &reader->terms, (qb_term){j, j, linear[j]}));
  return QB_OK;
}

static qb_code read_model(qb_reader *reader, vartype type) {
  reader->scanner.comments = QB_NUMERIC_COMMENTS;
  QB_TRY(find_vartype(reader, &type));
  reader->title = type == SPIN ? "Ising model (COO, with the spins 2x - 1)" : "QUBO (COO)";
  while (qb_scan_more(&reader->scanner))
    QB_TRY(read_entry(reader));
  const char *const *names = NULL;
  QB_TRY(qb_labels_settle(reader, &names));
  qb_entries entries = {0};
  QB_TRY(qb_entries_survey(reader, &entries));
  qb_entries_warn_of_repeats(reader, entries.repeats);
  QB_TRY(qb_reader_add_binaries(reader, reader->labels.count, names));
  double constant = 0;
  if (type == SPIN)
    QB_TRY(substitute_spins(reader, &constant));
  return qb_reader_set_binary_objective(reader, QB_MINIMIZE, constant);
}

qb_code qb_read_coo(qb_reader *reader) {
  return read_model(reader, UNSTATED);
}

qb_code qb_read_coo_binary(qb_reader *reader) {
  return read_model(reader, BINARY);
}

qb_code qb_read_coo_spin(qb_reader *reader) {
  return read_model(reader, SPIN);
}
