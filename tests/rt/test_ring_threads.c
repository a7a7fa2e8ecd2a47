#include "rt/ring.h"

#include <pthread.h>

#include "rt/clock.h"
#include "tests/support/check.h"

enum {
    WORDS = 11
};

struct item {
    uint64_t words[WORDS]; /* each holds the item's number */
};

struct torture {
    size_t slots;
    uint64_t items;
    bool skips_to_newest;
    bool plants_a_torn_item;
    struct hs_ring *ring;
    uint64_t refusals;
};

/* Spins while the other side is probably running, and sleeps when it probably is not. */
static void back_off(uint64_t attempts)
{
    if (attempts % 256 == 0) {
        hs_clock_sleep_until(hs_clock_now_ns() + 1000);
    }
}

static void *produce(void *argument)
{
    struct torture *torture = argument;
    for (uint64_t number = 1; number <= torture->items; number++) {
        struct item *item = NULL;
        while ((item = hs_ring_reserve(torture->ring)) == NULL) {
            back_off(++torture->refusals);
        }
        for (int i = 0; i < WORDS; i++) {
            item->words[i] = number;
        }
        if (torture->plants_a_torn_item && number == torture->items / 2) {
            item->words[WORDS - 1] = 0;
        }
        hs_ring_commit(torture->ring);
    }
    return NULL;
}

static bool is_whole(const struct item *item)
{
    return memcmp(item->words, item->words + 1, (WORDS - 1) * sizeof *item->words) == 0;
}

/* Returns how many items were torn, lost, repeated or out of order. */
static int consume(const struct torture *torture)
{
    int violations = 0;
    uint64_t misses = 0;
    for (uint64_t last = 0; last < torture->items;) {
        struct item item;
        bool skips = torture->skips_to_newest && last % 2 == 0;
        if (!(skips ? hs_ring_pop_newest : hs_ring_pop)(torture->ring, &item)) {
            back_off(++misses);
            continue;
        }
        bool in_order = skips ? item.words[0] > last : item.words[0] == last + 1;
        last = item.words[0];
        violations += !in_order || !is_whole(&item);
        violations += hs_ring_stats(torture->ring).pushed < last;
    }
    return violations;
}

static int count_violations(struct torture torture)
{
    struct hs_arena arena = {0};
    torture.ring = hs_ring_create(&arena, torture.slots, sizeof(struct item));
    uint64_t head_before = torture.ring->head;
    pthread_t producer;
    assert_int_equal(pthread_create(&producer, NULL, produce, &torture), 0);
    int violations = consume(&torture);
    pthread_join(producer, NULL);

    struct hs_ring_stats stats = hs_ring_stats(torture.ring);
    assert_int_equal(stats.pushed, torture.items);
    assert_int_equal(stats.dropped, torture.refusals);
    assert_in_range(stats.high_water, 1, torture.slots);
    assert_true(torture.ring->head < head_before);
    hs_arena_release(&arena);
    return violations;
}

static void every_item_arrives_whole_and_in_order(void **state)
{
    (void)state;
    assert_int_equal(count_violations((struct torture){.slots = 1024, .items = 500000}), 0);
}

static void tiny_rings_survive_the_counter_wrap_under_contention(void **state)
{
    (void)state;
    for (int round = 0; round < 40; round++) {
        struct torture torture = {.slots = 1U << round % 4, .items = HS_RING_ITEMS_TO_WRAP + 50};
        assert_int_equal(count_violations(torture), 0);
    }
}

static void skipping_to_the_newest_never_goes_back_or_tears(void **state)
{
    (void)state;
    struct torture torture = {.slots = 64, .items = 100000, .skips_to_newest = true};
    assert_int_equal(count_violations(torture), 0);
}

static void the_check_catches_a_torn_item(void **state)
{
    (void)state;
    struct torture torture = {.slots = 64, .items = 1000, .plants_a_torn_item = true};
    assert_int_equal(count_violations(torture), 1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_item_arrives_whole_and_in_order),
        cmocka_unit_test(tiny_rings_survive_the_counter_wrap_under_contention),
        cmocka_unit_test(skipping_to_the_newest_never_goes_back_or_tears),
        cmocka_unit_test(the_check_catches_a_torn_item),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
