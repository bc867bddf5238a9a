reading_sources += files(
  'builders.c',
  'expression.c',
  'model.c',
  'names.c',
)
