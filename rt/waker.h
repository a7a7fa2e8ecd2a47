/* Tells one sleeping thread that there is work. Wakes are never lost, but several may merge. */
#ifndef HS_RT_WAKER_H
#define HS_RT_WAKER_H

#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>

/* Starts as `{0}`. Private. */
struct hs_waker {
    _Atomic uint32_t state;
    _Atomic int64_t first_wake_ns;
};

/*
 * Any thread; never blocks. One system call if the waiter is asleep, and none otherwise, as when
 * there is no waiter. The waiter sees all that the caller wrote before. Its latency is measured
 * from `now_ns`, so a time older than the work itself is charged to the waiter.
 */
void hs_waker_wake(struct hs_waker *waker, int64_t now_ns);

/*
 * The one waiter. Sleeps until woken or until the monotonic clock reaches `until_ns`, which may be
 * HS_NEVER_NS. True if woken, and then `woken_ns` is the time given by the first unanswered wake.
 */
bool hs_waker_wait(struct hs_waker *waker, int64_t until_ns, int64_t *woken_ns);

/* The one waiter, when it polls instead: whether it has been woken since it last asked. */
bool hs_waker_take(struct hs_waker *waker);

#endif
