/* The real-time rules hold in a loop, with and without rights, and breaking them is noticed. */
#include "tests/support/rt_guard.h"

#include <errno.h>
#include <linux/capability.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "rt/clock.h"
#include "rt/loop.h"
#include "rt/memory.h"
#include "rt/ring.h"
#include "rt/snapshot.h"
#include "tests/support/check.h"

enum {
    STEPS = 20,
    LARGE_BYTES = 256 * 1024,
    USUAL_LOCK_LIMIT_BYTES = 8 << 20
};

struct work {
    struct hs_ring *ring;
    struct hs_snapshots *snapshots;
    void (*extra)(void);
};

struct verdict {
    uint64_t heap_calls;
    uint64_t page_faults;
    int priority_error;
};

static void use_every_primitive(void *context, int64_t now_ns)
{
    struct work *work = context;
    char on_the_stack[LARGE_BYTES];
    memset(on_the_stack, (int)(now_ns & 1), sizeof on_the_stack);
    hs_ring_push(work->ring, on_the_stack);
    void *payload = hs_snapshots_acquire(work->snapshots);
    if (payload != NULL) {
        hs_ring_pop(work->ring, payload);
        hs_snapshots_publish(work->snapshots, payload);
    }
    hs_snapshots_read_begin(work->snapshots);
    work->extra();
    hs_snapshots_read_end(work->snapshots);
}

static struct verdict judge_loop(void (*extra)(void))
{
    struct hs_arena arena = {0};
    void *pool[] = {hs_arena_alloc(&arena, 1, LARGE_BYTES), hs_arena_alloc(&arena, 1, LARGE_BYTES)};
    struct work work = {
        .ring = hs_ring_create(&arena, 4, LARGE_BYTES),
        .snapshots = hs_snapshots_create(&arena, pool, 2),
        .extra = extra,
    };
    struct hs_step_stats *stats = hs_arena_alloc(&arena, 1, sizeof *stats);
    struct hs_loop_spec spec = {
        .name = "hs-test",
        .cpu = HS_ANY_CPU,
        .priority = 1,
        .period_ns = hs_nanoseconds(0.005),
        .step = use_every_primitive,
        .context = &work,
        .stats = stats,
    };
    hs_memory_lock();

    struct hs_loop loop;
    rt_guard_arm();
    assert_int_equal(hs_loop_start(&loop, &spec), 0);
    while (hs_tally_read(&stats->steps) < STEPS) {
        rt_guard_plant_allocation(); /* not in a real-time thread, so it must not count */
        hs_snapshots_reclaim(work.snapshots);
        hs_clock_sleep_until(hs_clock_now_ns() + spec.period_ns);
    }
    hs_loop_stop(&loop);
    struct verdict verdict = {rt_guard_disarm(), rt_guard_page_faults(stats),
                              loop.thread.priority_error};
    hs_arena_release(&arena);
    return verdict;
}

/* Constants, variables and library code that nothing else in this program touches. */
static void use_cold_pages(void)
{
    static const char constants[LARGE_BYTES] = {1};
    static volatile char variables[LARGE_BYTES];
    for (int i = 0; i < LARGE_BYTES; i += 1024) {
        variables[i] = *(const volatile char *)&constants[i];
    }
    variables[1] = (char)lgamma(variables[0] + 2.5);
}

static void assert_clean(struct verdict verdict)
{
    assert_int_equal(verdict.heap_calls, 0);
    if (rt_guard_sees_page_faults()) {
        assert_int_equal(verdict.page_faults, 0);
    }
}

struct rights {
    struct __user_cap_data_struct capabilities[_LINUX_CAPABILITY_U32S_3];
    struct rlimit memlock;
    struct rlimit rtprio;
};

static void exchange_capabilities(long call, struct rights *rights)
{
    struct __user_cap_header_struct header = {.version = _LINUX_CAPABILITY_VERSION_3};
    assert_int_equal(syscall(call, &header, rights->capabilities), 0);
}

static struct rights current_rights(void)
{
    struct rights rights = {0};
    exchange_capabilities(SYS_capget, &rights);
    getrlimit(RLIMIT_MEMLOCK, &rights.memlock);
    getrlimit(RLIMIT_RTPRIO, &rights.rtprio);
    return rights;
}

static void set_rights(struct rights rights)
{
    exchange_capabilities(SYS_capset, &rights);
    setrlimit(RLIMIT_MEMLOCK, &rights.memlock);
    setrlimit(RLIMIT_RTPRIO, &rights.rtprio);
}

/* Lowers only soft limits and effective capabilities, so the old rights can be set again. */
static struct rights as_ordinary_user(struct rights rights, rlim_t memlock_bytes)
{
    rights.capabilities[0].effective &= ~(CAP_TO_MASK(CAP_IPC_LOCK) | CAP_TO_MASK(CAP_SYS_NICE));
    if (rights.memlock.rlim_cur > memlock_bytes) {
        rights.memlock.rlim_cur = memlock_bytes;
    }
    rights.rtprio.rlim_cur = 0;
    return rights;
}

/* Runs first: once any test has locked the process, no page is cold. */
static void without_rights_a_loop_says_so_and_still_neither_allocates_nor_faults(void **state)
{
    (void)state;
    struct rights rights = current_rights();
    set_rights(as_ordinary_user(rights, 0));
    int lock_error = hs_memory_lock();
    struct verdict verdict = judge_loop(use_cold_pages);
    set_rights(rights);

    assert_clean(verdict);
    assert_int_equal(verdict.priority_error, EPERM);
    assert_non_null(strstr(hs_thread_priority_advice(verdict.priority_error), "rtprio"));
    /* A sanitizer turns mlockall into a call that does nothing and succeeds. */
    if (rt_guard_sees_page_faults()) {
        assert_int_equal(lock_error, EPERM);
        assert_non_null(strstr(hs_memory_advice(lock_error), "memlock"));
    }
}

static void locking_under_a_limit_never_fails_a_later_allocation(void **state)
{
    (void)state;
    struct rights rights = current_rights();
    set_rights(as_ordinary_user(rights, USUAL_LOCK_LIMIT_BYTES));
    int error = hs_memory_lock();
    print_message("under the limit: %s\n", error == 0 ? "locked" : strerror(error));
    struct hs_arena arena = {0};
    void *block = hs_arena_alloc(&arena, 4, USUAL_LOCK_LIMIT_BYTES);
    set_rights(rights);
    assert_non_null(block);
    hs_arena_release(&arena);
}

static void a_loop_neither_allocates_nor_faults(void **state)
{
    (void)state;
    assert_clean(judge_loop(use_cold_pages));
}

static void a_planted_allocation_is_caught(void **state)
{
    (void)state;
    assert_true(judge_loop(rt_guard_plant_allocation).heap_calls >= UINT64_C(2) * STEPS);
}

static void open_a_stream(void)
{
    char text[8] = "text";
    FILE *stream = fmemopen(text, sizeof text, "r");
    if (stream != NULL) {
        fclose(stream);
    }
}

static void an_allocation_inside_libc_is_caught(void **state)
{
    (void)state;
    assert_true(judge_loop(open_a_stream).heap_calls >= STEPS);
}

static void a_planted_page_fault_is_caught(void **state)
{
    (void)state;
    struct verdict verdict = judge_loop(rt_guard_plant_page_fault);
    assert_in_range(verdict.page_faults, STEPS, UINT64_MAX - 1);
    assert_int_equal(verdict.heap_calls, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(without_rights_a_loop_says_so_and_still_neither_allocates_nor_faults),
        cmocka_unit_test(locking_under_a_limit_never_fails_a_later_allocation),
        cmocka_unit_test(a_loop_neither_allocates_nor_faults),
        cmocka_unit_test(a_planted_allocation_is_caught),
        cmocka_unit_test(an_allocation_inside_libc_is_caught),
        cmocka_unit_test(a_planted_page_fault_is_caught),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
