// The names of the solver's parts, as users see them: for turning them off, and for statistics.
#include "api/result.h"
#include "cuts/family.h"
#include "heuristics/primal.h"
#include "lp/separator.h"
#include "presolve/stack.h"
#include "propagate/dominance.h"
#include "sdp/bounder.h"
#include "search/bounders.h"

#include <stdio.h>
#include <string.h>

// A group's name stands for all of its members.
static const qb_part PRESOLVE = {"presolve", "all reductions of the model:"},
                     CUTS = {"cuts", "all cuts of the SDP:"},
                     HEURISTICS = {"heuristics", "all primal heuristics:"};

// The parts that are not in the tables of bounders, reductions or cut families.
static const qb_part *const STEPS[] = {&qb_linear_block_part, &qb_fixing_part, &qb_enumeration_part,
                                       NULL};
static const qb_part *const HEURISTIC_PARTS[] = {&qb_multistart_part, &qb_rounding_part,
                                                 &qb_local_search_part, &qb_sub_search_part, NULL};

typedef struct catalogue {
  const qb_part *parts[QB_MOST_PARTS];
  const qb_part *groups[QB_MOST_PARTS]; // of each part, or NULL
  int count;
} catalogue;

static void add(catalogue *list, const qb_part *part, const qb_part *group) {
  if (!part->summary || list->count == QB_MOST_PARTS)
    return;
  list->parts[list->count] = part;
  list->groups[list->count++] = group;
}

static catalogue list_parts(void) {
  catalogue list = {0};
  for (int k = 0; qb_bounders[k]; k++)
    add(&list, &qb_bounders[k]->part, NULL);
  for (int k = 0; STEPS[k]; k++)
    add(&list, STEPS[k], NULL);
  for (int k = 0; k < QB_SEPARATOR_COUNT; k++)
    add(&list, &qb_separators[k]->part, NULL);
  add(&list, &PRESOLVE, NULL);
  for (int k = 0; qb_reductions[k]; k++)
    add(&list, &qb_reductions[k]->part, &PRESOLVE);
  add(&list, &CUTS, NULL);
  for (int k = 0; k < QB_FAMILY_COUNT; k++)
    add(&list, &qb_cut_families[k]->part, &CUTS);
  add(&list, &HEURISTICS, NULL);
  for (int k = 0; HEURISTIC_PARTS[k]; k++)
    add(&list, HEURISTIC_PARTS[k], &HEURISTICS);
  return list;
}

// The part named by the first `length` characters of `name`, or NULL.
static const qb_part *find(const catalogue *list, const char *name, size_t length) {
  for (int k = 0; k < list->count; k++)
    if (strlen(list->parts[k]->name) == length && strncmp(list->parts[k]->name, name, length) == 0)
      return list->parts[k];
  return NULL;
}

static bool belongs(const catalogue *list, int k, const qb_part *part) {
  return list->parts[k] == part || list->groups[k] == part;
}

const char *qb_part_name(int part) {
  catalogue list = list_parts();
  return part >= 0 && part < list.count ? list.parts[part]->name : NULL;
}

const char *qb_part_summary(int part) {
  catalogue list = list_parts();
  return part >= 0 && part < list.count ? list.parts[part]->summary : NULL;
}

const char *qb_part_group(int part) {
  catalogue list = list_parts();
  return part >= 0 && part < list.count && list.groups[part] ? list.groups[part]->name : NULL;
}

// ---- The option `disable` ----

static void append(char *text, size_t size, const char *before, const char *name) {
  size_t length = strlen(text);
  (void)snprintf(text + length, size - length, "%s%s", before, name);
}

static qb_code refuse(const catalogue *list, const char *name, size_t length, qb_error *error) {
  char names[sizeof error->message] = "";
  for (int k = 0; k < list->count; k++)
    append(names, sizeof names, k > 0 ? ", " : "", list->parts[k]->name);
  return qb_fail(error, QB_ERROR_ARGUMENT, "disable: there is no part '%.*s'; the names are %s",
                 (int)qb_min((double)length, 2 * QB_NAME_SIZE), name, names);
}

static qb_code set_disabled(qb_options *options, const char *names, qb_error *error) {
  catalogue list = list_parts();
  bool off[QB_MOST_PARTS] = {0};
  for (const char *at = names; *(at += strspn(at, ", ")) != '\0';) {
    size_t length = strcspn(at, ", ");
    const qb_part *part = find(&list, at, length);
    if (!part)
      return refuse(&list, at, length, error);
    for (int k = 0; k < list.count; k++)
      off[k] |= belongs(&list, k, part);
    at += length;
  }
  options->disabled[0] = '\0';
  for (int k = 0; k < list.count; k++)
    if (off[k]) {
      append(options->disabled, QB_NAMES_SIZE, options->disabled[0] ? "" : ",",
             list.parts[k]->name);
      append(options->disabled, QB_NAMES_SIZE, "", ",");
    }
  return QB_OK;
}

qb_code qb_options_set_text(qb_options *options, const char *name, const char *value,
                            qb_error *error) {
  if (options && name && value && strcmp(name, "disable") == 0)
    return set_disabled(options, value, error);
  return qb_options_parse(options, name, value, error);
}

// ---- Statistics ----

const char *qb_statistic_name(int statistic) {
  return statistic >= 0 && statistic < QB_STATISTICS ? qb_statistic_names[statistic] : NULL;
}

double qb_result_statistic(const qb_result *result, const char *part, const char *statistic) {
  catalogue list = list_parts();
  const qb_part *found = part && statistic ? find(&list, part, strlen(part)) : NULL;
  int which = 0;
  while (found && which < QB_STATISTICS && strcmp(qb_statistic_names[which], statistic) != 0)
    which++;
  if (!found || which == QB_STATISTICS)
    return NAN;
  double total = 0;
  for (int k = 0; k < list.count; k++)
    if (belongs(&list, k, found))
      total += qb_profile_value(&result->profile, list.parts[k]->name, (qb_statistic)which);
  return total;
}
