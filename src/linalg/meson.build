solving_sources += files(
  'dense.c',
  'vector.c',
)
