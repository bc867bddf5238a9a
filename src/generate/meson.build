reading_sources += files(
  'generate.c',
  'settings.c',
)
