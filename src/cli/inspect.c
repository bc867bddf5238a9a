#include "ampl/nl.h"
#include "cli/command.h"
#include "cli/json.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

static const char HELP[] =
    "Usage: quadbound inspect FILE [FLAGS]\n"
    "\n"
    "Describes the model in FILE without a search: its sizes, the ranges of its coefficients,\n"
    "its convexity, what presolve removes, its structure, and what may make it slow.\n"
    "\n"
    "  --json                print the description as one JSON object\n" //
    QB_READING_HELP;

// The fact that opens each section of the text, and the section's title.
static const char *const SECTIONS[][2] = {
    {"sense", "Size"},
    {"objective_linear_min", "\nCoefficient ranges (magnitudes, without 0 and infinity)"},
    {"objective_curvature", "\nConvexity (without integrality and sets)"},
    {"removed_variables", "\nPresolve"},
    {"structure", "\nStructure after presolve"}};

static void print_fact(const qb_fact *fact) {
  for (size_t k = 0; k < sizeof SECTIONS / sizeof *SECTIONS; k++)
    if (strcmp(fact->name, SECTIONS[k][0]) == 0)
      (void)puts(SECTIONS[k][1]);
  (void)printf("  %-26s ", fact->name);
  if (isnan(fact->number))
    (void)puts(fact->text && *fact->text ? fact->text : "none");
  else
    (void)printf("%.9g\n", fact->number);
}

static void print_text(const qb_inspection *inspection) {
  for (int k = 0; qb_inspection_fact(inspection, k); k++)
    print_fact(qb_inspection_fact(inspection, k));
  (void)puts(qb_inspection_advice(inspection, 0) ? "\nAdvice" : "\nAdvice\n  none");
  const qb_tip *tip = NULL;
  for (int k = 0; (tip = qb_inspection_advice(inspection, k)); k++)
    (void)printf("  %s\n    %s\n", tip->finding, tip->cure);
}

static bool print_json(const qb_inspection *inspection) {
  json_t *object = json_object(), *advice = json_array();
  const qb_fact *fact = NULL;
  for (int k = 0; (fact = qb_inspection_fact(inspection, k)); k++)
    object = qb_json_put(object, fact->name,
                         fact->text ? json_string(fact->text) : qb_json_whole(fact->number));
  const qb_tip *tip = NULL;
  for (int k = 0; (tip = qb_inspection_advice(inspection, k)); k++) {
    json_t *entry = qb_json_put(json_object(), "topic", json_string(tip->topic));
    entry = qb_json_put(entry, "finding", qb_json_name(tip->finding));
    advice = qb_json_append(advice, qb_json_put(entry, "cure", json_string(tip->cure)));
  }
  return qb_json_print(qb_json_put(object, "advice", advice));
}

static qb_code run(qb_arguments *arguments, qb_options *options, qb_error *error) {
  const char *path = NULL;
  bool json = false;
  qb_code code = QB_OK;
  while (code == QB_OK && qb_next_argument(arguments))
    code = qb_is_reading_flag(arguments)   ? qb_take_option(arguments, options, error)
           : qb_is_flag(arguments, "json") ? qb_take_switch(arguments, &json, error)
                                           : qb_take_operand(arguments, &path, error);
  if (code != QB_OK)
    return code;
  if (!path)
    return qb_misuse(arguments, error, "no model file is given");
  qb_model *model = NULL;
  qb_inspection *inspection = NULL;
  code = qb_read_any_format(path, options, &model, error);
  if (code == QB_OK)
    code = qb_inspect(model, options, &inspection, error);
  if (code == QB_OK && !json) {
    print_text(inspection);
  } else if (code == QB_OK && !print_json(inspection)) {
    *error = (qb_error){QB_ERROR_MEMORY, "out of memory for the JSON result"};
    code = error->code;
  }
  qb_inspection_free(inspection);
  qb_model_free(model);
  return code;
}

const qb_command qb_inspect_command = {"inspect", HELP, run, false};
