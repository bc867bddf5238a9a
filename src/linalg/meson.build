solving_sources += files(
  'dense.c',
  'small_eigen.c',
  'tiles.c',
  'vector.c',
)
