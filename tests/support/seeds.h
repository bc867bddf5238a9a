// Runs a property on seeded samples of every class, as one cmocka test for each class.
//
//   QB_CLASS=pairs   only the classes that match this pattern
//   QB_SEEDS=5000    that many seeds for each class
//   QB_THINNING=3    a third of the usual seeds
//   QB_SEED=17       only that seed; its model is written to CLASS-17.lp in the current folder
#ifndef QB_TESTS_SEEDS_H
#define QB_TESTS_SEEDS_H

#include "support/makers.h"
#include "support/oracle.h"

typedef struct qb_trial {
  const qb_class *kind;
  int seed;
  qb_sample sample;
  qb_truth truth;
  qb_model *model;
} qb_trial;

// Returns whether the property holds, after qb_complain if not.
typedef bool (*qb_property)(const qb_trial *trial);

// Prints the class, the seed and the complaint. Returns false.
bool qb_complain(const qb_trial *trial, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

// Adds a nonconvex row to the trial's model that its optimum nearly meets. Returns false, and adds
// none, if there is no optimum.
bool qb_add_quadric_near_optimum(const qb_trial *trial);

// The positive integer in that variable of the environment, if it is set.
int qb_from_environment(const char *name, int otherwise);

// Takes one in `thinning` of the routine number of seeds. Returns the number of failed classes.
int qb_test_classes(qb_property property, int thinning);

#endif
