#include "io/entries.h"

qb_code qb_entries_sizes(qb_reader *reader, qb_entries *entries) {
  qb_scanner *scanner = &reader->scanner;
  *entries = (qb_entries){0};
  QB_TRY(qb_reader_size(reader, qb_scan_word(scanner), 1, &entries->n));
  return qb_scan_integer(scanner, qb_scan_field(scanner), "the number of entries", 0, QB_MAX_TERMS,
                         &entries->count);
}

qb_code qb_entries_header(qb_reader *reader, qb_entries *entries) {
  QB_TRY(qb_entries_sizes(reader, entries));
  entries->origin = 1;
  return qb_scan_line_end(&reader->scanner, "the number of entries");
}

qb_code qb_entries_read_one(qb_reader *reader, const qb_entries *entries) {
  qb_scanner *scanner = &reader->scanner;
  int first = entries->origin, last = first + entries->n - 1, i = 0, j = 0;
  double value = 1;
  QB_TRY(qb_scan_integer(scanner, qb_scan_field(scanner), "the first index", first, last, &i));
  QB_TRY(qb_scan_integer(scanner, qb_scan_field(scanner), "the second index", first, last, &j));
  if (!entries->unweighted)
    QB_TRY(qb_scan_number(scanner, qb_scan_field(scanner), "the entry's value", &value));
  QB_TRY(qb_scan_line_end(scanner, entries->unweighted ? "the second index" : "the entry's value"));
  return qb_reader_push(reader, &reader->terms, (qb_term){i - first, j - first, value});
}

qb_code qb_entries_survey(qb_reader *reader, qb_entries *entries) {
  for (size_t k = 0; k < reader->terms.count; k++) {
    int i = reader->terms.items[k].first, j = reader->terms.items[k].second;
    int *seen = qb_pair_table_at(&reader->pairs, i, j), order = qb_order_bit(i, j);
    if (!seen)
      return qb_reader_out_of_memory(reader);
    entries->diagonal += i == j;
    entries->repeats += *seen != 0;
    entries->mirrored += *seen != 0 && !(*seen & order);
    *seen |= order;
  }
  qb_pair_table_free(&reader->pairs);
  return QB_OK;
}

void qb_entries_warn_of_repeats(qb_reader *reader, int repeats) {
  if (repeats > 0)
    qb_reader_warn(reader, "repeated entries add up, (i, j) and (j, i) alike (the file has %d)",
                   repeats);
}

qb_code qb_entries_read(qb_reader *reader, qb_entries *entries) {
  reader->terms.count = 0;
  for (int k = 0; k < entries->count; k++) {
    if (!qb_scan_more(&reader->scanner))
      return qb_scan_fail(&reader->scanner, "the file ends after %d of its %d entries", k,
                          entries->count);
    QB_TRY(qb_entries_read_one(reader, entries));
  }
  return QB_OK;
}

qb_code qb_entries_end(qb_reader *reader, const qb_entries *entries) {
  qb_word extra = qb_scan_word(&reader->scanner);
  if (extra.length > 0)
    return qb_scan_fail(&reader->scanner, "unexpected %s after the %d entries that the file states",
                        qb_quote(extra).text, entries->count);
  return QB_OK;
}
