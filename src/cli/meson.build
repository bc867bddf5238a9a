cli_sources += files(
  'ampl.c',
  'arguments.c',
  'convert.c',
  'generate.c',
  'inspect.c',
  'json.c',
  'process.c',
  'program.c',
  'progress.c',
  'report.c',
  'solve.c',
  'startup.c',
)
