solving_sources += files(
  'blas_threads.c',
  'dense.c',
  'small_eigen.c',
  'tiles.c',
  'vector.c',
)
