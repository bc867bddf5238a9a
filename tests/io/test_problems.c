// QAPLIB and DIMACS files, against models that were worked out by hand.
#include "io/files.h"

#define ONE_ITEM "; x1 int 0..1; item1: +1 x1 in 1..1; place1: +1 x1 in 1..1"
#define TWO_ITEMS                                                                                  \
  "; x1_1 int 0..1; x1_2 int 0..1; x2_1 int 0..1; x2_2 int 0..1; "                                 \
  "item1: +1 x1_1 +1 x1_2 in 1..1; item2: +1 x2_1 +1 x2_2 in 1..1; "                               \
  "place1: +1 x1_1 +1 x2_1 in 1..1; place2: +1 x1_2 +1 x2_2 in 1..1"
#define ASYMMETRIC "min 0 +31 x1_1*x2_2 +29 x1_2*x2_1" TWO_ITEMS
#define PATH_CLIQUE                                                                                \
  "max 0 +1 x1 +1 x2 +1 x3; x1 int 0..1; x2 int 0..1; x3 int 0..1; c1: +1 x1 +1 x3 in -inf..1"

static void qaplib(void **state) {
  (void)state;
  static const qb_reading readings[] = {
      READS("2\n0 2\n3 0\n\n0 5\n7 0\n", ASYMMETRIC),
      READS("2 0 2 3 0 0 5 7 0", ASYMMETRIC),
      READS("2 29\n0 2\n3 0\n0 5\n7 0\n", ASYMMETRIC),
      READS("2 0\n2 3\n0 0\n5 7\n0\n", ASYMMETRIC, "taken for the first entry of A"),
      READS("2\n1 0\n0 2\n3 0\n0 5\n10 20\n30 40\n",
            "min 0 +13 x1_1 +25 x1_2 +36 x2_1 +50 x2_2" TWO_ITEMS),
      READS("1\n2\n3\n", "min 0 +6 x1" ONE_ITEM, .name = "f.dat"),
      READS("1\n2\n4\n", "max 0 +2 x1 +2 x1*x1; x1 0..1"),
      READS("2\n1 2\n0 3\n3 0\n", "max 0 +1 x1 +2 x2 +3 x1*x2; x1 0..1; x2 0..1", .name = "f.dat"),
      READS("2 1\n1 2 3\n", "max 0 +3 x1 +3 x2 -6 x1*x2; x1 int 0..1; x2 int 0..1",
            .name = "f.dat"),
      FAILS("2\n0 2\n3 0\n0 5\n7\n", "f.dat:5: expected an entry of B", .name = "f.dat"),
      FAILS("2\n0 2\n3 0\n0 5\n7 0\n1\n", "the third matrix", .name = "f.dat"),
      FAILS("1\n2 3 4 5\n", "unexpected '5' after the last entry of C", .format = "qaplib"),
      FAILS("0\n", "the size must be a whole number from 1 to 750", .format = "qaplib"),
      FAILS("1\n1e60 1e60\n", "f:2: ", .format = "qaplib"),
      REFUSES("751\n1 2\n", "passes the limit of 750", .name = "f.dat"),
  };
  qb_check_readings(readings, QB_COUNT(readings));
}

static void dimacs(void **state) {
  (void)state;
  static const qb_reading readings[] = {
      READS("c a path\np edge 3 2\ne 2 1\nc between\ne 2 3\n", PATH_CLIQUE, .name = "f.clq"),
      READS("p  col  3 4\t\ne 1 2\ne 2 1\ne 2 3\ne 3 2\n", PATH_CLIQUE, .name = "f.clq"),
      READS("p edge 3 2\ne 1 2\ne 2 1\ne 2 3\ne 3 2\n", PATH_CLIQUE, .name = "f.clq"),
      READS("p edge 3 3\ne 1 2\ne 2 2\ne 2 3\n", PATH_CLIQUE, "loops are left", .name = "f.clq"),
      READS("p edge 3 2\ne 1 2 5\ne 2 3 0\n", PATH_CLIQUE, "weights are left", .name = "f.clq"),
      FAILS("p edge 3 2\ne 1 2\n", "states 2 edges, but lists 1", .name = "f.clq"),
      FAILS("p edge 3 1\ne 1 2\ne 1 3\n", "states 1 edges, but lists 2", .name = "f.clq"),
      FAILS("p edge 3 1\ne 1 4\n", "f.clq:2: the second vertex must be", .name = "f.clq"),
      FAILS("p edge 3 2\ne 1 2 4\ne 2 1 5\n", "with another weight", .name = "f.clq"),
      FAILS("e 1 2\n", "expected the line 'p edge", .name = "f.clq"),
      FAILS("p edge 2 1\ne 1 2\n", "needs --problem", .code = QB_ERROR_ARGUMENT),
      REFUSES("p edge 2 0\nn 1 5\n", "weights of vertices", .name = "f.clq"),
  };
  qb_check_readings(readings, QB_COUNT(readings));
}

static void only_a_permutation_is_written_as_one(void **state) {
  (void)state;
  qb_put_text("f.dat", "2\n0 2\n3 0\n0 5\n7 0\n");
  qb_model *model = qb_must_read("f.dat");
  const double crowded[] = {1, 0, 1, 0}, split[] = {0.6, 0.4, 0.4, 0.6}, swapped[] = {0, 1, 1, 0};
  double x[4] = {0};
  assert_int_equal(qb_solution_write(model, "f.sln", crowded, NULL), QB_ERROR_ARGUMENT);
  assert_int_equal(qb_solution_write(model, "f.sln", split, NULL), QB_ERROR_ARGUMENT);
  assert_ok(qb_solution_write(model, "f.sln", swapped, NULL));
  assert_ok(qb_solution_read(model, "f.sln", x, NULL));
  for (int j = 0; j < 4; j++)
    assert_true(x[j] == swapped[j]);
  qb_model_free(model);
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(qaplib), cmocka_unit_test(dimacs),
                                     cmocka_unit_test(only_a_permutation_is_written_as_one)};
  return QB_RUN_IN_SCRATCH(tests);
}
