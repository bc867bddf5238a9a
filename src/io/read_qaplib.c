// n, then the matrices A and B by rows, and perhaps C: minimise over permutations p the sum of
// A[i][j] B[p(i)][p(j)] and of C[i][p(i)].
#include "io/reader.h"
#include "model/builders.h"

static bool fills_matrices(size_t words, size_t entries) {
  return words == 2 * entries || words == 3 * entries;
}

static qb_code read_size(qb_reader *reader, int *n) {
  qb_scanner *scanner = &reader->scanner;
  qb_word word = qb_scan_word(scanner);
  double number = 0;
  if (qb_word_number(word, &number) && number > QB_MAX_ASSIGNMENT)
    return qb_scan_refuse(scanner, "the size %s passes the limit of %d for an assignment",
                          qb_quote(word).text, QB_MAX_ASSIGNMENT);
  return qb_scan_integer(scanner, word, "the size", 1, QB_MAX_ASSIGNMENT, n);
}

// Some files state their optimum after the size. Line ends mean nothing else, so the count decides.
static qb_code skip_stated_value(qb_reader *reader, size_t entries) {
  qb_scanner *scanner = &reader->scanner, ahead = *scanner;
  if (qb_scan_field(&ahead).length == 0 || qb_scan_field(&ahead).length > 0)
    return QB_OK;
  size_t words = qb_scan_count_words(*scanner);
  if (fills_matrices(words - 1, entries) || !fills_matrices(words, entries))
    return qb_scan_number(scanner, qb_scan_field(scanner), "the stated optimum", &(double){0});
  qb_reader_warn(reader, "the number after the size is taken for the first entry of A; if it is "
                         "the optimum, the file lacks an entry");
  return QB_OK;
}

static qb_code read_matrix(qb_scanner *scanner, const char *what, size_t entries, double *matrix) {
  for (size_t k = 0; k < entries; k++)
    QB_TRY(qb_scan_number(scanner, qb_scan_word(scanner), what, &matrix[k]));
  return QB_OK;
}

qb_code qb_read_qaplib(qb_reader *reader) {
  qb_scanner *scanner = &reader->scanner;
  scanner->comments = QB_NUMERIC_COMMENTS;
  int n = 0;
  QB_TRY(read_size(reader, &n));
  size_t entries = (size_t)n * (size_t)n;
  QB_TRY(skip_stated_value(reader, entries));
  double *flow = QB_TAKE(&reader->arena, double, 3 * entries);
  if (!flow)
    return qb_reader_out_of_memory(reader);
  double *distance = flow + entries, *cost = distance + entries;
  QB_TRY(read_matrix(scanner, "an entry of A", entries, flow));
  QB_TRY(read_matrix(scanner, "an entry of B", entries, distance));
  if (qb_scan_more(scanner))
    QB_TRY(read_matrix(scanner, "an entry of the third matrix, C", entries, cost));
  QB_TRY(qb_scan_end(scanner, "the last entry of C"));
  const qb_qap qap = {n, flow, distance, cost};
  return qb_scan_blame(scanner, qb_build_qap(reader->model, &qap, scanner->error));
}
