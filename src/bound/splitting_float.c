#include "linalg/tiles.h"

#ifdef QB_HAS_TILES
#define USE_TILES
#endif

typedef float real;
#define SPLITTING_TYPE qb_float_splitting
#include "bound/splitting_body.h"
