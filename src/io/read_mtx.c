// Matrix Market: a banner "%%MatrixMarket matrix LAYOUT FIELD SYMMETRY", the sizes, and either
// entries "i j value" or an array by columns.
#include "io/entries.h"
#include "io/matrix.h"

typedef struct banner {
  bool array, pattern;
  int mirror; // the factor by which an entry stands for its mirror image too: 0, 1 or -1
} banner;

static qb_code take_keyword(qb_scanner *scanner, const char *keywords, const char *what,
                            qb_word *word) {
  *word = qb_scan_field(scanner);
  if (qb_word_is(*word, "complex"))
    return qb_scan_refuse(scanner, "complex matrices are not supported");
  return qb_word_is(*word, keywords) ? QB_OK : qb_scan_unexpected(scanner, *word, what);
}

static qb_code read_banner(const qb_reader *reader, banner *kind) {
  qb_scanner scanner = qb_reader_from_top(reader);
  qb_word word = qb_scan_word(&scanner);
  for (; !qb_word_is(word, QB_MTX_BANNER); word = qb_scan_word(&scanner)) {
    if (word.length == 0)
      return qb_scan_fail(&reader->scanner, "the line '%%%%MatrixMarket matrix ...' is missing");
    qb_scan_rest(&scanner);
  }
  QB_TRY(take_keyword(&scanner, "matrix", "'matrix'", &word));
  QB_TRY(take_keyword(&scanner, "coordinate|array", "'coordinate' or 'array'", &word));
  kind->array = qb_word_is(word, "array");
  QB_TRY(take_keyword(&scanner, "real|double|integer|unsigned-integer|pattern",
                      "'real', 'integer' or 'pattern'", &word));
  kind->pattern = qb_word_is(word, "pattern");
  if (kind->array && kind->pattern)
    return qb_scan_fail(&scanner, "an array cannot be a pattern");
  QB_TRY(take_keyword(&scanner, "general|symmetric|hermitian|skew-symmetric",
                      "'general', 'symmetric' or 'skew-symmetric'", &word));
  kind->mirror = qb_word_is(word, "skew-symmetric") ? -1 : !qb_word_is(word, "general");
  return QB_OK;
}

static qb_code read_sizes(qb_reader *reader, banner kind, qb_entries *entries) {
  qb_scanner *scanner = &reader->scanner;
  qb_word rows = qb_scan_word(scanner);
  int columns = 0;
  QB_TRY(kind.array ? qb_reader_dense_size(reader, rows, &entries->n)
                    : qb_reader_size(reader, rows, 1, &entries->n));
  QB_TRY(qb_reader_size(reader, qb_scan_field(scanner), 1, &columns));
  if (columns != entries->n)
    return qb_scan_fail(scanner, "the matrix must be square, but is %d by %d", entries->n, columns);
  if (!kind.array)
    QB_TRY(qb_scan_integer(scanner, qb_scan_field(scanner), "the number of entries", 0,
                           QB_MAX_TERMS, &entries->count));
  return qb_scan_line_end(scanner, "the sizes");
}

// With a symmetry the array holds the lower triangle, and if it is skew not the diagonal.
static qb_code read_array(qb_reader *reader, banner kind, int n) {
  for (int j = 0; j < n; j++)
    for (int i = kind.mirror == 0 ? 0 : j + (kind.mirror < 0); i < n; i++)
      QB_TRY(qb_reader_coefficient(reader, "an entry of the matrix", i, j));
  return qb_scan_end(&reader->scanner, "the last entry of the matrix");
}

static qb_code read_coordinates(qb_reader *reader, banner kind, qb_entries *entries) {
  QB_TRY(qb_entries_read(reader, entries));
  QB_TRY(qb_entries_end(reader, entries));
  QB_TRY(qb_entries_survey(reader, entries));
  if (kind.mirror != 0 && entries->mirrored > 0)
    return qb_scan_fail(&reader->scanner,
                        "the banner states a symmetry, but %d of the entries come in both "
                        "triangles; list one triangle, or write 'general'",
                        entries->mirrored);
  if (entries->repeats > entries->mirrored)
    qb_reader_warn(reader, "repeated entries add up (the file has %d)",
                   entries->repeats - entries->mirrored);
  return QB_OK;
}

qb_code qb_read_mtx(qb_reader *reader) {
  reader->scanner.comments = QB_NUMERIC_COMMENTS;
  banner kind = {0};
  QB_TRY(read_banner(reader, &kind));
  qb_entries entries = {.origin = 1, .unweighted = kind.pattern};
  QB_TRY(read_sizes(reader, kind, &entries));
  if (kind.pattern && reader->problem == QB_KIND_GENERAL)
    qb_reader_warn(reader, "a pattern is read as a Q of ones; if it is a graph, give --problem");
  QB_TRY(kind.array ? read_array(reader, kind, entries.n)
                    : read_coordinates(reader, kind, &entries));
  for (size_t k = 0, listed = reader->terms.count; kind.mirror != 0 && k < listed; k++) {
    qb_term entry = reader->terms.items[k];
    if (entry.first != entry.second)
      QB_TRY(qb_reader_push(reader, &reader->terms,
                            (qb_term){entry.second, entry.first, kind.mirror * entry.coefficient}));
  }
  return qb_matrix_state(reader, entries.n, NULL, "Matrix Market");
}
