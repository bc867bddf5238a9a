// What all readers share: encodings, line ends, gzip and numbers.
#include "io/files.h"

#include "base/random.h"
#include "io/decimal.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#define TEXT "1\n2\n6\n"
#define MODEL "max 0 +2 x1 +3 x1*x1; x1 0..1"

static void line_ends_and_marks_do_not_matter(void **state) {
  (void)state;
  static const qb_reading readings[] = {
      READS("1\r\n2\r\n6\r\n", MODEL),
      READS("1\r2\r6\r", MODEL),
      READS("\xef\xbb\xbf" TEXT, MODEL),
      READS("\n\t1 \n\n2\t\n6", MODEL),
      READS("# a comment\n" TEXT "\x1a", MODEL),
      READS("1\u00a02\u00a0\u22126", "max 0 +2 x1 -3 x1*x1; x1 0..1"),
      FAILS("1\r\n2\r\nsix\r\n", "f:3: expected an entry of Q, found 'six'"),
      FAILS(" \n\n", "f:1: the file is empty"),
      FAILS("\nhello there\n", "f:2: cannot tell the format"),
  };
  qb_check_readings(readings, QB_COUNT(readings));
}

static void bad_numbers_are_named(void **state) {
  (void)state;
  static const qb_reading readings[] = {
      FAILS("1\n2,5\n6", "f:2: expected an entry of c, found '2,5': write a decimal point"),
      FAILS("1\n2\nNaN", "f:3: expected an entry of Q, found 'NaN', which is not a finite"),
      FAILS("1\n-inf\n6", "f:2: expected an entry of c, found '-inf', which is not a finite"),
      FAILS("1\n1e999\n6", "f:2: '1e999' is too large"),
      FAILS("1\n0x10\n6", "f:2: expected an entry of c, found '0x10'"),
      FAILS("1\n1e\n6", "f:2: expected an entry of c, found '1e'"),
  };
  qb_check_readings(readings, QB_COUNT(readings));
}

static void utf16_is_read_in_both_orders(void **state) {
  (void)state;
  static const uint16_t units[] = {0xfeff, 'm',    'i',  'n',  ' ', 0xe9, 0x20ac,
                                   0xd83d, 0xde00, '\r', '\n', 'e', 'n',  'd'};
  const qb_reading reading = READS(NULL, "min 0 +1 é€😀; é€😀 0..inf");
  for (size_t order = 0; order < 2; order++) {
    unsigned char bytes[sizeof units];
    for (size_t k = 0; k < QB_COUNT(units); k++) {
      bytes[2 * k + order] = units[k] % 256;
      bytes[2 * k + 1 - order] = units[k] / 256;
    }
    qb_put_bytes("f", bytes, sizeof bytes);
    qb_check_file(&reading);
    qb_put_bytes("f", bytes + 2, sizeof bytes - 2);
    qb_check_file(&reading);
    qb_put_bytes("f", bytes, sizeof bytes - 1);
    qb_check_file(&(qb_reading)FAILS(NULL, "f:2: the UTF-16 text ends within a character"));
  }
}

static void what_is_not_a_text_file_is_refused(void **state) {
  (void)state;
  qb_put_bytes("f", "12\n3\0", 5);
  qb_check_file(&(qb_reading)FAILS(NULL, "f:2: a zero byte"));
  qb_check_file(&(qb_reading)FAILS(NULL, "/dev/zero:1: a zero byte", .name = "/dev/zero"));
  qb_check_file(&(qb_reading)FAILS(NULL, "missing: cannot open", .name = "missing"));
  qb_check_file(&(qb_reading)FAILS(NULL, ".: cannot read", .name = "."));
}

static void put_gzip(const char *mode, const char *text) {
  gzFile file = gzopen("f", mode);
  assert_true(gzputs(file, text) > 0);
  assert_int_equal(gzclose(file), Z_OK);
}

static void gzip_is_read_whole_or_refused(void **state) {
  (void)state;
  put_gzip("wb", TEXT);
  qb_check_file(&(qb_reading)READS(NULL, MODEL));
  assert_non_null(freopen("f", "rb", stdin));
  qb_check_file(&(qb_reading)READS(NULL, MODEL, .name = "-"));
  struct stat status;
  assert_int_equal(stat("f", &status), 0);
  for (off_t size = status.st_size - 1; size >= 2; size--) {
    assert_int_equal(truncate("f", size), 0);
    qb_check_file(&(qb_reading)FAILS(NULL, "the gzip data is truncated"));
  }
}

static void swelling_gzip_is_refused(void **state) {
  (void)state;
  enum { MEBIBYTE = 1 << 20 };
  static char blanks[MEBIBYTE + 1];
  memset(blanks, ' ', MEBIBYTE);
  for (int k = 0; k < 130; k++)
    put_gzip(k == 0 ? "wb" : "ab", blanks);
  qb_check_file(&(qb_reading)FAILS(NULL, "f: the gzip data swells"));
}

static void assert_reads_like_strtod(const char *text) {
  double value = 0, expected = strtod(text, NULL);
  assert_int_equal(qb_decimal_read(text, &value), strlen(text));
  assert_memory_equal(&value, &expected, sizeof value);
}

static void decimals_are_rounded_correctly(void **state) {
  (void)state;
  static const char *const texts[] = {"-0",
                                      ".5",
                                      "5.",
                                      "-.100000e+01",
                                      "1E22",
                                      "1e23",
                                      "4.9e-324",
                                      "1e-999",
                                      "9007199254740993",
                                      "1.79769313486232E+308",
                                      "1e99999999999999999999",
                                      "0e99999999999"};
  for (size_t k = 0; k < QB_COUNT(texts); k++)
    assert_reads_like_strtod(texts[k]);
  char text[1100];
  // Only the last of a thousand digits decides this tie.
  (void)snprintf(text, sizeof text, "9007199254740993.%01000d", 1);
  assert_reads_like_strtod(text);
  qb_random random = {1};
  for (int k = 0; k < 20000; k++) {
    double value = ldexp(qb_random_uniform(&random), qb_random_between(&random, -90, 90));
    (void)snprintf(text, sizeof text, "%.*g", 1 + k % 20, value);
    assert_reads_like_strtod(text);
  }
}

static void written_decimals_are_short_and_exact(void **state) {
  (void)state;
  char text[QB_DECIMAL_SIZE];
  qb_decimal_write(0.1, text);
  assert_string_equal(text, "0.1");
  qb_random random = {2};
  for (int k = 0; k < 20000; k++) {
    double value = ldexp(qb_random_uniform(&random) - 0.5, qb_random_between(&random, -1070, 1020));
    qb_decimal_write(value, text);
    assert_true(strtod(text, NULL) == value);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(line_ends_and_marks_do_not_matter),
      cmocka_unit_test(bad_numbers_are_named),
      cmocka_unit_test(utf16_is_read_in_both_orders),
      cmocka_unit_test(what_is_not_a_text_file_is_refused),
      cmocka_unit_test(gzip_is_read_whole_or_refused),
      cmocka_unit_test(swelling_gzip_is_refused),
      cmocka_unit_test(decimals_are_rounded_correctly),
      cmocka_unit_test(written_decimals_are_short_and_exact),
  };
  return QB_RUN_IN_SCRATCH(tests);
}
