solving_sources += files(
  'recording.c',
  'result.c',
  'solve.c',
)
