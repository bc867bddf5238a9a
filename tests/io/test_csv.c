// Matrices as spreadsheets, pandas, NumPy and R save them.
#include "io/files.h"

#define PLAIN "min 0 +4 x1 -7.5 x2 +11 x1*x2; x1 int 0..1; x2 int 0..1"
#define NAMED "min 0 +4 a -7.5 b +11 a*b; a int 0..1; b int 0..1"
#define CSV .name = "f.csv"

static void any_separator_will_do(void **state) {
  (void)state;
  static const qb_reading readings[] = {
      READS("4,5\n6,-7.5\n", PLAIN),
      READS("4, 5\n6, -7.5\n", PLAIN),
      READS("4;5\n6;-7.5\n", PLAIN),
      READS("4\t5\n6\t-7.5\n", PLAIN, .name = "f.tsv"),
      READS("4.0e+00 5.0e+00\n6.0e+00 -7.5e+00\n", PLAIN, CSV),
      READS("  4    5\n  6 -7.5\n", PLAIN, .format = "csv"),
      READS("4.0e+00 5.0e+00\n6.0e+00 -7.5e+00\n", PLAIN),
      READS("sep=|\n4|5\n6|-7.5\n", PLAIN, CSV),
      READS("\"4\",\"5\"\n\"6\", \"-7.5\" \n", PLAIN),
      READS("# a,b\n4,5\n6,-7.5\n", PLAIN),
      READS(",,,\n,4,5,\n,,,\n,6,-7.5,\n,,,\n", PLAIN),
      READS("-3\n", "min 0 -3 x1; x1 int 0..1", CSV),
      READS("0,1\n1,0\n", "min 0 +2 x1*x2; x1 int 0..1; x2 int 0..1"),
      READS("1\n2\n6\n", "max 0 +2 x1 +3 x1*x1; x1 0..1", CSV),
  };
  qb_check_readings(readings, QB_COUNT(readings));
}

static void labels_are_not_entries(void **state) {
  (void)state;
  static const qb_reading readings[] = {
      READS(",0,1\n0,4,5\n1,6,-7.5\n", PLAIN),
      READS("\t1\t2\n1\t4\t5\n2\t6\t-7.5\n", PLAIN, CSV),
      READS("a,b\n4,5\n6,-7.5\n", NAMED),
      READS("a,4,5\nb,6,-7.5\n", NAMED),
      READS(",a,b\na,4,5\nb,6,-7.5\n", NAMED),
      READS(",a,b\n0,4,5\n1,6,-7.5\n", NAMED),
      READS("item,a,b\na,4,5\nb,6,-7.5\n", NAMED),
      READS(",A,B\na,4,5\nb,6,-7.5\n", NAMED),
      READS(",b,a\na,5,4\nb,-7.5,6\n", NAMED),
      READS("\"\",\"a\",\"b\"\n\"1\",4,5\n\"2\",6,-7.5\n", NAMED),
      READS("\"a\" \"b\"\n\"a\" 4 5\n\"b\" 6 -7.5\n", NAMED, CSV),
      READS(",9,7\n7,5,4\n9,-7.5,6\n", "min 0 +4 7 -7.5 9 +11 7*9; 7 int 0..1; 9 int 0..1"),
      READS(",0\n0,4\n", "min 0 +4 x1; x1 int 0..1"),
      READS("\"a;\"\"1\"\", b\"\n4\n", "min 0 +4 a;\"1\", b; a;\"1\", b int 0..1", CSV),
      READS("My matrix,,\n,,\n,a,b\na,4,5\nb,6,-7.5\n", NAMED, "f:1: 'My matrix' is taken for"),
      READS("Saved,today\na,b\n4,5\n6,-7.5\n", NAMED, "f:1: 'Saved' is taken for a title"),
      READS("Q\n4,5\n6,-7.5\n", PLAIN, "f:1: 'Q' is taken for a title"),
  };
  qb_check_readings(readings, QB_COUNT(readings));
}

static void doubtful_labels_get_a_warning(void **state) {
  (void)state;
  static const qb_reading readings[] = {
      READS("0,1\n4,5\n6,-7.5\n", PLAIN, "f:1: the first row counts up, and is taken for a header"),
      READS("1,4,5\n2,6,-7.5\n", PLAIN, "f:1: the first column counts up"),
      READS("Unnamed: 0,0,1\n0,4,5\n1,6,-7.5\n", PLAIN, "the first row counts up"),
      READS("id,a,b\n0,4,5\n1,6,-7.5\n", NAMED, "the first column counts up"),
      READS("0,1,2\n1,0,0\n2,0,0\n",
            "min 0 +2 x1*x2 +4 x1*x3; x1 int 0..1; x2 int 0..1; x3 int 0..1",
            "f:1: the first row and column count up, but are taken for entries"),
      READS(",a,Total\na,1,1\nTotal,1,1\n",
            "min 0 +1 a +1 Total +2 a*Total; a int 0..1; Total int 0..1", "if they are sums"),
  };
  qb_check_readings(readings, QB_COUNT(readings));
}

static void what_is_ambiguous_is_named(void **state) {
  (void)state;
  static const qb_reading readings[] = {
      FAILS(",2,3\n4,5,6\n3,6,9\n", "f:1: cannot tell whether the first row holds labels"),
      FAILS(",nan,1\n0,4,5\n1,6,7\n", "f:1: cannot tell whether the first row holds labels"),
      FAILS(",a,b\n1,4,5\n0,6,7\n", "f:1: cannot tell whether the first column holds labels"),
      FAILS(",b,c\na,4,5\nb,6,7\n", "f:1: the column 'b' is not in the place of its row"),
      FAILS("a,a\n4,5\n6,7\n", "f:1: two variables are named 'a'"),
      FAILS("4;5\n6;-7,5\n", "f:2: expected an entry of Q, found '-7,5': write a decimal point"),
      FAILS("4,5\t5\n6\t7\n", "f.csv:1: expected an entry of Q, found '4,5': write a", CSV),
      FAILS("4,\"1,200\"\n6,7\n", "found '1,200': write a decimal point, not a comma, and no sep"),
      FAILS("4,0,5,0\n6,0,7,5\n", "f:1: the matrix must be square, but is 2 by 4 (is a cell"),
      FAILS("1,5\n", "f:1: the matrix must be square, but is 1 by 2"),
      FAILS("4;5\n1.200;7\n", "f:2: the point in '1.200' may be a decimal point or set off"),
      READS("4.000;5.000\n6.000;-7.5\n", PLAIN),
      READS("4\t5\n6\t-7.500\n", PLAIN, "f.csv:2: the point in '-7.500' is taken for a", CSV),
  };
  qb_check_readings(readings, QB_COUNT(readings));
}

static void damaged_tables_are_refused(void **state) {
  (void)state;
  static const qb_reading readings[] = {
      FAILS("4,5\n6,7\n8,9\n", "f:1: the matrix must be square, but is 3 by 2"),
      FAILS("a,b,c\n4,5,6\n7,8,9\n", "is 2 by 3 below its header"),
      FAILS("4,5,6\n7,8\n1,2,3\n", "f:2: this row fills the columns 1 to 2, but the last row, on"),
      FAILS("4,5,6\n,7,8\n,,9\n", "f.csv:1: this row fills the columns 1 to 3", CSV),
      FAILS("4,5,6\n7,,8\n1,2,3\n", "f:2: column 2 is empty"),
      FAILS("4,n/a,6\n7,8,9\n1,2,3\n", "f:1: expected an entry of Q, found 'n/a'"),
      FAILS("O,5,6\n7,8,9\n1,2,3\n", "f:1: expected an entry of Q, found 'O'"),
      FAILS("4,5\nnan,7\n", "f:2: expected an entry of Q, found 'nan', which is not a finite"),
      FAILS("4,5\n6,#DIV/0!\n", "f.csv:2: expected an entry of Q, found '#DIV/0!'", CSV),
      FAILS("#N/A,5\n6,7\n", "f.csv:1: expected an entry of Q, found '#N/A'", CSV),
      FAILS("4,\"5\n6,7\n", "f:1: expected an entry of Q, found '\"5'"),
      FAILS(",,\n,,\n", "the table has no cells", CSV),
  };
  qb_check_readings(readings, QB_COUNT(readings));
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(any_separator_will_do),         cmocka_unit_test(labels_are_not_entries),
      cmocka_unit_test(doubtful_labels_get_a_warning), cmocka_unit_test(what_is_ambiguous_is_named),
      cmocka_unit_test(damaged_tables_are_refused),
  };
  return QB_RUN_IN_SCRATCH(tests);
}
