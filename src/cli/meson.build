cli_sources += files(
  'ampl.c',
  'arguments.c',
  'convert.c',
  'generate.c',
  'main.c',
  'process.c',
  'progress.c',
  'report.c',
  'solve.c',
  'startup.c',
)
