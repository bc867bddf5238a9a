solving_sources += files(
  'block.c',
  'bounder.c',
  'convex.c',
  'descent.c',
  'enclosure.c',
  'groups.c',
  'screening.c',
  'lagrangian_bounder.c',
  'multipliers.c',
  'shape.c',
)
