#include "report/page.h"

#include "model/builders.h"
#include "report/course.h"
#include "report/html.h"

#include <math.h>

enum { GAP_DIGITS = 3 };

// The policy lets nothing be fetched or run, whatever a name may hold.
static const char HEAD[] =
    "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
    "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
    "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; "
    "style-src 'unsafe-inline'\">\n"
    "<meta name=\"generator\" content=\"quadbound " QB_VERSION "\">\n";

static const char STYLE[] =
    ":root{color-scheme:light dark;--ink:#1c2430;--faint:#5b6675;--line:#dde2e9;--paper:#fff;"
    "--card:#f4f6f9;--blue:#1565c0;--orange:#c75a00;--green:#1b7340}\n"
    "@media screen and (prefers-color-scheme:dark){:root{--ink:#e4e8ee;--faint:#9aa5b4;"
    "--line:#333c49;--paper:#14181e;--card:#1e242d;--blue:#6cb2ff;--orange:#ffa252;"
    "--green:#62cf8f}}\n"
    "body{margin:0 auto;max-width:56rem;padding:1.5rem 1rem;font:15px/1.45 system-ui,sans-serif;"
    "font-variant-numeric:tabular-nums;color:var(--ink);background:var(--paper);"
    "overflow-wrap:anywhere}\n"
    "h1{font-size:1.4rem;margin:0}h2{font-size:1.05rem;margin:2rem 0 .5rem;break-after:avoid}\n"
    "p{margin:.4rem 0}small,dt,footer{color:var(--faint);font-size:.85rem}footer{margin-top:2rem}\n"
    ".status{margin:1rem 0}.status b{padding:.15rem .6rem;margin-right:.4rem;border-radius:1rem;"
    "color:var(--paper);background:var(--orange)}.status b.proved{background:var(--green)}\n"
    "dl{display:flex;flex-wrap:wrap;gap:.5rem;margin:.5rem 0}dd{margin:0;font-size:1.1rem}\n"
    "dl div{flex:1 1 auto;padding:.5rem .8rem;border-radius:.4rem;background:var(--card)}\n"
    ".incumbent{color:var(--blue)}.bound{color:var(--orange)}.gap{color:var(--green)}"
    ".mark{color:var(--faint)}\n"
    ".legend span{margin-right:1rem;white-space:nowrap}.legend span::before{content:'';"
    "display:inline-block;width:1.2rem;margin:0 .4rem .25rem 0;border-top:2px solid}"
    ".legend .mark::before{border-top-style:dashed}.legend small{display:inline-block}\n"
    ".chart{font-size:12px;padding:10px 22px 26px calc(max(var(--labels),7ch) + 10px);"
    "break-inside:avoid}\n"
    ".chart>svg{display:block;width:100%;height:220px;overflow:visible}\n"
    "rect,.grid{fill:none;stroke:var(--line)}line.mark{stroke:currentColor;stroke-dasharray:5 4}\n"
    "text{fill:var(--faint)}.value{text-anchor:end}.time{text-anchor:middle}\n"
    "path{fill:none;stroke:currentColor;stroke-width:2;vector-effect:non-scaling-stroke}"
    "circle{fill:currentColor}circle.bound{stroke:currentColor;stroke-width:4}\n"
    "table{width:100%;border-collapse:collapse}th{font-weight:400;text-align:left}\n"
    "th,td{padding:.25rem 0;border-bottom:1px solid var(--line)}"
    "td{padding-left:.8rem;text-align:right;white-space:nowrap}\n"
    "thead{color:var(--faint)}.bar{width:30%}@media(max-width:32rem){.bar{width:15%}}"
    ".bar div{height:.7rem;min-width:1px;background:var(--blue);print-color-adjust:exact}\n"
    ".values{display:grid;grid-template-columns:repeat(auto-fill,minmax(15rem,1fr));gap:0 2rem;"
    "padding:0;margin:.5rem 0}@media screen{.values{max-height:26rem;overflow-y:auto}}\n"
    ".values li{display:flex;justify-content:space-between;gap:.8rem;padding:.15rem 0;"
    "border-bottom:1px solid var(--line)}.values span{white-space:nowrap}"
    "bdi{white-space:pre-wrap}\n";

static const char *meaning_of(const qb_report *report) {
  if (report->status != QB_STATUS_OPTIMAL && report->x && report->options->solutions > 1 &&
      report->status != QB_STATUS_UNBOUNDED)
    return "The search ended before the list of the best points was proved.";
  switch (report->status) {
  case QB_STATUS_OPTIMAL:
    return "The bound proves the point optimal, within the requested gap.";
  case QB_STATUS_INFEASIBLE:
    return "There is no feasible point.";
  case QB_STATUS_UNBOUNDED:
    return "There is a feasible point, and a ray along which the objective improves without end.";
  case QB_STATUS_TIME_LIMIT:
    return "The time ran out before the gap closed.";
  case QB_STATUS_NODE_LIMIT:
    return "The search reached its limit of nodes before the gap closed.";
  case QB_STATUS_MEMORY_LIMIT:
    return "Memory ran out before the gap closed.";
  case QB_STATUS_INTERRUPTED:
    return "The search was stopped before the gap closed.";
  default:
    return "Arithmetic cannot close the requested gap.";
  }
}

static void write_count(qb_output *output, const char *before, int64_t count, const char *noun) {
  qb_output_print(output, "%s%s %s%s", before, qb_figure_count(count).text, noun,
                  count == 1 ? "" : "s");
}

static void write_heading(qb_output *output, const qb_model *model) {
  const char *name = *model->source ? model->source : "Model";
  qb_output_print(output, "%s<title>", HEAD);
  qb_html_text(output, name);
  qb_output_print(output, " - quadbound</title>\n<style>\n%s</style>\n</head>\n<body>\n<h1><bdi>",
                  STYLE);
  qb_html_text(output, name);
  int integers = 0;
  for (int j = 0; j < model->variable_count; j++)
    integers += model->variables[j].type == QB_INTEGER;
  qb_output_print(output, "</bdi></h1>\n<p><small>%s",
                  model->sense == QB_MAXIMIZE ? "Maximize" : "Minimize");
  write_count(output, ": ", model->variable_count, "variable");
  qb_output_print(output, " (%s integer)", qb_figure_count(integers).text);
  write_count(output, ", ", model->row_count, "row");
  write_count(output, ", ", (int64_t)(model->objective.count - model->objective.linear_count),
              "quadratic term");
  qb_output_print(output, "</small></p>\n");
}

static void write_facts(qb_output *output, const char *const labels[3], const qb_figure values[3]) {
  qb_output_print(output, "<dl>\n");
  for (int k = 0; k < 3; k++)
    qb_output_print(output, "<div><dt>%s</dt><dd>%s</dd></div>\n", labels[k], values[k].text);
  qb_output_print(output, "</dl>\n");
}

static void write_result(qb_output *output, const qb_report *report) {
  bool proved = report->status == QB_STATUS_OPTIMAL || report->status == QB_STATUS_INFEASIBLE ||
                report->status == QB_STATUS_UNBOUNDED;
  qb_output_print(output, "<p class=\"status\"><b%s>%s</b> %s</p>\n",
                  proved ? " class=\"proved\"" : "", report->status_name, meaning_of(report));
  write_facts(output, (const char *[]){"Objective", "Bound", "Relative gap"},
              (qb_figure[]){qb_figure_exact(report->objective), qb_figure_exact(report->bound),
                            isfinite(report->gap) ? qb_figure_rounded(report->gap, GAP_DIGITS)
                                                  : qb_figure_exact(report->gap)});
  write_facts(output, (const char *[]){"Time", "Nodes", "Iterations"},
              (qb_figure[]){qb_figure_duration(report->seconds), qb_figure_count(report->nodes),
                            qb_figure_count(report->iterations)});
}

static void write_advice(qb_output *output, const qb_tips *tips) {
  qb_output_print(output, "<h2>Advice</h2>\n");
  for (int k = 0; k < tips->count; k++) {
    qb_output_print(output, "<p>");
    qb_html_text(output, tips->list[k].finding);
    qb_output_print(output, " ");
    qb_html_text(output, tips->list[k].cure);
    qb_output_print(output, "</p>\n");
  }
}

static void write_conflict(qb_output *output, const qb_report *report) {
  static const char *const KINDS[] = {"row",           "lower bound", "upper bound",
                                      "indicator row", "SOS1 set",    "SOS2 set"};
  qb_output_print(output,
                  "<h2>Conflict</h2>\n<p><small>No point meets all of these. The set is %s."
                  "</small></p>\n<ul class=\"values\">\n",
                  report->is_minimal ? "minimal" : "not proved minimal");
  for (int k = 0; k < report->conflict_count; k++) {
    qb_output_print(output, "<li><bdi>");
    qb_html_text(output, report->conflict[k].name);
    qb_output_print(output, "</bdi><span>%s</span></li>\n", KINDS[report->conflict[k].kind]);
  }
  qb_output_print(output, "</ul>\n");
}

static void write_values(qb_output *output, const qb_model *model, const double *x) {
  int nonzeros = 0;
  for (int j = 0; j < model->variable_count; j++)
    nonzeros += x[j] != 0;
  qb_output_print(output, "<p><small>Values that are not 0: %s of %s.</small></p>\n",
                  qb_figure_count(nonzeros).text, qb_figure_count(model->variable_count).text);
  qb_output_print(output, "<ul class=\"values\">\n");
  for (int j = 0; j < model->variable_count; j++) {
    if (x[j] == 0)
      continue;
    qb_output_print(output, "<li><bdi>");
    qb_html_text(output, model->variables[j].name);
    qb_output_print(output, "</bdi><span>%s</span></li>\n", qb_figure_exact(x[j]).text);
  }
  qb_output_print(output, "</ul>\n");
}

// Lists the vertices that have the label, as their file names or numbers them.
static void write_set(qb_output *output, const qb_model *model, const double *x, int label) {
  int members = 0, count = model->origin.items;
  for (int vertex = 0; vertex < count; vertex++)
    members += qb_model_label(model, x, vertex) == label;
  qb_output_print(output, " (%s of %s vertices)</small><br>", qb_figure_count(members).text,
                  qb_figure_count(count).text);
  int prefix = qb_vertex_prefix(model);
  for (int vertex = 0; vertex < count; vertex++)
    if (qb_model_label(model, x, vertex) == label) {
      qb_html_text(output, qb_name_vertex(model, vertex).text + prefix);
      qb_output_print(output, " ");
    }
  qb_output_print(output, "</p>\n");
}

// In the terms of the problem that the model was read as.
static void write_point(qb_output *output, const qb_model *model, const double *x) {
  qb_kind kind = model->origin.kind;
  if (kind == QB_KIND_ASSIGNMENT) {
    qb_output_print(output, "<p><small>The place of each item</small><br>");
    for (int item = 0; item < model->origin.items; item++)
      qb_output_print(output, "%d ", qb_model_label(model, x, item) + 1);
    qb_output_print(output, "</p>\n");
  } else if (kind == QB_KIND_CLIQUE || kind == QB_KIND_STABLE_SET) {
    qb_output_print(output, "<p><small>%s", kind == QB_KIND_CLIQUE ? "Clique" : "Stable set");
    write_set(output, model, x, 1);
  } else if (kind == QB_KIND_CUT || kind == QB_KIND_PARTITION) {
    for (int part = 0; part < 2 || part < model->origin.width; part++) {
      qb_output_print(output, "<p><small>%s %d", kind == QB_KIND_CUT ? "Side" : "Part", part);
      write_set(output, model, x, part);
    }
  } else {
    write_values(output, model, x);
  }
}

qb_code qb_report_write(const qb_report *report, const char *path, qb_error *error) {
  qb_output *output = NULL;
  QB_TRY(qb_output_open(path, &output, error));
  write_heading(output, report->model);
  write_result(output, report);
  if (report->tips && report->tips->count > 0)
    write_advice(output, report->tips);
  if (report->conflict_count > 0)
    write_conflict(output, report);
  qb_report_progress(output, report);
  qb_report_parts(output, report);
  if (report->x) {
    qb_output_print(output, "<h2>Best point</h2>\n");
    write_point(output, report->model, report->x);
  }
  qb_output_print(output, "<footer>quadbound " QB_VERSION ". Times leave out the reading of the "
                          "model.</footer>\n</body>\n</html>\n");
  return qb_output_commit(output, error);
}
