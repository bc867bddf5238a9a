#include "io/graph.h"

#include "model/builders.h"

#include <stdlib.h>
#include <string.h>

static const struct {
  const char *name, *title;
} PROBLEMS[] = {[QB_KIND_CLIQUE] = {"clique", "maximum clique"},
                [QB_KIND_STABLE_SET] = {"stable", "maximum stable set"},
                [QB_KIND_CUT] = {"maxcut", "max-cut"},
                [QB_KIND_PARTITION] = {"partition", "graph partition"}};

static qb_code parse_sizes(qb_reader *reader, const char *text, qb_error *error) {
  reader->sizes = QB_TAKE(&reader->arena, int, strlen(text));
  if (!reader->sizes)
    return qb_out_of_memory(error, "the sizes");
  for (const char *at = text;; at++) {
    size_t digits = strspn(at, "0123456789");
    long size = digits > 0 ? strtol(at, NULL, 10) : 0;
    at += digits;
    if (size < 1 || size > QB_MAX_VARIABLES || (*at != ',' && (*at || reader->parts == 0)))
      return qb_fail(error, QB_ERROR_ARGUMENT,
                     "sizes must be two or more whole numbers from 1 to %d with commas between "
                     "them, not %s",
                     QB_MAX_VARIABLES, qb_quote(qb_word_of(text)).text);
    reader->sizes[reader->parts++] = (int)size;
    if (*at == '\0')
      return QB_OK;
  }
}

qb_code qb_graph_options(qb_reader *reader, const char *problem, const char *sizes,
                         qb_error *error) {
  for (size_t k = 0; problem && k < sizeof PROBLEMS / sizeof *PROBLEMS; k++)
    if (PROBLEMS[k].name && strcmp(problem, PROBLEMS[k].name) == 0)
      reader->problem = (qb_kind)k;
  if (problem && reader->problem == QB_KIND_GENERAL)
    return qb_fail(error, QB_ERROR_ARGUMENT, "%s is not a problem; use " QB_GRAPH_PROBLEMS,
                   qb_quote(qb_word_of(problem)).text);
  if ((reader->problem == QB_KIND_PARTITION) != (sizes != NULL))
    return qb_fail(error, QB_ERROR_ARGUMENT, "%s",
                   sizes ? "--sizes needs --problem partition"
                         : "--problem partition needs --sizes A,B,...");
  return sizes ? parse_sizes(reader, sizes, error) : QB_OK;
}

// The table has each edge's place in reader->terms, counted from 1.
qb_code qb_graph_add_edge(qb_reader *reader, qb_term edge) {
  if (edge.first > edge.second)
    edge = (qb_term){edge.second, edge.first, edge.coefficient};
  int *position = qb_pair_table_at(&reader->pairs, edge.first, edge.second);
  if (!position)
    return qb_reader_out_of_memory(reader);
  if (*position == 0) {
    *position = (int)reader->terms.count + 1;
    return qb_reader_push(reader, &reader->terms, edge);
  }
  if (reader->terms.items[*position - 1].coefficient != edge.coefficient)
    return qb_scan_fail(&reader->scanner, "this edge has come before with another weight");
  return QB_OK;
}

void qb_graph_warn_of_loops(qb_reader *reader, int loops) {
  if (loops > 0)
    qb_reader_warn(reader, "loops are left out (the file has %d)", loops);
}

static qb_code check_sizes(const qb_reader *reader, int vertices) {
  long long total = 0;
  for (int part = 0; part < reader->parts; part++)
    total += reader->sizes[part];
  if (total != vertices)
    return qb_fail(reader->scanner.error, QB_ERROR_ARGUMENT,
                   "%s: the sizes add up to %lld, but the graph has %d vertices",
                   reader->scanner.name, total, vertices);
  return QB_OK;
}

static bool is_weighted(const qb_graph *graph) {
  for (size_t k = 0; k < graph->edge_count; k++)
    if (graph->edges[k].coefficient != 1)
      return true;
  return false;
}

qb_code qb_graph_state(qb_reader *reader, int vertices, const char *const *names, qb_kind usual) {
  const qb_scanner *scanner = &reader->scanner;
  const qb_graph graph = {vertices, reader->terms.items, reader->terms.count, names};
  qb_kind kind = reader->problem == QB_KIND_GENERAL ? usual : reader->problem;
  reader->title = PROBLEMS[kind].title;
  if (kind == QB_KIND_CUT)
    return qb_scan_blame(scanner, qb_build_cut(reader->model, &graph, scanner->error));
  if (kind == QB_KIND_PARTITION) {
    QB_TRY(check_sizes(reader, vertices));
    return qb_scan_blame(scanner, qb_build_partition(reader->model, &graph, reader->sizes,
                                                     reader->parts, scanner->error));
  }
  if (is_weighted(&graph))
    qb_reader_warn(reader, "the weights are left out: every listed edge counts as an edge");
  return qb_scan_blame(scanner, qb_build_vertex_set(reader->model, &graph, kind, scanner->error));
}
