// Files appear whole or not at all, and what is not a plain file is never replaced.
#include "io/files.h"

#include "io/output.h"
#include "io/text.h"

#include <fcntl.h>
#include <glob.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static qb_output *start(const char *path, const char *text) {
  qb_output *output = NULL;
  assert_ok(qb_output_open(path, &output, NULL));
  qb_output_print(output, "%s", text);
  return output;
}

static void assert_content(const char *path, const char *expected) {
  char *text = qb_get_text(path);
  assert_string_equal(text, expected);
  free(text);
}

static mode_t mode_of(const char *path) {
  struct stat status;
  assert_int_equal(lstat(path, &status), 0);
  return status.st_mode;
}

static void only_a_commit_replaces_the_target(void **state) {
  (void)state;
  qb_put_text("kept", "old");
  assert_int_equal(chmod("kept", 0600), 0);
  qb_output *first = start("kept", "first"), *second = start("kept", "second");
  assert_ok(qb_output_check("kept", NULL));
  qb_output_discard(first);
  assert_content("kept", "old");
  assert_ok(qb_output_commit(second, NULL));
  assert_content("kept", "second");
  assert_int_equal(mode_of("kept") & 0777, 0600);
  glob_t found;
  assert_int_equal(glob(".*.tmp", 0, NULL, &found), GLOB_NOMATCH);
  globfree(&found);
}

static void a_check_names_the_cause_and_creates_nothing(void **state) {
  (void)state;
  qb_error error;
  assert_ok(qb_output_check("new", &error));
  assert_int_not_equal(access("new", F_OK), 0);
  assert_int_equal(qb_output_check("no/such", &error), QB_ERROR_OUTPUT);
  qb_assert_holds(error.message, "no/such: cannot write: No such file");
  assert_int_equal(qb_output_check(".", &error), QB_ERROR_OUTPUT);
  qb_assert_holds(error.message, "Is a directory");
  assert_int_equal(symlink("loop", "loop"), 0);
  assert_int_equal(qb_output_check("loop", &error), QB_ERROR_OUTPUT);
  assert_int_equal(qb_output_check("", &error), QB_ERROR_ARGUMENT);
}

static void links_are_followed(void **state) {
  (void)state;
  assert_int_equal(symlink("target", "link"), 0);
  assert_ok(qb_output_commit(start("link", "created"), NULL));
  assert_content("target", "created");
  assert_ok(qb_output_commit(start("./link", "replaced"), NULL));
  assert_content("target", "replaced");
  assert_true(S_ISLNK(mode_of("link")));
}

static void pipes_and_descriptors_are_written_directly(void **state) {
  (void)state;
  assert_int_equal(mkfifo("pipe", 0600), 0);
  assert_ok(qb_output_check("pipe", NULL)); // must not wait for a reader
  int descriptor = open("pipe", O_RDONLY | O_NONBLOCK);
  assert_ok(qb_output_commit(start("pipe", "piped"), NULL));
  char text[32] = "";
  assert_int_equal(read(descriptor, text, sizeof text), strlen("piped"));
  assert_true(S_ISFIFO(mode_of("pipe")));
  assert_int_equal(close(descriptor), 0);

  qb_put_text("log", "one ");
  descriptor = open("log", O_WRONLY | O_APPEND);
  (void)snprintf(text, sizeof text, "/dev/fd/%d", descriptor);
  assert_ok(qb_output_commit(start(text, "two"), NULL));
  assert_int_equal(close(descriptor), 0);
  assert_content("log", "one two");
}

static void a_full_disk_is_reported(void **state) {
  (void)state;
  qb_error error;
  assert_int_equal(qb_output_commit(start("/dev/full", "text"), &error), QB_ERROR_OUTPUT);
  qb_assert_holds(error.message, "/dev/full: cannot write: No space left");
  assert_true(S_ISCHR(mode_of("/dev/full")));
}

static void long_text_survives_compression(void **state) {
  (void)state;
  static char text[200000];
  memset(text, 'a', sizeof text - 1);
  assert_ok(qb_output_commit(start("long.gz", text), NULL));
  char *stored = qb_get_text("long.gz"), *loaded = NULL;
  assert_memory_equal(stored, "\x1f\x8b", 2);
  assert_ok(qb_text_load("long.gz", &loaded, NULL));
  assert_string_equal(loaded, text);
  free(stored);
  free(loaded);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(only_a_commit_replaces_the_target),
      cmocka_unit_test(a_check_names_the_cause_and_creates_nothing),
      cmocka_unit_test(links_are_followed),
      cmocka_unit_test(pipes_and_descriptors_are_written_directly),
      cmocka_unit_test(a_full_disk_is_reported),
      cmocka_unit_test(long_text_survives_compression),
  };
  return QB_RUN_IN_SCRATCH(tests);
}
