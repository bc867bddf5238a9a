solving_sources += files(
  'incumbent.c',
)
