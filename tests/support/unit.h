// cmocka, after the headers that it needs but does not include.
#ifndef QB_TESTS_UNIT_H
#define QB_TESTS_UNIT_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#define assert_ok(call) assert_int_equal((call), QB_OK)

#endif
