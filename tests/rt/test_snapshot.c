#include "rt/snapshot.h"

#include "tests/support/check.h"

struct pool {
    struct hs_arena arena;
    int payloads[3];
    struct hs_snapshots *snapshots;
};

static void open_pool(struct pool *pool)
{
    *pool = (struct pool){0};
    void *payloads[] = {&pool->payloads[0], &pool->payloads[1], &pool->payloads[2]};
    pool->snapshots = hs_snapshots_create(&pool->arena, payloads, 3);
    hs_rcu_thread_enter();
}

static void close_pool(struct pool *pool)
{
    hs_rcu_thread_leave();
    hs_arena_release(&pool->arena);
}

static void publish(struct pool *pool, int value)
{
    int *payload = hs_snapshots_acquire(pool->snapshots);
    assert_non_null(payload);
    *payload = value;
    hs_snapshots_publish(pool->snapshots, payload);
}

/* -1 before the first publish. */
static int current(struct pool *pool)
{
    const int *payload = hs_snapshots_read_begin(pool->snapshots);
    int value = payload != NULL ? *payload : -1;
    hs_snapshots_read_end(pool->snapshots);
    return value;
}

static void readers_see_only_the_last_publish(void **state)
{
    (void)state;
    struct pool pool;
    open_pool(&pool);
    assert_int_equal(current(&pool), -1);
    publish(&pool, 1);
    publish(&pool, 2);
    int *unpublished = hs_snapshots_acquire(pool.snapshots);
    *unpublished = 3;
    assert_int_equal(current(&pool), 2);

    hs_snapshots_abandon(pool.snapshots, unpublished);
    assert_int_equal(current(&pool), 2);
    assert_ptr_equal(hs_snapshots_acquire(pool.snapshots), unpublished);
    close_pool(&pool);
}

static void an_empty_pool_refuses_the_writer_until_reclaimed(void **state)
{
    (void)state;
    struct pool pool;
    open_pool(&pool);
    for (int value = 1; value <= 3; value++) {
        publish(&pool, value);
    }
    assert_null(hs_snapshots_acquire(pool.snapshots));
    assert_int_equal(current(&pool), 3);
    assert_int_equal(hs_snapshots_reclaim(pool.snapshots), 2);
    publish(&pool, 4);

    struct hs_snapshots_stats stats = hs_snapshots_stats(pool.snapshots);
    assert_int_equal(stats.capacity, 3);
    assert_int_equal(stats.high_water, 3);
    assert_int_equal(stats.published, 4);
    assert_int_equal(stats.exhausted, 1);
    assert_int_equal(stats.reclaimed, 2);
    assert_int_equal(stats.grace_periods, 1);
    close_pool(&pool);
}

static void with_nothing_retired_there_is_no_grace_period(void **state)
{
    (void)state;
    struct pool pool;
    open_pool(&pool);
    publish(&pool, 1);
    assert_int_equal(hs_snapshots_reclaim(pool.snapshots), 0);
    assert_int_equal(hs_snapshots_stats(pool.snapshots).grace_periods, 0);
    close_pool(&pool);
}

static void one_thread_plays_every_part_for_pools_that_come_and_go(void **state)
{
    (void)state;
    struct pool first;
    struct pool second;
    open_pool(&first);
    open_pool(&second);
    publish(&first, 7);
    for (int value = 0; value < 100; value++) {
        publish(&second, value);
        assert_int_equal(current(&first), 7);
        assert_int_equal(current(&second), value);
        hs_snapshots_reclaim(second.snapshots);
    }
    close_pool(&first);
    assert_int_equal(current(&second), 99);
    assert_int_equal(hs_snapshots_stats(second.snapshots).high_water, 2);
    close_pool(&second);
}

static void a_pool_that_cannot_work_fails_the_arena(void **state)
{
    (void)state;
    int payload = 0;
    void *payloads[] = {&payload, NULL};
    for (int count = 0; count <= 2; count++) {
        struct hs_arena arena = {0};
        assert_null(hs_snapshots_create(&arena, payloads, count));
        assert_true(arena.failed);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(readers_see_only_the_last_publish),
        cmocka_unit_test(an_empty_pool_refuses_the_writer_until_reclaimed),
        cmocka_unit_test(with_nothing_retired_there_is_no_grace_period),
        cmocka_unit_test(one_thread_plays_every_part_for_pools_that_come_and_go),
        cmocka_unit_test(a_pool_that_cannot_work_fails_the_arena),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
