unit_tests += {
  'options': files('test_options.c'),
  'contract': files('test_contract.c'),
  'enumeration': files('test_enumeration.c') + support_sources,
}
