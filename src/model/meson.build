reading_sources += files(
  'builders.c',
  'expression.c',
  'fingerprint.c',
  'model.c',
  'names.c',
)
