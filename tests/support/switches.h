// Lets a test turn off parts of the solver that would swallow its small models, and count what the
// others have done. The test is linked with `switch_link_args`, which reroutes the calls.
#ifndef QB_TESTS_SWITCHES_H
#define QB_TESTS_SWITCHES_H

typedef enum qb_switch {
  QB_COUNT,       // counts splits on the count
  QB_SKETCH,      // nodes that were sketched
  QB_ENUMERATION, // nodes that were searched through
  QB_ROOF,        // probings that fixed something
  QB_SPINS,       // models that lost variables
  QB_APART,       // nodes that were solved in parts
  QB_HEURISTICS,  // nothing
  QB_SWITCHES
} qb_switch;

// Leaves on the switches whose bits are set, and no others. At first all are on.
void qb_switch_on(unsigned bits);
// Since the program began.
long qb_switch_uses(qb_switch which);

#endif
