solving_sources += files(
  'call.c',
  'conflict.c',
  'inspect.c',
  'parts.c',
  'recording.c',
  'result.c',
  'resume.c',
  'run.c',
  'sequel.c',
  'solutions.c',
  'solve.c',
  'summary.c',
)
