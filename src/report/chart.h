// Values over time as inline SVG. Places are percentages, so a chart fills any width while its
// text keeps its size, without a script.
#ifndef QB_REPORT_CHART_H
#define QB_REPORT_CHART_H

#include "base/history.h"
#include "report/html.h"

typedef struct qb_chart {
  qb_output *output;
  const qb_history *history;
  double seconds;   // where the time axis ends; positive
  double low, high; // the ends of the other axis, which differ
  bool logarithmic; // the values are logarithms to base 10
} qb_chart;

// A series' value at a standing. It has no line where that is not finite.
typedef double (*qb_series)(const qb_standing *standing, const void *context);

// Draws the axes. `label` is for readers who cannot see the chart.
void qb_chart_open(const qb_chart *chart, const char *label);
// Draws a line of steps with a dot at its end, in the colour of that CSS class.
void qb_chart_draw(const qb_chart *chart, const char *style, qb_series series, const void *context);
// Draws a dashed line across the chart.
void qb_chart_mark(const qb_chart *chart, double value);
void qb_chart_close(const qb_chart *chart);

#endif
