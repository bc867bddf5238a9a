// What all heuristics share: a point that moves one coordinate at a time, the best point of the
// current run, random numbers, and the count of work done.
//
// Work is counted in vectorised multiply-adds, about a quarter of a nanosecond each.
#ifndef QB_HEURISTICS_WALK_H
#define QB_HEURISTICS_WALK_H

#include "base/random.h"
#include "base/watch.h"
#include "problem/domain.h"
#include "problem/incumbent.h"

#include <string.h>

enum {
  QB_SCALAR_WORK = 8, // one step of a loop that branches or gathers
  QB_LOOP_WORK = 60   // entering and leaving a vectorised loop
};

// One unit of that work, in the unit of qb_watch_work.
#define QB_STEP_WORK 0.35

typedef struct qb_point {
  double *x, *gradient;
  double value; // updated move by move, so only nearly f(x)
} qb_point;

typedef struct qb_walk {
  const qb_problem *problem;
  qb_incumbent *incumbent;
  qb_watch *watch;
  qb_random random;
  qb_domain domain;       // the model's own
  const double *diagonal; // of the quadratic
  qb_point here, best;
  double spent, next_look;
} qb_walk;

// Completes a walk whose first four fields are set. The caller tests the arena's `failed`.
void qb_walk_prepare(qb_walk *walk, qb_arena *arena);
// Asks the watch, if enough work has been done since it was last asked.
bool qb_walk_stopped(qb_walk *walk);
// Whether less than `limit` has been spent in all, and the watch still runs.
bool qb_walk_within(qb_walk *walk, double limit);
// Whether `value` is below `reference` by more than the drift of a point's value.
bool qb_improves(double value, double reference);
// Offers the point to the incumbent if its value looks better. Returns whether it was taken.
bool qb_walk_offer(qb_walk *walk, const qb_point *point);
// The nearest value that the model allows the variable.
double qb_walk_nearest(const qb_walk *walk, int variable, double value);
// Sets the walk's `x` to the nearest values to `wanted`, and leaves it to be evaluated.
void qb_walk_round(qb_walk *walk, const double *wanted);
// The side of a pair to fix at 0: the smaller in `x`, if the domain allows. -1 if one is so fixed.
int qb_side_to_close(qb_walk *walk, const qb_domain *domain, qb_pair pair, const double *x);

qb_point qb_point_take(const qb_problem *problem, qb_arena *arena);
// Computes the gradient and the value from `x`.
void qb_point_evaluate(qb_walk *walk, qb_point *point);
void qb_point_move(qb_walk *walk, qb_point *point, int variable, double target);
void qb_point_copy(qb_walk *walk, qb_point *target, const qb_point *source);

// By how much f changes when one variable moves by `step`.
static inline double qb_change(double gradient, double diagonal, double step) {
  return step * (gradient + diagonal * step);
}

// A key is an integer that sorts like a score and carries a variable in its lowest bits. So one
// vectorised minimum finds the best move, and a random `salt` breaks its ties.
enum { QB_KEY_MASK = (1 << 15) - 1 };
_Static_assert((int)QB_MOST_DENSE <= QB_KEY_MASK, "a key must hold any variable of a tabu search");
#define QB_NO_KEY INT64_MAX

static inline int64_t qb_key(double score, int64_t variable, int64_t salt) {
  int64_t bits = 0;
  memcpy(&bits, &score, sizeof bits);
  bits ^= bits < 0 ? INT64_MAX : 0;
  return (bits & ~(int64_t)QB_KEY_MASK) | (variable ^ salt);
}

static inline int64_t qb_lesser_key(int64_t a, int64_t b) {
  return a < b ? a : b;
}

// The key, or QB_NO_KEY. A conditional here would keep compilers from vectorising the minimum.
static inline int64_t qb_key_if(bool allowed, int64_t key) {
  int64_t mask = -(int64_t)allowed;
  return (key & mask) | (QB_NO_KEY & ~mask);
}

// -1 for QB_NO_KEY.
static inline int qb_key_variable(int64_t key, int64_t salt) {
  return key == QB_NO_KEY ? -1 : (int)((key & QB_KEY_MASK) ^ salt);
}

static inline int64_t qb_walk_salt(qb_walk *walk) {
  return (int64_t)(qb_random_bits(&walk->random) & QB_KEY_MASK);
}

#endif
