solving_sources += files(
  'cuts.c',
  'face.c',
  'lifting.c',
  'relaxation.c',
  'separate.c',
  'spread.c',
)
