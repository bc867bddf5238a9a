unit_tests += {
  'arithmetic': files('test_arithmetic.c'),
  'lp': files('test_lp.c') + support_sources,
  'ranges': files('test_ranges.c') + support_sources,
}
