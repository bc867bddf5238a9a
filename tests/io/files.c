#include "io/files.h"

#include <dirent.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static char scratch[] = "/tmp/quadbound-test-XXXXXX";

int qb_enter_scratch(void **state) {
  (void)state;
  return mkdtemp(scratch) ? chdir(scratch) : -1;
}

int qb_leave_scratch(void **state) {
  (void)state;
  DIR *folder = chdir(scratch) == 0 ? opendir(".") : NULL;
  if (!folder)
    return -1;
  for (const struct dirent *entry = readdir(folder); entry; entry = readdir(folder))
    (void)remove(entry->d_name);
  (void)closedir(folder);
  return chdir("/") == 0 ? rmdir(scratch) : -1;
}

void qb_put_bytes(const char *path, const void *bytes, size_t count) {
  FILE *file = fopen(path, "wb");
  assert_non_null(file);
  assert_int_equal(fwrite(bytes, 1, count, file), count);
  assert_int_equal(fclose(file), 0);
}

void qb_put_text(const char *path, const char *text) {
  qb_put_bytes(path, text, strlen(text));
}

char *qb_get_text(const char *path) {
  FILE *file = fopen(path, "rb");
  assert_non_null(file);
  char *text = NULL;
  size_t size = 0;
  assert_true(getdelim(&text, &size, '\0', file) > 0);
  assert_int_equal(fclose(file), 0);
  return text;
}

void qb_assert_holds(const char *text, const char *part) {
  if (!strstr(text, part))
    fail_msg("\"%s\" lacks \"%s\"", text, part);
}

qb_model *qb_must_read(const char *path) {
  qb_model *model = NULL;
  qb_error error;
  if (qb_model_read(path, NULL, &model, &error) != QB_OK)
    fail_msg("%s", error.message);
  return model;
}

static void spell_sum(FILE *out, const qb_model *model, const qb_expression *sum) {
  for (size_t k = 0; k < sum->count; k++) {
    const qb_term *term = &sum->terms[k];
    (void)fprintf(out, " %+.17g %s", term->coefficient, model->variables[term->first].name);
    if (term->second != QB_LINEAR)
      (void)fprintf(out, "*%s", model->variables[term->second].name);
  }
}

static void spell_row(FILE *out, const qb_model *model, const qb_row *row) {
  spell_sum(out, model, &row->sum);
  (void)fprintf(out, " in %.17g..%.17g", row->lower, row->upper);
}

static void spell_sets(FILE *out, const qb_model *model, const char *type, const qb_sos1 *sets,
                       int count) {
  for (int s = 0; s < count; s++) {
    (void)fprintf(out, "; %s: %s", sets[s].name, type);
    for (int k = 0; k < sets[s].count; k++)
      (void)fprintf(out, " %s", model->variables[sets[s].variables[k]].name);
  }
}

char *qb_spell(const qb_model *model) {
  char *text = NULL;
  size_t size = 0;
  FILE *out = open_memstream(&text, &size);
  assert_non_null(out);
  (void)fprintf(out, "%s %.17g", model->sense == QB_MAXIMIZE ? "max" : "min", model->constant);
  spell_sum(out, model, &model->objective);
  for (int j = 0; j < model->variable_count; j++) {
    const qb_variable *variable = &model->variables[j];
    (void)fprintf(out, "; %s%s%s %.17g..%.17g", variable->name, qb_is_semi(model, j) ? " semi" : "",
                  variable->type == QB_INTEGER ? " int" : "", variable->lower, variable->upper);
  }
  for (int r = 0; r < model->row_count; r++) {
    (void)fprintf(out, "; %s:", model->rows[r].name);
    spell_row(out, model, &model->rows[r]);
  }
  const qb_disjunctions *given = &model->disjunctions;
  for (int k = 0; k < given->indicator_count; k++) {
    const qb_indicator *indicator = &given->indicators[k];
    (void)fprintf(out, "; %s: if %s=%d", indicator->row.name,
                  model->variables[indicator->variable].name, indicator->value);
    spell_row(out, model, &indicator->row);
  }
  spell_sets(out, model, "sos", model->sets, model->set_count);
  spell_sets(out, model, "sos2", given->sos2, given->sos2_count);
  assert_int_equal(fclose(out), 0);
  return text;
}

void qb_assert_spelling(const qb_model *model, const char *expected) {
  char *spelling = qb_spell(model);
  assert_string_equal(spelling, expected);
  free(spelling);
}

enum { WARNINGS_SIZE = 4096 };

static void keep_warning(qb_log_level level, const char *line, void *user) {
  char *warnings = user;
  size_t used = strlen(warnings);
  if (level == QB_LOG_WARNING)
    (void)snprintf(warnings + used, WARNINGS_SIZE - used, "%s\n", line);
}

void qb_check_file(const qb_reading *reading) {
  char warnings[WARNINGS_SIZE] = "";
  qb_options *options = NULL;
  assert_ok(qb_options_new(&options, NULL));
  qb_options_set_log(options, keep_warning, warnings);
  if (reading->format)
    assert_ok(qb_options_set_text(options, "format", reading->format, NULL));
  if (reading->problem)
    assert_ok(qb_options_set_text(options, "problem", reading->problem, NULL));
  if (reading->instance)
    assert_ok(qb_options_set_integer(options, "instance", reading->instance, NULL));
  qb_model *model = NULL;
  qb_error error = {0};
  qb_code code = qb_model_read(reading->name ? reading->name : "f", options, &model, &error);
  qb_options_free(options);
  if (reading->model) {
    assert_string_equal(error.message, "");
    qb_assert_spelling(model, reading->model);
  } else {
    assert_null(model);
  }
  if (reading->message)
    qb_assert_holds(reading->model ? warnings : error.message, reading->message);
  else
    assert_string_equal(warnings, "");
  assert_int_equal(code, reading->model || reading->code ? reading->code : QB_ERROR_INPUT);
  qb_model_free(model);
}

void qb_check_readings(const qb_reading *readings, size_t count) {
  for (size_t k = 0; k < count; k++) {
    qb_put_text(readings[k].name ? readings[k].name : "f", readings[k].text);
    qb_check_file(&readings[k]);
  }
}
