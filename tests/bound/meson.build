unit_tests += {'convex': files('test_convex.c') + support_sources}
