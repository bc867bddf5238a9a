reading_sources += files(
  'decimal.c',
  'output.c',
  'path.c',
  'word.c',
)
