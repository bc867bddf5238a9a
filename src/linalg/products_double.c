typedef double real;
#define NAMED(name) name##_double
#define BLAS(name) cblas_d##name
#include "linalg/products_body.h"
