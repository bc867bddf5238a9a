// Holds BLAS to one thread for each caller while any solve runs.
//
// OpenBLAS has one setting for the whole process. The first solve to begin saves it, and the last
// to end restores it. Their count is the only state that solves share.
#ifndef QB_LINALG_BLAS_THREADS_H
#define QB_LINALG_BLAS_THREADS_H

void qb_blas_enter(void);
void qb_blas_leave(void);

#endif
