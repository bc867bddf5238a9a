draft_sources = files('draft.c') + support_sources
unit_tests += {
  'exact': files('test_exact.c'),
  'random-proofs': files('test_random_proofs.c') + draft_sources,
}
