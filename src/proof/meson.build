solving_sources += files(
  'certificate.c',
  'checkpoint.c',
  'checkpoint_file.c',
  'journal.c',
  'packer.c',
)
