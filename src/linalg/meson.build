solving_sources += files(
  'dense.c',
)
