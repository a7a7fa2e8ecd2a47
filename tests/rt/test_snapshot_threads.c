#include "rt/snapshot.h"

#include <pthread.h>
#include <stdatomic.h>

#include "rt/clock.h"
#include "tests/support/check.h"

enum {
    POOL = 4,
    WORDS = 512,
    READERS = 3,
    VERSIONS = 1500
};

struct payload {
    uint64_t words[WORDS]; /* each holds the version */
};

struct torture {
    struct hs_arena arena;
    struct hs_snapshots *snapshots;
    atomic_bool done;
    atomic_int reads;
    atomic_int violations;
    atomic_int freed;
};

static void open_torture(struct torture *torture)
{
    *torture = (struct torture){0};
    void *payloads[POOL];
    for (int i = 0; i < POOL; i++) {
        payloads[i] = hs_arena_alloc(&torture->arena, 1, sizeof(struct payload));
    }
    torture->snapshots = hs_snapshots_create(&torture->arena, payloads, POOL);
    hs_rcu_thread_enter();
}

static void close_torture(struct torture *torture)
{
    hs_rcu_thread_leave();
    hs_arena_release(&torture->arena);
}

static void nap(void)
{
    hs_clock_sleep_until(hs_clock_now_ns() + 10000);
}

static void publish(struct torture *torture, uint64_t version)
{
    struct payload *payload = NULL;
    while ((payload = hs_snapshots_acquire(torture->snapshots)) == NULL) {
        nap();
    }
    for (int i = 0; i < WORDS; i++) {
        payload->words[i] = version;
    }
    hs_snapshots_publish(torture->snapshots, payload);
}

static bool is_torn(const struct payload *payload, uint64_t version)
{
    for (int i = 0; i < WORDS; i++) {
        if (payload->words[i] != version) {
            return true;
        }
    }
    return false;
}

/* Counts in locals: a shared counter would order the threads and hide races from the sanitizer. */
static void *read_until_done(void *argument)
{
    struct torture *torture = argument;
    hs_rcu_thread_enter();
    uint64_t last = 0;
    int reads = 0;
    int violations = 0;
    do {
        const struct payload *payload = hs_snapshots_read_begin(torture->snapshots);
        uint64_t version = payload->words[0];
        if (++reads % 8 == 0) {
            nap(); /* long enough for the writer to go round the pool, if it could */
        }
        violations += version < last || is_torn(payload, version);
        last = version;
        hs_snapshots_read_end(torture->snapshots);
    } while (!torture->done);
    hs_rcu_thread_leave();
    torture->reads += reads;
    torture->violations += violations;
    return NULL;
}

static void *reclaim_until_done(void *argument)
{
    struct torture *torture = argument;
    while (!torture->done) {
        int freed = hs_snapshots_reclaim(torture->snapshots);
        torture->freed += freed;
        if (freed == 0) {
            nap();
        }
    }
    return NULL;
}

static void no_reader_sees_a_torn_or_older_snapshot(void **state)
{
    (void)state;
    struct torture torture;
    open_torture(&torture);
    publish(&torture, 1);
    pthread_t threads[READERS + 1];
    for (int i = 0; i <= READERS; i++) {
        void *(*role)(void *) = i < READERS ? read_until_done : reclaim_until_done;
        assert_int_equal(pthread_create(&threads[i], NULL, role, &torture), 0);
    }
    for (uint64_t version = 2; version <= VERSIONS; version++) {
        publish(&torture, version);
    }
    torture.done = true;
    for (int i = 0; i <= READERS; i++) {
        pthread_join(threads[i], NULL);
    }
    hs_snapshots_reclaim(torture.snapshots);

    print_message("%d reads of %d versions\n", torture.reads, VERSIONS);
    assert_int_equal(torture.violations, 0);
    assert_int_equal(hs_snapshots_stats(torture.snapshots).reclaimed, VERSIONS - 1);
    close_torture(&torture);
}

static void an_outer_read_section_holds_back_reclamation_until_it_ends(void **state)
{
    (void)state;
    struct torture torture;
    open_torture(&torture);
    publish(&torture, 1);
    const struct payload *held = hs_snapshots_read_begin(torture.snapshots);
    hs_snapshots_read_begin(torture.snapshots);
    hs_snapshots_read_end(torture.snapshots);
    publish(&torture, 2);

    pthread_t reclaimer;
    assert_int_equal(pthread_create(&reclaimer, NULL, reclaim_until_done, &torture), 0);
    hs_clock_sleep_until(hs_clock_now_ns() + hs_nanoseconds(0.05));
    publish(&torture, 3);
    bool was_kept = torture.freed == 0 && !is_torn(held, 1);
    hs_snapshots_read_end(torture.snapshots);

    /* This thread is still entered, and its sleep must not hold the reclaimer back. */
    while (torture.freed < 2) {
        nap();
    }
    torture.done = true;
    pthread_join(reclaimer, NULL);
    assert_true(was_kept);
    close_torture(&torture);
}

static void the_check_catches_a_reader_that_outstays_its_section(void **state)
{
    (void)state;
    struct torture torture;
    open_torture(&torture);
    publish(&torture, 1);
    const struct payload *kept = hs_snapshots_read_begin(torture.snapshots);
    hs_snapshots_read_end(torture.snapshots);
    assert_false(is_torn(kept, 1));

    publish(&torture, 2);
    hs_snapshots_reclaim(torture.snapshots);
    publish(&torture, 3);
    assert_true(is_torn(kept, 1));
    close_torture(&torture);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(no_reader_sees_a_torn_or_older_snapshot),
        cmocka_unit_test(an_outer_read_section_holds_back_reclamation_until_it_ends),
        cmocka_unit_test(the_check_catches_a_reader_that_outstays_its_section),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
