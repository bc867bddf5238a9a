#include "io/matrix.h"

#include "io/graph.h"

// Leaves one term for each pair i < j, with the sum of its entries above the diagonal. `below` gets
// the sums of the mirrored entries.
static qb_code fold(qb_reader *reader, double *below) {
  qb_terms *terms = &reader->terms;
  int pairs = 0, loops = 0;
  for (size_t k = 0; k < terms->count; k++) {
    qb_term entry = terms->items[k];
    int i = entry.first, j = entry.second;
    loops += i == j && entry.coefficient != 0;
    if (i == j || entry.coefficient == 0)
      continue;
    int *place = qb_pair_table_at(&reader->pairs, i, j); // counted from 1
    if (!place)
      return qb_reader_out_of_memory(reader);
    if (*place == 0) {
      terms->items[pairs] = (qb_term){i < j ? i : j, i < j ? j : i, 0};
      *place = ++pairs;
    }
    *(i < j ? &terms->items[*place - 1].coefficient : &below[*place - 1]) += entry.coefficient;
  }
  terms->count = (size_t)pairs;
  qb_pair_table_free(&reader->pairs);
  qb_graph_warn_of_loops(reader, loops);
  return QB_OK;
}

// Turns the entries of a symmetric or triangular matrix into edges.
static qb_code list_edges(qb_reader *reader) {
  qb_terms *terms = &reader->terms;
  double *below = QB_TAKE(&reader->arena, double, terms->count);
  if (!below)
    return qb_reader_out_of_memory(reader);
  QB_TRY(fold(reader, below));
  bool upper = false, lower = false;
  for (size_t k = 0; k < terms->count; k++) {
    upper |= terms->items[k].coefficient != 0;
    lower |= below[k] != 0;
  }
  size_t edges = 0;
  for (size_t k = 0; k < terms->count; k++) {
    qb_term edge = terms->items[k];
    if (upper && lower && edge.coefficient != below[k])
      return qb_fail(reader->scanner.error, QB_ERROR_INPUT,
                     "%s: an adjacency matrix must be symmetric or triangular, but row %d has "
                     "%.17g in column %d, and row %d has %.17g in column %d",
                     reader->scanner.name, edge.first + 1, edge.coefficient, edge.second + 1,
                     edge.second + 1, below[k], edge.first + 1);
    edge.coefficient = upper ? edge.coefficient : below[k];
    if (edge.coefficient != 0)
      terms->items[edges++] = edge;
  }
  terms->count = edges;
  return QB_OK;
}

qb_code qb_matrix_state(qb_reader *reader, int n, const char *const *names, const char *source) {
  if (reader->problem != QB_KIND_GENERAL) {
    QB_TRY(list_edges(reader));
    QB_TRY(qb_graph_state(reader, n, names, reader->problem));
    qb_reader_name_source(reader, reader->title, source);
    return QB_OK;
  }
  qb_reader_name_source(reader, "QUBO", source);
  QB_TRY(qb_reader_add_binaries(reader, n, names));
  return qb_reader_set_binary_objective(reader, QB_MINIMIZE, 0);
}
