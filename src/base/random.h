// Seeded random numbers (Steele, Lea and Flood's SplitMix64). The integers are the same everywhere.
#ifndef QB_BASE_RANDOM_H
#define QB_BASE_RANDOM_H

#include <stdint.h>

typedef struct qb_random {
  uint64_t state; // any seed will do
} qb_random;

uint64_t qb_random_bits(qb_random *random);
// Uniform on lowest..highest, both included.
int qb_random_between(qb_random *random, int lowest, int highest);
// Uniform on [0, 1).
double qb_random_uniform(qb_random *random);
double qb_random_normal(qb_random *random);

#endif
