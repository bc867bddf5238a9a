// Matrix Market files, NumPy arrays, dimod's COO, and graphs that state no size. test_peers.py has
// the files that those packages write.
#include "io/files.h"

#define TWO "; x1 int 0..1; x2 int 0..1"
#define PLAIN "min 0 +4 x1 -7.5 x2 +11 x1*x2" TWO
#define MTX "%%MatrixMarket matrix "
#define FROM_0 "; x0 int 0..1; x1 int 0..1"
#define CUT .problem = "maxcut"
#define PATH "max 0 +1 x1 +3 x2 +2 x3 -2 x1*x2 -4 x2*x3" TWO "; x3 int 0..1"
#define PLAIN_PATH "max 0 +1 x1 +2 x2 +1 x3 -2 x1*x2 -2 x2*x3" TWO "; x3 int 0..1"

static void matrix_market(void **state) {
  (void)state;
  static const qb_reading readings[] = {
      READS(MTX "coordinate real general\n%\n2 2 4\n1 1 4\n1 2 5\n2 1 6\n2 2 -7.5\n", PLAIN),
      READS(MTX "coordinate real symmetric\n2 2 3\n1 1 4\n2 1 5.5\n2 2 -7.5\n", PLAIN),
      READS(MTX "array real symmetric\n2 2\n4\n5.5\n-7.5\n", PLAIN),
      READS(MTX "array real skew-symmetric\n2 2\n4\n", "min 0" TWO),
      READS("Q\n" MTX "array real general\n2 2\n4\n5\n6\n-7.5\n", PLAIN, "f:1: 'Q' is taken for"),
      READS(MTX "coordinate pattern symmetric\n2 2 1\n2 1\n", "min 0 +2 x1*x2" TWO, "--problem"),
      READS(MTX "coordinate pattern symmetric\n3 3 2\n2 1\n3 2\n", PLAIN_PATH, CUT),
      READS(MTX "coordinate real general\n3 2\n1 2 1\n2 3 2\n", PATH), // a max-cut list
      FAILS(MTX "coordinate real symmetric\n2 2 2\n1 2 1\n2 1 1\n", "come in both triangles"),
      FAILS(MTX "coordinate real general\n2 2 2\n1 2 1\n", "f:3: the file ends after 1 of its 2"),
      FAILS(MTX "coordinate real general\n2 2 1\n0 1 1\n", "f:3: the first index must be a whole"),
      FAILS(MTX "coordinate real\n2 2 0\n", "f:1: expected 'general', 'symmetric' or"),
      FAILS(MTX "array real general\n1 1\n4\n5\n", "f:4: unexpected '5' after the last entry"),
      FAILS("2 2 0\n", "f:1: the line '%%MatrixMarket matrix ...' is missing", .format = "mtx"),
      REFUSES(MTX "array real general\n9000 9000\n", "f:2: the size '9000' passes the limit"),
  };
  qb_check_readings(readings, QB_COUNT(readings));
}

static void numpy_arrays(void **state) {
  (void)state;
  static const char file[] = "\x93NUMPY\1\0\x38\0"
                             "{'descr': '<i2', 'fortran_order': False, 'shape':(2,2)}\n"
                             "\4\0\5\0\6\0\xf9\xff";
  qb_put_bytes("f", file, sizeof file - 1);
  qb_check_file(&(qb_reading){.model = "min 0 +4 x1 -7 x2 +11 x1*x2" TWO});
  qb_check_file(&(qb_reading){.message = "f: this is a NumPy array", .format = "csv"});
  for (size_t size = 1; size < sizeof file - 1; size++) {
    qb_put_bytes("f", file, size);
    qb_check_file(&(qb_reading){.message = "f:"});
  }
  qb_put_text("f", "1 2\n3 4\n");
  qb_check_file(&(qb_reading){.message = "f: this is not a .npy file", .format = "npy"});
}

static void coo(void **state) {
  (void)state;
  static const qb_reading readings[] = {
      READS("# vartype=BINARY\n1 1 -3\n1 0 2\n", "min 0 -3 x1 +2 x0*x1" FROM_0),
      READS("# vartype=SPIN\n1 1 -3\n1 0 2\n", "min 5 -4 x0 -10 x1 +8 x0*x1" FROM_0),
      READS("7 7 1\n", "min -1 +2 x7; x7 int 0..1", .format = "coo-spin"),
      READS("7 7 1\n# vartype: SPIN\n", "min -1 +2 x7; x7 int 0..1", .name = "f.coo"),
      READS("0 1 1\n1 0 2\n", "min 0 +3 x0*x1" FROM_0, "add up", .format = "coo-binary"),
      READS("# vartype=BINARY\n3 2\n1 2 1\n2 3 2\n", PATH),
      FAILS("0 0 1\n0 1 2\n", "f:1: these lines state neither a size nor a meaning"),
      FAILS("2 2 1\n2 3 2\n3 3 1\n", "--format coo-binary or coo-spin"), // as long as a QAP
      FAILS("0 0 1\n", "f.coo:1: no comment '# vartype=BINARY' or", .name = "f.coo"),
      FAILS("# vartype=SPIN\n0 0 1\n", "f:1: the vartype 'SPIN' contra", .format = "coo-binary"),
      FAILS("# vartype=INTEGER\n0 0 1\n", "f:1: expected the vartype BINARY or SPIN"),
      FAILS("# vartype=SPIN\n0 0 1\n0 1\n", "f:3: expected the bias, but the file ends"),
      FAILS("# vartype=SPIN\n0 0 1\n0 1.5 1\n", "f:3: expected a name or a whole number from 0"),
  };
  qb_check_readings(readings, QB_COUNT(readings));
}

static void edge_lists(void **state) {
  (void)state;
  static const qb_reading readings[] = {
      READS("2 3 2\n1 2 1\n", PATH, CUT),
      READS("1 2\n2 3\n", PLAIN_PATH, CUT),
      READS("1 2\t1 # first\n2.0 3e0\t2\n", PATH, CUT),
      READS("From;To;Weight\n1;2;1\n2;3;2\n", PATH, CUT),
      READS("Roads\nweight,to,note,from\n1,2,,1\n2,3,new,2\n", PATH, "'Roads' is taken for", CUT),
      READS("1 a\n", "max 0 +1 1 +1 a -2 1*a; 1 int 0..1; a int 0..1", "mistyped", CUT),
      FAILS("from,to,weight\n1,2,\n", "f:2: the edge's weight is missing from column 3", CUT),
      READS("u v\n1 2\n2 3\n", PLAIN_PATH, "f:1: the line that starts with 'u' is taken", CUT),
      READS("1 2 {}\n2 3 {'weight': 2}\n", PATH, "no weight has the weight 1", CUT),
      READS("1 2 {'cost': 4}\n2 3 {'cost': 2}\n", PLAIN_PATH, "has the weight 1", CUT),
      READS("1 2 1\n2 1 1\n2 3 2\n3 3 5\n", PATH, "counts once (the file has 1)", CUT),
      READS("4 9\n", "max 0 +1 x4 +1 x9 -2 x4*x9; x4 int 0..1; x9 int 0..1", "have gaps", CUT),
      READS("b,New York\n", "max 0 +1 b +1 New York; b int 0..1; New York int 0..1",
            .problem = "clique"),
      READS("3 2\n1 2 1\n2 3 2\n", PATH, CUT),
      READS("3 2\n1 2\n2 3\n", PLAIN_PATH, .format = "maxcut", CUT),
      READS("2 1 3\n1\n3\n", PLAIN_PATH, .format = "adjlist", CUT),
      FAILS("3 2\n1 2\n2 3\n", "f:1: this line may be an edge, or the numbers of vertices", CUT),
      FAILS("0 1\n0 2\n1 2\n", "give --problem for a graph's edges"),
      FAILS("1 2 1\n2 1 3\n", "f:2: this edge has come before with another weight", CUT),
      FAILS("1 2 1\n2 3 2,5\n", "f:1: an edge is two vertices", CUT),
      FAILS("1 2 {}\n2 3 {'weight': 2", "f:2: expected the edge's weight, found '{", CUT),
      FAILS("1 2\n2 3\n3\n", "f:3: an edge is two vertices and perhaps a weight", CUT),
      FAILS("id,from,to\n0,1,2\n1,2,3\n", "f:1: cannot tell what the column 'id' holds", CUT),
      FAILS("2 1 3\n1\n", "only 2 of the 3 vertices", .format = "adjlist", CUT),
      FAILS("1 2\n", "needs --problem", .format = "edgelist", .code = QB_ERROR_ARGUMENT),
  };
  qb_check_readings(readings, QB_COUNT(readings));
}

static void adjacency_matrices(void **state) {
  (void)state;
  static const qb_reading readings[] = {
      READS("0 1 0\n1 0 2\n0 2 0\n", PATH, CUT),
      READS(",source,target\nsource,0,1\ntarget,1,0\n",
            "max 0 +1 source +1 target -2 source*target; source int 0..1; target int 0..1", CUT),
      READS("0,0,0\n1,0,0\n0,2,0\n", PATH, CUT),
      READS("9 1 0\n1 0 2\n0 2 0\n", PATH, "loops are left out", .format = "csv", CUT),
      FAILS("9 1 0\n1 0 2\n0 2 0\n", "f:1: this may be an adjacency matrix or an edge list", CUT),
      FAILS("0 1 0\n1 0 2\n0 3 0\n", "row 2 has 2 in column 3, and row 3 has 3 in column 2", CUT),
  };
  qb_check_readings(readings, QB_COUNT(readings));
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(matrix_market), cmocka_unit_test(numpy_arrays),       cmocka_unit_test(coo),
      cmocka_unit_test(edge_lists),    cmocka_unit_test(adjacency_matrices),
  };
  return QB_RUN_IN_SCRATCH(tests);
}
