// Guesses at sums of squares, in floating point. A bad guess costs a proof, but makes no false one,
// as long as the integers keep to their limit and the centre is finite.
#ifndef QB_CHECK_HINT_H
#define QB_CHECK_HINT_H

#include "check/lemma.h"

// No integer of a vector exceeds 2^QB_HINT_BITS, so that no inner product overflows.
enum { QB_HINT_BITS = 56 };
_Static_assert(QB_MOST_DENSE < 1 << (126 - 2 * QB_HINT_BITS), "inner products must fit");

// The entries from `start` to before `length` are integers times 2^exponent, and the rest is zero.
typedef struct qb_vector {
  int64_t *integers;
  int start, length;
  int64_t exponent;
} qb_vector;

// The squares are |sum of z[i] rows[i]|^2.
typedef struct qb_hint {
  qb_vector *rows; // by coordinate
  qb_vector tangent;
  // Set it to ask for few squares. It stays set if they are found, and then there is neither a
  // centre nor a tangent.
  bool low_rank;

  // Work memory. The matrix and its Cholesky factor are packed, with the constant last.
  int count;     // of coordinates with a row, the constant aside
  int *position; // of each coordinate in the matrix, counted from 1; or 0
  int *coordinate;
  int *zeros;    // by position: how many its row starts with, in the matrix and so in the factor
  int64_t power; // the matrix is the polynomial's, divided by 4^power
  double *matrix, *factor, *solution;
  int64_t *integers;
} qb_hint;

// Makes room for lemmas with up to that many coordinates beside the constant.
void qb_hint_init(qb_hint *hint, int variables);
// Seeks squares that leave of the polynomial little but a constant, of at least `level` if it can.
bool qb_hint_squares(qb_hint *hint, const qb_lemma *lemma, const qb_exact *level);
// Where the squares vanish, by coordinate; 0 for one without a row. It lasts until the next call.
const double *qb_hint_centre(qb_hint *hint, int order);
// Sets `tangent` to the shortest sum of z[i] rows[i] with z[0] = 1 and z[coordinate] in the range.
bool qb_hint_tangent(qb_hint *hint, int coordinate, double lower, double upper);

#endif
