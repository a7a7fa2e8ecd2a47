/* Time, in nanoseconds. Any thread may call; only the sleep blocks. */
#ifndef HS_RT_CLOCK_H
#define HS_RT_CLOCK_H

#include <stdint.h>
#include <time.h>

#define HS_NS_PER_SECOND INT64_C(1000000000)
#define HS_NEVER_NS INT64_MAX

/* The monotonic clock, which never jumps. No system call on common hardware. */
int64_t hs_clock_now_ns(void);

/* CPU time used by the calling thread. One system call. */
int64_t hs_clock_thread_cpu_ns(void);

/* Returns once the monotonic clock has reached `time_ns`, whatever signals arrive. */
void hs_clock_sleep_until(int64_t time_ns);

static inline double hs_seconds(int64_t ns)
{
    return (double)ns / 1e9;
}

/* Rounds to nearest. Saturates beyond 285 years either way; NaN gives 0. */
static inline int64_t hs_nanoseconds(double seconds)
{
    if (seconds > -9e9 && seconds < 9e9) {
        return (int64_t)(seconds * 1e9 + (seconds < 0 ? -0.5 : 0.5));
    }
    if (seconds > 0) {
        return INT64_MAX;
    }
    return seconds < 0 ? -INT64_MAX : 0;
}

/* Times before the clock's origin give the origin. */
static inline struct timespec hs_timespec(int64_t ns)
{
    if (ns < 0) {
        return (struct timespec){0};
    }
    return (struct timespec){.tv_sec = ns / HS_NS_PER_SECOND, .tv_nsec = ns % HS_NS_PER_SECOND};
}

#endif
