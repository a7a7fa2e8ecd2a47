#include "rt/waker.h"

#include <errno.h>
#include <linux/futex.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "rt/clock.h"

enum {
    IDLE,
    SLEEPING,
    PENDING
};

void hs_waker_wake(struct hs_waker *waker, int64_t now_ns)
{
    int64_t none = 0;
    atomic_compare_exchange_strong(&waker->first_wake_ns, &none, now_ns);
    /* Pairs with the exchange in hs_waker_wait, even when it replaces another PENDING. */
    if (atomic_exchange(&waker->state, PENDING) == SLEEPING) {
        syscall(SYS_futex, &waker->state, FUTEX_WAKE_PRIVATE, 1, NULL, NULL, 0);
    }
}

/* The kernel sleeps only if the state is still SLEEPING, so no wake slips in between. */
static void sleep_until_woken(struct hs_waker *waker, int64_t until_ns)
{
    struct timespec until = hs_timespec(until_ns);
    const struct timespec *timeout = until_ns == HS_NEVER_NS ? NULL : &until;
    while (atomic_load(&waker->state) == SLEEPING) {
        long result = syscall(SYS_futex, &waker->state, FUTEX_WAIT_BITSET_PRIVATE, SLEEPING,
                              timeout, NULL, FUTEX_BITSET_MATCH_ANY);
        if (result != 0 && errno != EINTR) {
            return;
        }
    }
}

bool hs_waker_wait(struct hs_waker *waker, int64_t until_ns, int64_t *woken_ns)
{
    uint32_t idle = IDLE;
    if (atomic_compare_exchange_strong(&waker->state, &idle, SLEEPING)) {
        sleep_until_woken(waker, until_ns);
    }
    if (atomic_exchange(&waker->state, IDLE) != PENDING) {
        return false;
    }
    /* A wake that raced with the previous wait may have had its time taken by that one. */
    int64_t first_wake_ns = atomic_exchange(&waker->first_wake_ns, 0);
    *woken_ns = first_wake_ns != 0 ? first_wake_ns : hs_clock_now_ns();
    return true;
}

bool hs_waker_take(struct hs_waker *waker)
{
    atomic_store(&waker->first_wake_ns, 0);
    return atomic_exchange(&waker->state, IDLE) == PENDING;
}
