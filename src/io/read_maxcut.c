// "n m", then m edges "i j w": a max-cut problem, unless another is asked for.
#include "io/entries.h"
#include "io/graph.h"

qb_code qb_read_maxcut(qb_reader *reader) {
  reader->scanner.comments = QB_NUMERIC_COMMENTS;
  qb_entries edges;
  QB_TRY(qb_entries_header(reader, &edges));
  qb_scanner ahead = reader->scanner;
  // Without a problem, the first line may as well be an edge, and the file no graph at all.
  edges.unweighted = reader->problem != QB_KIND_GENERAL && qb_scan_count_fields(&ahead) == 2;
  QB_TRY(qb_entries_read(reader, &edges));
  QB_TRY(qb_entries_end(reader, &edges));
  QB_TRY(qb_entries_survey(reader, &edges));
  bool cuts = reader->problem != QB_KIND_CLIQUE && reader->problem != QB_KIND_STABLE_SET;
  if (edges.diagonal > 0)
    qb_reader_warn(reader, "loops are left out%s (the file has %d)",
                   cuts ? ", since no cut holds one" : "", edges.diagonal);
  if (edges.repeats > 0 && cuts)
    qb_reader_warn(reader,
                   "the weights of repeated edges add up, in whichever direction they are listed "
                   "(the file has %d)",
                   edges.repeats);
  return qb_graph_state(reader, edges.n, NULL, QB_KIND_CUT);
}
