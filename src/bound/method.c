#include "bound/method.h"

const qb_splitting_type *qb_method_type(qb_method method, bool precise) {
  static const qb_splitting_type *const TYPES[][2] = {
      [QB_METHOD_BURER] = {&qb_float_splitting, &qb_double_splitting},
      [QB_METHOD_PRSM] = {&qb_float_prsm, &qb_double_prsm},
      [QB_METHOD_APG] = {&qb_apg, &qb_apg},
      [QB_METHOD_PADM] = {&qb_float_padm, &qb_double_padm},
  };
  return TYPES[method][precise];
}
