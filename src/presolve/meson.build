solving_sources += files(
  'domain.c',
  'evaluate.c',
  'grid.c',
  'lp.c',
  'problem.c',
)
