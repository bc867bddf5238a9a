// A sample of every format, saved in each of the ways in which people and their programs save text.
#include "io/files.h"

#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

#define SAMPLES QB_SOURCE_ROOT "/tests/io/samples/"

typedef struct sample {
  const char *file;
  const char *format; // NULL for a solution of `model`
  const char *saved_as;
  const char *comment; // what starts one
  const char *model;
  bool ends_lines_with_comments;
} sample;

static const sample FILES[] = {
    {"small.boxqp", "boxqp", "f", "#", NULL, true},
    {"small.qkp", "qkp", "f", "#", NULL, true},
    {"edges.qkp", "qkp", "f", "#", NULL, true},
    {"small.qubo", "qubo", "f", "%", NULL, false},
    {"or-library.qubo", "qubo", "f", "#", NULL, true},
    {"d-wave.qubo", "qubo", "f", "c", NULL, false},
    {"small.maxcut", "maxcut", "f", "#", NULL, true},
    {"small.qaplib", "qaplib", "f", "#", NULL, true},
    {"small.dimacs", "dimacs", "f.clq", "#", NULL, true},
    {"small.lp", "lp", "f", "\\", NULL, true},
    {"small.mps", "mps", "f", "*", NULL, false},
    {"small.qplib", "qplib", "f", "!", NULL, true},
    {"small.csv", "csv", "f", "#", NULL, false},
    {"labelled.csv", "csv", "f.CSV", "#", NULL, false},
    {"numbers.csv", "csv", "f", "#", NULL, false},
    {"savetxt.csv", "csv", "f", "#", NULL, false},
    {"small.mtx", "mtx", "f", "%", NULL, false},
    {"array.mtx", "mtx", "f", "%", NULL, false},
    {"spin.coo", "coo", "f", "#", NULL, true},
    {"small.sol", NULL, "f", "#", "small.lp", true},
    {"small-gurobi.sol", NULL, "f", "#", "small.lp", true},
    {"small-scip.sol", NULL, "f", "#", "small.lp", true},
    {"small-list.sol", NULL, "f", "#", "small.lp", true},
    {"small.sln", NULL, "f.sln", "#", "small.qaplib", true},
};

static char *text_of(const char *name) {
  char path[sizeof SAMPLES + 32];
  (void)snprintf(path, sizeof path, SAMPLES "%s", name);
  return qb_get_text(path);
}

static void change_case(char *text, char from, char to) {
  for (char *at = text; *at; at++)
    if (*at >= from && *at <= from + ('z' - 'a'))
      *at = (char)(*at - from + to);
}

// Spells the point that the saved file holds.
static char *read_point(const sample *of, bool capitals, qb_error *error) {
  char *text = text_of(of->model);
  if (capitals)
    change_case(text, 'a', 'A');
  qb_put_text("model", text);
  free(text);
  qb_model *model = qb_must_read("model");
  double x[QB_MOST_DENSE];
  bool read = qb_solution_read(model, of->saved_as, x, error) == QB_OK;
  if (read)
    assert_ok(qb_solution_write(model, "point", x, NULL));
  qb_model_free(model);
  return read ? qb_get_text("point") : NULL;
}

static char *read_model(const sample *of, bool told, qb_error *error) {
  qb_options *options = NULL;
  qb_model *model = NULL;
  assert_ok(qb_options_new(&options, NULL));
  assert_ok(qb_options_set_integer(options, "instance", 1, NULL));
  if (told)
    assert_ok(qb_options_set_text(options, "format", of->format, NULL));
  char *spelling =
      qb_model_read(of->saved_as, options, &model, error) == QB_OK ? qb_spell(model) : NULL;
  qb_model_free(model);
  qb_options_free(options);
  return spelling;
}

// In small letters, or NULL if the file is refused.
static char *read_saved(const sample *of, bool told, bool capitals, qb_error *error) {
  char *spelling = of->format ? read_model(of, told, error) : read_point(of, capitals, error);
  if (spelling)
    change_case(spelling, 'A', 'a');
  return spelling;
}

// The sample, with `old` replaced throughout and `before` in front.
static char *rewritten(const sample *of, const char *before, const char *old, const char *new) {
  char *clean = text_of(of->file), *text = NULL;
  size_t size = 0;
  FILE *out = open_memstream(&text, &size);
  assert_non_null(out);
  (void)fputs(before, out);
  for (const char *at = clean; *at;) {
    bool found = *old && strncmp(at, old, strlen(old)) == 0;
    (void)(found ? fputs(new, out) : fputc(*at, out));
    at += found ? strlen(old) : 1;
  }
  assert_int_equal(fclose(out), 0);
  free(clean);
  return text;
}

// Compares the file that is saved with the clean one, with and without the option "format".
static void assert_same(const sample *of, const char *form, bool capitals) {
  qb_error error = {0};
  char *read[] = {read_saved(of, false, capitals, &error), read_saved(of, true, capitals, &error)};
  char *clean = text_of(of->file);
  qb_put_text(of->saved_as, clean);
  char *expected = read_saved(of, true, false, &error);
  for (size_t k = 0; k < QB_COUNT(read); k++) {
    if (!expected || !read[k] || strcmp(read[k], expected) != 0)
      fail_msg("%s with %s: %s", of->file, form, read[k] ? read[k] : error.message);
    free(read[k]);
  }
  free(expected);
  free(clean);
}

static void assert_rewriting_same(const sample *of, const char *before, const char *old,
                                  const char *new) {
  char *text = rewritten(of, before, old, new);
  qb_put_text(of->saved_as, text);
  assert_same(of, text, false);
  free(text);
}

static void marks_blanks_and_line_ends_do_not_matter(void **state) {
  (void)state;
  static const char *const forms[][3] = {
      {"\xef\xbb\xbf", "", ""}, {"", "\n", "\r\n"},        {"", "\n", "\r"},   {"", " ", "\u00a0"},
      {"\n \n", "\n", "\n\n"},  {"", "\n", " \t\n \t \n"}, {"", "-", "\u2212"}};
  for (const sample *of = FILES; of < FILES + QB_COUNT(FILES); of++) {
    for (size_t k = 0; k < QB_COUNT(forms); k++)
      assert_rewriting_same(of, forms[k][0], forms[k][1], forms[k][2]);
    char *text = text_of(of->file);
    qb_put_bytes(of->saved_as, text, strlen(text) - 1);
    assert_same(of, "no last line end", false);
    free(text);
  }
}

static void tabs_and_letter_case_do_not_matter(void **state) {
  (void)state;
  for (const sample *of = FILES; of < FILES + QB_COUNT(FILES); of++) {
    bool table = of->format && strcmp(of->format, "csv") == 0;
    assert_rewriting_same(of, "", table ? ",1" : " ", table ? ",\t1" : "\t");
    for (int capitals = 0; capitals < 2; capitals++) {
      char *text = text_of(of->file);
      change_case(text, capitals ? 'a' : 'A', capitals ? 'A' : 'a');
      qb_put_text(of->saved_as, text);
      assert_same(of, text, capitals);
      free(text);
    }
  }
}

static void utf16_and_gzip_do_not_matter(void **state) {
  (void)state;
  for (const sample *of = FILES; of < FILES + QB_COUNT(FILES); of++)
    for (int big = 0; big < 2; big++) {
      char *text = rewritten(of, "", "\n", "\r\n");
      gzFile file = gzopen(of->saved_as, big ? "wb" : "wbT");
      assert_int_equal(gzputs(file, big ? "\xfe\xff" : "\xff\xfe"), 2);
      for (const char *at = text; *at; at++)
        assert_int_equal(gzwrite(file, (char[]){big ? 0 : *at, big ? *at : 0}, 2), 2);
      assert_int_equal(gzclose(file), Z_OK);
      assert_same(of, "UTF-16", false);
      free(text);
    }
}

static void comments_do_not_matter(void **state) {
  (void)state;
  for (const sample *of = FILES; of < FILES + QB_COUNT(FILES); of++) {
    char line[32], ending[32];
    (void)snprintf(line, sizeof line, "\n%s Note 1, of 2\n", of->comment);
    (void)snprintf(ending, sizeof ending, " %s Note 1, of 2\n", of->comment);
    assert_rewriting_same(of, line, "\n", line);
    assert_rewriting_same(of, "# Saved on 1 May\n#\n", "", "");
    if (of->ends_lines_with_comments)
      assert_rewriting_same(of, "", "\n", ending);
  }
}

static void a_title_does_not_matter(void **state) {
  (void)state;
  static const char *const titles[] = {"Instance\n", "Max-cut test, second try\n\n",
                                       "Minimum cost plan for the week\n",
                                       "// exported on Monday\n"};
  for (const sample *of = FILES; of < FILES + QB_COUNT(FILES); of++)
    for (size_t k = 0; k < QB_COUNT(titles); k++)
      assert_rewriting_same(of, titles[k], "", "");
}

static void titles_are_told_from_content(void **state) {
  (void)state;
  static const qb_reading readings[] = {
      READS("Max cut\n2 1\n1 2 3\n", "max 0 +3 x1 +3 x2 -6 x1*x2; x1 int 0..1; x2 int 0..1",
            "f:1: 'Max cut' is taken for a title"),
      READS("1 variable\n1\n2\n6\n", "max 0 +2 x1 +3 x1*x1; x1 0..1", "f:1: '1 variable' is taken"),
      READS("name\n1\n2\n0\n5\n3\n", "max 0 +2 x1; x1 int 0..1; capacity: +3 x1 in -inf..5"),
      // Cut short, this knapsack is as long as a BoxQP.
      FAILS("name\n2\n1 2\n3\n0\n5\n1\n", "f:7: expected a weight, but the file ends"),
      FAILS("One\nTwo\nMinimize\n x\nEnd\n", "f:1: cannot tell the format"),
      FAILS("Maximze\n 3 x\nEnd\n", "f.lp:1: expected Minimize or Maximize", .name = "f.lp"),
  };
  qb_check_readings(readings, QB_COUNT(readings));
}

static void decimal_commas_are_named(void **state) {
  (void)state;
  for (const sample *of = FILES; of < FILES + QB_COUNT(FILES); of++) {
    bool whole = strcmp(of->file, "small.sln") == 0;
    char *text = whole ? rewritten(of, "", "2420", "2420,5") : rewritten(of, "", ".5", ",5");
    qb_put_text(of->saved_as, text);
    for (int told = 0; told < 2 && strstr(text, ",5"); told++) {
      qb_error error = {0};
      assert_null(read_saved(of, told, false, &error));
      qb_assert_holds(error.message, "decimal point");
    }
    free(text);
  }
}

static void a_misspelt_name_is_no_title(void **state) {
  (void)state;
  const sample of = {.saved_as = "f", .model = "small.lp"};
  qb_error error = {0};
  qb_put_text("f", "X 0\ny 2.5\nk 800\nb 1\n");
  assert_null(read_point(&of, false, &error));
  qb_assert_holds(error.message, "f:1: the model has no variable 'X', but 'x': letter case");
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(marks_blanks_and_line_ends_do_not_matter),
      cmocka_unit_test(tabs_and_letter_case_do_not_matter),
      cmocka_unit_test(utf16_and_gzip_do_not_matter),
      cmocka_unit_test(comments_do_not_matter),
      cmocka_unit_test(a_title_does_not_matter),
      cmocka_unit_test(titles_are_told_from_content),
      cmocka_unit_test(decimal_commas_are_named),
      cmocka_unit_test(a_misspelt_name_is_no_title),
  };
  return QB_RUN_IN_SCRATCH(tests);
}
