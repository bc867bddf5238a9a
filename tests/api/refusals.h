// Refuses chosen allocations of the whole process: the library's, and those of GLPK, GMP, AMD,
// zlib and the C library. A probe for room counts as an allocation. It is for one thread.
#ifndef QB_TESTS_API_REFUSALS_H
#define QB_TESTS_API_REFUSALS_H

#include <stdbool.h>

// Refuses allocation number `first` from now, counting from 1, and if `lasting` all after it too.
void qb_refusals_begin(int first, bool lasting);
// Returns whether one was refused.
bool qb_refusals_end(void);

#endif
