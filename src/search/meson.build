solving_sources += files(
  'bounders.c',
  'branch.c',
  'components.c',
  'multistart.c',
  'pseudo_costs.c',
  'root.c',
  'root_bound.c',
  'schedule.c',
  'search.c',
  'tolerance.c',
  'unbounded.c',
  'worker.c',
)
