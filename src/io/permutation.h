// QAPLIB's solution files: the size, the value, and the place of each item, counted from 1.
#ifndef QB_IO_PERMUTATION_H
#define QB_IO_PERMUTATION_H

#include "io/scanner.h"
#include "model/model.h"

// Whether the model is a quadratic assignment, and the file is named .sln.
bool qb_is_permutation_file(const qb_model *model, const char *path);
// The scanner's commas must have been blanked. `log` may be NULL.
qb_code qb_permutation_read(const qb_model *model, qb_scanner *scanner, const qb_log *log,
                            double *x);
// Refuses a point that is no permutation.
qb_code qb_permutation_write(const qb_model *model, const char *path, const double *x,
                             qb_error *error);

#endif
