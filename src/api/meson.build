solving_sources += files(
  'result.c',
  'solve.c',
)
