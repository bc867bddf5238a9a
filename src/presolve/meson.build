solving_sources += files(
  'domain.c',
  'evaluate.c',
  'grid.c',
  'problem.c',
)
