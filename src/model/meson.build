reading_sources += files(
  'expression.c',
  'model.c',
  'names.c',
)
