reading_sources += files(
  'builders.c',
  'count.c',
  'disjunctions.c',
  'expression.c',
  'fingerprint.c',
  'implied_bounds.c',
  'model.c',
  'names.c',
)
