// Comments "c ...", a line "p edge n m", then m edges "e i j", each perhaps with a weight.
#include "io/graph.h"
#include "io/path.h"

typedef struct listing {
  int vertices, stated; // by the line "p"
  int lines, loops;
} listing;

static qb_code read_header(qb_reader *reader, listing *graph) {
  qb_scanner *scanner = &reader->scanner;
  qb_word word = qb_scan_word(scanner);
  if (!qb_word_is(word, "p"))
    return qb_scan_unexpected(scanner, word, "the line 'p edge VERTICES EDGES'");
  word = qb_scan_field(scanner);
  if (!qb_word_is(word, QB_DIMACS_GRAPHS))
    return qb_scan_unexpected(scanner, word, "'edge' or 'col'");
  QB_TRY(qb_reader_size(reader, qb_scan_field(scanner), 1, &graph->vertices));
  QB_TRY(qb_scan_integer(scanner, qb_scan_field(scanner), "the number of edges", 0, QB_MAX_TERMS,
                         &graph->stated));
  return qb_scan_line_end(scanner, "the number of edges");
}

static qb_code read_edge(qb_reader *reader, listing *graph) {
  qb_scanner *scanner = &reader->scanner;
  qb_word word = qb_scan_field(scanner);
  if (qb_word_is(word, "n"))
    return qb_scan_refuse(scanner, "weights of vertices are not supported");
  if (!qb_word_is(word, "e"))
    return qb_scan_unexpected(scanner, word, "an edge 'e I J'");
  int i = 0, j = 0, n = graph->vertices;
  double weight = 1;
  QB_TRY(qb_scan_integer(scanner, qb_scan_field(scanner), "the first vertex", 1, n, &i));
  QB_TRY(qb_scan_integer(scanner, qb_scan_field(scanner), "the second vertex", 1, n, &j));
  word = qb_scan_field(scanner);
  if (word.length > 0)
    QB_TRY(qb_scan_number(scanner, word, "the edge's weight", &weight));
  QB_TRY(qb_scan_line_end(scanner, "the edge's weight"));
  graph->lines++;
  graph->loops += i == j;
  if (i == j)
    return QB_OK;
  return qb_graph_add_edge(reader, (qb_term){i - 1, j - 1, weight});
}

qb_code qb_read_dimacs(qb_reader *reader) {
  qb_scanner *scanner = &reader->scanner;
  scanner->comments = QB_PROGRAM_COMMENTS;
  listing graph = {0};
  QB_TRY(read_header(reader, &graph));
  if (reader->problem == QB_KIND_GENERAL && !qb_path_has_extension(scanner->name, ".clq"))
    return qb_fail(scanner->error, QB_ERROR_ARGUMENT,
                   "%s: a DIMACS graph that is not named .clq needs --problem " QB_GRAPH_PROBLEMS,
                   scanner->name);
  while (qb_scan_more(scanner))
    QB_TRY(read_edge(reader, &graph));
  if (graph.stated != graph.lines && (size_t)graph.stated != reader->terms.count)
    return qb_scan_fail(scanner, "the file states %d edges, but lists %d", graph.stated,
                        graph.lines);
  qb_graph_warn_of_loops(reader, graph.loops);
  return qb_graph_state(reader, graph.vertices, NULL, QB_KIND_CLIQUE);
}
