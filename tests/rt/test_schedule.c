#include "rt/schedule.h"

#include "geom/random.h"
#include "rt/clock.h"
#include "tests/support/check.h"

static const struct hs_schedule EVERY_TEN = {
    .period_ns = 10, .deadline_ns = 5, .next_tick_ns = 100};

static void lateness_does_not_shift_the_next_tick(void **state)
{
    (void)state;
    struct hs_schedule schedule = EVERY_TEN;
    struct hs_step_stats stats = {0};
    hs_schedule_account(&schedule, &stats, HS_NEVER_NS, 102, 105);
    assert_int_equal(schedule.next_tick_ns, 110);
    assert_int_equal(hs_histogram_max(&stats.wake), 2);
    assert_int_equal(hs_histogram_max(&stats.response), 5);
    assert_int_equal(stats.deadline_misses, 0);

    hs_schedule_account(&schedule, &stats, HS_NEVER_NS, 110, 116);
    assert_int_equal(stats.deadline_misses, 1);
}

static void each_missed_period_is_a_miss_and_a_late_sample(void **state)
{
    (void)state;
    struct hs_schedule schedule = EVERY_TEN;
    struct hs_step_stats stats = {0};
    hs_schedule_account(&schedule, &stats, HS_NEVER_NS, 131, 133);
    assert_int_equal(schedule.next_tick_ns, 140);
    assert_int_equal(stats.deadline_misses, 3);
    assert_int_equal(hs_histogram_count(&stats.wake), 4);
    for (int i = 0; i < 4; i++) {
        assert_int_equal(hs_histogram_percentile(&stats.wake, 25 * (i + 1)), 1 + 10 * i);
        assert_int_equal(hs_histogram_percentile(&stats.response, 25 * (i + 1)), 3 + 10 * i);
    }
}

static void a_wake_between_ticks_is_timed_from_the_wake_and_moves_no_tick(void **state)
{
    (void)state;
    struct hs_schedule schedule = EVERY_TEN;
    struct hs_step_stats stats = {0};
    hs_schedule_account(&schedule, &stats, 93, 94, 96);
    assert_int_equal(schedule.next_tick_ns, 100);
    assert_int_equal(hs_histogram_max(&stats.wake), 1);
    assert_int_equal(hs_histogram_max(&stats.response), 3);
}

static void a_step_for_both_a_wake_and_a_tick_is_timed_from_the_earlier(void **state)
{
    (void)state;
    struct hs_schedule schedule = EVERY_TEN;
    struct hs_step_stats stats = {0};
    hs_schedule_account(&schedule, &stats, 101, 102, 103);
    assert_int_equal(hs_histogram_max(&stats.wake), 2);
    hs_schedule_account(&schedule, &stats, 107, 111, 112);
    assert_int_equal(hs_histogram_max(&stats.wake), 4);
    assert_int_equal(hs_histogram_count(&stats.wake), 2);
}

static void without_a_period_or_deadline_nothing_is_missed(void **state)
{
    (void)state;
    struct hs_schedule schedule = {.next_tick_ns = HS_NEVER_NS};
    struct hs_step_stats stats = {0};
    hs_schedule_account(&schedule, &stats, 1, 1000, 2000);
    assert_int_equal(stats.deadline_misses, 0);
    assert_int_equal(schedule.next_tick_ns, HS_NEVER_NS);
}

static void every_tick_is_one_sample_however_long_the_stalls(void **state)
{
    (void)state;
    struct hs_random random = {1};
    struct hs_schedule schedule = {.period_ns = 1000};
    struct hs_step_stats stats = {0};
    for (uint64_t steps = 1; steps <= 2000; steps++) {
        int64_t stall_ns = (int64_t)exp2(hs_random_between(&random, 0, 45));
        int64_t began_ns = schedule.next_tick_ns + stall_ns;
        hs_schedule_account(&schedule, &stats, HS_NEVER_NS, began_ns, began_ns + 1);

        uint64_t ticks = (uint64_t)(began_ns / 1000 + 1);
        assert_int_equal(schedule.next_tick_ns, ticks * 1000);
        assert_int_equal(hs_histogram_count(&stats.wake), ticks);
        assert_int_equal(stats.deadline_misses, ticks - steps);
        assert_true(hs_histogram_max(&stats.wake) >= stall_ns);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(lateness_does_not_shift_the_next_tick),
        cmocka_unit_test(each_missed_period_is_a_miss_and_a_late_sample),
        cmocka_unit_test(a_wake_between_ticks_is_timed_from_the_wake_and_moves_no_tick),
        cmocka_unit_test(a_step_for_both_a_wake_and_a_tick_is_timed_from_the_earlier),
        cmocka_unit_test(without_a_period_or_deadline_nothing_is_missed),
        cmocka_unit_test(every_tick_is_one_sample_however_long_the_stalls),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
