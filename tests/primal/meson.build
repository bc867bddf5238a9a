unit_tests += {
  'active-set': files('test_active_set.c'),
  'primal': files('test_primal.c') + support_sources,
}
