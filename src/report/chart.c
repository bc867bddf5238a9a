#include "report/chart.h"

#include "base/numeric.h"

#include <stdio.h>
#include <string.h>

enum {
  TIME_STEPS = 5,
  VALUE_STEPS = 8,  // the most between ticks; more labels would touch on a phone
  LABEL_DIGITS = 12 // hides the rounding in a multiple of the step
};
// A line that leaves the chart is drawn to this many percent beyond its edge.
static const double OVERSHOOT = 5;

typedef struct ticks {
  double step, first; // the first is counted in steps
  int count;
} ticks;

// The multiples between `low` and `high` of 1, 2 or 5 times a power of ten.
static ticks ticks_between(double low, double high, int steps, double least_step) {
  double rough = qb_max((high - low) / steps, least_step);
  double step = pow(10, floor(log10(rough)));
  if (rough > step)
    step *= rough > 5 * step ? 10 : 2 + 3 * (rough > 2 * step);
  double first = ceil(low / step);
  return (ticks){step, first, (int)(floor(high / step) - first) + 1};
}

static double tick_at(ticks marks, int k) {
  return (marks.first + k) * marks.step;
}

static qb_figure percent(double share) {
  return qb_figure_rounded(round(1e4 * share) / 100, LABEL_DIGITS);
}

static qb_figure across(const qb_chart *chart, double seconds) {
  return percent(qb_clamp(seconds / chart->seconds, 0, 1));
}

static qb_figure down(const qb_chart *chart, double value) {
  return percent(qb_clamp((chart->high - value) / (chart->high - chart->low), -OVERSHOOT / 100,
                          1 + OVERSHOOT / 100));
}

static qb_figure value_label(const qb_chart *chart, double value) {
  if (!chart->logarithmic || fabs(value) <= 2)
    return qb_figure_rounded(chart->logarithmic ? pow(10, value) : value, LABEL_DIGITS);
  qb_figure figure;
  (void)snprintf(figure.text, sizeof figure.text, "1e%d", (int)value);
  return figure;
}

static void draw_level(const qb_chart *chart, const char *style, double value) {
  qb_figure y = down(chart, value);
  qb_output_print(chart->output, "<line class=\"%s\" x2=\"100%%\" y1=\"%s%%\" y2=\"%s%%\"/>\n",
                  style, y.text, y.text);
}

static void draw_time_axis(const qb_chart *chart) {
  qb_time_unit unit = qb_time_unit_for(chart->seconds);
  ticks marks = ticks_between(0, chart->seconds / unit.seconds, TIME_STEPS, 0);
  for (int k = 0; k < marks.count; k++) {
    qb_figure x = across(chart, tick_at(marks, k) * unit.seconds);
    qb_output_print(
        chart->output,
        "<line class=\"grid\" x1=\"%s%%\" x2=\"%s%%\" y2=\"100%%\"/><text class=\"time\" "
        "x=\"%s%%\" y=\"100%%\" dy=\"18\">%s%s%s</text>\n",
        x.text, x.text, x.text, qb_figure_rounded(tick_at(marks, k), LABEL_DIGITS).text,
        k + 1 == marks.count ? " " : "", k + 1 == marks.count ? unit.name : "");
  }
}

void qb_chart_open(const qb_chart *chart, const char *label) {
  ticks marks = ticks_between(chart->low, chart->high, VALUE_STEPS, chart->logarithmic);
  size_t widest = 0;
  for (int k = 0; k < marks.count; k++) {
    size_t width = strlen(value_label(chart, tick_at(marks, k)).text);
    widest = width > widest ? width : widest;
  }
  qb_output_print(chart->output,
                  "<div class=\"chart\" style=\"--labels:%zuch\"><svg role=\"img\" "
                  "aria-label=\"%s\">\n<rect width=\"100%%\" height=\"100%%\"/>\n",
                  widest, label);
  for (int k = 0; k < marks.count; k++) {
    double value = tick_at(marks, k);
    draw_level(chart, "grid", value);
    qb_output_print(chart->output, "<text class=\"value\" x=\"-8\" y=\"%s%%\" dy=\"4\">%s</text>\n",
                    down(chart, value).text, value_label(chart, value).text);
  }
  draw_time_axis(chart);
}

void qb_chart_draw(const qb_chart *chart, const char *style, qb_series series,
                   const void *context) {
  qb_output *output = chart->output;
  qb_output_print(
      output, "<svg viewBox=\"0 0 100 100\" preserveAspectRatio=\"none\"><path class=\"%s\" d=\"",
      style);
  double last = NAN;
  for (int k = 0; k < chart->history->count; k++) {
    const qb_standing *standing = &chart->history->standings[k];
    double value = series(standing, context);
    qb_figure x = across(chart, standing->seconds);
    if (isfinite(last) && value != last)
      qb_output_print(output, "H%s", x.text);
    if (isfinite(value) && !isfinite(last))
      qb_output_print(output, "M%s %s", x.text, down(chart, value).text);
    else if (isfinite(value) && value != last)
      qb_output_print(output, "V%s", down(chart, value).text);
    last = value;
  }
  qb_output_print(output, "%s\"/></svg>\n", isfinite(last) ? "H100" : "");
  if (isfinite(last))
    qb_output_print(output, "<circle class=\"%s\" cx=\"100%%\" cy=\"%s%%\" r=\"4\"/>\n", style,
                    down(chart, last).text);
}

void qb_chart_mark(const qb_chart *chart, double value) {
  draw_level(chart, "mark", value);
}

void qb_chart_close(const qb_chart *chart) {
  qb_output_print(chart->output, "</svg></div>\n");
}
