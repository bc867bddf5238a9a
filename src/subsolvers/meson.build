solving_sources += files(
  'active_set.c',
  'active_set_basis.c',
  'active_set_point.c',
  'automorphisms.c',
  'flow.c',
  'glpk_guard.c',
  'ldl.c',
  'lp.c',
  'matching.c',
  'simplex.c',
)
