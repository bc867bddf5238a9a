// On/off structure: variables that are 0 unless a binary, their switch, is on.
//
// It may be stated by rows over the two alone (links), such as big-M rows, or by a pair.
// Semi-continuous variables and indicators have been restated in these ways.
#ifndef QB_PROBLEM_SWITCHES_H
#define QB_PROBLEM_SWITCHES_H

#include "problem/domain.h"
#include "problem/proof_log.h"

enum { QB_NO_SWITCH = -1 };

typedef struct qb_switches {
  const qb_problem *problem;
  int *binary; // of each variable: its switch, or QB_NO_SWITCH
  int *on; // of each variable: the value at which it switches others on, or -1 if it is no switch
  bool *paired;  // of each variable: it is in a pair with its switch
  bool *is_link; // of each row
  int count;     // of the switched variables
} qb_switches;

// A variable at a node. The arrays of two are for its lower and its upper end.
typedef struct qb_item {
  int binary;     // its switch if that is free, or else QB_NO_SWITCH
  double ends[2]; // of its range while it is on, rounded outward
  int sides[2];   // which give those ends: its own, or a link's
  int zeros[2];   // the sides that make it 0 while it is off, unless it is paired
} qb_item;

// The arrays belong to the arena, whose `failed` the caller tests.
qb_switches qb_switches_find(const qb_problem *problem, const qb_domain *domain, qb_arena *arena);
qb_item qb_item_of(const qb_switches *switches, const qb_domain *domain, int variable);
// Whether some variable with a convex square in the form has a switch that is not fixed.
bool qb_has_free_switch_on_square(const qb_switches *switches, const qb_symmetric *form,
                                  const qb_domain *domain);
// The coefficient of a variable in the factor of a side.
double qb_factor_coefficient(const qb_problem *problem, int side, int variable);

// The side of a switch whose factor is 1 while it is off.
static inline int qb_off_side(const qb_switches *switches, int binary) {
  return qb_lower_side(binary) + switches->on[binary];
}

// ---- Terms of a lemma ----

// value z (1 - z), which is 0 for a binary z.
static inline void qb_record_chord(int binary, double value, const qb_proof_log *proof) {
  qb_proof_product(proof, qb_lower_side(binary), qb_upper_side(binary), value);
}

// A side's factor, scaled so that the variable's coefficient has that size, times the factor of
// `gate`, a side of a binary. The first factor is taken at the binary's value that opens the gate.
void qb_record_gated(const qb_problem *problem, int side, int variable, double size, int gate,
                     const qb_proof_log *proof);
// value x (1 - y), of any sign, for an item with a free switch.
void qb_record_off(const qb_switches *switches, qb_item item, int variable, double value,
                   const qb_proof_log *proof);

#endif
