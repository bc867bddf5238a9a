solving_sources += files(
  'recording.c',
  'result.c',
  'run.c',
  'solve.c',
)
