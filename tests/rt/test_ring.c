#include "rt/ring.h"

#include "geom/random.h"
#include "tests/support/check.h"

static void a_full_ring_drops_the_newest_and_counts_it(void **state)
{
    (void)state;
    struct hs_arena arena = {0};
    struct hs_ring *ring = hs_ring_create(&arena, 4, sizeof(uint64_t));
    for (uint64_t item = 0; item < 6; item++) {
        assert_int_equal(hs_ring_push(ring, &item), item < 4);
    }
    struct hs_ring_stats stats = hs_ring_stats(ring);
    assert_int_equal(stats.capacity, 4);
    assert_int_equal(stats.pushed, 4);
    assert_int_equal(stats.dropped, 2);

    uint64_t item = 0;
    for (uint64_t expected = 0; expected < 4; expected++) {
        assert_true(hs_ring_pop(ring, &item));
        assert_int_equal(item, expected);
    }
    assert_false(hs_ring_pop(ring, &item));
    assert_false(hs_ring_pop_newest(ring, &item));
    assert_int_equal(item, 3);
    hs_arena_release(&arena);
}

static void a_large_item_is_handed_over_in_place_only_when_committed(void **state)
{
    (void)state;
    const size_t slot_bytes = (1 << 20) + 1;
    struct hs_arena arena = {0};
    struct hs_ring *ring = hs_ring_create(&arena, 2, slot_bytes);
    for (int i = 0; i < 3; i++) {
        char *slot = hs_ring_reserve(ring);
        assert_int_equal((uintptr_t)slot % HS_CACHE_LINE, 0);
        memset(slot, i, slot_bytes);
        assert_null(hs_ring_peek(ring));
        assert_ptr_equal(hs_ring_reserve(ring), slot);
        hs_ring_commit(ring);
        assert_ptr_equal(hs_ring_peek(ring), slot);
        hs_ring_release(ring);
    }
    hs_arena_release(&arena);
}

static void impossible_sizes_fail_the_arena(void **state)
{
    (void)state;
    const size_t sizes[][2] = {{0, 16}, {3, 16}, {4, 0}, {4, SIZE_MAX}, {SIZE_MAX / 2 + 1, 16}};
    for (size_t i = 0; i < sizeof sizes / sizeof *sizes; i++) {
        struct hs_arena arena = {0};
        assert_null(hs_ring_create(&arena, sizes[i][0], sizes[i][1]));
        assert_true(arena.failed);
        hs_arena_release(&arena);
    }
}

/* Items are consecutive numbers, so two of them describe the queue. */
struct plain_queue {
    uint64_t oldest;
    uint64_t next;
    uint64_t dropped;
    uint64_t high_water;
};

static void push_to_both(struct hs_ring *ring, struct plain_queue *plain, size_t slots)
{
    bool fits = plain->next - plain->oldest < slots;
    assert_int_equal(hs_ring_push(ring, &plain->next), fits);
    plain->next += fits;
    plain->dropped += !fits;
    if (plain->next - plain->oldest > plain->high_water) {
        plain->high_water = plain->next - plain->oldest;
    }
}

static void pop_from_both(struct hs_ring *ring, struct plain_queue *plain, bool newest)
{
    uint64_t item = 0;
    bool popped = newest ? hs_ring_pop_newest(ring, &item) : hs_ring_pop(ring, &item);
    assert_int_equal(popped, plain->oldest < plain->next);
    if (popped) {
        assert_int_equal(item, newest ? plain->next - 1 : plain->oldest);
        plain->oldest = item + 1;
    }
}

static void random_use_matches_a_plain_queue_across_the_wrap(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < 200; seed++) {
        struct hs_random random = {seed};
        size_t slots = (size_t)1 << hs_random_below(&random, 7);
        struct hs_arena arena = {0};
        struct hs_ring *ring = hs_ring_create(&arena, slots, sizeof(uint64_t));
        struct plain_queue plain = {0};
        for (int i = 0; i < 2000; i++) {
            int choice = hs_random_below(&random, 100);
            if (choice < 55) {
                push_to_both(ring, &plain, slots);
            } else if (choice < 95) {
                pop_from_both(ring, &plain, choice >= 93);
            } else {
                assert_int_equal(hs_ring_waiting(ring), plain.next - plain.oldest);
            }
            struct hs_ring_stats stats = hs_ring_stats(ring);
            assert_int_equal(stats.pushed, plain.next);
            assert_int_equal(stats.dropped, plain.dropped);
            assert_int_equal(stats.high_water, plain.high_water);
        }
        assert_int_equal(ring->head, plain.next - HS_RING_ITEMS_TO_WRAP);
        assert_true(ring->head < plain.next);
        hs_arena_release(&arena);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_full_ring_drops_the_newest_and_counts_it),
        cmocka_unit_test(a_large_item_is_handed_over_in_place_only_when_committed),
        cmocka_unit_test(impossible_sizes_fail_the_arena),
        cmocka_unit_test(random_use_matches_a_plain_queue_across_the_wrap),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
