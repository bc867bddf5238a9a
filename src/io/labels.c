#include "io/labels.h"

#include "io/csv.h"
#include "model/names.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

static const double LARGEST_LABEL = 0x1p53; // below it, no two whole numbers round to one double
enum { LABEL_SIZE = sizeof "x9007199254740992" };

typedef struct qb_label {
  const char *name;
  double value; // or -1 for a name
  int number;
} qb_label;

static qb_code add_label(qb_reader *reader, qb_word label, double value) {
  qb_labels *labels = &reader->labels;
  if (labels->count == QB_MAX_VARIABLES)
    return qb_scan_refuse(&reader->scanner, "the file passes the limit of %d variables",
                          QB_MAX_VARIABLES);
  const char *name = NULL;
  QB_TRY(qb_reader_copy_name(reader, label, &name));
  if (!QB_RESERVE(labels->items, labels->capacity, (size_t)labels->count + 1) ||
      !qb_names_add(&labels->table, label.text, label.length, labels->count))
    return qb_reader_out_of_memory(reader);
  labels->items[labels->count] = (qb_label){name, value, labels->count};
  labels->count++;
  labels->named |= value < 0;
  labels->numbered |= value >= 0;
  return QB_OK;
}

qb_code qb_label_number(qb_reader *reader, qb_word label, int *number) {
  *number = qb_names_find(reader->labels.table, label.text, label.length);
  if (*number >= 0)
    return QB_OK;
  char digits[LABEL_SIZE];
  double value = -1;
  if (!qb_csv_is_text(label) || *label.text == '{') {
    if (!qb_word_number(label, &value) || value < 0 || value >= LARGEST_LABEL ||
        value != floor(value))
      return qb_scan_unexpected(&reader->scanner, label, "a name or a whole number from 0");
    // NumPy writes the label 1 as 1.000000000000000000e+00.
    (void)snprintf(digits, sizeof digits, "%lld", (long long)value);
    label = qb_word_of(digits);
    *number = qb_names_find(reader->labels.table, label.text, label.length);
  }
  if (*number >= 0)
    return QB_OK;
  *number = reader->labels.count;
  return add_label(reader, label, value);
}

static int by_value(const void *left, const void *right) {
  const qb_label *a = left, *b = right;
  return (a->value > b->value) - (a->value < b->value);
}

static qb_code sort_numbers(qb_reader *reader) {
  qb_labels *labels = &reader->labels;
  int *places = QB_TAKE(&reader->arena, int, labels->count);
  char *names = QB_TAKE(&reader->arena, char, LABEL_SIZE * labels->count);
  if (!places || !names)
    return qb_reader_out_of_memory(reader);
  qsort(labels->items, (size_t)labels->count, sizeof *labels->items, by_value);
  for (int k = 0; k < labels->count; k++, names += LABEL_SIZE) {
    (void)snprintf(names, LABEL_SIZE, "x%s", labels->items[k].name);
    labels->items[k].name = names;
    places[labels->items[k].number] = k;
  }
  for (size_t k = 0; k < reader->terms.count; k++) {
    qb_term *term = &reader->terms.items[k];
    *term = (qb_term){places[term->first], places[term->second], term->coefficient};
  }
  double first = labels->items->value, last = labels->items[labels->count - 1].value;
  labels->gaps = first > 1 || last - first >= labels->count;
  return QB_OK;
}

qb_code qb_labels_settle(qb_reader *reader, const char *const **names) {
  const qb_labels *labels = &reader->labels;
  if (labels->count == 0)
    return qb_scan_fail(&reader->scanner, "the file has no entries");
  if (!labels->named)
    QB_TRY(sort_numbers(reader));
  const char **list = QB_TAKE(&reader->arena, const char *, labels->count);
  if (!list)
    return qb_reader_out_of_memory(reader);
  for (int k = 0; k < labels->count; k++)
    list[k] = labels->items[k].name;
  *names = list;
  return QB_OK;
}
