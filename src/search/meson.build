solving_sources += files(
  'bounding.c',
  'branch.c',
  'memo.c',
  'pace.c',
  'queue.c',
  'root.c',
  'search.c',
  'tree.c',
  'worker.c',
)
