#include "rt/clock.h"

#include <errno.h>

static int64_t read_ns(clockid_t clock)
{
    struct timespec time;
    clock_gettime(clock, &time);
    return time.tv_sec * HS_NS_PER_SECOND + time.tv_nsec;
}

int64_t hs_clock_now_ns(void)
{
    return read_ns(CLOCK_MONOTONIC);
}

int64_t hs_clock_thread_cpu_ns(void)
{
    return read_ns(CLOCK_THREAD_CPUTIME_ID);
}

void hs_clock_sleep_until(int64_t time_ns)
{
    struct timespec until = hs_timespec(time_ns);
    while (clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &until, NULL) == EINTR) {
    }
}
