#include "report/tips.h"

#include "base/error.h"
#include "base/numeric.h"
#include "model/builders.h"
#include "model/implied_bounds.h"
#include "report/html.h"

#include <stdarg.h>
#include <stdio.h>

// With so many variables to branch on, the root alone seldom closes the gap.
enum { MANY_VARIABLES = 100 };
// A product's relaxation errs by the square of the width, so this is far above the tolerances.
static const double WIDE_RANGE = 1e5;
// At this ratio, a binary of 0.0001 switches a whole unit on in the relaxation.
static const double BIG_M = 1e4;
// Beyond this ratio, the small terms of a sum fall far below its tolerance of 1e-6.
static const double WIDE_SPAN = 1e9;

void qb_magnitudes_add(qb_magnitudes *span, double value) {
  double size = fabs(value);
  if (size > 0 && isfinite(size))
    *span = (qb_magnitudes){span->most > 0 ? qb_min(span->least, size) : size,
                            qb_max(span->most, size)};
}

void qb_magnitudes_add_terms(qb_magnitudes *span, const qb_expression *sum, size_t first,
                             size_t end) {
  for (size_t k = first; k < end; k++)
    qb_magnitudes_add(span, sum->terms[k].coefficient);
}

QB_PRINTF(4, 5)
static void add(qb_tips *tips, const char *topic, const char *cure, const char *format, ...) {
  tips->list[tips->count].topic = topic;
  tips->list[tips->count].cure = cure;
  va_list values;
  va_start(values, format);
  (void)vsnprintf(tips->list[tips->count++].finding, QB_FINDING_SIZE, format, values);
  va_end(values);
}

// How many things have a fault, and the worst of them.
typedef struct tally {
  int count;
  double worst;
  const char *name;
} tally;

static void note(tally *t, double size, const char *name) {
  if (t->count++ == 0 || size > t->worst)
    *t = (tally){t->count, size, name};
}

static void check_ranges(const qb_model *model, const bool *is_nonconvex, qb_tips *tips,
                         qb_arena *arena) {
  qb_model implied = *model;
  implied.variables =
      qb_arena_copy(arena, model->variables, (size_t)model->variable_count, 0, sizeof(qb_variable));
  if (arena->failed)
    return;
  qb_imply_bounds(&implied, is_nonconvex);
  tally open = {0}, wide = {0};
  for (int j = 0; j < model->variable_count; j++) {
    double width = implied.variables[j].upper - implied.variables[j].lower;
    if (is_nonconvex[j] && width >= WIDE_RANGE)
      note(isinf(width) ? &open : &wide, width, model->variables[j].name);
  }
  if (open.count > 0)
    add(tips, "unbounded-variables",
        "Give them finite bounds, as tight as you know them; the relaxation of a product needs "
        "both.",
        "Variables in nonconvex terms lack a finite bound: %d, such as '%.80s'.", open.count,
        open.name);
  if (wide.count > 0)
    add(tips, "wide-bounds",
        "Tighten their bounds; the relaxation's error grows with the square of the width.",
        "Variables in nonconvex terms have wide ranges: %d, up to %s for '%.80s'.", wide.count,
        qb_figure_rounded(wide.worst, 3).text, wide.name);
}

// The largest coefficient of a binary over that of the other variables; 0 without both kinds.
static double big_m_of(const qb_model *model, const qb_expression *sum) {
  qb_magnitudes binaries = {0}, others = {0};
  for (size_t k = 0; k < sum->linear_count; k++)
    qb_magnitudes_add(qb_is_binary(&model->variables[sum->terms[k].first]) ? &binaries : &others,
                      sum->terms[k].coefficient);
  return others.most > 0 ? binaries.most / others.most : 0;
}

static void note_span(tally *t, const qb_expression *sum, const char *name) {
  qb_magnitudes span = {0};
  qb_magnitudes_add_terms(&span, sum, 0, sum->count);
  if (span.most > WIDE_SPAN * span.least)
    note(t, span.most / span.least, name);
}

static void check_coefficients(const qb_model *model, qb_tips *tips) {
  tally big = {0}, spans = {0};
  note_span(&spans, &model->objective, "objective");
  for (const qb_row *row = model->rows; row && row < model->rows + model->row_count; row++) {
    double ratio = big_m_of(model, &row->sum);
    if (ratio >= BIG_M)
      note(&big, ratio, row->name);
    else
      note_span(&spans, &row->sum, row->name);
  }
  if (big.count > 0)
    add(tips, "big-m",
        "Use the smallest valid M, or state an indicator row or a semi-continuous variable.",
        "Big-M rows weaken the relaxation: %d, with M up to %s in '%.80s'.", big.count,
        qb_figure_rounded(big.worst, 3).text, big.name);
  if (spans.count > 0)
    add(tips, "scaling",
        "Rescale the variables to similar units, and drop coefficients that are only noise.",
        "Badly scaled sums can stall the search: %d, with coefficients a factor of %s apart in "
        "'%.80s'.",
        spans.count, qb_figure_rounded(spans.worst, 3).text, spans.name);
}

static void check_size(const qb_model *model, const bool *is_nonconvex, qb_tips *tips) {
  static const char CURE[] =
      "If a near-optimal point will do, set a gap or a time limit, as most of the time goes to the "
      "proof. For a proof, use more threads and a checkpoint, or fix the variables that you can.";
  int count = 0;
  for (int j = 0; j < model->variable_count; j++) {
    const qb_variable *variable = &model->variables[j];
    bool is_discrete = variable->type == QB_INTEGER || qb_is_semi(model, j);
    count += variable->lower < variable->upper && (is_nonconvex[j] || is_discrete);
  }
  if (model->matrices)
    add(tips, "size", "Set a time limit, and expect a good point with a weak bound.",
        "An assignment of more than %d items is not searched by branching.", QB_MAX_ITEMS);
  else if (count >= MANY_VARIABLES)
    add(tips, "size", CURE,
        "%d variables are discrete or in nonconvex terms, and the tree can grow exponentially "
        "with their number.",
        count);
}

qb_tips qb_tips_for(const qb_model *model, const qb_convexity *convexity, qb_arena *arena) {
  qb_tips tips = {0};
  if (convexity->objective == QB_CURVATURE_NEARLY_CONVEX)
    add(&tips, "nearly-convex",
        "If it is meant to be convex, as a covariance is, write its data with more digits or add a "
        "little to its diagonal.",
        "The objective narrowly misses being convex, so it is searched as a nonconvex one.");
  check_ranges(model, convexity->is_nonconvex, &tips, arena);
  check_coefficients(model, &tips);
  if (convexity->equalities > 0)
    add(&tips, "quadratic-equalities",
        "Where the objective pushes against one side, state only that side; it may be convex.",
        "Quadratic equalities are nonconvex, and hard to meet: %d, such as '%.80s'.",
        convexity->equalities, model->rows[convexity->first_equality].name);
  check_size(model, convexity->is_nonconvex, &tips);
  return tips;
}
