// Feasibility-based bound tightening (FBBT): what each linear row, quadratic row and pair implies
// on its own.
#ifndef QB_PROPAGATE_FBBT_H
#define QB_PROPAGATE_FBBT_H

#include "problem/proof_log.h"
#include "propagate/agenda.h"

// Returns false if the domain is empty. A row rules out an integer, zero or the whole domain only
// if it would be violated by more than its tolerance.
bool qb_fbbt(const qb_problem *problem, qb_domain *domain, const qb_proof_log *proof);
// Has the same result, but visits only the rows that are due.
bool qb_fbbt_by(qb_agenda *agenda, qb_domain *domain, const qb_proof_log *proof);

// Moves the sides of rows over integers inward, to activities that they can have.
void qb_round_rows(const qb_problem *problem, qb_domain *domain, const qb_proof_log *proof);

// The new upper bound of a variable, now `old`, once all above `value` is cut off. For an `at_ends`
// variable that is its lower bound `other`, because the checker does the same.
double qb_kept_end(const qb_problem *problem, int variable, double old, double value, double other);
// Whether tightening an upper bound from `old` to `value` gains enough. `other` is the lower bound.
bool qb_is_worth_moving(double old, double value, double other, bool integer);

// Records the lemma of weight 0 whose one term is the side's factor.
void qb_record_side_lemma(const qb_proof_log *proof, int side);

#endif
