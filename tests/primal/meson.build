unit_tests += {'active-set': files('test_active_set.c')}
