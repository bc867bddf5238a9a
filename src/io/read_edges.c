// Graphs that state no size: lists of edges "u v", perhaps with weights, and NetworkX's adjacency
// lists. The vertices are the labels that appear.
#include "io/edge_line.h"
#include "io/graph.h"
#include "io/labels.h"

#include <string.h>

#define WEIGHT_HEADINGS "weight|weights|w|value"

typedef struct listing {
  qb_reader *reader;
  char separator;
  int ends[2], weight; // their columns; that of the weight is -1 if a header names none
  int columns;         // of a header, or 0
  int edges, loops;    // as listed
  int unweighted;      // edges that state no weight
  bool attributes;     // some edge has any
  long first_line;     // of the first edge, or 0 below a header
} listing;

static qb_code add_edge(listing *list, qb_term edge) {
  list->edges++;
  list->loops += edge.first == edge.second;
  return edge.first == edge.second ? QB_OK : qb_graph_add_edge(list->reader, edge);
}

static qb_code state_graph(const listing *list) {
  qb_reader *reader = list->reader;
  const char *const *names = NULL;
  QB_TRY(qb_labels_settle(reader, &names));
  if (reader->labels.named && reader->labels.numbered)
    qb_reader_warn(reader, "some vertices have numbers and others names; is one of them mistyped?");
  qb_graph_warn_of_loops(reader, list->loops);
  int repeats = list->edges - list->loops - (int)reader->terms.count;
  if (repeats > 0)
    qb_reader_warn(reader,
                   "an edge that is listed again, in either direction, counts once (the file has "
                   "%d)",
                   repeats);
  return qb_graph_state(reader, reader->labels.count, names, reader->problem);
}

// Whether the line is a title or a header whose words are not known.
static bool is_heading(const qb_edge_line *top, const qb_edge_line *next) {
  if (top->attributes.length > 0 || next->count < 2 || !qb_csv_is_text(top->cells[0]))
    return false;
  return top->count == 1 || qb_word_is(top->cells[2], "weight") ||
         qb_edge_has_headings(next, (int[2]){0}) ||
         (!qb_word_is_number(top->cells[1]) && !qb_word_is_number(top->cells[2]) &&
          qb_word_is_number(next->cells[0]) && qb_word_is_number(next->cells[1]));
}

// Beside the weights, other columns are skipped. Without them, one of those may be meant for them.
static qb_code take_header(listing *list, const qb_edge_line *header) {
  list->columns = header->count;
  list->weight = qb_edge_column(header, WEIGHT_HEADINGS);
  if (list->weight == list->ends[0] || list->weight == list->ends[1])
    list->weight = -1;
  for (int k = 0; list->weight < 0 && k < header->count && k < QB_EDGE_CELLS; k++)
    if (k != list->ends[0] && k != list->ends[1] && (k > 0 || header->cells[k].length > 0))
      return qb_scan_fail(&list->reader->scanner,
                          "cannot tell what the column %s holds; name it 'weight', or delete it",
                          qb_quote(header->cells[k]).text);
  return QB_OK;
}

// Passes a title and a header, if there are any.
static qb_code pass_headings(listing *list) {
  qb_scanner *scanner = &list->reader->scanner, after = *scanner;
  qb_edge_line top = qb_edge_next(&after, list->separator);
  qb_scanner ahead = after;
  qb_edge_line next = qb_edge_next(&ahead, list->separator);
  int ends[2];
  if (!qb_edge_has_headings(&top, ends)) {
    if (!is_heading(&top, &next)) {
      list->first_line = after.line;
      return QB_OK;
    }
    *scanner = after;
    qb_reader_warn(list->reader, "the line that starts with %s is taken for a heading, not an edge",
                   qb_quote(top.cells[0]).text);
    if (!qb_edge_has_headings(&next, ends))
      return top.count == next.count ? take_header(list, &top) : QB_OK;
    top = next;
    after = ahead;
  }
  *scanner = after;
  memcpy(list->ends, ends, sizeof ends);
  return take_header(list, &top);
}

static qb_code check_cells(const listing *list, const qb_edge_line *line) {
  const qb_scanner *scanner = &list->reader->scanner;
  if (list->columns > 0 && line->count > list->columns)
    return qb_scan_fail(scanner, "this line has more cells than the header's %d", list->columns);
  if (list->columns > 0 && list->weight >= 0 && line->cells[list->weight].length == 0)
    return qb_scan_fail(scanner, "the edge's weight is missing from column %d", list->weight + 1);
  if (list->columns == 0 &&
      (line->count < 2 || line->count > (line->attributes.length > 0 ? 2 : 3)))
    return qb_scan_fail(scanner,
                        "an edge is two vertices and perhaps a weight; for a matrix give --format "
                        "csv, and for lists of neighbours --format adjlist");
  return QB_OK;
}

static qb_code read_edge(listing *list, const qb_edge_line *line) {
  qb_reader *reader = list->reader;
  QB_TRY(check_cells(list, line));
  qb_term edge = {.coefficient = 1};
  QB_TRY(qb_label_number(reader, line->cells[list->ends[0]], &edge.first));
  QB_TRY(qb_label_number(reader, line->cells[list->ends[1]], &edge.second));
  qb_word weight = list->weight >= 0 && line->cells[list->weight].length > 0
                       ? line->cells[list->weight]
                       : qb_edge_weight(line->attributes);
  list->unweighted += weight.length == 0;
  list->attributes |= line->attributes.length > sizeof "{}";
  if (weight.length > 0)
    QB_TRY(qb_scan_number(&reader->scanner, weight, "the edge's weight", &edge.coefficient));
  return add_edge(list, edge);
}

// Unknown headings above names look like an edge whose ends appear nowhere else.
static bool may_start_with_header(const listing *list) {
  const qb_terms *edges = &list->reader->terms;
  for (size_t k = 1; k < edges->count; k++)
    if (edges->items[k].first < 2)
      return false;
  return list->first_line > 0 && list->reader->labels.named && edges->count > 1 &&
         list->unweighted > 0;
}

static void warn_of_doubts(const listing *list) {
  qb_reader *reader = list->reader;
  if (list->unweighted > 0 && (list->unweighted < list->edges || list->attributes))
    qb_reader_warn(reader, "an edge that states no weight has the weight 1 (the file has %d)",
                   list->unweighted);
  if (may_start_with_header(list))
    qb_reader_warn(reader, "line %ld is taken for an edge; if it is a header, start it with #",
                   list->first_line);
}

static qb_code start_listing(qb_reader *reader, listing *list) {
  reader->scanner.comments = QB_NUMERIC_COMMENTS;
  if (reader->problem == QB_KIND_GENERAL)
    return qb_fail(reader->scanner.error, QB_ERROR_ARGUMENT,
                   "%s: this graph needs --problem " QB_GRAPH_PROBLEMS, reader->scanner.name);
  *list = (listing){.reader = reader,
                    .separator = qb_edge_separator(&reader->scanner),
                    .ends = {0, 1},
                    .weight = 2};
  return QB_OK;
}

qb_code qb_read_edgelist(qb_reader *reader) {
  listing list = {0};
  QB_TRY(start_listing(reader, &list));
  QB_TRY(pass_headings(&list));
  for (qb_edge_line line; (line = qb_edge_next(&reader->scanner, list.separator)).count > 0;)
    QB_TRY(read_edge(&list, &line));
  warn_of_doubts(&list);
  QB_TRY(state_graph(&list));
  if (reader->labels.gaps)
    qb_reader_warn(reader, "the vertices' numbers have gaps; only the %d that appear are vertices",
                   reader->labels.count);
  qb_reader_name_source(reader, reader->title, "edge list");
  return QB_OK;
}

static qb_code read_neighbours(listing *list) {
  qb_reader *reader = list->reader;
  qb_scanner *scanner = &reader->scanner;
  qb_term edge = {.coefficient = 1};
  QB_TRY(qb_label_number(reader, qb_scan_field(scanner), &edge.first));
  int *has_line = qb_pair_table_at(&reader->pairs, edge.first, edge.first); // no edge is a loop
  if (!has_line)
    return qb_reader_out_of_memory(reader);
  if ((*has_line)++ > 0)
    return qb_scan_fail(scanner, "this vertex has had a line before; for edges give --format "
                                 "edgelist");
  for (qb_word word = qb_scan_field(scanner); word.length > 0; word = qb_scan_field(scanner)) {
    QB_TRY(qb_label_number(reader, word, &edge.second));
    QB_TRY(add_edge(list, edge));
  }
  return QB_OK;
}

// NetworkX gives each vertex a line, so a missing one shows a file that is cut short, or names that
// hold blanks.
qb_code qb_read_adjlist(qb_reader *reader) {
  listing list = {0};
  QB_TRY(start_listing(reader, &list));
  int lines = 0;
  for (; qb_scan_more(&reader->scanner); lines++)
    QB_TRY(read_neighbours(&list));
  if (lines < reader->labels.count)
    return qb_scan_fail(&reader->scanner, "only %d of the %d vertices have a line of their own",
                        lines, reader->labels.count);
  QB_TRY(state_graph(&list));
  qb_reader_name_source(reader, reader->title, "adjacency list");
  return QB_OK;
}
