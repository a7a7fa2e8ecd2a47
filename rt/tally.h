/*
 * A number that one thread writes and any thread reads. It orders nothing else. With one writer
 * no locked instruction is needed, so an update costs what a plain one does.
 */
#ifndef HS_RT_TALLY_H
#define HS_RT_TALLY_H

#include <stdatomic.h>
#include <stdint.h>

typedef _Atomic uint64_t hs_tally;

_Static_assert(ATOMIC_LLONG_LOCK_FREE == 2, "64-bit atomics must not hide a lock");

static inline uint64_t hs_tally_read(const hs_tally *tally)
{
    return atomic_load_explicit(tally, memory_order_relaxed);
}

static inline void hs_tally_set(hs_tally *tally, uint64_t value)
{
    atomic_store_explicit(tally, value, memory_order_relaxed);
}

static inline void hs_tally_add(hs_tally *tally, uint64_t amount)
{
    hs_tally_set(tally, hs_tally_read(tally) + amount);
}

/* Keeps the larger. */
static inline void hs_tally_raise(hs_tally *tally, uint64_t value)
{
    if (value > hs_tally_read(tally)) {
        hs_tally_set(tally, value);
    }
}

#endif
