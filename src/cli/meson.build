cli_sources += files(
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
