reading_sources += files(
  'generate.c',
  'odnp.c',
  'settings.c',
)
