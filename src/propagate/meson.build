solving_sources += files(
  'agenda.c',
  'count_fixing.c',
  'dominance.c',
  'dual_bounds.c',
  'fbbt.c',
  'fbbt_quadratic.c',
  'objective_range.c',
  'parallel.c',
  'propagators.c',
  'slacks.c',
)
