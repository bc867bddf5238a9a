solving_sources += files(
  'dense.c',
  'tiles.c',
  'vector.c',
)
