solving_sources += files(
  'cuts.c',
  'envelope.c',
  'envelope_rows.c',
  'face.c',
  'lifting.c',
  'pentagons.c',
  'quadrics.c',
  'relaxation.c',
  'separate.c',
  'spread.c',
)
