#include "report/course.h"

#include "base/numeric.h"
#include "report/chart.h"
#include "tree/request.h"

// The first bounds are so weak that they would flatten all the rest. So the scale holds the values
// after this share of the time, and earlier ones within this many times their span.
static const double SETTLING_SHARE = 0.15, EARLY_REACH = 1;
static const double MARGIN = 0.06;    // of the span, to keep the lines off the frame
static const double NARROWEST = 1e-7; // of the values: the least span, which keeps the labels short
static const double FLAT_SPAN = 0.1;  // of the value, where there is only one
static const double LARGEST = 1e300;  // a value beyond this is not drawn, so that spans are finite
static const double SMALLEST_GAP = 1e-12; // a smaller one is drawn as 0

typedef struct range {
  double low, high;
} range;

static double drawn(const qb_report *report, double value) {
  if (!(fabs(value) < LARGEST))
    return NAN;
  return report->model->sense == QB_MAXIMIZE ? -value : value;
}

static double incumbent(const qb_standing *standing, const void *report) {
  return drawn(report, standing->objective);
}

static double bound(const qb_standing *standing, const void *report) {
  return drawn(report, standing->bound);
}

// A gap of 0 lies on the chart's lower edge.
static double log_gap(const qb_standing *standing, const void *lowest) {
  double gap = qb_relative_gap(standing->objective, standing->bound);
  return gap < SMALLEST_GAP ? *(const double *)lowest : log10(gap);
}

static void widen(range *span, double value) {
  if (isfinite(value))
    *span = (range){qb_min(span->low, value), qb_max(span->high, value)};
}

// Of the values that hold at any time from `seconds` on. Without any, it is crossed.
static range values_from(const qb_report *report, double seconds) {
  const qb_history *history = report->history;
  range span = {INFINITY, -INFINITY};
  for (int k = history->count - 1; k >= 0; k--) {
    widen(&span, incumbent(&history->standings[k], report));
    widen(&span, bound(&history->standings[k], report));
    if (history->standings[k].seconds <= seconds)
      break;
  }
  return span;
}

// The first bound comes from intervals, and is left out of the scale however long it stands.
static double first_rise(const qb_history *history) {
  for (const qb_standing *at = history->standings + 1; at < history->standings + history->count;
       at++)
    if (isfinite(at[-1].bound) && at->bound != at[-1].bound)
      return at->seconds;
  return 0;
}

static range scale_of(const qb_report *report, range all) {
  range span =
      values_from(report, qb_max(SETTLING_SHARE * report->seconds, first_rise(report->history)));
  double reach = span.high > span.low ? EARLY_REACH * (span.high - span.low) : INFINITY;
  if (isfinite(reach))
    all = (range){qb_max(all.low, span.low - reach), qb_min(all.high, span.high + reach)};
  double size = qb_max(fabs(all.low), fabs(all.high)), width = all.high - all.low;
  double margin = qb_max(MARGIN * width, NARROWEST * size);
  if (width < 1 / LARGEST)
    margin = FLAT_SPAN * qb_max(size, 1);
  return (range){all.low - margin, all.high + margin};
}

static bool has_values(const qb_report *report, qb_series series) {
  for (int k = 0; k < report->history->count; k++)
    if (isfinite(series(&report->history->standings[k], report)))
      return true;
  return false;
}

static void draw_values(qb_output *output, const qb_report *report, range all) {
  range scale = scale_of(report, all);
  qb_output_print(output,
                  "<p class=\"legend\"><span class=\"incumbent\">%s</span> "
                  "<span class=\"bound\">%s</span>%s</p>\n",
                  has_values(report, incumbent) ? "Incumbent" : "No incumbent",
                  has_values(report, bound) ? "Bound" : "No finite bound",
                  all.low < scale.low || all.high > scale.high
                      ? " <small>Early values lie off the scale.</small>"
                      : "");
  const qb_chart chart = {output, report->history, report->seconds, scale.low, scale.high, false};
  qb_chart_open(&chart, "The incumbent and the bound over time");
  qb_chart_draw(&chart, "bound", bound, report);
  qb_chart_draw(&chart, "incumbent", incumbent, report);
  qb_chart_close(&chart);
}

static void draw_gap(qb_output *output, const qb_report *report) {
  range span = {INFINITY, -INFINITY};
  for (int k = 0; k < report->history->count; k++)
    widen(&span, log_gap(&report->history->standings[k], &(double){NAN}));
  if (span.low > span.high)
    return;
  bool closed = report->gap < SMALLEST_GAP;
  const qb_chart chart = {output,
                          report->history,
                          report->seconds,
                          ceil(span.low - MARGIN) - 1 - closed * MARGIN,
                          floor(span.high + MARGIN) + 1,
                          true};
  double target = log10(report->options->gap);
  bool marked = target >= chart.low && target < chart.high;
  qb_output_print(output,
                  "<h2>Gap over time</h2>\n<p class=\"legend\"><span class=\"gap\">Gap</span> "
                  "%s<small>Logarithmic scale%s.</small></p>\n",
                  marked ? "<span class=\"mark\">Requested</span> " : "",
                  closed ? ", with 0 on the lower edge" : "");
  qb_chart_open(&chart, "The relative gap over time");
  if (marked)
    qb_chart_mark(&chart, target);
  qb_chart_draw(&chart, "gap", log_gap, &chart.low);
  qb_chart_close(&chart);
}

void qb_report_progress(qb_output *output, const qb_report *report) {
  qb_output_print(output, "<h2>Incumbent and bound over time</h2>\n");
  range all = values_from(report, -INFINITY);
  if (all.low > all.high || !(report->seconds > 0)) {
    qb_output_print(output, "<p>The search had neither a point nor a finite bound.</p>\n");
    return;
  }
  draw_values(output, report, all);
  draw_gap(output, report);
}

static const char *const PHASES[QB_PHASES] = {
    [QB_PHASE_PRESOLVE] = "Set-up and presolve",
    [QB_PHASE_HEURISTICS] = "Heuristics",
    [QB_PHASE_RELAXATION] = "Solving relaxations",
    [QB_PHASE_SAFE_BOUND] = "Safe bounds and fixing",
    [QB_PHASE_CUTS] = "Separating cuts",
    [QB_PHASE_POLYHEDRAL] = "Linear, conic and convex bounds",
    [QB_PHASE_COMBINATORIAL] = "Combinatorial bounds and enumeration",
    [QB_PHASE_TREE] = "Propagation and branching",
    [QB_PHASE_FILES] = "Writing files",
    [QB_PHASE_IDLE] = "Waiting for work"};

// The phase with the most time left in `seconds`, or -1.
static int longest(const double *seconds) {
  int found = 0;
  for (int phase = 1; phase < QB_PHASES; phase++)
    found = seconds[phase] > seconds[found] ? phase : found;
  return seconds[found] > 0 ? found : -1;
}

void qb_report_phases(qb_output *output, const qb_report *report) {
  qb_profile left = *report->profile;
  double total = 0;
  for (int phase = 0; phase < QB_PHASES; phase++)
    total += left.seconds[phase];
  qb_output_print(output, "<h2>Where the time went</h2>\n");
  if (left.helpers > 0)
    qb_output_print(output, "<p><small>Added up over %d threads: %s in all.</small></p>\n",
                    left.helpers + 1, qb_figure_duration(total).text);
  qb_output_print(output, "<table class=\"phases\">\n");
  for (int phase = longest(left.seconds); phase >= 0; phase = longest(left.seconds)) {
    int permille = (int)lround(1000 * left.seconds[phase] / total);
    qb_output_print(output,
                    "<tr><th>%s</th><td class=\"bar\"><div style=\"width:%d.%d%%\"></div></td>"
                    "<td>%s</td><td>%d.%d%%</td></tr>\n",
                    PHASES[phase], permille / 10, permille % 10,
                    qb_figure_duration(left.seconds[phase]).text, permille / 10, permille % 10);
    left.seconds[phase] = 0;
  }
  qb_output_print(output, "</table>\n");
}
