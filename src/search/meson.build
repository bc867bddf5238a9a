solving_sources += files(
  'bounding.c',
  'branch.c',
  'memo.c',
  'pace.c',
  'polyhedral.c',
  'queue.c',
  'ray.c',
  'root.c',
  'search.c',
  'tree.c',
  'unbounded.c',
  'worker.c',
)
