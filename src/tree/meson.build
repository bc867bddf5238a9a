solving_sources += files(
  'budget.c',
  'errand.c',
  'estimate.c',
  'node.c',
  'pool.c',
  'queue.c',
  'snapshot.c',
  'tally.c',
  'tree.c',
)
