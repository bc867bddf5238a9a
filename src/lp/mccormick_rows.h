// The McCormick LP's matrix: the rows of the model and its cones, and then those of the pool's
// cuts. It is for mccormick.c alone.
#ifndef QB_LP_MCCORMICK_ROWS_H
#define QB_LP_MCCORMICK_ROWS_H

#include "lp/mccormick.h"

// Writes the rows before the cuts into an LP that has none. Returns false if memory runs out.
bool qb_mccormick_put_model(qb_mccormick *mccormick);
// Drops the cuts whose rows are not `kept`, from the pool too.
void qb_mccormick_keep_cuts(qb_mccormick *mccormick);
// Makes rows of the pool's new cuts, and returns how many there were.
int qb_mccormick_take_new_cuts(qb_mccormick *mccormick);

#endif
