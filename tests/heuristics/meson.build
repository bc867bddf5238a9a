unit_tests += {
  'local': files('test_local.c'),
  'permutations': files('test_permutations.c') + support_sources,
  'structures': files('test_structures.c'),
  'primal': files('test_primal.c') + support_sources,
}
