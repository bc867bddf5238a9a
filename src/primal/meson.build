solving_sources += files(
  'box.c',
  'incumbent.c',
  'knapsack.c',
  'primal.c',
  'sample.c',
  'walk.c',
)
