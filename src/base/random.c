#include "base/random.h"

#include <math.h>

uint64_t qb_random_bits(qb_random *random) {
  uint64_t bits = random->state += 0x9E3779B97F4A7C15U;
  bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9U;
  bits = (bits ^ bits >> 27) * 0x94D049BB133111EBU;
  return bits ^ bits >> 31;
}

int qb_random_between(qb_random *random, int lowest, int highest) {
  uint64_t span = (uint64_t)((int64_t)highest - lowest) + 1;
  return (int)(lowest + (int64_t)(qb_random_bits(random) % span));
}

double qb_random_uniform(qb_random *random) {
  return (double)(qb_random_bits(random) >> 11) * 0x1p-53;
}

double qb_random_normal(qb_random *random) {
  const double full_turn = 6.283185307179586;
  double radius = sqrt(-2 * log(1 - qb_random_uniform(random)));
  return radius * cos(full_turn * qb_random_uniform(random));
}
