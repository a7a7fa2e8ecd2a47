#include "rt/clock.h"

#include <math.h>
#include <signal.h>
#include <sys/time.h>

#include "tests/support/check.h"

static void seconds_round_to_the_nearest_nanosecond(void **state)
{
    (void)state;
    assert_int_equal(hs_nanoseconds(0.02), 20000000);
    assert_int_equal(hs_nanoseconds(2.0 / 3), 666666667);
    assert_int_equal(hs_nanoseconds(-2.0 / 3), -666666667);
    assert_near(hs_seconds(1500000000), 1.5, 0);
}

static void seconds_beyond_the_range_saturate(void **state)
{
    (void)state;
    assert_int_equal(hs_nanoseconds(INFINITY), HS_NEVER_NS);
    assert_int_equal(hs_nanoseconds(-1e30), -INT64_MAX);
    assert_int_equal(hs_nanoseconds(NAN), 0);
}

static void ignore_signal(int number)
{
    (void)number;
}

static void signals_do_not_shorten_a_sleep(void **state)
{
    (void)state;
    sigaction(SIGALRM, &(struct sigaction){.sa_handler = ignore_signal}, NULL);
    setitimer(ITIMER_REAL, &(struct itimerval){{0, 1000}, {0, 1000}}, NULL);
    int64_t until_ns = hs_clock_now_ns() + hs_nanoseconds(0.02);
    hs_clock_sleep_until(until_ns);
    setitimer(ITIMER_REAL, &(struct itimerval){0}, NULL);
    assert_true(hs_clock_now_ns() >= until_ns);
}

static void sleeping_until_the_past_returns(void **state)
{
    (void)state;
    hs_clock_sleep_until(hs_clock_now_ns() - 1);
    hs_clock_sleep_until(INT64_MIN);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(seconds_round_to_the_nearest_nanosecond),
        cmocka_unit_test(seconds_beyond_the_range_saturate),
        cmocka_unit_test(signals_do_not_shorten_a_sleep),
        cmocka_unit_test(sleeping_until_the_past_returns),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
