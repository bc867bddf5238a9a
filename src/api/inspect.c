// qb_inspect: the facts about a model, and the advice on it.
#include "api/call.h"
#include "api/summary.h"
#include "presolve/stack.h"
#include "problem/components.h"
#include "problem/switches.h"
#include "report/tips.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_FACTS = 48 };

struct qb_inspection {
  qb_fact facts[MOST_FACTS];
  int fact_count;
  char reductions[QB_NAMES_SIZE]; // the text of that fact; the others are constants
  qb_tips tips;
  qb_tip advice[QB_MOST_TIPS]; // points into the tips
};

static void add_number(qb_inspection *made, const char *name, double number) {
  made->facts[made->fact_count++] = (qb_fact){name, NULL, number};
}

static void add_text(qb_inspection *made, const char *name, const char *text) {
  made->facts[made->fact_count++] = (qb_fact){name, text, NAN};
}

static void add_span(qb_inspection *made, const char *least, const char *most, qb_magnitudes span) {
  add_number(made, least, span.most > 0 ? span.least : NAN);
  add_number(made, most, span.most > 0 ? span.most : NAN);
}

static void count_variables(qb_inspection *made, const qb_model *model) {
  int binary = 0, integer = 0, unbounded = 0;
  for (int j = 0; j < model->variable_count; j++) {
    const qb_variable *variable = &model->variables[j];
    binary += qb_is_binary(variable);
    integer += variable->type == QB_INTEGER;
    unbounded += isinf(variable->lower) || isinf(variable->upper);
  }
  add_number(made, "variables", model->variable_count);
  add_number(made, "continuous_variables", model->variable_count - integer);
  add_number(made, "binary_variables", binary);
  add_number(made, "general_integer_variables", integer - binary);
  add_number(made, "semicontinuous_variables", model->disjunctions.semi_count);
  add_number(made, "unbounded_variables", unbounded);
}

static void count_rows(qb_inspection *made, const qb_model *model) {
  int equalities = 0, quadratic = 0;
  size_t terms = 0;
  for (int r = 0; r < model->row_count; r++) {
    const qb_row *row = &model->rows[r];
    equalities += row->lower == row->upper;
    quadratic += row->sum.count > row->sum.linear_count;
    terms += row->sum.count;
  }
  add_number(made, "rows", model->row_count);
  add_number(made, "equality_rows", equalities);
  add_number(made, "quadratic_rows", quadratic);
  add_number(made, "indicator_rows", model->disjunctions.indicator_count);
  add_number(made, "sos1_sets", model->set_count);
  add_number(made, "sos2_sets", model->disjunctions.sos2_count);
  add_number(made, "row_terms", (double)terms);
  add_number(made, "objective_linear_terms", (double)model->objective.linear_count);
  add_number(made, "objective_quadratic_terms",
             (double)(model->objective.count - model->objective.linear_count));
}

static void measure_ranges(qb_inspection *made, const qb_model *model) {
  qb_magnitudes linear = {0}, quadratic = {0}, entries = {0}, sides = {0}, bounds = {0};
  const qb_expression *objective = &model->objective;
  qb_magnitudes_add_terms(&linear, objective, 0, objective->linear_count);
  qb_magnitudes_add_terms(&quadratic, objective, objective->linear_count, objective->count);
  for (int r = 0; r < model->row_count + model->disjunctions.indicator_count; r++) {
    const qb_row *row = r < model->row_count
                            ? &model->rows[r]
                            : &model->disjunctions.indicators[r - model->row_count].row;
    qb_magnitudes_add_terms(&entries, &row->sum, 0, row->sum.count);
    qb_magnitudes_add(&sides, row->lower);
    qb_magnitudes_add(&sides, row->upper);
  }
  for (int j = 0; j < model->variable_count; j++) {
    qb_magnitudes_add(&bounds, model->variables[j].lower);
    qb_magnitudes_add(&bounds, model->variables[j].upper);
  }
  add_span(made, "objective_linear_min", "objective_linear_max", linear);
  add_span(made, "objective_quadratic_min", "objective_quadratic_max", quadratic);
  add_span(made, "row_coefficient_min", "row_coefficient_max", entries);
  add_span(made, "side_min", "side_max", sides);
  add_span(made, "bound_min", "bound_max", bounds);
}

// The objective is described as it is written, whatever the sense.
static void state_convexity(qb_inspection *made, const qb_model *model, const qb_convexity *found) {
  static const char *const CURVATURES[][2] = {{"linear", "linear"},         {"convex", "concave"},
                                              {"indefinite", "indefinite"}, {"concave", "convex"},
                                              {"indefinite", "indefinite"}, {"unknown", "unknown"},
                                              {"unknown", "unknown"}};
  qb_curvature curvature = found->objective;
  bool is_convex = curvature == QB_CURVATURE_LINEAR || curvature == QB_CURVATURE_CONVEX;
  add_text(made, "objective_curvature", CURVATURES[curvature][model->sense == QB_MAXIMIZE]);
  add_number(made, "nonconvex_rows", found->nonconvex_rows);
  add_text(made, "convexity",
           found->nonconvex_rows > 0           ? "nonconvex"
           : is_convex                         ? "convex"
           : curvature == QB_CURVATURE_UNKNOWN ? "unknown"
                                               : "nonconvex");
}

static void name_reductions(qb_inspection *made, const qb_stack *stack) {
  for (int k = 0; qb_reductions[k]; k++) {
    const qb_level *level = stack->bottom;
    while (level && level->reduction != qb_reductions[k])
      level = level->above;
    size_t length = strlen(made->reductions);
    if (level && qb_reductions[k]->part.summary)
      (void)snprintf(made->reductions + length, sizeof made->reductions - length, "%s%s",
                     length > 0 ? ", " : "", qb_reductions[k]->part.name);
  }
}

// What is left for the search. NaN for an assignment that is not written out.
typedef struct remainder_facts {
  const char *structure;
  double variables, rows, removed_variables, removed_rows, components, switched, pairs;
} remainder_facts;

static remainder_facts survey(const qb_stack *stack, const qb_problem *problem, qb_arena *arena) {
  int rows = problem->rows - problem->model->has_count;
  qb_domain domain = qb_domain_of_model(problem, arena);
  qb_components components = qb_components_make(problem, arena);
  if (arena->failed)
    return (remainder_facts){0};
  qb_components_find(&components, &domain);
  return (remainder_facts){qb_structure_name(problem, arena),
                           problem->variables,
                           rows,
                           stack->base->variable_count - problem->variables,
                           stack->base->row_count - rows,
                           components.count,
                           qb_switches_find(problem, &domain, arena).count,
                           problem->pair_count};
}

static qb_code presolve(qb_inspection *made, const qb_model *model, qb_options options,
                        qb_watch *watch, remainder_facts *left, qb_arena *arena, qb_error *error) {
  QB_TRY(qb_set_default_gap(model, &options, error));
  qb_stack stack;
  qb_problem problem;
  qb_code code =
      qb_presolve(&stack, model, &options, qb_reductions_for(&options, true), watch, error);
  if (code == QB_OK)
    code = qb_problem_build(stack.model, &problem, error);
  if (code == QB_OK) {
    *left = survey(&stack, &problem, arena);
    name_reductions(made, &stack);
    qb_problem_free(&problem);
  }
  qb_stack_free(&stack);
  return code;
}

static void state_remainder(qb_inspection *made, const remainder_facts *left) {
  add_number(made, "removed_variables", left->removed_variables);
  add_number(made, "removed_rows", left->removed_rows);
  add_number(made, "presolved_variables", left->variables);
  add_number(made, "presolved_rows", left->rows);
  add_text(made, "reductions", made->reductions);
  add_text(made, "structure", left->structure);
  add_number(made, "components", left->components);
  add_number(made, "on_off_variables", left->switched);
  add_number(made, "complementary_pairs", left->pairs);
}

static qb_code fill(qb_inspection *made, const qb_model *model, const qb_options *given,
                    qb_arena *arena, qb_error *error) {
  qb_options options = *qb_options_or_defaults(NULL);
  memcpy(options.disabled, given->disabled, sizeof options.disabled);
  qb_watch watch = qb_watch_start(INFINITY);
  watch.disabled = options.disabled;
  remainder_facts left = {"an assignment", NAN, NAN, NAN, NAN, NAN, NAN, NAN};
  if (!model->matrices)
    QB_TRY(presolve(made, model, options, &watch, &left, arena, error));
  qb_convexity convexity = qb_convexity_of(model, &watch, arena);
  if (!arena->failed)
    made->tips = qb_tips_for(model, &convexity, arena);
  if (arena->failed)
    return qb_out_of_memory(error, "the inspection");
  add_text(made, "sense", model->sense == QB_MAXIMIZE ? "max" : "min");
  count_variables(made, model);
  count_rows(made, model);
  measure_ranges(made, model);
  state_convexity(made, model, &convexity);
  state_remainder(made, &left);
  for (int k = 0; k < made->tips.count; k++)
    made->advice[k] =
        (qb_tip){made->tips.list[k].topic, made->tips.list[k].finding, made->tips.list[k].cure};
  return QB_OK;
}

qb_code qb_inspect(const qb_model *model, const qb_options *options, qb_inspection **inspection,
                   qb_error *error) {
  if (inspection)
    *inspection = NULL;
  if (!model || !inspection)
    return qb_fail(error, QB_ERROR_ARGUMENT, "qb_inspect needs a model and a place for the result");
  qb_inspection *made = calloc(1, sizeof *made);
  if (!made)
    return qb_out_of_memory(error, "the inspection");
  qb_arena arena = {0};
  qb_code code = fill(made, model, qb_options_or_defaults(options), &arena, error);
  qb_arena_free(&arena);
  if (code == QB_OK)
    *inspection = made;
  else
    free(made);
  return code;
}

void qb_inspection_free(qb_inspection *inspection) {
  free(inspection);
}

const qb_fact *qb_inspection_fact(const qb_inspection *inspection, int fact) {
  return fact >= 0 && fact < inspection->fact_count ? &inspection->facts[fact] : NULL;
}

const qb_tip *qb_inspection_advice(const qb_inspection *inspection, int tip) {
  return tip >= 0 && tip < inspection->tips.count ? &inspection->advice[tip] : NULL;
}
