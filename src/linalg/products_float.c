typedef float real;
#define NAMED(name) name##_float
#define BLAS(name) cblas_s##name
#include "linalg/products_body.h"
