#include "rt/histogram.h"

#include <pthread.h>

#include "tests/support/check.h"

enum {
    SAMPLES = 1000000
};

static void *record_rising_values(void *histogram)
{
    for (int64_t value_ns = 1; value_ns <= SAMPLES; value_ns++) {
        hs_histogram_record(histogram, value_ns);
    }
    return NULL;
}

static bool agrees_with_itself(const struct hs_histogram *histogram)
{
    uint64_t total = 0;
    struct hs_histogram_bucket bucket = {0};
    while (hs_histogram_next(histogram, &bucket)) {
        total += bucket.count;
    }
    return total == hs_histogram_count(histogram) && bucket.low_ns <= hs_histogram_max(histogram);
}

static void copies_taken_during_writing_agree_with_themselves_and_only_grow(void **state)
{
    (void)state;
    struct hs_histogram live = {0};
    struct hs_histogram copy = {0};
    pthread_t writer;
    assert_int_equal(pthread_create(&writer, NULL, record_rising_values, &live), 0);
    int violations = 0;
    for (uint64_t before = 0; before < SAMPLES; before = hs_histogram_count(&copy)) {
        hs_histogram_copy(&copy, &live);
        violations += !agrees_with_itself(&copy) || hs_histogram_count(&copy) < before;
        int64_t p99_ns = hs_histogram_percentile(&live, 99);
        violations += p99_ns > hs_histogram_max(&live);
    }
    pthread_join(writer, NULL);
    assert_int_equal(violations, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(copies_taken_during_writing_agree_with_themselves_and_only_grow),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
