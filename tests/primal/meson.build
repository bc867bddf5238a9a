unit_tests += {
  'active-set': files('test_active_set.c'),
  'structures': files('test_structures.c'),
  'primal': files('test_primal.c') + support_sources,
}
