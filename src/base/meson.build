reading_sources += files(
  'error.c',
  'memory.c',
  'random.c',
  'watch.c',
)
