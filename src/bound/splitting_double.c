typedef double real;
#define SPLITTING_TYPE qb_double_splitting
#include "bound/splitting_body.h"

#define PRSM_TYPE qb_double_prsm
#include "bound/prsm_body.h"

#define PADM_TYPE qb_double_padm
#include "bound/padm_body.h"

// Its residual is the difference of nearly equal matrices, which float cannot resolve.
#include "bound/apg_body.h"
