unit_tests += {'ranges': files('test_ranges.c') + support_sources}
