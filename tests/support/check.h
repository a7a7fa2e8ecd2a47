/* cmocka with the headers it needs, and assertions on doubles and vectors. */
#ifndef HS_TESTS_CHECK_H
#define HS_TESTS_CHECK_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "geom/vec3.h"

static inline void check_between(double value, double low, double high, const char *text,
                                 const char *file, int line)
{
    if (!(value >= low && value <= high)) {
        print_error("%s is %.9g, not in [%.9g, %.9g]\n", text, value, low, high);
        _fail(file, line);
    }
}

#define assert_between(value, low, high) check_between(value, low, high, #value, __FILE__, __LINE__)
#define assert_near(value, expected, tolerance)                                                    \
    assert_between(value, (expected) - (tolerance), (expected) + (tolerance))
#define assert_at(point, expected, tolerance)                                                      \
    assert_between(hs_distance(point, expected), 0, tolerance)

#endif
