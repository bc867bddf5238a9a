draft_sources = files('draft.c') + support_sources
unit_tests += {
  'assignments': files('test_assignments.c') + draft_sources,
  'compact': files('test_compact.c') + draft_sources,
  'disjunctions': files('test_disjunctions.c') + draft_sources,
  'exact': files('test_exact.c'),
  'large': files('test_large.c') + draft_sources,
  'lattice': files('test_lattice.c') + draft_sources,
  'linear-block': files('test_linear_block.c') + draft_sources,
  'perspective': files('test_perspective.c') + draft_sources,
  'products': files('test_products.c') + draft_sources,
  'quadrics': files('test_quadrics.c') + draft_sources,
  'random-proofs': files('test_random_proofs.c') + draft_sources,
  'solver-proofs': files('test_solver_proofs.c') + draft_sources,
  'symmetry': files('test_symmetry.c') + draft_sources,
  'wordings': files('test_wordings.c') + draft_sources,
  'writer': files('test_writer.c') + draft_sources,
}
