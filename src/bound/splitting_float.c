typedef float real;
#define SPLITTING_TYPE qb_float_splitting
#include "bound/splitting_body.h"
