/*
 * A queue of fixed-size slots between one producer thread and one consumer thread, which may be
 * the same. Every call but create is wait-free and takes constant time, apart from its one copy.
 * A full ring drops the newest item and counts it.
 *
 * `head` counts items committed and `tail` items released, so head - tail are waiting, even
 * across a wrap. Each has one writer. Each side works from its last sight of the other's counter,
 * which can only understate what it may do, and looks again when that says it must stop.
 */
#ifndef HS_RT_RING_H
#define HS_RT_RING_H

#include <stdalign.h>
#include <string.h>

#include "rt/arena.h"
#include "rt/tally.h"

enum {
    /* The counters start this far short of wrapping, so that every flight and test wraps them. */
    HS_RING_ITEMS_TO_WRAP = 100
};

/* Private: visible only so that the calls can be inlined. */
struct hs_ring { /* NOLINT(clang-analyzer-optin.performance.Padding): a line for each writer */
    char *slots;
    uint64_t mask;
    size_t slot_bytes;
    size_t stride_bytes;

    alignas(HS_CACHE_LINE) _Atomic uint64_t head;
    alignas(HS_CACHE_LINE) _Atomic uint64_t tail;

    /* Each side's copy of its own counter spares it reading a line that the other side polls. */
    alignas(HS_CACHE_LINE) struct {
        uint64_t head;
        uint64_t tail_seen;
        hs_tally dropped;
        hs_tally high_water;
    } producer;

    alignas(HS_CACHE_LINE) struct {
        uint64_t tail;
        uint64_t head_seen;
    } consumer;
};

struct hs_ring_stats {
    size_t capacity;
    uint64_t pushed;
    uint64_t dropped;
    size_t high_water; /* the most items that ever waited at once */
};

/*
 * Start-up only. All `slots` are usable. They are aligned to 16 bytes, and to a cache line when
 * at least that large. NULL, and `arena->failed` set, without memory, with `slots` not a power
 * of two or with `slot_bytes` 0.
 */
struct hs_ring *hs_ring_create(struct hs_arena *arena, size_t slots, size_t slot_bytes);

/* Any thread. */
struct hs_ring_stats hs_ring_stats(const struct hs_ring *ring);

static inline void *hs_ring_slot(const struct hs_ring *ring, uint64_t position)
{
    return ring->slots + (position & ring->mask) * ring->stride_bytes;
}

static inline uint64_t hs_ring_refresh_tail(struct hs_ring *ring)
{
    /* Pairs with hs_ring_release: the consumer has finished with every slot before `tail`. */
    ring->producer.tail_seen = atomic_load_explicit(&ring->tail, memory_order_acquire);
    return ring->producer.head - ring->producer.tail_seen;
}

/*
 * Producer. The slot to fill, still holding an old item; NULL, and a drop counted, when full.
 * Until it is committed the consumer sees nothing, and reserving again gives the same slot.
 */
static inline void *hs_ring_reserve(struct hs_ring *ring)
{
    if (ring->producer.head - ring->producer.tail_seen > ring->mask &&
        hs_ring_refresh_tail(ring) > ring->mask) {
        hs_tally_add(&ring->producer.dropped, 1);
        return NULL;
    }
    return hs_ring_slot(ring, ring->producer.head);
}

/* Producer, after a successful reserve. Hands the slot over. */
static inline void hs_ring_commit(struct hs_ring *ring)
{
    uint64_t head = ++ring->producer.head;
    /* An old tail overstates the backlog, so a new record is checked against a fresh one. */
    if (head - ring->producer.tail_seen > hs_tally_read(&ring->producer.high_water)) {
        hs_tally_raise(&ring->producer.high_water, hs_ring_refresh_tail(ring));
    }
    /* Pairs with hs_ring_waiting. */
    atomic_store_explicit(&ring->head, head, memory_order_release);
}

/* Producer. Copies `slot_bytes` in; false, and a drop counted, when full. */
static inline bool hs_ring_push(struct hs_ring *ring, const void *item)
{
    void *slot = hs_ring_reserve(ring);
    if (slot == NULL) {
        return false;
    }
    memcpy(slot, item, ring->slot_bytes);
    hs_ring_commit(ring);
    return true;
}

/* Consumer. How many items can be taken now: the bound for a loop that drains the ring. */
static inline size_t hs_ring_waiting(struct hs_ring *ring)
{
    /* Pairs with hs_ring_commit: every slot before `head` is completely written. */
    ring->consumer.head_seen = atomic_load_explicit(&ring->head, memory_order_acquire);
    return (size_t)(ring->consumer.head_seen - ring->consumer.tail);
}

/* Consumer. The oldest item, in place and unchanged until released; NULL when empty. */
static inline const void *hs_ring_peek(struct hs_ring *ring)
{
    if (ring->consumer.head_seen == ring->consumer.tail && hs_ring_waiting(ring) == 0) {
        return NULL;
    }
    return hs_ring_slot(ring, ring->consumer.tail);
}

/* Consumer, once it knows that an item waits. Gives the oldest slot back. */
static inline void hs_ring_release(struct hs_ring *ring)
{
    /* Pairs with hs_ring_refresh_tail. */
    atomic_store_explicit(&ring->tail, ++ring->consumer.tail, memory_order_release);
}

/* Consumer. Copies the oldest item out; false, and `item` untouched, when empty. */
static inline bool hs_ring_pop(struct hs_ring *ring, void *item)
{
    const void *slot = hs_ring_peek(ring);
    if (slot == NULL) {
        return false;
    }
    memcpy(item, slot, ring->slot_bytes);
    hs_ring_release(ring);
    return true;
}

/* Consumer. As pop, but takes the newest item and discards the older ones unread. */
static inline bool hs_ring_pop_newest(struct hs_ring *ring, void *item)
{
    if (hs_ring_waiting(ring) == 0) {
        return false;
    }
    ring->consumer.tail = ring->consumer.head_seen - 1;
    return hs_ring_pop(ring, item);
}

#endif
