reading_sources += files(
  'error.c',
  'memory.c',
  'options.c',
  'random.c',
  'watch.c',
)
