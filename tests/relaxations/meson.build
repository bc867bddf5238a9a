unit_tests += {'convex': files('test_convex.c') + support_sources}
audit_sources = files('audit.c', 'audit_steps.c') + draft_sources
unit_tests += {
  'agenda': files('test_agenda.c') + support_sources,
  'audits': files('test_audits.c') + audit_sources,
  'awkward': files('test_awkward.c') + audit_sources,
  'methods': files('test_methods.c') + audit_sources,
  'planted': files('test_planted.c') + audit_sources,
}
unit_tests += {'relaxation': files('test_relaxation.c') + support_sources}
unit_tests += {'cones': files('test_cones.c') + draft_sources}
unit_tests += {'exact-class': files('test_exact_class.c') + draft_sources}
unit_tests += {'shapes': files('test_shapes.c') + support_sources}
