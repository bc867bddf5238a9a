solving_sources += files(
  'active_set.c',
  'active_set_basis.c',
  'active_set_point.c',
  'domain.c',
  'evaluate.c',
  'grid.c',
  'lp.c',
  'problem.c',
)
