// A feasibility phase: the Levenberg-Marquardt method on the squared violations of an NLP's rows.
//
// It ignores the objective and stays near its start, so it finds other points than the
// interior-point method does, above all in packing, and it fails sooner.
#ifndef QB_HEURISTICS_LEAST_SQUARES_H
#define QB_HEURISTICS_LEAST_SQUARES_H

#include "heuristics/nlp.h"

// Moves the NLP's x. Returns whether the violation has fallen to `goal`, which is false if the
// arena fails.
bool qb_least_squares(qb_nlp *nlp, double goal, qb_arena *arena);

#endif
