solving_sources += files(
  'dual.c',
  'fixing.c',
  'interval.c',
  'mixing.c',
  'splitting_double.c',
  'splitting_float.c',
  'trace.c',
  'tuning.c',
  'warm.c',
)
