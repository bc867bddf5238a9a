// Text and numbers for a page, the same in every locale.
#ifndef QB_REPORT_HTML_H
#define QB_REPORT_HTML_H

#include "io/decimal.h"
#include "io/output.h"

// Writes any bytes so that they show as text. What is not UTF-8 is taken for Latin-1.
void qb_html_text(qb_output *output, const char *text);

typedef struct qb_figure {
  char text[QB_DECIMAL_SIZE + sizeof " days"];
} qb_figure;

qb_figure qb_figure_rounded(double value, int digits);
// Reads back as the same double, so that no rounding moves a bound. NaN is "none".
qb_figure qb_figure_exact(double value);
// With commas between the thousands.
qb_figure qb_figure_count(int64_t count);

typedef struct qb_time_unit {
  const char *name;
  double seconds;
} qb_time_unit;

// The unit in which so many seconds are easiest to read.
qb_time_unit qb_time_unit_for(double seconds);
qb_figure qb_figure_duration(double seconds);

#endif
