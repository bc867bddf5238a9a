// The library in a program whose locale has a decimal comma. The test compiles that locale itself,
// since a system need not have one.
#include "io/files.h"

#include "io/decimal.h"

#include <locale.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define SAMPLES QB_SOURCE_ROOT "/tests/io/samples/"

static void shell(const char *command) {
  assert_int_not_equal(system(command), -1); // NOLINT(cert-env33-c): the commands are constants
}

static void enter_comma_locale(void) {
  qb_put_text("characters", "<code_set_name> ANSI_X3.4-1968\n<escape_char> /\nCHARMAP\n"
                            "<U0000>..<U007F> /x00\nEND CHARMAP\n");
  qb_put_text("rules", "LC_NUMERIC\ndecimal_point \",\"\nthousands_sep \".\"\ngrouping 3\n"
                       "END LC_NUMERIC\n");
  // It warns of the categories that are left out.
  shell("localedef --quiet --force --charmap=./characters --inputfile=./rules ./comma");
  assert_int_equal(setenv("LOCPATH", ".", 1), 0);
  assert_non_null(setlocale(LC_NUMERIC, "comma"));
  shell("rm -r comma");
  char half[8];
  (void)snprintf(half, sizeof half, "%g", 0.5);
  assert_string_equal(half, "0,5");
}

static void keep_line(qb_log_level level, const char *line, void *out) {
  (void)fprintf(out, "%d %s\n", (int)level, line);
}

static void keep_file(FILE *out, const char *path) {
  char *text = qb_get_text(path);
  (void)fputs(text, out);
  free(text);
}

static void read_and_write(FILE *out, const qb_options *options) {
  static const char *const paths[] = {SAMPLES "small.boxqp",  SAMPLES "small.qkp",
                                      SAMPLES "small.qubo",   SAMPLES "small.maxcut",
                                      SAMPLES "small.qaplib", SAMPLES "small.lp",
                                      SAMPLES "small.mps",    SAMPLES "small.qplib",
                                      SAMPLES "small.csv",    "long.lp"};
  static const char *const copies[] = {"copy.lp", "copy.mps"};
  qb_put_text("long.lp", "min 0.12345678901234567890 x + 1.5e-40 y + 1234567.5 z\nend");
  for (size_t k = 0; k < QB_COUNT(paths); k++) {
    qb_model *model = NULL;
    assert_ok(qb_model_read(paths[k], options, &model, NULL));
    const char *copy = model->set_count == 0 && k % 3 == 0 ? "copy.qplib" : copies[k % 2];
    assert_ok(qb_model_write(model, copy, NULL, NULL));
    keep_file(out, copy);
    qb_model_free(model);
  }
  assert_ok(qb_generate("qmkp", (const char *[]){"n=6", "density=0.75", "share=0.25"}, 3, "made.lp",
                        NULL));
  keep_file(out, "made.lp");
}

// Its times differ from run to run, and none of its counts reaches a thousand.
static void check_page(const char *path) {
  char *page = qb_get_text(path);
  qb_assert_holds(page, "<path class=\"incumbent\" d=\"M");
  for (const char *comma = strchr(page, ','); comma; comma = strchr(comma + 1, ','))
    assert_false(qb_is_digit(comma[-1]) && qb_is_digit(comma[1]));
  free(page);
}

static void solve(FILE *out, qb_options *options) {
  qb_model *model = qb_must_read(SAMPLES "small.boxqp");
  qb_result *result = NULL;
  qb_error error = {0};
  assert_int_equal(qb_options_set_text(options, "gap", "0,5", &error), QB_ERROR_ARGUMENT);
  (void)fputs(error.message, out);
  assert_ok(qb_options_set_text(options, "gap", "0.001", NULL));
  assert_ok(qb_options_set_text(options, "threads", "1", NULL));
  assert_ok(qb_options_set_text(options, "certificate", "proof", NULL));
  assert_ok(qb_options_set_text(options, "report", "page", NULL));
  assert_ok(qb_solution_write(model, "start", (double[]){0.25, 0.1, 1}, NULL));
  assert_ok(qb_options_read_start(options, model, "start", NULL));
  assert_ok(qb_solve(model, options, &result, NULL));
  assert_ok(qb_solution_write(model, "best", qb_result_x(result), NULL));
  check_page("page");
  keep_file(out, "start");
  keep_file(out, "proof");
  keep_file(out, "best");
  qb_result_free(result);
  qb_model_free(model);
}

// Every file and message of a session with the library.
static char *transcript(void) {
  char *text = NULL;
  size_t size = 0;
  FILE *out = open_memstream(&text, &size);
  qb_options *options = NULL;
  assert_non_null(out);
  assert_ok(qb_options_new(&options, NULL));
  qb_options_set_log(options, keep_line, out);
  read_and_write(out, options);
  solve(out, options);
  qb_options_free(options);
  assert_int_equal(fclose(out), 0);
  return text;
}

static void a_decimal_comma_changes_nothing(void **state) {
  (void)state;
  char *plain = transcript();
  enter_comma_locale();
  char *comma = transcript();
  assert_string_equal(comma, plain);
  assert_string_equal(localeconv()->decimal_point, ",");
  qb_assert_holds(plain, "0.12345678901234568");
  assert_non_null(setlocale(LC_NUMERIC, "C"));
  free(plain);
  free(comma);
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(a_decimal_comma_changes_nothing)};
  return QB_RUN_IN_SCRATCH(tests);
}
