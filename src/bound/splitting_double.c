typedef double real;
#define SPLITTING_TYPE qb_double_splitting
#include "bound/splitting_body.h"
