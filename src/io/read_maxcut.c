// "n m", then m edges "i j w": maximise the sum of w (x[i] + x[j] - 2 x[i] x[j]) over binary x.
#include "io/entries.h"

static qb_code state_cut(qb_reader *reader, int n) {
  double *degree = QB_TAKE(&reader->arena, double, n);
  if (!degree)
    return qb_reader_out_of_memory(reader);
  for (size_t k = 0; k < reader->terms.count; k++) {
    qb_term *edge = &reader->terms.items[k];
    double weight = edge->first == edge->second ? 0 : edge->coefficient;
    degree[edge->first] += weight;
    degree[edge->second] += weight;
    edge->coefficient = -2 * weight;
  }
  for (int j = 0; j < n; j++)
    QB_TRY(qb_reader_push(reader, &reader->terms, (qb_term){j, QB_LINEAR, degree[j]}));
  return qb_reader_set_objective(reader, QB_MAXIMIZE, 0);
}

qb_code qb_read_maxcut(qb_reader *reader) {
  reader->scanner.comments = QB_NUMERIC_COMMENTS;
  qb_entries edges;
  QB_TRY(qb_entries_header(reader, &edges));
  QB_TRY(qb_entries_read(reader, &edges));
  QB_TRY(qb_entries_end(reader, &edges));
  if (edges.diagonal > 0)
    qb_reader_warn(reader, "loops are left out, since no cut holds one (the file has %d)",
                   edges.diagonal);
  if (edges.repeats > 0)
    qb_reader_warn(reader,
                   "the weights of repeated edges add up, in whichever direction they are listed "
                   "(the file has %d)",
                   edges.repeats);
  QB_TRY(qb_reader_add_unit_variables(reader, edges.n, QB_INTEGER));
  return state_cut(reader, edges.n);
}
